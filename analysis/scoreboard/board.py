"""Runs the models, and tabulates their scores."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ...core.errors import SpikecatError, unknown
from ...core.progress import progress_bar
from ...experiments import EXPERIMENTS
from ...models import MODELS
from ...models.base import BACKENDS
from ...reports.scoreboard import Scoreboard
from ...running.job import Job
from ...running.planning import first_task, models_for
from ...running.results import Run, load_run
from .uncertainty import rmsd_interval, sampling_floor

PUBLISHED = (
    ("posner-keele", "Blouw et al. (2016), from vectors", 0.095, 1),
    ("regehr-brooks", "Blouw et al. (2016), from vectors", 0.113, 2),
    ("shepard", "ALCOVE, catlearn's fit", 0.038, 4),
    ("shepard", "SUSTAIN, catlearn's curves", 0.028, None),
    ("shepard", "ALCOVE with background noise (1994)", 0.025, None),
)
"""Study, model, RMSD on the same cells, and the number of free parameters where it is known."""

LESIONS = {
    "verbal system": {"verbal_system": False},
    "memory": {"memory_system": False},
    "striatum": {"striatal_lesion": 1},
    "visual training": {"vision": "untrained"},
    "visual system": {"vision": "pixels"},
}
"""What is taken from the model `combined`, and the parameter that does it."""


@dataclass(frozen=True)
class Contest:
    """Which models meet which studies, and how."""

    experiments: Sequence[str] | None = None
    models: Sequence[str] | None = None
    subjects: int = 300
    backend: str = "rate"
    """Any other adds a row for each neural model on each study that it was fitted to."""
    spiking_subjects: int | None = None
    seed: int = 0

    def studies(self) -> list[str]:
        known = [name for name in EXPERIMENTS if EXPERIMENTS[name]().human() is not None]
        return _chosen("study with human results:", self.experiments, known)

    def jobs(self) -> Iterator[tuple[str | None, Job]]:
        """Every run that is needed, checked, with the name of its lesion if it has one."""
        if self.backend not in BACKENDS:
            raise unknown("backend", self.backend, BACKENDS)
        models = _chosen("model", self.models, list(MODELS))
        for study in self.studies():
            for model in models_for(first_task(EXPERIMENTS[study](), self.seed), "rate", models):
                job = self._job(study, model, "rate", self.subjects, {})
                yield None, job
                if study not in job.origin.fitted_to:
                    continue
                if self.backend != "rate" and self.backend in job.plan.model.backends:
                    yield None, self._job(study, model, self.backend, self.spiking_subjects, {})
                for lesion, settings in LESIONS.items() if _has_lesions(job) else ():
                    yield lesion, self._job(study, model, "rate", self.subjects, settings)

    def _job(
        self, study: str, model: str, backend: str, subjects: int | None, settings: dict
    ) -> Job:
        return Job.prepare(study, model, backend, subjects, self.seed, settings, None)


def play(contest: Contest, runs: Path, *, jobs: int | None, progress: bool = True) -> Scoreboard:
    """Carry out a contest. Spiking runs are slow, so they are kept in `runs` and used again."""
    planned, scores, lesions = list(contest.jobs()), [], []
    if not planned:
        raise SpikecatError("None of these models can take any of these studies.")
    with progress_bar(len(planned), "scoreboard", "runs", show=progress) as bar:
        for lesion, job in planned:
            row = _row(job, _carry_out(job, runs, jobs, progress))
            if lesion is None:
                scores.append(row)
            if job.plan.backend == "rate" and _has_lesions(job):
                lesions.append({"lesion": lesion or "none"} | row)
            bar.update()
    studies = list(dict.fromkeys(row["experiment"] for row in scores))
    names = ("experiment", "model", "rmsd", "free_parameters")
    published = [dict(zip(names, row, strict=True)) for row in PUBLISHED if row[0] in studies]
    table = pd.DataFrame(scores + [row | {"status": "published"} for row in published])
    counts = dict.fromkeys(("subjects", "claims_held", "claims", "free_parameters"), "Int64")
    table = table.astype(counts).sort_values("rmsd", kind="stable")
    return Scoreboard(
        pd.concat(
            [table.loc[table["experiment"] == study] for study in studies], ignore_index=True
        ),
        pd.DataFrame(lesions) if lesions else None,
        {study: sampling_floor(EXPERIMENTS[study]()) for study in studies},
    )


def _has_lesions(job: Job) -> bool:
    """Whether the table of lesions has this job's model and study."""
    return job.plan.model.name == "combined" and job.plan.experiment.name in job.origin.fitted_to


def _carry_out(job: Job, runs: Path, jobs: int | None, progress: bool) -> Run:
    if job.plan.backend == "rate":
        return job.carry_out(controls=False, jobs=jobs, progress=False)
    for info in sorted(runs.glob("*/run.json")):
        kept = load_run(info.parent)
        if job.signature().items() <= kept.info.items():
            return kept
    return job.carry_out(controls=False, jobs=jobs, progress=progress, out=job.free_folder(runs))


def _row(job: Job, run: Run) -> dict[str, Any]:
    plan = job.plan
    low, high = rmsd_interval(plan.experiment, run.trials, plan.seed)
    return {
        "experiment": plan.experiment.name,
        "model": plan.model.name,
        "backend": plan.backend,
        "subjects": job.subjects,
        "rmsd": run.rmsd,
        "ci_low": low,
        "ci_high": high,
        "claims_held": sum(run.claims.values()),
        "claims": len(run.claims),
        "failed_claims": "; ".join(claim for claim, holds in run.claims.items() if not holds),
        "free_parameters": len(job.origin.free),
        "status": "fitted" if plan.experiment.name in job.origin.fitted_to else "predicted",
        "fitted_to": ", ".join(job.origin.fitted_to),
        "accuracy": run.trials["correct"].mean(),
    }


def _chosen(kind: str, names: Sequence[str] | None, known: list[str]) -> list[str]:
    for name in names or ():
        if name not in known:
            raise unknown(kind, name, known)
    return list(dict.fromkeys(names or known))
