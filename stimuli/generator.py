"""What every stimulus generator is: a request that can make its own set."""

from abc import abstractmethod

from .request import Request
from .sets import StimulusSet


class Generator(Request):
    """Makes a set of stimuli. A subclass's docstring describes it in `--help` and in the app."""

    @abstractmethod
    def make(self) -> StimulusSet:
        """Work out the stimuli, in memory. Images are drawn when they are asked for."""
