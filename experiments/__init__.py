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
        "variability": "variability:Variability",
        "rule-integration": "rule_integration:RuleIntegration",
        "exceptions": "exceptions:Exceptions",
        "base-rate": "base_rate:BaseRate",
        "observation": "observation:Observation",
        "delayed-feedback": "delayed_feedback:DelayedFeedback",
        "weather": "weather:Weather",
        "separability": "separability:Separability",
        "frequency": "frequency:Frequency",
        "category-size": "category_size:CategorySize",
        "bubbles-prototype": "bubbles:BubblesPrototype",
        "bubbles-exemplar": "bubbles:BubblesExemplar",
        "bubbles-continuous": "bubbles:BubblesContinuous",
    },
)
