"""The image model of Hunsberger, Blouw, Bergstra & Eliasmith (2013)."""
