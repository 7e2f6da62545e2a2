"""DIVA: an autoencoder with a decoder for each category."""
