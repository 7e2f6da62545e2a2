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
def eligibility(weight: Any, ceiling: Any, coincidence: Any) -> tuple[Any, Any]:
    """How far a synapse is ready to rise and to fall, within its soft bounds of 0 and `ceiling`.

    `coincidence` is presynaptic times strong postsynaptic activity.
    """
    return coincidence * (ceiling - weight), coincidence * weight


@register_jitable
def updated(weight: Any, ceiling: Any, rise: Any, fall: Any, fading: Any) -> Any:
    """The weight after the three terms, held to its bounds, which a large step would overshoot.

    `rise` is eligibility times a dopamine burst, `fall` is eligibility times a dip, and `fading`
    is presynaptic times weak postsynaptic activity. Each includes its learning rate.
    """
    weight = weight + rise - fall - fading * weight
    return positive(weight) - positive(weight - ceiling)
