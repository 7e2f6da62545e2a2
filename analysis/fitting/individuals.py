"""Fits models to each participant's own trials, by maximum likelihood."""

import platform
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import whole_number
from ...core.parallel import count_jobs, spread
from ...core.progress import progress_bar
from ...core.random import MAX_SEED, stream
from ...core.records import NONE
from ...running.planning import ModelLike
from ...running.runner import Progress
from ...storage.files import PathLike, check_folder
from ...storage.folders import spare_inputs
from ...storage.user_tables.reader import Source
from ...storage.user_tables.trials.summary import DataSummary
from .candidates import Candidate, choose_candidates
from .dataset import read_dataset
from .images import for_percepts, look_at
from .layout import Layout
from .likelihood import Likelihood, Participant, participants
from .recovery import simulate_responses
from .results import FILES, Fit
from .search import fit_participant

STARTS, MAX_STARTS = 2, 1000
MAX_REPEATS = 1000


def fit_individuals(
    models: Sequence[ModelLike],
    source: Source,
    layout: Layout,
    *,
    settings: Mapping[str, Any],
    free: Sequence[str] | None,
    seed: int,
    jobs: int | None,
    out: PathLike | None,
    overwrite: bool,
    progress: Progress,
    on_read: Callable[[DataSummary], object],
    starts: int = STARTS,
    recover: int = 0,
) -> Fit:
    """See `spikecat.fit`."""
    candidates = choose_candidates(models, settings, free, spare=for_percepts(settings))
    seed = whole_number("seed", seed, 0, MAX_SEED)
    starts = whole_number("starts", starts, 1, MAX_STARTS)
    repeats = whole_number("recover", int(recover) if recover is True else recover, 0, MAX_REPEATS)
    search = _Search(seed, starts, count_jobs(jobs), progress)
    data = read_dataset(source, layout)
    if out is not None:
        spare_inputs(out, FILES, data.files)
        check_folder(out, FILES, overwrite=overwrite)
    on_read(data.summary)

    data, pictures = look_at(data, candidates, settings, search.jobs, progress is True)
    people = participants(data.trials, data.dimensions, data.categories)
    pairs = [pictures.pair(candidate, person) for candidate in candidates for person in people]
    rows = search.fit(pairs, "fitting")
    predictions, twins, truths = [], [], []
    for (candidate, person), row in zip(pairs, rows, strict=True):
        likelihood = Likelihood(candidate.model, person)
        likelihood.nll({name: row[name] for name in candidate.ranges})
        predictions.append(_predictions(likelihood, data.dimensions))
        for repeat in range(repeats if candidate.ranges else 0):
            rng = stream(seed, "recovery", candidate.model.name, person.name, repeat)
            twins.append((candidate, simulate_responses(person, likelihood.trace, rng)))
            truths.append(row)

    trials = pd.concat([data.trials] * len(candidates), ignore_index=True)
    trials.insert(1, "model", np.repeat([c.model.name for c in candidates], len(data.trials)))
    added, place = pd.concat(predictions, ignore_index=True), list(trials).index("correct") + 1
    trials = pd.concat([trials.iloc[:, :place], added, trials.iloc[:, place:]], axis=1)
    packages = {name: version(name) for name in ("spikecat", "numpy", "scipy", "pandas", "numba")}
    info = {
        "models": {candidate.model.name: candidate.describe() for candidate in candidates},
        "seed": seed,
        "starts": starts,
        "dimensions": {name: list(words) for name, words in data.dimensions.items()},
        "categories": data.categories,
        "notes": data.notes,
        "data": data.summary.to_dict(),
        **pictures.info,
        "versions": {"python": platform.python_version()} | packages,
    }
    result = Fit(_fits_table(rows), trials, info, _recovery_table(search, twins, truths))
    if out is not None:
        result.save(out, overwrite=True)
    return result


@dataclass(frozen=True)
class _Search:
    seed: int
    starts: int
    jobs: int
    progress: Progress

    def fit(self, pairs: list[tuple[Candidate, Participant]], label: str) -> list[dict[str, Any]]:
        for candidate, person in {pair[0].model.name: pair for pair in pairs}.values():
            Likelihood(candidate.model, person).nll({})  # compile once, before the workers start
        searched = sum(bool(candidate.ranges) for candidate, _ in pairs)
        pieces = ((*pair, self.seed, self.starts) for pair in pairs)
        rows = []
        with (
            progress_bar(len(pairs), label, "fits", show=self.progress is True) as bar,
            closing(spread(fit_participant, pieces, self.jobs if searched > 1 else 1)) as fitted,
        ):
            for row in fitted:
                rows.append(row)
                bar.update()
                if callable(self.progress):
                    self.progress(len(rows), len(pairs))
        return rows


def _predictions(likelihood: Likelihood, dimensions: Mapping[str, Any]) -> pd.DataFrame:
    person, probabilities = likelihood.person, likelihood.trace.probabilities()

    def chance_of(categories: np.ndarray) -> np.ndarray:
        chances = probabilities[np.arange(len(categories)), categories]
        return np.where(categories == NONE, np.nan, chances)

    chances = {"p_response": chance_of(person.responses), "p_correct": chance_of(person.answers)}
    return pd.DataFrame(chances | likelihood.model.columns(likelihood.trace, dimensions))


def _fits_table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    fits, last = pd.DataFrame(rows), ["converged", "stage", "evaluations", "at_bound"]
    fits["at_bound"] = fits["at_bound"].astype("str")
    return fits.loc[:, [*(name for name in fits if name not in last), *last]]


def _recovery_table(
    search: _Search, twins: list[tuple[Candidate, Participant]], truths: list[dict[str, Any]]
) -> pd.DataFrame | None:
    if not twins:
        return None
    refits = search.fit(twins, "recovering")
    rows = [
        (true["subject"], true["model"], name, true[name], found[name])
        for (candidate, _), true, found in zip(twins, truths, refits, strict=True)
        for name in candidate.ranges
    ]
    return pd.DataFrame(
        rows, columns=pd.Index(["subject", "model", "parameter", "true", "recovered"])
    )
