"""Semantic pointers: binding labels to percepts, and asking for them back."""
