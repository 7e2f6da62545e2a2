"""Learners, and the backends that run them."""

from ..core.registry import Registry
from .base import Model

MODELS: Registry[Model] = Registry(
    "model",
    __name__,
    {
        "pointer": "pointer.model:Pointer",
        "covis": "covis.model:Covis",
        "aarm": "aarm.model:Aarm",
        "gcm": "aarm.model:Gcm",
        "alcove": "alcove.model:Alcove",
        "sustain": "sustain.model:Sustain",
        "prototype": "prototype.model:Prototype",
        "exit": "exit.model:Exit",
        "diva": "diva.model:Diva",
        "combined": "combined.model:Combined",
    },
)
