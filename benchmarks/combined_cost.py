"""The CPU time of one of combined's trials in spikes, beside an earlier release.

Each side runs its default preset, in a process of its own. A first subject builds the network, and
a second is timed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from spikecat.core.text import markdown_table

CHILD = """
import sys, time, spikecat

def subject(study, condition, seed):
    options = dict(conditions=[condition], controls=False, jobs=1, progress=False)
    started = time.process_time()
    trials = len(spikecat.run(study, "combined", "spiking", 1, seed, **options).trials)
    return 1000 * (time.process_time() - started) / trials

subject("regehr-brooks", "composite", 0)
print(subject("shepard", "I", 1), subject("shepard", "VI", 1))
"""


def milliseconds(folder: Path) -> list[float]:
    """For a trial of each type, with the spikecat in `folder`."""
    environment = os.environ | {"PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1"}
    output = subprocess.check_output([sys.executable, "-c", CHILD], cwd=folder, env=environment)
    return [float(word) for word in output.split()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="a folder that holds the release as spikecat/")
    release = parser.parse_args().release.resolve()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "spikecat").symlink_to(Path(__file__).resolve().parents[1])
        times = zip(("I", "VI"), milliseconds(Path(folder)), milliseconds(release), strict=True)
    rows = [[name, f"{now:.0f}", f"{then:.0f}", f"{now / then:.2f}"] for name, now, then in times]
    print(markdown_table(["Shepard's type", "A trial (ms)", "In the release", "Ratio"], rows))


if __name__ == "__main__":
    main()
