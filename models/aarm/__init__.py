"""The adaptive attention representation model (AARM), and the context model that it extends."""
