"""Learners, and the backends that run them."""

from ..core.registry import Registry
from .base import Model

MODELS: Registry[Model] = Registry(
    "model",
    __name__,
    {
        "pointer": "pointer:Pointer",
        "covis": "covis.model:Covis",
        "aarm": "aarm:Aarm",
        "gcm": "aarm:Gcm",
        "alcove": "alcove:Alcove",
        "sustain": "sustain:Sustain",
        "combined": "combined.model:Combined",
    },
)
