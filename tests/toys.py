"""A model and an experiment from outside the package, small enough to reason about by hand."""

import time
from pathlib import Path
from typing import ClassVar

import numpy as np
import pandas as pd

import spikecat


class Rote(spikecat.Model):
    """Remembers each stimulus's last label, and otherwise guesses."""

    name: ClassVar[str] = "rote"
    needs: ClassVar[tuple[str, ...]] = ("features",)
    pause: float = 0.0
    log: str = ""

    def learner(self, task, context):
        time.sleep(self.pause)
        if self.log:
            with Path(self.log).open("a") as file:
                print(context.subject, file=file)
        return RoteLearner(task, context.stream("guesses"))


class RoteLearner(spikecat.Learner):
    def __init__(self, task, rng):
        super().__init__(task)
        self.rng, self.known, self.source = rng, {}, None

    def respond(self, stimulus):
        self.source = "memory" if stimulus in self.known else "guess"
        return self.known.get(stimulus, self.rng.integers(len(self.task.categories)))

    def learn(self, stimulus, category):
        self.known[stimulus] = category

    def notes(self):
        return {"source": self.source, "noise": self.rng.random()}

    def recording(self):
        return {"known": np.array(len(self.known))}


class Pairs(spikecat.Experiment):
    """Two items to learn, one new one, and one with no right answer."""

    name: ClassVar[str] = "pairs"
    default_subjects: ClassVar[int] = 4
    labels: tuple[str, str] = ("a", "b")

    def conditions(self):
        return ("x", "y")

    def categories(self):
        return self.labels

    def items(self, subject):
        a, b = self.labels
        roles = [(a, "old"), (b, "old"), (a, "new"), (None, "foil")]
        return [
            spikecat.Item(f"s{n}", spikecat.Stimulus(features=[n]), *role)
            for n, role in enumerate(roles)
        ]

    def schedule(self, subject, items):
        number, correct = 0, np.array([False])
        while not correct.all():
            number += 1
            correct = yield spikecat.Block([0, 1], number=number)
        yield spikecat.Block(subject.stream("order").permutation(4), "test")

    def human(self):
        rows = [(c, item, error) for c in "xy" for item, error in (("old", 0.1), ("new", 0.5))]
        return pd.DataFrame(rows, columns=["condition", "item", "human"])

    def claims(self, values):
        return {"Old is easier": values["x", "old"] < values["x", "new"]}
