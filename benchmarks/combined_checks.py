"""How combined's scores change with other neurons, other drawings, and no features but percepts.

It also prints the model's response times and its subjects' spread beside people's, and its accuracy
on the invented tasks.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from combined_tasks import LEAST, accuracy

import spikecat
from spikecat.core.records import Item, Stimulus
from spikecat.core.text import markdown_table
from spikecat.experiments.base import Subject
from spikecat.experiments.shepard import Shepard
from spikecat.running.planning import make_plan
from spikecat.stimuli.insects import render_insect

SUBJECTS = {
    "posner-keele": 200,
    "regehr-brooks": 200,
    "shepard": 100,
    "mack": 100,
    "variability": 150,
    "rule-integration": 200,
    "exceptions": 100,
    "base-rate": 400,
    "five-four": 200,
    "observation": 40,
    "separability": 200,
}
WITHOUT_IMAGES = ("exceptions", "base-rate")


@cache
def insect(features: tuple[int, ...]) -> Stimulus:
    return Stimulus(render_insect(features), features)


class ShepardsInsects(Shepard):
    """Shepard's six types, drawn as the insects of Mack et al."""

    def items(self, subject: Subject) -> Sequence[Item]:
        return [
            replace(item, stimulus=insect(tuple(int(x) for x in item.stimulus.features)))
            for item in super().items(subject)
        ]


def run(study: Any, subjects: int, **settings: Any) -> spikecat.Run:
    options = {"controls": False, "jobs": 1, "progress": False}
    return spikecat.run(study, "combined", "rate", subjects, **options, **settings)


def main() -> None:
    rows = []
    for study, subjects in SUBJECTS.items():
        usual = run(study, subjects)
        runs = [usual, run(study, subjects, network_seed=1)]
        if study not in WITHOUT_IMAGES:
            runs.append(run(study, subjects, features="percepts"))
        rows.append([study, subjects, *(f"{each.rmsd:.3f}" for each in runs), ""][:5])
        if usual.spread is not None:
            ours, theirs = usual.spread[["model", "human"]].mean()
            print(f"{study}: the subjects' SD is {ours:.2f}, and people's {theirs:.2f}")
        if usual.times is not None:
            print(f"{study}: times correlate with people's at {usual.time_correlation:.2f}")
    model = make_plan("shepard", "combined")[0].model
    for task, least in LEAST.items():
        print(f"{task.__name__}: accuracy {accuracy(model, task, 0):.2f}, for a bound of {least}")
    print(f"shepard on insects: RMSD {run(ShepardsInsects, SUBJECTS['shepard']).rmsd:.3f}\n")
    header = "Study", "Subjects", "RMSD", "With `network_seed=1`", "With `features=percepts`"
    print(markdown_table(header, rows))


if __name__ == "__main__":
    main()
