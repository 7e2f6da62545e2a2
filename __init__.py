"""Category-learning experiments on spiking neural models."""
