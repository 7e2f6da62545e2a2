"""The studies, and the runner that takes subjects through them."""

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
