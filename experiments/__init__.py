"""The studies: each one's protocol, people's results and claims."""

from ..core.registry import Registry
from .base import Experiment

EXPERIMENTS: Registry[Experiment] = Registry(
    "experiment",
    __name__,
    {
        "posner-keele": "posner_keele:PosnerKeele",
        "regehr-brooks": "regehr_brooks:RegehrBrooks",
        "shepard": "shepard:Shepard",
        "five-four": "five_four:FiveFour",
        "mack": "mack:Mack",
        "bubbles-prototype": "bubbles:BubblesPrototype",
        "bubbles-exemplar": "bubbles:BubblesExemplar",
        "bubbles-continuous": "bubbles:BubblesContinuous",
    },
)
