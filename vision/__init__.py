"""The visual system: a sparse autoencoder of LIF neurons."""
