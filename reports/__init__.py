"""Figures, pages and printed summaries, drawn from plain tables and arrays."""
