"""The visual system `ventral`: shared V1 filters, complex cells, and colour beside form."""
