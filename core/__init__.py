"""Records, parameters, errors, random streams and workers."""
