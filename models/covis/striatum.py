"""The implicit system as spiking neurons in Nengo."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

from dataclasses import dataclass
from typing import Any

import nengo
import numpy as np

from ...core.errors import SpikecatError, whole_number
from ...core.random import inherited_seed, stream
from .dopamine import DopamineNetwork
from .implicit import LOWEST_WEIGHT, WEIGHT_SPREAD
from .parameters import StriatumParameters
from .plasticity import CLEAR, DOPAMINE, PAUSE, ThreeFactor
from .selection import MAX_ACTIONS, ActionSelection

FULL_RATE = 200.0
"""Hz at an activation of 1. Far above a real striatum's, so that a trial can be short."""
TAU_RC, TAU_REF = 1.0, 0.0005
"""A slow leak and a short refractory period make the rate nearly proportional to the input."""
GAIN = TAU_RC / (1 / FULL_RATE - TAU_REF)
DOWN_STATE = 2.0
TOLERANCE = 0.02
DOPAMINE_LAG = 0.008
MAX_SYNAPSES = 2_000_000


@dataclass(frozen=True)
class Timing:
    """The parts of a trial, in seconds."""

    settle: float = 0.03
    """The stimulus reaches the striatum, and the last trial's eligibility traces are erased."""
    decide: float = 0.08
    """Synapses are tagged, and the choice is read."""
    feedback: float = 0.05
    """The reward is given, and dopamine changes the tagged synapses."""


def linear_neurons(pools: int, each: int, label: str, seed: int = 0) -> nengo.Ensemble:
    """Equal pools of LIF neurons that fire at about `FULL_RATE` times the input to `.neurons`.

    Args:
        pools: How many pools there are.
        each: Neurons per pool. More resolve smaller inputs.
        label: The ensemble's name.
        seed: The ensemble's seed.
    """
    rest = _resting_voltages(pools, each)
    return nengo.Ensemble(
        pools * each,
        dimensions=1,  # unused: every connection is to or from the neurons themselves
        neuron_type=nengo.LIF(TAU_RC, TAU_REF, initial_state={"voltage": rest}),
        gain=np.full(pools * each, GAIN),
        bias=rest,
        seed=seed,
        label=label,
    )


class StriatumNetwork(nengo.Network):
    """A striatum that learns from dopamine which action to take for a cortical pattern.

    Args:
        cortex: Any ensemble of spiking neurons. Each gets a plastic synapse onto each striatal
            neuron.
        categories: How many actions there are. Each has a pool of striatal neurons.
        parameters: Learning rates, thresholds, dopamine and damage: a `Covis` model will do. By
            default, the paper's.
        cortex_rate: The cortical firing rate, in Hz, that counts as an activation of 1.
        redundancy: How many cortical neurons stand for one sensory unit of the equations. Learning
            is as fast as theirs if the squares of a pattern's activations sum to this.
        neurons: Striatal neurons per category.
        timing: The trial for which the learning rates are scaled.
        **kwargs: `label`, `seed` and `add_to_container`, as for any network. With no seed, it
            follows its parent's.

    Attributes:
        reward, cue: During feedback, hold the reward (1 or -1) and a cue of 1.
        background: Added to each pool's activation: the noise of Equation 10, which makes it
            explore.
        pause, clear: 1 stops eligibility traces from growing; 1 erases them.
        activation, output: Each pool's activation, and the thalamus's choice, as unfiltered spikes.
        striatum, synapses, dopamine, selection: The ensemble, its plastic connection, and the two
            subnetworks.
    """

    def __init__(
        self,
        cortex: nengo.Ensemble,
        categories: int = 2,
        parameters: StriatumParameters | None = None,
        cortex_rate: float = FULL_RATE,
        redundancy: float = 1,
        neurons: int = 24,
        timing: Timing = Timing(),
        **kwargs: Any,
    ) -> None:
        if not isinstance(cortex, nengo.Ensemble):
            raise SpikecatError(f"cortex must be a nengo.Ensemble, not {cortex!r}.")
        if not (0 < cortex_rate < np.inf and 0 < redundancy < np.inf):
            raise SpikecatError("cortex_rate and redundancy must be above 0.")
        check_size(cortex.n_neurons, categories, neurons)
        kwargs.setdefault("label", "striatum")
        super().__init__(**kwargs)
        self.parameters = p = parameters or StriatumParameters()
        self.categories, self.timing = categories, timing
        seed = inherited_seed(kwargs.get("seed"), nengo.Network.context)
        self.max_weight = 1 / (redundancy * cortex_rate)
        pools = np.repeat(np.eye(categories), neurons, axis=1)
        shares = stream(seed, "weights").random((categories * neurons, len(cortex.neurons)))

        with self:
            self.striatum: Any = linear_neurons(categories, neurons, "striatum", seed)
            self.striatum.bias = self.striatum.bias - 1e3 * GAIN * _lesioned(p, categories, neurons)
            self.synapses: Any = nengo.Connection(
                cortex.neurons,
                self.striatum.neurons,
                transform=self.max_weight * (LOWEST_WEIGHT + WEIGHT_SPREAD * shares),  # (11)
                synapse=0.003,
                learning_rule_type=self._rule(cortex_rate, neurons),
            )
            self.background = nengo.Node(size_in=categories, label="background")
            self.activation = nengo.Node(size_in=categories, label="activation")
            self.pause = nengo.Node(size_in=1, label="pause")
            self.clear = nengo.Node(size_in=1, label="clear")
            self.dopamine = DopamineNetwork(p, timing.feedback, seed=seed)
            self.selection = ActionSelection(categories, seed=seed)
            baseline = nengo.Node(self.dopamine.baseline, label="dopamine baseline")

            rule, spikes = self.synapses.learning_rule, self.striatum.neurons
            # Between stimuli the striatum is in a down state, which erases its voltages. As the
            # next one settles, it climbs to its up state: each neuron to its own resting voltage.
            down = np.full((len(spikes), 1), -DOWN_STATE)
            climb = _resting_voltages(categories, neurons) / (
                GAIN * np.expm1(timing.settle / TAU_RC)
            )
            for source, target, transform in (
                (self.pause, spikes, down),
                (self.clear, spikes, climb[:, None] - down),
                (self.background, spikes, pools.T),
                (spikes, self.activation, pools / (neurons * FULL_RATE)),  # (10)
                (self.activation, self.selection.input, None),
                (self.dopamine.output, rule[DOPAMINE], None),
                (baseline, rule[DOPAMINE], -1),
                (self.pause, rule[PAUSE], None),
                (self.clear, rule[CLEAR], None),
            ):
                nengo.Connection(source, target, transform=transform, synapse=None)
        self.reward, self.cue = self.dopamine.reward, self.dopamine.cue
        self.output = self.selection.output

    def _rule(self, cortex_rate: float, neurons: int) -> ThreeFactor:
        p, timing = self.parameters, self.timing
        return ThreeFactor(
            p.potentiation,
            p.depression,
            p.weak_depression,
            p.nmda_threshold,
            p.ampa_threshold,
            self.max_weight,
            pre_rate=cortex_rate,
            post_rate=FULL_RATE,
            pairing_time=timing.decide,
            dopamine_time=timing.feedback - DOPAMINE_LAG,
            eligibility_time=p.eligibility_time,
            tolerance=TOLERANCE * (1 - p.dopamine_depletion),
            pool_size=neurons,
            synapse=0.02,
        )


def check_size(cortical_neurons: int, categories: int, neurons: int) -> None:
    """Raise `SpikecatError` if a striatum of this size is too large to simulate.

    Args:
        cortical_neurons: How many project to the striatum.
        categories: How many categories there are.
        neurons: Striatal neurons per category.
    """
    whole_number("The number of categories", categories, 2, MAX_ACTIONS)
    synapses = cortical_neurons * categories * whole_number("neurons", neurons, 1, 10_000)
    if synapses > MAX_SYNAPSES:
        raise SpikecatError(
            f"The striatum would have {synapses:,} plastic synapses, and the limit is "
            f"{MAX_SYNAPSES:,}. Use fewer sensory units."
        )


def _resting_voltages(pools: int, each: int) -> np.ndarray:
    """Spread from reset to threshold, so that a pool resolves less than one spike per neuron."""
    return np.tile((np.arange(each) + 0.5) / each, pools)


def _lesioned(parameters: StriatumParameters, pools: int, each: int) -> np.ndarray:
    """1 for each silenced neuron, spread evenly through every pool."""
    return np.tile(np.diff(np.round(parameters.striatal_lesion * np.arange(each + 1))), pools)
