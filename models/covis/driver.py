"""Takes a spiking striatum through trials: present a stimulus, read the choice, give the reward."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

from collections.abc import Sequence

import nengo
import numpy as np

from ..backends.circuit import Circuit, Simulation
from .history import History
from .implicit import lead
from .striatum import StriatumNetwork


class StriatumCircuit(Circuit):
    """A circuit that `SpikingStriatum` can drive. It needs an input named `stimulus`."""

    striatum: StriatumNetwork

    def add_striatum(self, striatum: StriatumNetwork) -> None:
        """Give `striatum` its inputs and outputs. Call this within the circuit's `with` block."""
        self.striatum = striatum
        for name in ("background", "pause", "clear", "reward", "cue"):
            target = getattr(striatum, name)
            nengo.Connection(self.add_input(name, target.size_in), target, synapse=None)
        self.add_output("activation", striatum.activation)
        self.add_output("action", striatum.output)
        self.add_output("dopamine", striatum.dopamine.output)
        selection = striatum.selection
        self.add_raster("striatum", [striatum.striatum], 192)
        self.add_raster("globus pallidus", selection.basal_ganglia.gpi.ensembles, 40)
        self.add_raster("thalamus", selection.thalamus.actions.ensembles, 40)
        self.add_raster("dopamine", [striatum.dopamine.neurons])


class SpikingStriatum:
    """One subject's implicit system, with the same two methods as `RateStriatum`.

    Args:
        simulation: Of a `StriatumCircuit`.
        rng: Draws the noise of Equation 10.
        record: Whether to keep spikes, dopamine and weights for a report.
    """

    def __init__(
        self, simulation: Simulation, rng: np.random.Generator, *, record: bool = False
    ) -> None:
        self.simulation, self.rng = simulation, rng
        self.network: StriatumNetwork = simulation.circuit.striatum
        self.trial: list[dict[str, np.ndarray]] = []
        """The circuit's outputs in each part of the latest trial."""
        self.history = History() if record else None

    def choose(self, stimulus: np.ndarray, /) -> tuple[int, float]:
        """The action that the thalamus lets through, and the leading striatal pool's lead.

        Args:
            stimulus: The value to hold on the circuit's input of that name.
        """
        network, run = self.network, self.simulation.run
        noise = self.rng.normal(0, network.parameters.striatal_noise, network.categories)
        if len(self.trial) in (0, 2):  # no feedback has put the striatum in its down state
            run(network.timing.feedback, pause=1)
        # Erasing the traces stands for the seconds between trials, in which they would decay.
        settling = run(network.timing.settle, stimulus=stimulus, background=noise, clear=1, pause=1)
        deciding = run(network.timing.decide, stimulus=stimulus, background=noise)
        self.trial = [settling, deciding]
        activation = deciding["activation"].mean(axis=0, dtype=float)
        if not activation.any():  # a silent striatum proposes nothing
            return int(self.rng.integers(network.categories)), 0.0
        return int(deciding["action"].sum(axis=0).argmax()), lead(activation)

    def reinforce(self, reward: float, delay: float = 0.0, /) -> float:
        """Wait out any delay, and give the reward. Return the dopamine, once it has settled.

        Args:
            reward: 1 for a right answer, and -1 for a wrong one.
            delay: Seconds until the reward, beyond `feedback_delay`.
        """
        network, run = self.network, self.simulation.run
        if wait := network.parameters.feedback_delay + delay:
            self.trial.append(run(wait, pause=1))
        self.trial.append(run(network.timing.feedback, reward=reward, cue=1, pause=1))
        if self.history is not None:
            self.history.add(self.trial, reward, self.weights)
        dopamine = self.trial[-1]["dopamine"]
        return float(dopamine[len(dopamine) // 2 :].mean())

    def weights(self) -> np.ndarray:
        """Each pool's mean weight from each cortical neuron, from 0 to 1."""
        network = self.network
        weights = self.simulation.weights(network.synapses) / network.max_weight
        return weights.reshape(network.categories, -1, weights.shape[1]).mean(axis=1)

    def recording(self, categories: Sequence[str]) -> dict[str, np.ndarray]:
        """What a report draws: spikes, dopamine and weights. Empty unless made with `record`.

        Args:
            categories: Their names, for the legends.
        """
        return {} if self.history is None else self.history.arrays(categories)
