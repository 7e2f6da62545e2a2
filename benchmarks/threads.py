"""Time one network on one thread and on several, by the clock, and check that the bits agree.

The two take turns, and each one's best time counts. Run it once on an idle machine, and once with
--busy, which starts a spinning process for each core and takes the mean times instead.
"""

import argparse
import multiprocessing
import os
import time

import numpy as np
from networks import FULL_MODEL, STOCK, make_network
from simulators import number

from spikecat.engine.simulator import Simulator

NETWORKS = "sparse-recurrent", "convolution", "ensemble-array", "circular-convolution", "poisson"


def spin() -> None:
    while True:
        pass


def compare(name: str, neurons: int, threads: int, repeats: int, busy: bool) -> str:
    """One row of the table.

    Args:
        name: The network, as for `make_network`.
        neurons: About how many it should have.
        threads: How many to compare with one.
        repeats: How many turns each gets.
        busy: Whether to keep every core busy meanwhile.
    """
    network = make_network(name, neurons)
    options = {"dtype": "float32", "progress_bar": False, "seed": 0}
    steps, times = 20_000_000 // network.n_neurons + 1, np.zeros((repeats, 2))
    with (
        Simulator(network, **options) as alone,
        Simulator(None, model=alone.model, threads=threads, **options) as together,
    ):
        count = (os.cpu_count() or 1) if busy else 0
        rivals = [multiprocessing.Process(target=spin, daemon=True) for _ in range(count)]
        for rival in rivals:
            rival.start()
        for turn in range(repeats):
            for column, sim in enumerate((alone, together)):
                started = time.perf_counter()
                sim.run_steps(steps)
                times[turn, column] = (time.perf_counter() - started) / steps
        for rival in rivals:
            rival.terminate()
        changing = (signal for signal in alone.signals if not signal.readonly)
        same = all(np.array_equal(alone.signals[s], together.signals[s]) for s in changing)
    one, several = times.mean(axis=0) if busy else times.min(axis=0)
    cells = name, f"{network.n_neurons:,}", number(one * 1e6), number(several * 1e6)
    return f"| {' | '.join(cells)} | {one / several:.2f}x | {'yes' if same else 'NO'} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", nargs="+", choices=[FULL_MODEL, *STOCK], default=NETWORKS)
    parser.add_argument("--neurons", type=int, default=100_000)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=30)
    parser.add_argument("--busy", action="store_true")
    options = parser.parse_args()
    print(
        f"| Network | Neurons | One thread (µs) | {options.threads} (µs) | Speed-up | Same bits |"
    )
    print("|---|--:|--:|--:|--:|---|")
    for name in options.networks:
        row = compare(name, options.neurons, options.threads, options.repeats, options.busy)
        print(row, flush=True)


if __name__ == "__main__":
    main()
