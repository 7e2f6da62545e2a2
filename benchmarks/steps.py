"""Time a step of spikecat.Simulator and of Nengo's, on one built model, as a grid of sizes.

It is the quick counterpart of simulators.py: each network is built once, and Nengo's optimizer
then merges the same operators. The two take turns on one thread, and each one's best CPU time
counts. Nengo runs in float64, its default, and spikecat in float32.
"""

import argparse
import math
from functools import partial
from typing import Any

import nengo
from networks import STOCK, make_network
from simulators import SIZES, number, timed
from threadpoolctl import threadpool_limits

from spikecat.engine.builder import collector_paused
from spikecat.engine.simulator import Simulator

#: Steps before the timing, in which activity spreads through the network.
SETTLING = 20


def best_steps(simulators: list[Any], turns: int = 5) -> list[float]:
    """Each simulator's CPU seconds for a step, from its best turn of about 0.05 s."""
    lengths, best = [], [math.inf] * len(simulators)
    for sim in simulators:
        sim.run_steps(1)
        _, seconds = timed(partial(sim.run_steps, SETTLING))
        _, seconds = timed(partial(sim.run_steps, steps := math.ceil(0.01 * SETTLING / seconds)))
        lengths.append(math.ceil(0.05 * steps / seconds))
    for _ in range(turns):
        for k, (sim, steps) in enumerate(zip(simulators, lengths, strict=True)):
            best[k] = min(best[k], timed(partial(sim.run_steps, steps))[1] / steps)
            sim.clear_probes()
    return best


def cell(name: str, neurons: int) -> str:
    """spikecat's microseconds for a step, and how many times faster that is than Nengo."""
    with collector_paused():
        ours = Simulator(make_network(name, neurons), dtype="float32", progress_bar=False)
        ours.model.params = dict(ours.model.params)  # Nengo keeps its samples here
        theirs = nengo.Simulator(None, model=ours.model, progress_bar=False)
    with ours, theirs:
        step, peer = best_steps([ours, theirs])
    return f"{number(step * 1e6)} ({peer / step:.0f}x)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", nargs="+", choices=STOCK, default=list(STOCK))
    parser.add_argument("--sizes", nargs="+", type=int, default=SIZES, help="neurons, 100 or more")
    options = parser.parse_args()
    print(f"| Neurons | {' | '.join(f'{size:,}' for size in options.sizes)} |")
    print("|---" * (1 + len(options.sizes)) + "|")
    with threadpool_limits(1):
        for name in options.networks:
            print(f"| {name} |", end="")
            for size in options.sizes:
                print(f" {cell(name, size)} |", end="", flush=True)
            print()


if __name__ == "__main__":
    main()
