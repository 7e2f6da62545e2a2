"""Equation 12, written once: these functions take numbers, arrays or tensors, and compile."""

from typing import Any

from numba.extending import overload, register_jitable


def positive(x: Any) -> Any:
    """The paper's [x]+."""
    return (x + abs(x)) / 2


@overload(positive)
def _compiled_positive(x):  # noqa: ANN001, ANN202 (Numba compares the two signatures)
    return lambda x: max(x, x - x)  # keeps single precision single


@register_jitable
def receptors(activation: Any, nmda_threshold: Any, ampa_threshold: Any) -> tuple[Any, Any]:
    """The postsynaptic factors: activation that opens NMDA receptors, and only AMPA receptors."""
    strong = positive(activation - nmda_threshold)
    weak = positive(nmda_threshold - activation) * positive(activation - ampa_threshold)
    return strong, weak


@register_jitable
def weight_change(
    weight: Any, ceiling: Any, eligibility: Any, burst: Any, dip: Any, fading: Any
) -> Any:
    """The change in a weight that lies between 0 and `ceiling`.

    `eligibility` is presynaptic times strong postsynaptic activity, and `fading` is presynaptic
    times weak. `burst`, `dip` and `fading` include their learning rates.
    """
    return eligibility * (burst * (ceiling - weight) - dip * weight) - fading * weight
