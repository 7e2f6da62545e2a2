"""combined in spikes beside its equations, for the same simulated subjects.

Each study gets as many subjects as a budget of trials allows. Few subjects raise any RMSD, so the
two columns are to be compared with each other, and not with the scoreboard's.
"""

import argparse

from scipy.stats import ttest_rel

import spikecat
from spikecat.core.text import markdown_table
from spikecat.experiments import EXPERIMENTS

HEADER = "Study", "Subjects", "RMSD, spikes", "RMSD, rates", "Accuracy, spikes less rates (95%)"


def compare(study: str, budget: int, jobs: int) -> list[object]:
    def run(backend: str, subjects: int) -> spikecat.Run:
        return spikecat.run(
            study, "combined", backend, subjects, controls=False, jobs=jobs, progress=False
        )

    subjects = max(round(budget / len(run("rate", 1).trials)), 2)
    spikes, rates = run("spiking", subjects), run("rate", subjects)
    ours, exact = (each.trials.groupby("subject")["correct"].mean() for each in (spikes, rates))
    low, high = ttest_rel(ours, exact).confidence_interval()
    gap = f"{(ours - exact).mean():+.3f} ({low:+.3f} to {high:+.3f})"
    return [study, len(ours), f"{spikes.rmsd:.3f}", f"{rates.rmsd:.3f}", gap]


def main() -> None:
    fitting = [name for name in EXPERIMENTS if EXPERIMENTS[name].benchmark_role == "fitting"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=fitting)
    parser.add_argument("--trials", type=int, default=2000, help="for each study")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    print(
        markdown_table(HEADER, [compare(s, options.trials, options.jobs) for s in options.studies])
    )


if __name__ == "__main__":
    main()
