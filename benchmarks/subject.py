"""Time the image model over one whole subject of Posner-Keele, on spikecat and on Nengo.

The subject's inputs are noted and played again. spikecat runs them all. Nengo, whose step hardly
depends on the input, runs the first steps of each. Both take turns on one thread, timed by CPU.
"""

import math
from functools import partial
from typing import Any
from unittest.mock import patch

from simulators import number, timed
from threadpoolctl import threadpool_limits

import spikecat
from spikecat.models.backends.circuit import DT, steps_in
from spikecat.models.backends.spiking import SpikingSimulation
from spikecat.models.backends.stepped import SteppedSimulation
from spikecat.models.pointer.model import Pointer
from spikecat.models.pointer.network import PointerCircuit

TURNS, NENGO_STEPS = 5, 2


def main() -> None:
    original = SpikingSimulation.run
    with patch.object(SpikingSimulation, "run", autospec=True, side_effect=original) as noted:
        spikecat.run(
            "posner-keele", "pointer", "spiking", 1, controls=False, jobs=1, progress=False
        )
    ours = noted.call_args.args[0]
    periods = [(call.args[1], call.kwargs) for call in noted.call_args_list]
    circuit = PointerCircuit(Pointer(), ours.circuit.input_size("category"))
    theirs, build = timed(partial(SteppedSimulation, circuit))
    samples = [(NENGO_STEPS * DT, inputs) for _, inputs in periods]

    def step_seconds(simulation: Any, script: list[Any]) -> float:
        _, seconds = timed(lambda: [simulation.run(length, **inputs) for length, inputs in script])
        return seconds / sum(steps_in(length) for length, _ in script)

    step = peer = math.inf
    for _ in range(TURNS):
        ours.reset(0)
        step, peer = (
            min(step, step_seconds(ours, periods)),
            min(peer, step_seconds(theirs, samples)),
        )
    print("| Neurons | Steps | spikecat (µs) | Nengo (µs) | Speed-up | Nengo's build (s) |")
    print("|--:|--:|--:|--:|--:|--:|")
    sizes = f"{circuit.n_neurons:,} | {sum(steps_in(length) for length, _ in periods):,}"
    times = f"{number(step * 1e6)} | {number(peer * 1e6)}"
    print(f"| {sizes} | {times} | {peer / step:.0f}x | {number(build)} |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
