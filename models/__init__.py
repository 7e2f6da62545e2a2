"""Learners, and the backends that run them."""
