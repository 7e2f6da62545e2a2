"""A model's Nengo network, and the one way to drive it that every backend offers."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

from functools import cached_property
from typing import Any, Protocol

import nengo
import numpy as np
from numpy.typing import ArrayLike

DT = 0.001
"""The length of one step, in seconds."""


class Circuit(nengo.Network):
    """A whole model's network, with named inputs to hold and named probes to read.

    Args:
        label: The network's name.
        seed: Draws its neurons, which all subjects share.
    """

    def __init__(self, label: str, seed: int) -> None:
        super().__init__(label=label, seed=seed)
        self.inputs: dict[str, nengo.Node] = {}
        self.outputs: dict[str, nengo.Probe] = {}

    def add_input(self, name: str, size: int) -> nengo.Node:
        """A node that holds whatever `Simulation.run` is given under `name`.

        Args:
            name: The input's keyword in `Simulation.run`.
            size: Its dimensions.
        """
        self.inputs[name] = nengo.Node(np.zeros(size), label=name)
        return self.inputs[name]

    def input_size(self, name: str) -> int:
        """The dimensions of the input of this `name`."""
        return int(self.inputs[name].size_out)

    @cached_property
    def learning(self) -> list[nengo.Connection]:
        """The connections that have a learning rule, once the circuit is complete."""
        return [each for each in self.all_connections if each.learning_rule_type is not None]

    def add_output(self, name: str, target: Any, synapse: float | None = None) -> None:
        """Return `target`'s value on every step from `Simulation.run`, under `name`.

        Args:
            name: The output's key.
            target: Anything that Nengo can probe.
            synapse: A filter's time constant, in seconds. Longer is smoother; None leaves it
                unfiltered.
        """
        self.outputs[name] = nengo.Probe(target, synapse=synapse, label=name)

    def add_raster(
        self, name: str, ensembles: list[nengo.Ensemble], neurons: int = 60, *, spaced: bool = False
    ) -> None:
        """Add the output `spikes/NAME`, which a report draws as a raster.

        Args:
            name: The population's name.
            ensembles: Up to six of these, evenly spaced, are recorded.
            neurons: At most how many to record in all.
            spaced: Take them from all over an ensemble whose neurons are in order of place.
        """
        chosen = ensembles[:: max(1, len(ensembles) // 6)][:6]
        each = min([neurons // len(chosen), *(ensemble.n_neurons for ensemble in chosen)])
        electrode = nengo.Node(size_in=each * len(chosen), label=f"{name} electrode")
        for index, ensemble in enumerate(chosen):
            channels = electrode[index * each : (index + 1) * each]
            # An odd step does not meet the same filter at every place.
            step = (ensemble.n_neurons // each - 1) | 1 if spaced else 1
            nengo.Connection(ensemble.neurons[: each * step : step], channels, synapse=None)
        self.add_output(f"spikes/{name}", electrode)


class Simulation(Protocol):
    """One subject's running copy of a circuit."""

    circuit: Any

    def run(self, seconds: float, **inputs: ArrayLike) -> dict[str, np.ndarray]:
        """Advance the simulation. Return each output as (steps, dimensions).

        Args:
            seconds: For how long, rounded to whole steps.
            **inputs: The values to hold, by name. Every other input is held at zero.
        """
        ...

    def weights(self, connection: nengo.Connection) -> np.ndarray:
        """A copy of the present weights of a learning `connection`."""
        ...


def steps_in(seconds: float) -> int:
    """The number of whole steps, at least one, nearest to so many `seconds`."""
    return max(1, round(seconds / DT))


def held_values(circuit: Circuit, inputs: dict[str, ArrayLike]) -> dict[nengo.Node, ArrayLike]:
    """The value of every input node of `circuit`: as `inputs` gives it by name, or zero."""
    held: dict[nengo.Node, ArrayLike] = dict.fromkeys(circuit.inputs.values(), 0.0)
    return held | {circuit.inputs[name]: value for name, value in inputs.items()}
