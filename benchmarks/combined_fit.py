"""Fits the 16 free parameters of combined's preset `benchmark` to the eight fitting studies.

    python benchmarks/combined_fit.py FOLDER

Three of the studies count again without their images, and `combined_tasks.py` sets lower bounds.

Simulated subjects make the loss noisy, and `spikecat fit` sees only that one number. This search
regresses every cell of every study on the parameters, so each evaluation teaches it far more. A
round tries some points around the present values, and moves to the best that the regression
predicts. The evaluations are kept in FOLDER, so the same command resumes.
"""

import json
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from cmaes import CMA
from combined_tasks import LEAST, accuracy
from scipy.spatial.distance import cdist

from spikecat import Item, Stimulus, Task
from spikecat.analysis.fitting.replay import Replay
from spikecat.core.random import named_seed, stream
from spikecat.experiments import EXPERIMENTS
from spikecat.running.planning import make_plan

Array = np.ndarray

SUBJECTS = {
    "posner-keele": 100,
    "regehr-brooks": 100,
    "shepard": 50,
    "mack": 50,
    "variability": 30,
    "rule-integration": 60,
    "exceptions": 50,
    "base-rate": 200,
}
ALSO_WITHOUT_IMAGES = ("shepard", "mack", "rule-integration")
START = {  # a value from exploratory fits, and the size of a step in its logarithm
    "learning_rate": (0.28, 0.2),
    "adaptation_floor": (0.025, 0.3),
    "cortex_gain": (3.0, 0.15),
    "context": (0.26, 0.12),
    "novelty": (1.0, 0.2),
    "rule_weight": (1.3, 0.2),
    "memory_weight": (2.6, 0.2),
    "striatum_weight": (5.0, 0.2),
    "forgetting": (0.0065, 0.4),
    "record_rate": (0.1, 0.25),
    "rivalry": (3.5, 0.3),
    "confidence": (0.29, 0.2),
    "mastery_streak": (28, 0.25),
    "practice_trials": (1000, 0.3),
    "xor_salience": (1.1, 0.3),
    "spread": (1.3, 0.15),
}
LIMITS = {"posner-keele": 0.05, "regehr-brooks": 0.085, "shepard": 0.034}
"""Past its limit, which is 0.075 for the others, a study's RMSD counts three times."""
CLAIM_WEIGHTS = (0.02,) * 4 + (0.03,) * 3
"""The cost of an absent effect, in each round. Claims count more once the RMSD is low."""
SPREAD_WEIGHT = 0.15
MARGIN = 1.15
"""An effect is free of cost from this many times the size that its claim needs."""
POINTS, REACH = 40, 1.2
"""The evaluations in a round, and the most steps that a parameter moves after it."""
SEED = named_seed(11, "fit")


def values_at(point: Array) -> dict[str, float]:
    return {
        name: float(f"{start * np.exp(step * x):.3g}")
        for (name, (start, step)), x in zip(START.items(), point, strict=True)
    }


class Study:
    """Simulates a study's cells and spreads, and judges them."""

    def __init__(self, experiment: type) -> None:
        self.name, plan = experiment.name, make_plan(experiment, "combined", seed=SEED)[0]
        self.replay, self.experiment = Replay(plan, SUBJECTS[self.name]), plan.experiment
        cells, spread = list(plan.experiment.cells()), plan.experiment.human_spread()
        self.human = plan.experiment.human().set_index(cells)["human"]
        self.groups = [] if spread is None else [each for each in cells if each in spread]
        self.spread = spread.set_index(self.groups)["sd"] if self.groups else pd.Series([])

    def simulate(self, values: dict[str, float], turn: int) -> list[float]:
        """The cells, and then the spreads. Each `turn` has new learners and the same stimuli."""
        model = self.replay.plan.model.replace(**values)
        scores = self.replay.scores(model, named_seed(SEED, turn))
        results = scores.means().reindex(self.human.index).tolist()
        if self.groups:
            people = pd.DataFrame(scores.values.T, scores.cells).groupby(level=self.groups).mean()
            results += people.std(axis=1).reindex(self.spread.index).tolist()
        return results

    def rmsd(self, results: Array) -> float:
        return np.sqrt(np.mean((results[: len(self.human)] - self.human.to_numpy()) ** 2))

    def loss(self, results: Array, claim_weight: float) -> float:
        cells, spreads = np.split(results, [len(self.human)])
        loss = self.rmsd(results)
        loss += 2 * max(loss - LIMITS.get(self.name, 0.075), 0)
        for verdict in self.experiment.verdicts(pd.Series(cells, self.human.index)).values():
            shortfall = verdict.shortfall
            if verdict.needs.startswith("at least"):
                shortfall = max(MARGIN - 2 * verdict.model / verdict.human, 0)
            loss += claim_weight * np.tanh(2 * shortfall)
        if self.groups:
            loss += SPREAD_WEIGHT * np.sqrt(np.mean((spreads - self.spread.to_numpy()) ** 2))
        return loss


class StudyWithoutImages(Study):
    """Shows the features alone. People saw images, so only the RMSD counts, and at half weight."""

    def __init__(self, experiment: type) -> None:
        class FeaturesAlone(experiment):
            def task(self, items: Sequence[Item]) -> Task:
                stimuli = (Stimulus(features=item.stimulus.features) for item in items)
                return Task(self.categories(), tuple(stimuli))

        super().__init__(FeaturesAlone)
        self.name += " without images"

    def loss(self, results: Array, claim_weight: float) -> float:
        return self.rmsd(results) / 2


class Bounds:
    """Simulates the invented tasks. Only accuracy below a task's bound costs anything."""

    name = "bounds"

    def simulate(self, values: dict[str, float], turn: int) -> list[float]:
        model = make_plan("shepard", "combined", settings=values)[0].model
        return [accuracy(model, task, named_seed(SEED, turn)) for task in LEAST]

    def loss(self, results: Array, claim_weight: float) -> float:
        return np.maximum([*LEAST.values()] - results, 0).sum()


@cache
def parts() -> list[Study | Bounds]:
    """All that the loss adds up."""
    blind = [StudyWithoutImages(EXPERIMENTS[name]) for name in ALSO_WITHOUT_IMAGES]
    return [*(Study(EXPERIMENTS[name]) for name in SUBJECTS), *blind, Bounds()]


def evaluate(point: Array, turn: int) -> dict[str, list[float]]:
    results = {part.name: part.simulate(values_at(point), turn) for part in parts()}
    return {"point": point.tolist(), **results}


def regression(points: Array, results: Array) -> Callable[[Array], Array]:
    """Predicts results by a Gaussian process, whose width and noise predict left-out ones best."""
    mean, best = results.mean(axis=0), None
    distances = cdist(points, points, "sqeuclidean")
    for width in (50, 100, 200, 400, 800):
        for noise in (0.001, 0.003, 0.01, 0.03, 0.1):
            inverse = np.linalg.inv(np.exp(-distances / width) + noise * np.eye(len(points)))
            weights = inverse @ (results - mean)
            error = np.mean((weights / inverse.diagonal()[:, None]) ** 2)
            if best is None or error < best[0]:
                best = error, width, weights
    _, width, weights = best
    return lambda x: mean + np.exp(-((points - x) ** 2).sum(axis=1) / width) @ weights


def move(centre: Array, tried: list[dict], claim_weight: float) -> Array:
    points = np.array([each["point"] for each in tried])
    fitted = {s: regression(points, np.array([each[s.name] for each in tried])) for s in parts()}
    search = CMA(centre, 0.4, bounds=np.transpose([centre - REACH, centre + REACH]), seed=0)
    for _ in range(50):
        asked = [search.ask() for _ in range(search.population_size)]
        losses = [sum(s.loss(at(x), claim_weight) for s, at in fitted.items()) for x in asked]
        caution = [0.0016 * np.sum((x - centre) ** 2) for x in asked]
        search.tell(list(zip(asked, np.add(losses, caution), strict=True)))
    centre = search.mean.copy()
    scores = [f"{s.name} {s.rmsd(at(centre)):.3f}" for s, at in fitted.items() if type(s) is Study]
    print(f"{len(tried)} evaluations. Expected loss {min(losses):.4f}:", *scores, flush=True)
    return centre


def main(folder: Path, workers: ProcessPoolExecutor) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    centre, tried = np.zeros(len(START)), []
    for number, claim_weight in enumerate(CLAIM_WEIGHTS):
        path = folder / f"round-{number}.json"
        if path.exists():
            kept = json.loads(path.read_text())
            tried, centre = tried + kept["tried"], np.array(kept["centre"])
            continue
        offsets = stream(SEED, number).uniform(-REACH, REACH, (POINTS // 2, len(START)))
        turns = range(len(tried), len(tried) + POINTS)
        tried += workers.map(evaluate, centre + np.r_[offsets, -offsets], turns)
        centre = move(centre, tried, claim_weight)
        path.write_text(json.dumps({"tried": tried[-POINTS:], "centre": centre.tolist()}))
    print(json.dumps(values_at(centre), indent=2))


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        main(Path(sys.argv[1]), pool)
