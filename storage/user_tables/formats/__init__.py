"""What the programs of the field write, each turned into rows of text."""
