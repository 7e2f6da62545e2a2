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


def waits(folder: Path, repeats: int) -> list[float]:
    """Seconds for a first run of the spikecat in `folder`, and the least of `repeats` more."""
    with tempfile.TemporaryDirectory() as scratch:
        settings = f"[decoder_cache]\npath = {scratch}/nengo\n"
        Path(scratch, "nengorc").write_text(settings, encoding="utf-8")
        environment = os.environ | {"PYTHONPATH": str(folder), "NUMBA_CACHE_DIR": scratch}
        seconds = []
        for _ in range(1 + repeats):
            started = time.perf_counter()
            subprocess.run([sys.executable, "-c", CHILD], cwd=scratch, env=environment, check=True)
            seconds.append(time.perf_counter() - started)
    return [seconds[0], min(seconds[1:])]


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
        [run, f"{old:.1f}", f"{new:.1f}", f"{old / new:.1f}"]
        for run, old, new in zip(("First", "Second"), before, now, strict=True)
    ]
    print(markdown_table(["Run", "Release (s)", "Now (s)", "Ratio"], rows))


if __name__ == "__main__":
    main()
