"""The trained visual system and its card."""
