"""Time spikecat.Simulator beside Nengo and NengoDL, on the same networks.

Each cell runs in a process of its own, on one thread, and is timed by CPU time. Every cell starts
with an empty decoder cache; spikecat then builds again, to show the cache. Each network starts with
no compiled kernels, so its first row shows spikecat's first compile, and later rows the loading.
Nengo runs in float64, and NengoDL and spikecat in float32. A simulator that runs out of time is
not tried on larger sizes of that network.
"""

import argparse
import json
import math
import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import nengo
from networks import FULL_MODEL, STOCK, make_network

OURS = ("spikecat", "spikecat-float64")
PEERS = ("nengo", "nengo-dl")
SIZES = (100, 1_000, 10_000, 100_000, 1_000_000)
THREADS = ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "TF_NUM_INTRAOP", "TF_NUM_INTEROP")
HEADER = (
    "| Network | Neurons | Simulator | Build (s) | Cached build (s) | Compile (s) "
    "| Step (µs) | Peak memory (MB) | Speed-up |\n|---|--:|---|--:|--:|--:|--:|--:|--:|"
)


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    """What `work` returns, and the CPU seconds that it took."""
    started = time.process_time()
    return work(), time.process_time() - started


def load_simulator(name: str) -> Callable[..., Any]:
    """What makes the simulator called `name`, which is one of `OURS` or `PEERS`."""
    if name == "nengo":
        return nengo.Simulator
    if name == "nengo-dl":
        from spikecat.models.backends.nengo_dl_loader import load_nengo_dl

        return load_nengo_dl().Simulator
    from spikecat.engine.simulator import Simulator

    return partial(Simulator, dtype="float32" if name == "spikecat" else "float64")


def step_seconds(sim: Any, steps: int) -> float:
    """The best of three runs of 0.1 s or more, which is long enough to hide the cost of a call.

    Args:
        sim: An open simulator. The result is its CPU seconds per step.
        steps: The length of the first run, which grows until a run takes long enough.
    """
    best, runs = math.inf, 0
    while runs < 3:
        _, seconds = timed(partial(sim.run_steps, steps))
        if seconds < 0.1:
            steps = math.ceil(steps * min(0.15 / max(seconds, 1e-6), 100))
        else:
            best, runs = min(best, seconds / steps), runs + 1
    return best


def time_compiler() -> list[float]:
    """From now on, list the seconds that each of spikecat's kernels takes to compile or load."""
    from spikecat.engine import compiler

    compiled, spent = compiler.compiled, []

    def timed_compiled(*arguments: Any) -> Any:
        entry, seconds = timed(lambda: compiled(*arguments))
        spent.append(seconds)
        return entry

    compiler.compiled = timed_compiled
    return spent


def measure(name: str, neurons: int, simulator: str) -> None:
    """Measure one cell in this process. Figures are printed as they come, in case time runs out.

    Args:
        name: The network, as for `make_network`.
        neurons: About how many it should have.
        simulator: One of `OURS` or `PEERS`.
    """

    def report(**figures: float) -> None:
        print(json.dumps(figures), flush=True)

    make = partial(load_simulator(simulator), progress_bar=False)
    compiling = time_compiler() if simulator in OURS else []
    network = make_network(name, neurons)
    report(neurons=network.n_neurons)
    sim, build = timed(lambda: make(network))
    report(build=build - sum(compiling))
    with sim:
        steps = 50 if simulator == "nengo-dl" else 10  # NengoDL pays dearly for each call
        _, first = timed(partial(sim.run_steps, steps))
        step = step_seconds(sim, steps)
    if simulator == "nengo-dl":  # it traces its graph in the first run
        compiling.append(max(first - steps * step, 0))
    if compiling:
        report(compile=sum(compiling))
    unit = 2**20 if sys.platform == "darwin" else 2**10
    report(step=step, memory=resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit)
    if simulator in OURS:
        sim, build = timed(lambda: make(network))
        sim.close()
        report(cached=build)


def run_cell(name: str, neurons: int, simulator: str, limit: int, kernels: str) -> dict[str, Any]:
    """Measure one cell in a new process.

    Args:
        name: The network, as for `make_network`.
        neurons: About how many it should have.
        simulator: One of `OURS` or `PEERS`.
        limit: The CPU seconds after which the process is stopped.
        kernels: The folder that caches compiled kernels.
    """
    environment = os.environ | {f"{prefix}_THREADS": "1" for prefix in THREADS}
    environment["NUMBA_CACHE_DIR"] = kernels
    with tempfile.TemporaryDirectory() as decoders:
        command = [sys.executable, __file__, "--limit", str(limit)]
        command += ["--cell", name, str(neurons), simulator, decoders]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    figures: dict[str, Any] = {}
    for line in done.stdout.splitlines():
        figures |= json.loads(line) if line.startswith('{"') else {}
    if done.returncode == -signal.SIGXCPU:
        figures["problem"] = f"timed out ({limit} s)"
    elif done.returncode:
        figures["problem"] = "failed"
        print(f"{name}, {neurons}, {simulator}:\n{done.stderr[-600:]}", file=sys.stderr)
    return figures


def number(value: float | None) -> str:
    """`value` to two or three figures, or whole from 100 up. None gives an empty cell."""
    if value is None:
        return ""
    return f"{value:,.0f}" if value >= 100 else f"{value:.2g}" if value < 1 else f"{value:.3g}"


def rows(name: str, neurons: int, cells: dict[str, dict[str, Any]]) -> str:
    """One network's rows of the table. The speed-up is the faster peer's step over ours.

    Args:
        name: The network's name.
        neurons: The size asked for, shown if no cell reported the true one.
        cells: What `run_cell` returned for each simulator.
    """
    peer = min((cells[p]["step"] for p in PEERS if "step" in cells.get(p, {})), default=None)
    neurons = next((cell["neurons"] for cell in cells.values() if "neurons" in cell), neurons)
    lines = []
    for simulator, cell in cells.items():
        step = cell.get("step")
        columns = [name, f"{neurons:,}", simulator]
        columns += [number(cell.get(key)) for key in ("build", "cached", "compile")]
        columns += [number(step * 1e6) if step else cell["problem"], number(cell.get("memory"))]
        columns.append(f"{number(peer / step)}x" if peer and step and simulator in OURS else "")
        lines.append(f"| {' | '.join(columns)} |")
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    names = [FULL_MODEL, *STOCK]
    parser.add_argument("--networks", nargs="+", choices=names, default=names)
    parser.add_argument("--sizes", nargs="+", type=int, default=SIZES, help="neurons, 100 or more")
    parser.add_argument("--simulators", nargs="+", choices=OURS + PEERS, default=[OURS[0], *PEERS])
    parser.add_argument("--limit", type=int, default=300, help="CPU seconds for each cell")
    parser.add_argument("--cell", nargs=4, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if min(options.sizes) < 100 or options.limit < 1:
        parser.error("--sizes must be at least 100, and --limit at least 1")
    if options.cell:
        name, neurons, simulator, nengo.rc["decoder_cache"]["path"] = options.cell
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (options.limit, options.limit + 10))
        measure(name, int(neurons), simulator)
        return

    print(HEADER)
    for name in options.networks:
        too_slow = set()
        with tempfile.TemporaryDirectory() as kernels:
            for neurons in [0] if name == FULL_MODEL else sorted(options.sizes):
                cells = {}
                for simulator in options.simulators:
                    if simulator in too_slow:
                        cells[simulator] = {"problem": "not tried"}
                        continue
                    cells[simulator] = run_cell(name, neurons, simulator, options.limit, kernels)
                    if "step" not in cells[simulator]:
                        too_slow.add(simulator)
                print(rows(name, neurons, cells), flush=True)


if __name__ == "__main__":
    main()
