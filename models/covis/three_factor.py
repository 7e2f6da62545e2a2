"""Equation 12, for rates and spikes alike. It takes numbers, arrays or tensors, and compiles.

    w' = w + alpha I [S - NMDA]+ [D - Dbase]+ (1 - w)      strengthening
           - beta  I [S - NMDA]+ [Dbase - D]+ w            weakening
           - gamma I [NMDA - S]+ [S - AMPA]+  w            fading

I is the presynaptic activation, S the postsynaptic, and D the dopamine. `eligibility` holds what
the first two lines know before the dopamine comes, because in spikes it comes later.
"""

from typing import Any, NamedTuple

from numba.extending import overload, register_jitable


class Plasticity(NamedTuple):
    """The equation's constants. Any record with these fields will do."""

    potentiation: float
    """Alpha: strengthening by a burst of dopamine."""
    depression: float
    """Beta: weakening by a dip."""
    weak_depression: float
    """Gamma: fading, between the two thresholds."""
    nmda_threshold: float
    """Dopamine changes synapses above this postsynaptic activation."""
    ampa_threshold: float
    """From this activation up to the NMDA threshold, they fade."""
    max_weight: float
    """The upper bound, which is 1 in the paper."""


def positive(x: Any) -> Any:
    """The paper's [x]+: `x` where it is above 0, and otherwise 0."""
    return (x + abs(x)) / 2


@overload(positive)
def _compiled_positive(x):  # noqa: ANN001, ANN202 (Numba compares the two signatures)
    return lambda x: max(x, x - x)  # keeps single precision single


@register_jitable
def eligibility(weight: Any, pre: Any, post: Any, rule: Any) -> tuple[Any, Any]:
    """How far a synapse is ready to rise and to fall: lines 1 and 2, without rate or dopamine.

    Args:
        weight: w.
        pre: I.
        post: S.
        rule: A `Plasticity`.
    """
    coincidence = pre * positive(post - rule.nmda_threshold)
    return coincidence * (rule.max_weight - weight), coincidence * weight


@register_jitable
def weak_activation(post: Any, rule: Any) -> Any:
    """Line 3's postsynaptic factor: activation that opens AMPA receptors, but not NMDA receptors.

    Args:
        post: S.
        rule: A `Plasticity`.
    """
    return positive(rule.nmda_threshold - post) * positive(post - rule.ampa_threshold)


@register_jitable
def next_weight(weight: Any, rise: Any, fall: Any, dopamine: Any, pairing: Any, rule: Any) -> Any:
    """The weight after the three lines, held to its bounds, which a large step would overshoot.

    Args:
        weight: w.
        rise: The first value of `eligibility`, or a trace of it.
        fall: The second, or a trace of it.
        dopamine: D - Dbase: above 0 in a burst, and below in a dip.
        pairing: Two factors to multiply, in either order: I and `weak_activation`.
        rule: A `Plasticity`.
    """
    strengthening = rule.potentiation * positive(dopamine) * rise
    weakening = rule.depression * positive(-dopamine) * fall
    fading = rule.weak_depression * pairing[0] * pairing[1] * weight
    weight = weight + strengthening - weakening - fading
    return positive(weight) - positive(weight - rule.max_weight)
