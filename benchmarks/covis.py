"""COVIS on the Shepard types: the equations, the spikes, and Nengo's reference simulator."""

import subprocess
import sys
import tempfile
import time

from threadpoolctl import threadpool_limits

from spikecat.core.text import markdown_table
from spikecat.running.planning import make_plan
from spikecat.running.runner import run_subjects
from spikecat.running.trial_loop import run_session


def command_seconds(*options: str) -> float:
    """Wall time of a whole `spikecat run shepard`, with its files and its report.

    Args:
        *options: Further words for the command line.
    """
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "spikecat", "run", "shepard", *options, "--out", folder]
        start = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - start


def simulation_seconds() -> float:
    """Wall time from a plan to the trial table of 1,000 subjects per type, in rates."""
    plan, _ = make_plan("shepard", "covis")
    run_session(plan, 1)
    start = time.perf_counter()
    run_subjects(plan, plan.numbers(1000), progress=False)
    return time.perf_counter() - start


def subject_seconds(backend: str, subjects: int) -> float:
    """CPU time for one subject's 256 trials, once the network is built.

    Args:
        backend: `spiking` or `nengo`.
        subjects: How many to average over.
    """
    run_session(make_plan("shepard", "covis", backend, settings={"blocks": 1})[0], 1)
    plan, _ = make_plan("shepard", "covis", backend)
    start = time.process_time()
    for number in range(1, subjects + 1):
        run_session(plan, number)
    return (time.process_time() - start) / subjects


def main() -> None:
    with threadpool_limits(1):
        ours, reference = subject_seconds("spiking", 12), subject_seconds("nengo", 1)
    spiking = command_seconds("--backend", "spiking", "--jobs", "2")
    rows = [
        ("`rate`, 6 x 1,000 subjects: simulation", f"{simulation_seconds():.1f} s"),
        ("The whole command", f"{command_seconds('--subjects', '1000'):.1f} s"),
        ("`spiking`, 6 x 40 subjects on two cores: the whole command", f"{spiking:.0f} s"),
        ("One subject on `spiking`, one core", f"{ours:.2f} s"),
        ("One subject on `nengo`", f"{reference:.1f} s"),
        ("Their ratio", f"{reference / ours:.0f}x"),
    ]
    print(markdown_table(["COVIS on `shepard`", "Measured"], rows))


if __name__ == "__main__":
    main()
