"""The model `pointer`."""

from typing import ClassVar

from ...core.records import Task
from ..base import Context, Learner
from .learner import LastingPointer, RatePointer
from .parameters import PointerParameters


class Pointer(PointerParameters):
    """Pixels through a LIF autoencoder into a circular-convolution memory."""

    name: ClassVar[str] = "pointer"
    citation: ClassVar[str] = (
        "Hunsberger, Blouw, Bergstra & Eliasmith (2013), A neural model of human image "
        "categorization."
    )
    default_preset: ClassVar[str] = "fitted"
    studies: ClassVar[bool] = True

    def learner(self, task: Task, context: Context) -> Learner:
        if context.backend == "rate":
            return (LastingPointer if self.memory == "lasting" else RatePointer)(
                self, task, context
            )
        from .network import SpikingPointer

        return SpikingPointer(self, task, context)

    def controls(self) -> dict[str, "Pointer"]:  # pyright: ignore[reportIncompatibleMethodOverride]
        if self.vision not in ("trained", "ventral"):
            return {}
        untrained = "untrained-ventral" if self.vision == "ventral" else "untrained"
        return {
            "untrained": self.replace(vision=untrained),
            "pixels": self.replace(vision="pixels"),
        }
