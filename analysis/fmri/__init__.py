"""Model-based fMRI: regressors from a fit, and the analysis of Weichart et al. (2022)."""
