"""Scoring against people, fitting, figures and reports."""
