"""The steady firing rate of the leaky integrate-and-fire (LIF) neuron."""

from typing import Any

import numpy as np

TAU_RC = 0.02
"""Membrane time constant, in seconds."""

TAU_REF = 0.002
"""Refractory period, in seconds."""

_TINY = 1e-12


def lif_rate(excess: Any, tau_rc: float = TAU_RC, tau_ref: float = TAU_REF, math: Any = np) -> Any:
    """Return the rate in Hz for a current that lies `excess` above the threshold of 1.

    Args:
        excess: The current less the threshold. At 0 and below, the neuron is silent.
        tau_rc: The membrane's time constant, in seconds. Longer lowers the rate.
        tau_ref: The refractory period, in seconds. The rate stays below its inverse.
        math: `numpy` or `tensorflow.math`, so that training and use share one curve.
    """
    # From rest, v(t) = J (1 - exp(-t / tau_rc)) reaches 1 at t = tau_rc log(1 + 1 / (J - 1)).
    time_to_threshold = tau_rc * math.log1p(1 / math.maximum(excess, _TINY))
    return math.sign(math.maximum(excess, 0)) / (tau_ref + time_to_threshold)
