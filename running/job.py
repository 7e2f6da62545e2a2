"""`spikecat.run`: from an experiment's name to a scored, stored run."""

import math
import platform
import re
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from importlib.metadata import version
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from ..core.errors import SpikecatError, whole_number
from ..core.parallel import count_jobs
from ..core.params import Parameters
from ..core.statistics import rmsd
from ..models.parameter_file import ParameterFile, load_preset, preset_names
from ..storage.files import PathLike, check_folder
from .checkpoint import Checkpoint
from .comparisons import compare_spread, compare_times
from .gallery import sample_stimuli
from .plan import Plan
from .planning import ExperimentLike, ModelLike, make_plan
from .results import FILES, Run
from .runner import Progress, run_subjects
from .scoring import judge_claims, summarize

MAX_SUBJECTS = 100_000
CONTROL_SUBJECTS = 100
"""Controls take the run's first subjects, at most this many per condition, in rates."""


def run(
    experiment: ExperimentLike,
    model: ModelLike | None = None,
    backend: str = "rate",
    subjects: int | None = None,
    seed: int = 0,
    *,
    params: Mapping[str, Any] | None = None,
    conditions: Sequence[str] | None = None,
    controls: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    overwrite: bool = False,
    progress: Progress = True,
    **settings: Any,
) -> Run:
    """Run an experiment on a model, and score it against people.

    Args:
        experiment: A name from `spikecat list`, the path of your own, or an `Experiment`.
        model: A name or a `Model`. The default is the experiment's usual one.
        backend: `rate`, `spiking`, `nengo` or `nengo-dl`.
        subjects: Subjects per condition. The default is the study's own number.
        seed: The root of all randomness.
        params: Parameters of the model or the experiment, and `preset`.
        conditions: Run only these conditions.
        controls: Also run the model's controls, if it has any.
        jobs: Processes to use. The default is every core.
        scheduler: The address of a Dask scheduler, to run on its workers.
        out: A folder to save in. Finished subjects are kept there, so the same call resumes.
        overwrite: Replace a run that `out` already holds.
        progress: Show a bar, or call this with the subjects done and their total.
        **settings: The same as `params`, as keywords.
    """
    job = Job.prepare(
        experiment, model, backend, subjects, seed, {**(params or {}), **settings}, conditions
    )
    return job.carry_out(
        controls=controls,
        jobs=jobs,
        scheduler=scheduler,
        out=out,
        overwrite=overwrite,
        progress=progress,
    )


@dataclass(frozen=True)
class Job:
    """A run that has been checked and not yet started."""

    plan: Plan
    origin: ParameterFile
    subjects: int
    conditions: list[str]

    @classmethod
    def prepare(
        cls,
        experiment: ExperimentLike,
        model: ModelLike | None,
        backend: str,
        subjects: int | None,
        seed: int,
        settings: Mapping[str, Any],
        conditions: Sequence[str] | None,
    ) -> "Job":
        """Check a request, before any work is done. The arguments are those of `run`."""
        plan, origin = make_plan(experiment, model, backend, seed, settings)
        subjects = plan.experiment.default_subjects if subjects is None else subjects
        first_ones = plan.numbers(1, [conditions] if isinstance(conditions, str) else conditions)
        return cls(
            plan,
            origin,
            whole_number("subjects", subjects, 1, MAX_SUBJECTS),
            [plan.subject(number).condition for number in first_ones],
        )

    def free_folder(self, parent: Path) -> Path:
        """A folder in `parent` that is new, or that holds this very run unfinished."""
        plan = self.plan
        stem = re.sub(r"[^\w.-]", "_", f"{plan.experiment.name}-{plan.model.name}-{plan.backend}")
        folders = (parent / (stem if n == 1 else f"{stem}-{n}") for n in count(1))
        return next(
            folder
            for folder in folders
            if not any((folder / name).exists() for name in FILES)
            and not self._checkpoint(folder).differences()
        )

    def carry_out(
        self,
        *,
        controls: bool = True,
        jobs: int | None = None,
        scheduler: str | None = None,
        out: PathLike | None = None,
        overwrite: bool = False,
        progress: Progress = True,
    ) -> Run:
        """Run and score the subjects. The arguments are those of `run`."""
        count_jobs(jobs)
        if scheduler is not None and jobs is not None:
            raise SpikecatError("Give --jobs or --scheduler: a cluster's workers set its size.")
        if out is not None and not overwrite and (begun := self._with_former_default(Path(out))):
            options = {"controls": controls, "jobs": jobs, "scheduler": scheduler}
            return begun.carry_out(out=out, progress=progress, **options)
        signature, checkpoint = self.signature(), None
        if out is not None:
            saving_was_cut_short = Path(out, ".unfinished").is_dir()
            out = check_folder(
                out, FILES[-1:] if saving_was_cut_short else FILES, overwrite=overwrite
            )
            checkpoint = self._checkpoint(out)

        plan, options = self.plan, {"jobs": jobs, "scheduler": scheduler}
        with checkpoint.claim(overwrite=overwrite) if checkpoint else nullcontext():
            if checkpoint and (versions := checkpoint.earlier_versions()):
                signature["begun_with"] = versions
            numbers = plan.numbers(self.subjects, self.conditions)
            trials, recordings = run_subjects(
                plan, numbers, checkpoint=checkpoint, progress=progress, **options
            )
            summary = summarize(plan.experiment, trials)
            result = Run(
                trials,
                summary,
                signature | self._context() | _scores(plan, summary) | _comparisons(plan, trials),
                self._controls(progress=progress is True, **options) if controls else None,
                {plan.subject(number).condition: kept for number, kept in recordings.items()},
                sample_stimuli(plan, self.conditions),
            )
            if out is not None:
                result.save(out, overwrite=True)
        return result

    def _with_former_default(self, folder: Path) -> "Job | None":
        """This run as an earlier release began it in `folder`, if its default preset differed."""
        checkpoint, kind = self._checkpoint(folder), type(self.plan.model)
        if not (checkpoint.earlier_versions() and checkpoint.differences()):
            return None
        changes = {name: getattr(self.plan.model, name) for name in self._changed()}
        for name in preset_names(kind) if self.origin == load_preset(kind) else ():
            origin = load_preset(kind, name)
            plan = replace(self.plan, model=kind(**origin.values | changes))
            if (
                not (job := replace(self, plan=plan, origin=origin))
                ._checkpoint(folder)
                .differences()
            ):
                return job
        return None

    def _changed(self) -> list[str]:
        """The model's parameters that differ from its preset's."""
        preset = type(self.plan.model)(**self.origin.values)
        return [name for name, value in self.plan.model if value != getattr(preset, name)]

    def _checkpoint(self, folder: Path) -> Checkpoint:
        records = {
            "experiment_parameters": self.plan.experiment,
            "model_parameters": self.plan.model,
        }
        defaults = {name: _at_default(record) for name, record in records.items()}
        return Checkpoint(folder, self.signature(), defaults)

    def _controls(self, **options: Any) -> pd.DataFrame | None:
        numbers = self.plan.numbers(min(self.subjects, CONTROL_SUBJECTS), self.conditions)
        summaries = []
        for name, model in self.plan.model.controls().items():
            plan = replace(self.plan, model=model, backend="rate")
            trials = run_subjects(plan, numbers, label=f"control: {name}", **options).trials
            summaries.append(summarize(plan.experiment, trials).assign(control=name))
        return pd.concat(summaries, ignore_index=True) if summaries else None

    def signature(self) -> dict[str, Any]:
        """All that settles the result, as it stands in `run.json`."""
        packages = ["spikecat", "numpy", "scipy", "pandas", "nengo", "numba", "pillow"]
        packages += ["nengo-dl", "tensorflow"] if self.plan.backend == "nengo-dl" else []
        versions = {"python": platform.python_version()} | {p: version(p) for p in packages}
        sizes = {"subjects": self.subjects, "conditions": self.conditions}
        return self.plan.describe() | sizes | {"versions": versions}

    def _context(self) -> dict[str, Any]:
        experiment, model, origin = self.plan.experiment, self.plan.model, self.origin
        return {
            "preset": {
                "free": list(origin.free),
                "fitted_to": list(origin.fitted_to),
                "source": origin.source,
                "changed": self._changed(),
            },
            **({"data": data} if (data := experiment.data_summary()) else {}),
            "cells": list(experiment.cells()),
            "measure": experiment.measure(),
            "citations": [text for text in (experiment.citation, model.citation) if text],
        }


def _at_default(record: Parameters) -> dict[str, Any]:
    """Those of a record's values that are their fields' defaults."""
    changed = record.model_dump(exclude_defaults=True)
    return record.model_dump(mode="json", exclude=set(changed))


def _scores(plan: Plan, summary: pd.DataFrame) -> dict[str, Any]:
    verdicts = judge_claims(plan.experiment, summary)
    return {
        "rmsd": rmsd(summary),
        "claims": {claim: verdict.holds for claim, verdict in verdicts.items()},
        "effects": {claim: vars(each) for claim, each in verdicts.items() if each.needs},
        "claims_only": plan.experiment.claims_only,
    }


def _comparisons(plan: Plan, trials: pd.DataFrame) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if (times := compare_times(plan.experiment, trials)) is not None:
        found["times"] = {"cells": times.table.dropna(axis="columns").to_dict("records")}
        if not math.isnan(times.r):
            found["times"] |= {"r": times.r, "slope": times.slope, "intercept": times.intercept}
    if (spread := compare_spread(plan.experiment, trials)) is not None:
        found["spread"] = spread.to_dict("records")
    return found
