"""Records, errors, parameters, random streams and safe files."""
