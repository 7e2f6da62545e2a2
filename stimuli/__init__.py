"""Stimulus geometry and rendering."""
