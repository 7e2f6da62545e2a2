"""GeNEsIS (Zanon et al., 2021): arrays of elements whose physical variables are controlled."""
