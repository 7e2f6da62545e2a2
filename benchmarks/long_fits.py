"""CPU time to fit one person's trials of continuous features.

    python benchmarks/long_fits.py [EARLIER] [--models A,B] [--people N] [--trials N]

EARLIER is a folder that holds an earlier release as `spikecat/`, to time beside this one. The
people are simulated: they slowly learn a noisy boundary between two overlapping clouds, and tend to
repeat the last answer.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from spikecat.core.text import comma_list, markdown_table

FIT = """
import json, sys, time, spikecat
options = dict(features=["x", "y"], category="category", response="response", progress=False)
spikecat.fit(sys.argv[1], "trials.csv", free=[], jobs=1, **options)  # compiling is not timed
start = time.process_time()
fits = spikecat.fit(sys.argv[1], "trials.csv", jobs=1, **options).fits
print(json.dumps([time.process_time() - start, fits["nll"].sum(), int(fits["evaluations"].sum())]))
"""


def person(number: int, trials: int) -> pd.DataFrame:
    """So many `trials` of the person with this `number`."""
    rng = np.random.default_rng([number, trials])
    category = rng.integers(2, size=trials)
    x, y = rng.normal(0.5, 0.1, (2, trials)) + np.outer([0.15, -0.15], category - 0.5)
    skill = rng.uniform(8, 20) * (1 - np.exp(-np.arange(trials) / 150))
    leaning = skill * (x - 0.5 - rng.random() * (y - 0.5)) + 0.4 * (np.roll(category, 1) - 0.5)
    response = rng.random(trials) < 0.05 + 0.9 / (1 + np.exp(-leaning))
    columns = {"x": x, "y": y, "category": category, "response": response.astype(int)}
    return pd.DataFrame({"subject": number} | columns)


def timed_fit(model: str, folder: str, release: Path | None) -> list[float]:
    """The CPU seconds, summed nll and evaluations of one fit.

    Args:
        model: Its name.
        folder: Holds `trials.csv`.
        release: Where to import spikecat from, if not this release.
    """
    environment = os.environ | ({"PYTHONPATH": str(release.resolve())} if release else {})
    command = [sys.executable, "-c", FIT, model]
    return json.loads(subprocess.check_output(command, cwd=folder, env=environment))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("earlier", type=Path, nargs="?")
    parser.add_argument("--models", type=comma_list, default="gcm,aarm,alcove,sustain")
    parser.add_argument("--people", type=int, default=1)
    parser.add_argument("--trials", type=int, default=899)
    arguments, rows = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as folder:
        people = (person(number, arguments.trials) for number in range(arguments.people))
        pd.concat(people).to_csv(Path(folder, "trials.csv"), index=False)
        for model in arguments.models:
            for release in [None, arguments.earlier] if arguments.earlier else [None]:
                seconds, nll, evaluations = timed_fit(model, folder, release)
                name = f"{model}, earlier" if release else model
                rows.append((name, f"{seconds:.1f}", f"{nll:.3f}", f"{evaluations:,}"))
    print(markdown_table(["Model", "CPU seconds", "nll", "Evaluations"], rows))


if __name__ == "__main__":
    main()
