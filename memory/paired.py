"""A Nengo transform for neurons that come in opposing pairs."""

from typing import Any

import nengo
import numpy as np
from nengo.builder import Builder, Signal
from nengo.builder.operator import Copy, ElementwiseInc
from nengo.builder.transforms import build_dense


class Paired(nengo.Dense):
    """The matrix [W, -W], of which only W is stored, multiplied and learned.

    Args:
        weights: W, from the first half of the neurons. The second half opposes it.
    """

    def __init__(self, weights: np.ndarray) -> None:
        super().__init__(weights.shape, init=weights)  # pyright: ignore[reportArgumentType]

    @property
    def size_in(self) -> int:
        """Twice the number of pairs."""
        return 2 * super().size_in


@Builder.register(Paired)
def _build(model: Any, transform: Paired, spikes: Any, **options: Any) -> Any:
    pairs = transform.size_in // 2
    differences = model.sig[transform]["in"] = Signal(shape=(pairs,), name="Paired:differences")
    minus = Signal(np.array(-1, spikes.dtype), readonly=True, name="Paired:minus")
    model.add_op(Copy(spikes[:pairs], differences))
    model.add_op(ElementwiseInc(minus, spikes[pairs:], differences))
    return build_dense(model, transform, differences, **options)
