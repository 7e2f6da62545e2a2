"""A stimulus that is drawn when it is looked at, so that thousands of subjects' take no room."""

from collections.abc import Callable, Sequence

import numpy as np

from ..core.records import Stimulus


class DrawnStimulus(Stimulus):
    """A stimulus that holds a way to draw its image.

    Args:
        image: Draws the same pixels at every call. Or the pixels themselves.
        features: As for any stimulus.
    """

    _source: Callable[[], np.ndarray] | np.ndarray

    def __init__(
        self,
        image: Callable[[], np.ndarray] | np.ndarray,
        features: Sequence[float] | np.ndarray | None = None,
    ) -> None:
        object.__setattr__(self, "_source", image)
        object.__setattr__(self, "features", features)

    @property
    def image(self) -> np.ndarray:  # pyright: ignore[reportIncompatibleVariableOverride]
        """Its pixels."""
        return self._source if isinstance(self._source, np.ndarray) else self._source()

    @property
    def has_image(self) -> bool:
        return True

    def with_features(self, features: Sequence[float] | np.ndarray) -> Stimulus:
        return DrawnStimulus(self._source, features)
