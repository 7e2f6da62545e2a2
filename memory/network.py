"""Equations 2 and 3 of Hunsberger et al. (2013), in spiking neurons."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

from typing import Any

import nengo
import numpy as np
from nengo.networks import EnsembleArray
from nengo.solvers import LstsqL2

from ..core.errors import SpikecatError
from ..core.random import inherited_seed, named_seed
from .delta_rule import ERROR, GATE, GatedDelta
from .spectra import SpectralProduct, fourier_matrices
from .tuning import SPREAD, share_tunings

LAG = 0.012
"""Seconds from a category's onset until the binding neurons pass on what a lasting memory lacks."""
_CONTEXT_RATES = np.linspace(300, 400, 16)


class MemoryNetwork(nengo.Network):
    """Binds percepts to labels, holds them in one trace, and unbinds to recall a label.

    As in the paper, an integrator adds them up: it drifts, and it fills. With a `learning_rate`,
    synapses hold the trace instead, and learn only what was missing from the recall.

    Args:
        labels: One unit-length pointer per category, as (categories, dimensions).
        capacity: The longest that the memory's trace may grow. `n` unrelated percepts make it
            `sqrt(n)` long, and similar ones up to `n`. Past it the neurons saturate; far below it
            they are noisy.
        neurons: Neurons for each product of a convolution, and for each dimension of the trace.
        store_time: Seconds for which a category must be held to store a percept once.
        hold_synapse: The integrator's time constant, in seconds. The trace drifts in inverse
            proportion.
        learning_rate: Makes the memory last. It is the share of the missing recall that one
            `store_time` makes good, from 0 to 1. The labels must add up to zero.
        **kwargs: `label`, `seed` and `add_to_container`, as for any network. With no seed, it
            follows its parent's.

    Attributes:
        percept: Takes a pointer of about unit length.
        category: Takes 1 for the category under which to store the percept, and 0 for all others.
            While it is all zero, nothing is stored.
        trace: Gives M of Equation 2, unfiltered.
        evidence: Gives each label's match in Equation 3, unfiltered.
        plasticity: In a lasting memory, takes a number that is added to `learning_rate`.
        stages: The ensembles of "binding", "memory" and "unbinding".
    """

    def __init__(
        self,
        labels: np.ndarray,
        capacity: float = 6.0,
        neurons: int = 96,
        store_time: float = 0.1,
        hold_synapse: float = 1.0,
        learning_rate: float | None = None,
        **kwargs: Any,
    ) -> None:
        labels = np.asarray(labels, dtype=float)
        if labels.ndim != 2 or not labels.size:
            raise SpikecatError(f"labels must be (categories, dimensions), not {labels.shape}.")
        if min(capacity, store_time, hold_synapse) <= 0:
            raise SpikecatError("capacity, store_time and hold_synapse must be above 0.")
        if learning_rate is not None and not (0 <= learning_rate <= 1 and store_time > 2 * LAG):
            raise SpikecatError(
                f"A lasting memory needs a learning_rate from 0 to 1, and a store_time above "
                f"{2 * LAG} s."
            )
        if learning_rate is not None and np.linalg.norm(labels.mean(axis=0)) > 0.3:
            raise SpikecatError("A lasting memory's labels must add up to 0: subtract their mean.")
        kwargs.setdefault("label", "memory")
        super().__init__(**kwargs)
        categories, dimensions = labels.shape
        seed = inherited_seed(kwargs.get("seed"), nengo.Network.context)
        fourier, inverse = fourier_matrices(dimensions)
        size, named = len(fourier), fourier @ labels.T

        with self:
            self.percept = nengo.Node(size_in=dimensions, label="percept")
            self.category = nengo.Node(size_in=categories, label="category")
            self.trace = nengo.Node(size_in=dimensions, label="trace")
            self.evidence = nengo.Node(size_in=categories, label="evidence")

            spectrum = nengo.Node(size_in=size, label="percept's spectrum")
            nengo.Connection(self.percept, spectrum, transform=fourier, synapse=None)
            binding = SpectralProduct("binding", neurons, size, seed, invert=False)
            nengo.Connection(spectrum, binding.input_a, synapse=None)
            self._silence_unless_storing(binding, categories, seed)

            if learning_rate is None:
                nengo.Connection(self.category, binding.input_b, transform=named, synapse=0.005)
                # Equation 2. With one synapse for its feedback and its input, x' = input / tau.
                held = _integrator(neurons, dimensions, hold_synapse, seed)
                adding = hold_synapse / store_time / capacity * inverse
                nengo.Connection(binding.output, held.input, transform=adding, synapse=hold_synapse)
                to_pointer, to_spectrum = capacity, fourier
            else:
                held = self._synapses(binding, named, learning_rate, capacity, store_time, seed)
                to_pointer, to_spectrum = capacity * inverse, None
            nengo.Connection(held.output, self.trace, transform=to_pointer, synapse=None)

            # Equation 3.
            unbinding = SpectralProduct("unbinding", neurons, size, seed, invert=True)
            nengo.Connection(spectrum, unbinding.input_a, synapse=None)
            nengo.Connection(held.output, unbinding.input_b, transform=to_spectrum, synapse=0.02)
            matches = capacity * labels @ inverse
            nengo.Connection(unbinding.output, self.evidence, transform=matches, synapse=None)

        self.stages = {str(n.label): n.all_ensembles for n in (binding, held, unbinding)}

    def _synapses(
        self, binding: Any, named: np.ndarray, rate: float, capacity: float, time: float, seed: int
    ) -> Any:
        """Neurons that always fire, and whose synapses learn the trace's spectrum over `capacity`.

        `named` has each label's spectrum as a column.
        """
        size, categories = named.shape
        self.plasticity = nengo.Node(size_in=1, label="plasticity")
        with nengo.Network(label="memory") as held:
            missing: Any = EnsembleArray(64, categories, radius=1.5, label="missing")
            share_tunings(missing, seed)
            context = nengo.Ensemble(
                len(_CONTEXT_RATES),
                1,
                encoders=nengo.dists.Choice([[1]]),
                intercepts=nengo.dists.Choice([0]),
                max_rates=_CONTEXT_RATES,
                seed=named_seed(seed, "context"),
                label="context",
            )
            nengo.Connection(nengo.Node(1), context, synapse=None)
            output = nengo.Node(size_in=size, label="learned trace")
            self.synapses: Any = nengo.Connection(
                context.neurons,
                output,
                transform=np.zeros((size, len(_CONTEXT_RATES))),
                synapse=None,
                learning_rule_type=GatedDelta(size, float(np.linalg.norm(_CONTEXT_RATES))),
            )
        rule, pace = self.synapses.learning_rule, 1 / (capacity * (time - LAG))
        for source, target, transform, synapse in (
            (self.category, missing.input, np.eye(categories) - 1 / categories, None),
            (self.evidence, missing.input, -1, 0.01),
            (missing.output, binding.input_b, named * (categories - 1) / categories, 0.003),
            (binding.output, rule[ERROR], None, None),
            (self.category, rule[GATE], np.full((1, categories), rate * pace), None),
            (self.plasticity, rule[GATE], pace, None),
        ):
            nengo.Connection(source, target, transform=transform, synapse=synapse)
        held.output = output  # pyright: ignore[reportAttributeAccessIssue]
        return held

    def _silence_unless_storing(self, binding: nengo.Network, categories: int, seed: int) -> None:
        # The integrator would add up even the smallest error of an idle product.
        idle = nengo.Ensemble(
            40,
            1,
            encoders=np.full((40, 1), -1),
            intercepts=nengo.dists.Uniform(-0.7, -0.3),
            seed=named_seed(seed, "idle"),
            label="idle",
        )
        storing = np.ones((1, categories))
        nengo.Connection(self.category, idle, transform=storing, synapse=0.005)
        brake = nengo.Node(size_in=1, label="brake")
        nengo.Connection(idle.neurons, brake, transform=np.full((1, 40), 3e-3), synapse=0.002)
        for ensemble in binding.all_ensembles:
            inhibition = np.full((ensemble.n_neurons, 1), -1.0)
            nengo.Connection(brake, ensemble.neurons, transform=inhibition, synapse=None)


def _integrator(neurons: int, dimensions: int, synapse: float, seed: int) -> Any:
    config = nengo.Config(nengo.Connection)
    config[nengo.Connection].solver = LstsqL2(reg=0.01)
    with config:
        held: Any = EnsembleArray(
            neurons, dimensions, radius=SPREAD / dimensions**0.5, label="memory"
        )
    nengo.Connection(held.output, held.input, synapse=synapse)
    share_tunings(held, seed)
    return held
