"""The prototype model: each category is the mean of its examples."""
