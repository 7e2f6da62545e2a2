"""`spikecat.Bubbles`."""

from ..generator import Generator
from ..sets import StimulusSet
from .options import BubbleOptions


class Bubbles(BubbleOptions, Generator):
    """RUBubbles: categories, continua and exceptions made of coloured spheres."""

    def make(self) -> StimulusSet:
        """Work out the stimuli, in memory. Images are drawn when they are asked for."""
        from .making import make_bubbles  # here, as it loads pandas and Numba

        return make_bubbles(self)
