"""Questions that take many runs, or people's own data."""
