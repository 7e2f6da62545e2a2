"""Fits models to each participant's own trials, by maximum likelihood."""

import platform
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import SpikecatError, whole_number
from ...core.parallel import count_jobs
from ...core.random import MAX_SEED, stream
from ...core.records import NONE
from ...running.planning import ModelLike
from ...running.runner import Progress
from ...storage.files import PathLike, check_folder
from ...storage.folders import spare_inputs
from ...storage.text_columns import text_column
from ...storage.user_tables.reader import Source
from ...storage.user_tables.trials.summary import DataSummary
from .campaign import Campaign, Pair
from .candidates import Candidate, choose_candidates
from .dataset import Dataset, read_dataset
from .default_folder import DefaultFolder
from .images import for_percepts, look_at
from .layout import Layout
from .likelihood import Likelihood, Participant, participants
from .optimizer import Minimum
from .recovery import simulate_responses
from .results import FILES, Fit
from .resuming import resumable, signature, unfinished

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
    out: PathLike | DefaultFolder | None,
    overwrite: bool,
    progress: Progress,
    on_read: Callable[[DataSummary], object],
    starts: int = STARTS,
    recover: int = 0,
    scheduler: str | None = None,
) -> Fit:
    """See `spikecat.fit`."""
    candidates = choose_candidates(models, settings, free, spare=for_percepts(settings))
    seed = whole_number("seed", seed, 0, MAX_SEED)
    starts = whole_number("starts", starts, 1, MAX_STARTS)
    repeats = whole_number("recover", int(recover) if recover is True else recover, 0, MAX_REPEATS)
    if scheduler is not None and jobs is not None:
        raise SpikecatError("Give --jobs or --scheduler: a cluster's workers set its size.")
    jobs = count_jobs(jobs)
    data = read_dataset(source, layout)
    if not isinstance(out, DefaultFolder | None):
        spare_inputs(out, FILES, data.files)
        check_folder(out, FILES, overwrite=overwrite)
    on_read(data.summary)

    data, pictures = look_at(data, candidates, settings, jobs, progress is True)
    people = participants(data.trials, data.dimensions, data.categories)
    labels = ["/".join(names) for names in zip(*data.categories, strict=True)]
    candidates = [candidate.sized(data.dimensions, labels) for candidate in candidates]
    pairs = [pictures.pair(candidate, person) for candidate in candidates for person in people]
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
    facts = signature(info, people, pictures, repeats)
    if isinstance(out, DefaultFolder):
        out = out.choose(partial(unfinished, facts=facts))
    with resumable(None if out is None else Path(out), facts, overwrite=overwrite) as work:
        campaign = Campaign(seed, starts, jobs, scheduler, progress, work)
        fits, predictions, recovery = _fit(campaign, pairs, data, repeats)
        result = Fit(fits, _trials_table(data, candidates, predictions), info, recovery)
        if out is not None:
            result.save(out, overwrite=True)
    return result


def _fit(
    campaign: Campaign, pairs: list[Pair], data: Dataset, repeats: int
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame | None]:
    """The table of fits, each trial's predictions, and the table of recovery if there is one."""
    rows, predictions, twins, truths = [], [], [], []
    for (candidate, person), best in zip(pairs, campaign.fit(pairs, "fitting"), strict=True):
        rows.append(_row(candidate, person, best))
        likelihood = Likelihood(candidate.model, person)
        likelihood.nll(candidate.values(best.point))
        predictions.append(_predictions(likelihood, data.dimensions))
        for repeat in range(repeats if candidate.size else 0):
            rng = stream(campaign.seed, "recovery", candidate.model.name, person.name, repeat)
            twins.append((candidate, simulate_responses(person, likelihood.trace, rng)))
            truths.append(rows[-1])
    recovery = _recovery_table(campaign, twins, truths) if twins else None
    return _fits_table(rows), pd.concat(predictions, ignore_index=True), recovery


def _row(candidate: Candidate, person: Participant, best: Minimum) -> dict[str, Any]:
    answered, free = int((person.responses != NONE).sum()), candidate.size
    return {
        "subject": person.name,
        "model": candidate.model.name,
        "n_trials": answered,
        "n_missed": len(person.responses) - answered,
        "n_parameters": free,
        "nll": best.loss,
        "aic": 2 * best.loss + 2 * free,
        "bic": 2 * best.loss + float(np.log(answered)) * free,
        **candidate.columns(best.point),
        "converged": best.converged,
        "stage": best.stage,
        "evaluations": best.evaluations,
        "at_bound": " ".join(candidate.at_bound(best.point)) or None,
    }


def _trials_table(data: Dataset, candidates: list[Candidate], added: pd.DataFrame) -> pd.DataFrame:
    trials = pd.concat([data.trials] * len(candidates), ignore_index=True)
    trials.insert(1, "model", np.repeat([c.model.name for c in candidates], len(data.trials)))
    place = list(trials).index("correct") + 1
    return pd.concat([trials.iloc[:, :place], added, trials.iloc[:, place:]], axis=1)


def _predictions(likelihood: Likelihood, dimensions: Mapping[str, Any]) -> pd.DataFrame:
    person, probabilities = likelihood.person, likelihood.trace.probabilities()

    def chance_of(categories: np.ndarray) -> np.ndarray:
        chances = probabilities[np.arange(len(categories)), categories]
        return np.where(categories == NONE, np.nan, chances)

    chances = {"p_response": chance_of(person.responses), "p_correct": chance_of(person.answers)}
    return pd.DataFrame(chances | likelihood.model.columns(likelihood.trace, dimensions))


def _fits_table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    fits, last = pd.DataFrame(rows), ["converged", "stage", "evaluations", "at_bound"]
    fits["at_bound"] = text_column(fits["at_bound"])
    return fits.loc[:, [*(name for name in fits if name not in last), *last]]


def _recovery_table(
    campaign: Campaign, twins: list[Pair], truths: list[dict[str, Any]]
) -> pd.DataFrame:
    refits = campaign.fit(twins, "recovering")
    rows = [
        (true["subject"], true["model"], name, true[name], recovered)
        for (candidate, _), true, found in zip(twins, truths, refits, strict=True)
        for name, recovered in candidate.free_columns(found.point).items()
    ]
    return pd.DataFrame(
        rows, columns=pd.Index(["subject", "model", "parameter", "true", "recovered"])
    )
