"""Runs one subject at a time, on Nengo's reference simulator."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

from typing import Any

import nengo
import numpy as np
from nengo.builder import Model
from numpy.typing import ArrayLike

from .circuit import DT, Circuit, held_values, steps_in


class SteppedSimulation:
    """A `circuit` on `nengo.Simulator`."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        # Nengo's decoder cache is not safe between processes, so each solves its own.
        model = Model(dt=DT, label=circuit.label)
        self.simulator: Any = nengo.Simulator(circuit, dt=DT, model=model, progress_bar=False)

    def reset(self, seed: int) -> None:
        """Return to rest, with any noise drawn from `seed`."""
        self.simulator.reset(seed=seed)

    def run(self, seconds: float, **inputs: ArrayLike) -> dict[str, np.ndarray]:
        simulator = self.simulator
        for node, value in held_values(self.circuit, inputs).items():
            simulator.signals[simulator.model.sig[node]["out"]][...] = value
        simulator.run_steps(steps_in(seconds))
        outputs = {name: simulator.data[probe] for name, probe in self.circuit.outputs.items()}
        simulator.clear_probes()
        return outputs

    def weights(self, connection: nengo.Connection) -> np.ndarray:
        return np.array(self.simulator.signals[self.simulator.model.sig[connection]["weights"]])

    def __del__(self) -> None:
        if hasattr(self, "simulator"):
            self.simulator.close()
