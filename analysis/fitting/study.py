"""Fits a model's parameters to people's group results, in one experiment or several at once."""

import os
from collections.abc import Mapping, Sequence
from contextlib import closing, nullcontext
from dataclasses import asdict, dataclass, replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import SpikecatError, whole_number
from ...core.parallel import count_jobs
from ...core.progress import progress_bar
from ...core.random import named_seed
from ...core.statistics import rmsd
from ...experiments import EXPERIMENTS
from ...experiments.base import Experiment
from ...models.base import Model
from ...models.parameter_file import ParameterFile
from ...running.plan import Plan
from ...running.planning import ExperimentLike, ModelLike, make_plan
from ...running.runner import Progress, run_subjects
from ...running.scoring import check_claims, summarize
from ...storage.files import PathLike, check_folder
from ...storage.own_tables import write_csv
from ...storage.replacing import staged
from ...storage.unfinished import Unfinished, digest
from .default_folder import BEST_SO_FAR, DefaultFolder
from .region import Region, command_line
from .replay import Cohort, forget_cohorts
from .study_search import search

FILES = ("scores.csv", "parameters.json")
UNFINISHED = BEST_SO_FAR
UNFINISHED_FORMAT = ("study-fit-checkpoint", 1)

SUBJECTS, MAX_SUBJECTS = 100, 10_000
EVALUATIONS_EACH, MAX_EVALUATIONS = 60, 1_000_000
FRESH_FACTOR = 5
"""The reported score comes from this many times the fit's subjects."""


@dataclass(eq=False, repr=False)
class StudyFit:
    """The best parameters that were found, and how they do on subjects that the fit never saw."""

    model: Model
    parameters: ParameterFile
    scores: pd.DataFrame
    """For each experiment: `rmsd`, `claims_held`, `claims`, `failed`, `subjects` and `seed`."""
    path: Path | None = None
    """The parameter file, once saved."""

    def save(self, folder: PathLike, *, overwrite: bool = False) -> Path:
        """Write `parameters.json` and `scores.csv`, and return the path of the first.

        Args:
            folder: Where to write. It is made if need be.
            overwrite: Replace a fit that the folder already holds.
        """
        with staged(folder, FILES, overwrite=overwrite) as staging:
            write_csv(staging / "scores.csv", self.scores)
            self.parameters.save(staging / "parameters.json")
        Path(folder, UNFINISHED).unlink(missing_ok=True)
        self.path = Path(folder, "parameters.json")
        return self.path

    def __repr__(self) -> str:
        name, free = self.parameters.model, self.parameters.free
        lines = [f"{name}, fitted to {' and '.join(self.parameters.fitted_to)}", ""]
        lines += [f"  {each:<{max(map(len, free))}}  {getattr(self.model, each)}" for each in free]
        lines.append("")
        for row in self.scores.to_dict("records"):
            lines.append(
                f"{row['experiment']}: RMSD {row['rmsd']:.3f} on {row['subjects']:,} fresh subjects"
                f" a condition; {row['claims_held']} of {row['claims']} ordinal claims hold"
            )
            if row["failed"]:
                lines.append(f"  FAILS: {row['failed']}")
        if self.path:
            words = ["run", self.scores["experiment"].iloc[0]]
            lines += ["", f"Use it: {command_line(words, {'model': name}, {'preset': self.path})}"]
        return "\n".join(lines)


def fit_study(
    model: ModelLike,
    experiments: Sequence[ExperimentLike] | ExperimentLike,
    *,
    subjects: int | None = None,
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    free: Sequence[str] | None = None,
    evaluations: int | None = None,
    jobs: int | None = None,
    out: PathLike | DefaultFolder | None = None,
    overwrite: bool = False,
    progress: Progress = True,
) -> StudyFit:
    """Minimise the mean over experiments of the RMSD to people, plus a penalty for failed claims.

    The search is CMA-ES on the `rate` backend, from the preset's values. Every evaluation replays
    the same subjects, on a seed of their own.

    Args:
        model: A name or a `Model`.
        experiments: One or several, each with human results.
        subjects: Subjects per condition in each evaluation. The default is 100.
        seed: The root of all randomness.
        settings: Parameters to hold fixed, of the model or of any experiment, and `preset`.
        free: The parameters to fit. The default is all that have a `Search` range and no setting.
        evaluations: How many sets of values to try. The default is 60 for each free parameter.
        jobs: Processes to use. The default is every core.
        out: A folder to save in. The search is kept there as it goes, so the same call resumes.
        overwrite: Replace a fit that `out` already holds.
        progress: Show a bar, or call this with the evaluations done and their total.
    """
    settings = dict(settings or {})
    given = [experiments] if isinstance(experiments, str) else experiments
    given = list(given) if isinstance(given, Sequence) else [given]
    plans, origin = _plans(model, given, seed, settings, free)
    region = Region.of(plans[0].model, free, settings)
    subjects = whole_number("subjects", SUBJECTS if subjects is None else subjects, 2, MAX_SUBJECTS)
    budget = EVALUATIONS_EACH * len(region.ranges) if evaluations is None else evaluations
    budget, workers = whole_number("evaluations", budget, 1, MAX_EVALUATIONS), count_jobs(jobs)
    if isinstance(out, DefaultFolder):
        out = out.choose(lambda folder: _unfinished(folder, plans, region, subjects, budget))
    folder = None if out is None else check_folder(out, FILES, overwrite=overwrite)

    names = [
        os.fspath(each) if isinstance(each, str | os.PathLike) else each.name for each in given
    ]
    chosen = None if free is None else ",".join(region.ranges)
    options = {"subjects": subjects, "evaluations": budget, "seed": seed, "free": chosen}
    source = command_line(["fit", region.model.name, ",".join(names)], options, settings)
    describe = partial(_parameter_file, region, origin, names, source)

    cohorts = [Cohort(replace(plan, seed=named_seed(seed, "fit")), subjects) for plan in plans]
    unfinished = folder and _unfinished(folder, plans, region, subjects, budget)
    # Another search may take over from one that has left its best values behind.
    discard = overwrite or bool(folder and (folder / UNFINISHED).exists())
    with unfinished.claim(overwrite=discard) if unfinished else nullcontext():
        best, lowest = region.model, np.inf
        try:
            with (
                progress_bar(budget, "fitting", "evaluations", show=progress is True) as bar,
                closing(search(region, cohorts, budget, seed, workers, unfinished)) as tried,
            ):
                for done, (candidate, loss) in enumerate(tried, start=1):
                    if loss < lowest:
                        best, lowest = candidate, loss
                    bar.set_postfix_str(f"loss {lowest:.4f}", refresh=False)
                    bar.update()
                    if callable(progress):
                        progress(done, budget)
            fresh = [
                _fresh_score(
                    name, replace(plan, model=best), FRESH_FACTOR * subjects, jobs, progress
                )
                for name, plan in zip(names, plans, strict=True)
            ]
        except KeyboardInterrupt as interrupt:
            if folder and lowest < np.inf:
                describe(best).save(folder / UNFINISHED)
                interrupt.add_note(
                    "The same command resumes. The best values so far: "
                    f"--set preset={folder / UNFINISHED}"
                )
            raise
        finally:
            forget_cohorts()
        result = StudyFit(best, describe(best), pd.DataFrame(fresh))
        if folder:
            result.save(folder, overwrite=True)
    return result


def _unfinished(
    folder: Path, plans: list[Plan], region: Region, subjects: int, budget: int
) -> Unfinished:
    signature = {
        "studies and starting values": digest([plan.describe() for plan in plans]),
        "range of": {name: asdict(search) for name, search in region.ranges.items()},
        "order of parameters": list(region.ranges),
        "subjects": subjects,
        "evaluations": budget,
        "packages": {package: version(package) for package in ("spikecat", "numpy", "cmaes")},
    }
    return Unfinished(folder, UNFINISHED_FORMAT, signature, "fit")


def _plans(
    model: ModelLike,
    experiments: Sequence[ExperimentLike],
    seed: int,
    settings: dict[str, Any],
    free: Sequence[str] | None,
) -> tuple[list[Plan], ParameterFile]:
    """Each experiment's plan. A setting that only other experiments have is kept from it."""
    if not experiments:
        raise SpikecatError("Name at least one experiment to fit to.")
    kinds = [EXPERIMENTS[e] if isinstance(e, str) and e in EXPERIMENTS else e for e in experiments]
    kinds = [type(kind) if isinstance(kind, Experiment) else kind for kind in kinds]
    fields = [set(getattr(kind, "model_fields", ())) for kind in kinds]
    made = []
    for experiment, own in zip(experiments, fields, strict=True):
        foreign = set().union(*fields) - own
        kept = {n: v for n, v in settings.items() if n.removeprefix("experiment.") not in foreign}
        plan, origin = make_plan(experiment, model, "rate", seed, kept, free)
        if plan.experiment.human() is None:
            raise SpikecatError(f"{plan.experiment.name} has no human results to fit to.")
        made.append((plan, origin))
    return [plan for plan, _ in made], made[0][1]


def _fresh_score(
    name: str, plan: Plan, subjects: int, jobs: int | None, progress: Progress
) -> dict[str, Any]:
    trials = run_subjects(plan, plan.numbers(subjects), jobs=jobs, progress=progress is True).trials
    summary = summarize(plan.experiment, trials)
    claims = check_claims(plan.experiment, summary)
    return {
        "experiment": name,
        "rmsd": rmsd(summary),
        "claims_held": sum(claims.values()),
        "claims": len(claims),
        "failed": "; ".join(claim for claim, holds in claims.items() if not holds),
        "subjects": subjects,
        "seed": plan.seed,
    }


def _parameter_file(
    region: Region, origin: ParameterFile, experiments: list[str], source: str, model: Model
) -> ParameterFile:
    """The values that differ from the defaults. Those kept from an earlier fit count as fitted."""
    kept = [
        name
        for name in origin.free
        if name not in region.ranges and getattr(model, name, None) == origin.values.get(name)
    ]
    free = (*region.ranges, *kept)
    values = model.model_dump(mode="json", exclude_defaults=True)
    values |= model.model_dump(mode="json", include=set(free))
    fitted_to = dict.fromkeys([*experiments, *(origin.fitted_to if kept else ())])
    return ParameterFile(model.name, values, free, tuple(fitted_to), source)
