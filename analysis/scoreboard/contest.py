"""`spikecat.scoreboard`: which models meet which studies, and how."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ...core.errors import SpikecatError, unknown, whole_number
from ...core.parallel import count_jobs
from ...core.random import MAX_SEED
from ...core.text import comma_list
from ...experiments import EXPERIMENTS
from ...models.base import BACKENDS
from ...running.job import MAX_SUBJECTS, Job
from ...running.plan import Plan
from ...running.planning import make_plan
from ...running.results import FORMAT as RUN_FORMAT
from ...running.results import Run, load_run
from ...running.runner import Progress
from ...storage.files import PathLike, check_folder, read_json
from ...storage.unfinished import Unfinished, digest
from ..fitting.region import command_line
from .entrants import GUESSER, Entrant, enter
from .heats import Tally, run_heats
from .results import FILES, Scoreboard
from .scores import Entry, tabulate_scores

SUBJECTS, FEWER_SUBJECTS, MANY_IMAGES = 300, 100, 100_000
"""Per condition. A study has fewer if only its claims count, which compare means of many cells,
or if its subjects would be drawn many images of their own."""
UNFINISHED_FORMAT = ("scoreboard-checkpoint", 1)


def scoreboard(
    models: Any = None,
    experiments: Sequence[str] | None = None,
    *,
    presets: Sequence[str] | None = None,
    subjects: int | None = None,
    backend: str | None = None,
    spiking_subjects: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    overwrite: bool = False,
    progress: Progress = True,
) -> Scoreboard:
    """Score models on every study of the benchmark that they can take, beside a guesser.

    >>> scoreboard(["all", MyModel])  # doctest: +SKIP

    Args:
        models: One or several: names, `all` (the default), `FILE.py:Class`, a `Model` or its
            class, or what `spikecat.fit` returned for some studies.
        experiments: The studies' names. The default is all of the benchmark's.
        presets: Presets' names, `default`, or parameter files. Each model takes the first that it
            has, then `benchmark`, and failing that its default.
        subjects: Subjects per condition in rates. The default is 300, and 100 in the two slow
            studies, `variability` and `delayed-feedback`.
        backend: Any but `rate` adds a row for each neural model, with its default preset, on each
            study that this was fitted to.
        spiking_subjects: Subjects per condition in those rows. The default is the study's own.
        seed: The root of all randomness.
        jobs: Processes to use. The default is every core.
        scheduler: The address of a Dask scheduler, to run on its workers.
        out: A folder to save in. Finished work is kept there, so the same call resumes.
        overwrite: Replace a scoreboard that `out` already holds.
        progress: Show a bar, or call this with the groups of subjects done and their total.
    """
    seed = whole_number("seed", seed, 0, MAX_SEED)
    count = None if subjects is None else whole_number("subjects", subjects, 1, MAX_SUBJECTS)
    if backend not in (None, *BACKENDS):
        raise unknown("backend", backend, BACKENDS)
    if scheduler is not None and jobs is not None:
        raise SpikecatError("Give --jobs or --scheduler: a cluster's workers set its size.")
    workers = count_jobs(jobs)
    asked = {"experiments": experiments, "models": models, "presets": presets}
    lists = {name: comma_list(given) for name, given in asked.items() if given is not None}
    entrants = enter(lists.get("models") or ["all"], list(map(str, lists.get("presets", ()))))
    folder = None if out is None else check_folder(out, FILES, overwrite=overwrite)
    studies = _entries(_studies(lists.get("experiments")), entrants, seed)
    spiking = list(_spiking(studies, backend or "rate", spiking_subjects))

    signature = _signature(studies, count)
    unfinished = folder and Unfinished(folder, UNFINISHED_FORMAT, signature, "scoreboard")
    with unfinished.claim(overwrite=overwrite) if unfinished else nullcontext():
        plans = [[entry.plan for entry in entries] for entries in studies]
        options: dict[str, Any] = {"scheduler": scheduler, "progress": progress}
        counts = [count or _default_subjects(study[0]) for study in plans]
        tallies = run_heats(plans, counts, jobs=workers, unfinished=unfinished, **options)
        results = [
            pair for a, b in zip(studies, tallies, strict=True) for pair in zip(a, b, strict=True)
        ]
        for entry, job in spiking:
            run = _kept_or_run(
                job, folder, jobs=jobs, scheduler=scheduler, progress=progress is True
            )
            results.append((entry, Tally.of(job.plan.experiment, run.trials)))
        flags: dict[str, Any] = {
            name: ",".join(map(_typed, given)) for name, given in lists.items()
        }
        flags |= {"subjects": subjects, "backend": backend, "spiking-subjects": spiking_subjects}
        command = command_line(["scoreboard"], flags | {"seed": seed}, {})
        board = Scoreboard(**tabulate_scores(results), command=command)
        if folder:
            board.save(folder, overwrite=True)
    return board


def _default_subjects(plan: Plan) -> int:
    experiment = plan.experiment
    conditions = len(experiment.conditions())
    first, second = (experiment.items(plan.subject(number)) for number in (1, 1 + conditions))
    own = {item.stimulus for item in first} - {item.stimulus for item in second}
    images = SUBJECTS * conditions * sum(stimulus.has_image for stimulus in own)
    return FEWER_SUBJECTS if experiment.claims_only or images > MANY_IMAGES else SUBJECTS


def _studies(names: Sequence[str] | None) -> list[str]:
    """The studies that were asked for, with the fitting studies first."""
    roles = {name: role for name in EXPERIMENTS if (role := EXPERIMENTS[name].benchmark_role)}
    if strange := [name for name in names or () if name not in roles]:
        raise unknown("study with human results:", strange[0], roles)
    return sorted(dict.fromkeys(names or roles), key=roles.__getitem__)


def _entries(studies: list[str], entrants: list[Entrant], seed: int) -> list[list[Entry]]:
    """For each study that some model can take: all that is to be run on it in rates."""
    entries, refusals = [], {}
    for study in studies:
        wanted = [(entrant, True) for entrant in (*entrants, GUESSER)]
        for entrant in entrants:
            if (own := entrant.replication()) and own.origin and study in own.origin.fitted_to:
                wanted.append((own, False))
            if EXPERIMENTS[study].benchmark_role == "fitting":
                wanted += [(lesioned, False) for lesioned in entrant.lesioned()]
        able = []
        for entrant, headline in wanted:
            try:
                able.append(Entry(entrant, make_plan(study, entrant.model, seed=seed)[0], headline))
            except SpikecatError as error:
                refusals[entrant.name] = error
        if len(able) > 1:
            entries.append(able)
    placed = {entry.entrant.name for study in entries for entry in study}
    absent = [each for each in entrants if each.name not in placed and (each.code or not entries)]
    if absent:
        name = absent[0].name
        raise SpikecatError(f"{name} can take none of these studies. {refusals[name]}")
    return entries


def _spiking(
    studies: list[list[Entry]], backend: str, subjects: int | None
) -> Iterator[tuple[Entry, Job]]:
    for entry in (entry for entries in studies for entry in entries if entry.headline):
        own, study = entry.entrant.replication() or entry.entrant, entry.plan.experiment.name
        fitted = own.origin is not None and study in own.origin.fitted_to
        if fitted and backend != "rate" and backend in own.model.backends:
            job = Job.prepare(study, own.model, backend, subjects, entry.plan.seed, {}, None)
            yield (
                Entry(
                    Entrant(entry.entrant.name, own.model, own.origin, own.preset), job.plan, False
                ),
                job,
            )


def _kept_or_run(job: Job, folder: Path | None, **options: Any) -> Run:
    """Spiking runs are slow, so they are kept in the folder's `runs` and used again."""
    if folder is None:
        return job.carry_out(controls=False, **options)
    for path in sorted(folder.glob("runs/*/run.json")):
        if job.signature().items() <= read_json(path, *RUN_FORMAT).items():
            return load_run(path.parent)
    return job.carry_out(controls=False, out=job.free_folder(folder / "runs"), **options)


def _signature(studies: list[list[Entry]], subjects: int | None) -> dict[str, Any]:
    """All that settles the rows in rates, with a short hash for each study's plans."""
    plans = {
        entries[0].plan.experiment.name: digest(
            [(e.plan.describe(), e.entrant.code) for e in entries]
        )
        for entries in studies
    }
    versions = {package: version(package) for package in ("spikecat", "numpy", "numba")}
    return {"subjects": subjects or "the default", "models of": plans, "versions": versions}


def _typed(given: Any) -> str:
    """A name or a path as it was given, and anything else by its class."""
    if isinstance(given, str | Path):
        return str(given)
    given = getattr(given, "model", given)
    return (given if isinstance(given, type) else type(given)).__name__
