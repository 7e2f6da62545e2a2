"""Which ordinal patterns a model can predict, over its parameter space."""
