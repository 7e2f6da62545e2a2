"""What is shown of a fit to trial data: its figures, its text and its page."""
