"""The studies, and the runner that takes subjects through them."""
