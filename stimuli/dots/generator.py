"""`spikecat.Dots`."""

from ..generator import Generator
from ..sets import StimulusSet
from .options import DotOptions


class Dots(DotOptions, Generator):
    """GeNEsIS: arrays of elements for numerosity, with their physical variables controlled.

    Lengths are in pixels. A variable, shape or colour takes one value, or one for each `n`.
    """

    def make(self) -> StimulusSet:
        """Work out the stimuli, in memory. Images are drawn when they are asked for."""
        from .making import make_dots  # here, as it loads pandas and Numba

        return make_dots(self)
