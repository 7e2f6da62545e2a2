"""Users' own experiments: reading their stimuli, trials and human results, and running them."""

from .experiment import CustomExperiment

__all__ = ["CustomExperiment"]
