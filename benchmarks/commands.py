"""Wall time and peak memory of whole commands, and how they grow with the work.

    python benchmarks/commands.py [WORD]...

Each WORD keeps only the rows whose name contains it. Memory is the peak of the summed proportional
set sizes of the command and its workers.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

DOTS = "run posner-keele"
SPIKES = f"{DOTS} --backend spiking"
ROWS = {
    "rate, 100 subjects": f"{DOTS} --subjects 100",
    "rate, 1,000 subjects": f"{DOTS} --subjects 1000",
    "spiking, 30 subjects, empty caches": SPIKES,
    "spiking, 30 subjects": SPIKES,
    "spiking, 3 subjects": f"{SPIKES} --subjects 3",
    "spiking, 30 subjects, a tenth of the neurons": f"{SPIKES} --set neurons=10",
    "scoreboard": "scoreboard",
}


def measure(arguments: str, environment: dict[str, str]) -> tuple[float, float]:
    """A command's wall time in seconds, and its peak memory in megabytes.

    Args:
        arguments: What follows `spikecat`, divided by spaces.
        environment: All of its environment variables.
    """
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "spikecat", *arguments.split()]
        started, peak = time.perf_counter(), 0
        child = psutil.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL)
        while child.poll() is None:
            with suppress(psutil.Error):
                family = [child, *child.children(recursive=True)]
                peak = max(peak, sum(member.memory_full_info().pss for member in family))
            time.sleep(0.25)
        if child.returncode:
            raise SystemExit(f"spikecat {arguments} failed")
        return time.perf_counter() - started, peak / 2**20


def main() -> None:
    print("| Run | Command | Seconds | Peak MB |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as caches:
        empty = {name: str(Path(caches, name)) for name in ("HOME", "NUMBA_CACHE_DIR")}
        for name, arguments in ROWS.items():
            if not sys.argv[1:] or any(word in name for word in sys.argv[1:]):
                environment = dict(os.environ) | (empty if "empty" in name else {})
                seconds, megabytes = measure(arguments, environment)
                print(f"| {name} | `{arguments}` | {seconds:.1f} | {megabytes:,.0f} |", flush=True)


if __name__ == "__main__":
    main()
