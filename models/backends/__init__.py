"""Drives a model's Nengo network, whichever simulator runs it."""
