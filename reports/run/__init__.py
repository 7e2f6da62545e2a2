"""What is shown of a run: its figure, its text and its page."""
