"""Users' own experiments: reading their stimuli, trials and human results, and running them."""

from .experiment import OwnExperiment

__all__ = ["OwnExperiment"]
