"""The options that every set of stimuli has, and the limits on its size."""

from typing import ClassVar

from pydantic import Field

from ..core.errors import SpikecatError
from ..core.params import Parameters
from ..core.random import MAX_SEED

MAX_STIMULI = 50_000
MAX_PIXELS = 4096
"""Along an image's side."""


class Request(Parameters):
    """The options that settle a set of stimuli. Each can be typed as text."""

    kind: ClassVar[str]
    """The generator's name, as in `spikecat stimuli KIND`."""

    seed: int = Field(default=0, ge=0, le=MAX_SEED, description="The root of all randomness.")


def check_total(total: int) -> None:
    """Refuse a set whose `total` of stimuli is too large, before any of it is made."""
    if total > MAX_STIMULI:
        raise SpikecatError(
            f"That makes {total:,} stimuli, and a set holds at most {MAX_STIMULI:,}. Lower --count."
        )
