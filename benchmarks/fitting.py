"""Time of `spikecat fit aarm`, for 23 participants and for several times as many.

    python benchmarks/fitting.py [TRIALS.csv] [--people N] [--copies N]

TRIALS.csv is the data of Mack, Love & Preston (2016), with the columns subject, position, dim1,
dim2, dim3, answer and response. Without it, the participants are simulated.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

import spikecat
from spikecat.core.text import markdown_table

FEATURES = ["dim1", "dim2", "dim3"]


def simulated(people: int) -> pd.DataFrame:
    """Simulated trials of `mack`, with `people` subjects in each of its two conditions."""
    trials = spikecat.run("mack", subjects=people, jobs=1, progress=False).trials
    trials[FEATURES] = trials["stimulus"].str.split("-", expand=True)
    trials = trials.rename(columns={"type": "position", "category": "answer"})
    return trials.loc[:, ["subject", "position", *FEATURES, "answer", "response"]]


def timed_fit(trials: pd.DataFrame, *options: str) -> tuple[float, float]:
    """The whole command's seconds, and the summed negative log likelihood.

    Args:
        trials: Has the columns that this module's docstring lists.
        *options: Further words for the command line.
    """
    with tempfile.TemporaryDirectory() as folder:
        trials.to_csv(Path(folder, "data.csv"), index=False)
        command = [sys.executable, "-m", "spikecat", "fit", "aarm", "data.csv", "--out", "fit"]
        command += ["--features", ",".join(FEATURES), "--category", "answer"]
        command += ["--response", "response", "--problem", "position", *options]
        start = time.perf_counter()
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return time.perf_counter() - start, pd.read_csv(Path(folder, "fit/fits.csv"))["nll"].sum()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trials", nargs="?")
    parser.add_argument("--people", type=int, default=23)
    parser.add_argument("--copies", type=int, default=10, help="of each, in the larger fit")
    arguments = parser.parse_args()
    people, times = arguments.people, arguments.copies
    if min(people, times) < 1:
        parser.error("--people and --copies must be at least 1")
    trials = pd.read_csv(arguments.trials) if arguments.trials else simulated(people)
    trials = trials.loc[trials["subject"].isin(trials["subject"].unique()[:people])]
    copies = [trials.assign(subject=f"{n}-" + trials["subject"].astype(str)) for n in range(times)]

    timed_fit(trials, "--free", "")  # so that compiling is not timed
    fits = {count: timed_fit(pd.concat(copies[:count])) for count in sorted({1, times})}
    rows = [
        (count * people, f"{seconds:.1f}", f"{seconds / fits[1][0]:.1f}", f"{nll:,.1f}")
        for count, (seconds, nll) in fits.items()
    ]
    print(markdown_table(["Participants", "Seconds", "Relative time", "Summed nll"], rows))


if __name__ == "__main__":
    main()
