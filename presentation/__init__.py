"""An offline page that runs a person through an experiment."""

from .presentation import Presentation

__all__ = ["Presentation"]
