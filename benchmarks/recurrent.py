"""Time sparse recurrent LIF networks on spikecat and on Brian 2's C++ standalone mode.

Both get the same neurons, synapses and first voltages, and run in float32 on one thread. They take
turns, and each one's best time counts. Only the time loop is timed. The firing rates show that the
networks are the same: they differ a little because Brian puts each spike on the grid of steps.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import nengo
import numpy as np
from networks import TAU_SYNAPSE, make_network, recurrent_wiring
from simulators import load_simulator, number, timed

HEADER = (
    "| Neurons | spikecat (µs) | Brian 2 (µs) | Speed-up | Rates (Hz) | ns per synaptic event |"
    "\n|--:|--:|--:|--:|--:|--:|"
)


def save_wiring(neurons: int, path: Path) -> int:
    """Write the network for brian_peer.py, and count its synapses."""
    bias, voltage, weights = recurrent_wiring(neurons)
    synapses = weights.tocsc().tocoo()  # by source, which suits Brian best
    ends = {"sources": synapses.col, "targets": synapses.row, "weights": synapses.data}
    np.savez(path, bias=bias, voltage=voltage, tau_synapse=TAU_SYNAPSE, **ends)
    return weights.nnz


def firing_rate(neurons: int, steps: int) -> float:
    """The mean rate on spikecat over the first `steps` steps, in Hz."""
    with make_network("sparse-recurrent", neurons) as network:
        mean = nengo.Node(size_in=1)
        weights = np.full((1, neurons), 1 / neurons)
        nengo.Connection(network.ensembles[0].neurons, mean, transform=weights, synapse=None)
        probe = nengo.Probe(mean)
    with load_simulator("spikecat")(network, progress_bar=False) as sim:
        sim.run_steps(steps)
    return float(sim.data[probe].mean())


def compare(neurons: int, python: str, folder: Path, repeats: int) -> str:
    """One row of the table.

    Args:
        neurons: The size of the network.
        python: An interpreter that has Brian 2.
        folder: Where Brian compiles.
        repeats: How many turns each simulator gets.
    """
    steps = max(500, 20_000_000 // neurons)
    folder.mkdir(parents=True, exist_ok=True)
    synapses = save_wiring(neurons, folder / "wiring.npz")
    command = [python, Path(__file__).with_name("brian_peer.py"), folder / "wiring.npz"]
    command += [folder / "project", str(steps)]
    ours, theirs = [], []
    with (
        load_simulator("spikecat")(
            make_network("sparse-recurrent", neurons), progress_bar=False
        ) as sim,
        subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        ) as brian,
    ):
        assert brian.stdin and brian.stdout
        for _ in range(repeats):
            print(file=brian.stdin, flush=True)
            if not (line := brian.stdout.readline()):
                sys.exit(f"Brian 2 did not run in {python}. Install it, or pass --brian-python.")
            theirs.append(json.loads(line))
            sim.reset()
            ours.append(timed(partial(sim.run_steps, steps))[1] / steps)
    step, peer, rate = min(ours), min(run["step"] for run in theirs), firing_rate(neurons, steps)
    cells = f"{neurons:,}", number(step * 1e6), number(peer * 1e6), f"{peer / step:.1f}x"
    rates, each = f"{rate:.1f} and {theirs[0]['rate']:.1f}", step / (synapses * rate * sim.dt)
    return f"| {' | '.join(cells)} | {rates} | {number(each * 1e9)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", nargs="+", type=int, default=[4_000, 20_000, 100_000])
    parser.add_argument("--brian-python", default=sys.executable, help="a Python with Brian 2")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--keep", type=Path, help="a folder that keeps Brian's compiled code")
    options = parser.parse_args()
    print(HEADER)
    with tempfile.TemporaryDirectory() as scratch:
        for neurons in options.sizes:
            folder = (options.keep or Path(scratch)) / str(neurons)
            print(compare(neurons, options.brian_python, folder, options.repeats), flush=True)


if __name__ == "__main__":
    main()
