"""Fits the 16 free parameters of combined's preset `benchmark` to the eight fitting studies.

    python benchmarks/combined_fit.py FOLDER

Simulated subjects make the loss noisy, and `spikecat fit` sees only that one number. This search
regresses every cell of every study on the parameters, so each evaluation teaches it far more. A
round tries some points around the present values, and moves to the best that the regression
predicts. The evaluations are kept in FOLDER, so the same command resumes.
"""

import json
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from cmaes import CMA
from scipy.spatial.distance import cdist

from spikecat.analysis.fitting.replay import Replay
from spikecat.core.random import named_seed, stream
from spikecat.running.planning import make_plan

Array = np.ndarray

SUBJECTS = {
    "posner-keele": 60,
    "regehr-brooks": 60,
    "shepard": 30,
    "mack": 40,
    "variability": 14,
    "rule-integration": 30,
    "exceptions": 30,
    "base-rate": 100,
}
START = {  # a value from exploratory fits, and the size of a step in its logarithm
    "learning_rate": (0.62, 0.25),
    "adaptation_floor": (0.022, 0.4),
    "cortex_gain": (3.3, 0.2),
    "context": (2.6, 0.2),
    "novelty": (1.2, 0.3),
    "rule_weight": (2.7, 0.25),
    "memory_weight": (4.1, 0.2),
    "striatum_weight": (1.6, 0.3),
    "forgetting": (0.006, 0.6),
    "initial_record": (0.69, 0.1),
    "record_rate": (0.15, 0.25),
    "trust_steepness": (12, 0.3),
    "trust_floor": (0.15, 0.25),
    "confusion_distance": (0.12, 0.15),
    "xor_salience": (0.85, 0.4),
    "spread": (0.24, 0.25),
}
LIMITS = {"posner-keele": 0.05, "regehr-brooks": 0.085, "shepard": 0.034}
"""Past its limit, which is 0.075 for the others, a study's RMSD counts three times."""
CLAIM_WEIGHTS = (0.02,) * 5 + (0.04,) * 3
"""The cost of an absent effect, in each round. Claims count more once the RMSD is low."""
SPREAD_WEIGHT = 0.15
MARGIN = 1.15
"""An effect is free of cost from this many times the size that its claim needs."""
POINTS, REACH = 40, 1.2
"""The evaluations in a round, and the most steps that a parameter moves after it."""
SEED = named_seed(11, "fit")


def values_at(point: Array) -> dict[str, float]:
    values = {
        name: float(f"{start * np.exp(step * x):.3g}")
        for (name, (start, step)), x in zip(START.items(), point, strict=True)
    }
    return values | {"initial_record": min(values["initial_record"], 1.0)}


class Study:
    """Simulates a study's cells and spreads, and judges them."""

    def __init__(self, name: str) -> None:
        self.name, plan = name, make_plan(name, "combined", seed=SEED)[0]
        self.replay, self.experiment = Replay(plan, SUBJECTS[name]), plan.experiment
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


def move(centre: Array, studies: list[Study], tried: list[dict], claim_weight: float) -> Array:
    points = np.array([each["point"] for each in tried])
    fitted = {s: regression(points, np.array([each[s.name] for each in tried])) for s in studies}
    search = CMA(centre, 0.4, bounds=np.transpose([centre - REACH, centre + REACH]), seed=0)
    for _ in range(50):
        asked = [search.ask() for _ in range(search.population_size)]
        losses = [np.mean([s.loss(at(x), claim_weight) for s, at in fitted.items()]) for x in asked]
        caution = [0.0002 * np.sum((x - centre) ** 2) for x in asked]
        search.tell(list(zip(asked, np.add(losses, caution), strict=True)))
    centre = search.mean.copy()
    scores = [f"{s.name} {s.rmsd(at(centre)):.3f}" for s, at in fitted.items()]
    print(f"{len(tried)} evaluations. Expected loss {min(losses):.4f}:", *scores, flush=True)
    return centre


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    studies, centre, tried = [Study(name) for name in SUBJECTS], np.zeros(len(START)), []
    for number, claim_weight in enumerate(CLAIM_WEIGHTS):
        path = folder / f"round-{number}.json"
        if path.exists():
            kept = json.loads(path.read_text())
            tried, centre = tried + kept["tried"], np.array(kept["centre"])
            continue
        offsets = stream(SEED, number).uniform(-REACH, REACH, (POINTS // 2, len(START)))
        for point in (*(centre + offsets), *(centre - offsets)):
            results = {s.name: s.simulate(values_at(point), len(tried)) for s in studies}
            tried.append({"point": point.tolist(), **results})
        centre = move(centre, studies, tried, claim_weight)
        path.write_text(json.dumps({"tried": tried[-POINTS:], "centre": centre.tolist()}))
    print(json.dumps(values_at(centre), indent=2))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
