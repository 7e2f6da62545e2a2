"""The wait from starting Python to the image model's first steps, beside an earlier release.

Each run is a new process that starts a one-subject study, and ends at its first step. A first
run has no kernels, decoders or network on disk; Python's own bytecode is there for both sides.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from spikecat.core.text import markdown_table

CHILD = """
import os, sys, spikecat
from spikecat.engine.program import Program

def step_and_leave(program, steps):
    run(program, steps)
    os._exit(0)

run, Program.run = Program.run, step_and_leave
spikecat.run("posner-keele", "pointer", backend="spiking", subjects=1, jobs=1, progress=False)
sys.exit("The study ended without stepping.")
"""


def clocks() -> np.ndarray:
    """Seconds on the wall, and those that finished children have spent on all cores."""
    times = os.times()
    return np.array([time.perf_counter(), times.children_user + times.children_system])


def waits(folder: Path, repeats: int) -> list[np.ndarray]:
    """Both clocks for a first run of the spikecat in `folder`, and the least of `repeats` more."""
    with tempfile.TemporaryDirectory() as scratch:
        settings = f"[decoder_cache]\npath = {scratch}/nengo\n"
        Path(scratch, "nengorc").write_text(settings, encoding="utf-8")
        environment = os.environ | {"PYTHONPATH": str(folder), "NUMBA_CACHE_DIR": scratch}
        seconds = []
        for _ in range(1 + repeats):
            started = clocks()
            subprocess.run([sys.executable, "-c", CHILD], cwd=scratch, env=environment, check=True)
            seconds.append(clocks() - started)
    return [seconds[0], np.min(seconds[1:], axis=0)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="a folder that holds the release as spikecat/")
    parser.add_argument("--repeats", type=int, default=1, help="of the second run")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "spikecat").symlink_to(Path(__file__).resolve().parents[1])
        now = waits(Path(folder), options.repeats)
    before = waits(options.release.resolve(), options.repeats)
    rows = [
        [run, *(f"{value:.1f}" for value in (old[0], new[0], old[0] / new[0], old[1], new[1]))]
        for run, old, new in zip(("First", "Second"), before, now, strict=True)
    ]
    header = "Run", "Release (s)", "Now (s)", "Ratio", "Release (CPU s)", "Now (CPU s)"
    print(markdown_table(header, rows))


if __name__ == "__main__":
    main()
