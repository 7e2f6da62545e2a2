"""Fitting: to a study's group results, or to each participant's own trials."""
