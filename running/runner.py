"""Runs many subjects, on many cores or machines, to one result whatever their number."""

import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, nullcontext
from functools import partial

import pandas as pd

from ..core.parallel import count_jobs, spread, spread_on_cluster
from ..core.progress import Listener, listening, progress_bar, relayed
from .checkpoint import Checkpoint, Outcome
from .plan import Plan
from .trial_loop import run_session, tabulate

GROUP_SIZES = {"rate": 25, "spiking": 1, "nengo": 1, "nengo-dl": 16}
"""Subjects that are sent to a worker, and stored, together."""

POOL_SECONDS = 6.0
"""Work that will end sooner than this is not worth starting other processes for."""

Group = tuple[int, Sequence[int]]
Progress = bool | Callable[[int, int], None]


def run_subjects(
    plan: Plan,
    numbers: Sequence[int],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: Checkpoint | None = None,
    progress: Progress = True,
    label: str | None = None,
) -> Outcome:
    """Run the subjects with these numbers, and record the first in each condition.

    Args:
        plan: The experiment, model, backend and seed.
        numbers: The subjects', from `Plan.numbers`.
        jobs: Processes to use. The default is every core, if the work is long enough.
        scheduler: The address of a Dask scheduler, to run on its workers instead.
        checkpoint: Where finished subjects are kept, and found again.
        progress: Switches the bar, or is called with the subjects done and their total. It may
            raise to stop the run.
        label: The bar's title. The default is the experiment's name.
    """
    size = GROUP_SIZES[plan.backend]
    groups = dict(
        enumerate(numbers[start : start + size] for start in range(0, len(numbers), size))
    )
    outcomes = {i: kept for i in groups if checkpoint and (kept := checkpoint.load(i))}
    waiting = [(index, group) for index, group in groups.items() if index not in outcomes]
    done = sum(len(groups[index]) for index in outcomes)
    label = (label or plan.experiment.name) + (" (resumed)" if done else "")
    to_run = [number for _, group in waiting for number in group]
    plan.look_ahead(to_run, jobs, show=progress is True, carry=scheduler is not None)

    with (
        progress_bar(len(numbers), label, "subjects", show=progress is True, done=done) as bar,
        nullcontext() if plan.backend == "rate" else relayed(bar) as listener,
        closing(_dispatch(plan, waiting, jobs, scheduler, listener)) as finished,
    ):
        for index, outcome in finished:
            outcomes[index] = outcome
            if checkpoint:
                checkpoint.save(index, outcome)
            done += len(groups[index])
            bar.update(len(groups[index]))
            if callable(progress):
                progress(done, len(numbers))
    in_order = [outcomes[index] for index in groups]
    return Outcome(
        pd.concat([outcome.trials for outcome in in_order], ignore_index=True),
        {number: kept for outcome in in_order for number, kept in outcome.recordings.items()},
    )


def _dispatch(
    plan: Plan,
    groups: list[Group],
    jobs: int | None,
    scheduler: str | None,
    listener: Listener | None,
) -> Generator[tuple[int, Outcome], None, None]:
    if scheduler is not None:
        yield from spread_on_cluster(partial(_run_group, plan, None), groups, scheduler)
        return
    work = partial(_run_group, plan, listener)
    if jobs is None and plan.backend == "rate":
        # Stay in this process while the pace says that the end is near. The first group also
        # loads the model, so its time says nothing.
        started = time.perf_counter()
        for count, outcome in enumerate(spread(work, tuple(groups), 1)):
            groups = groups[1:]
            yield outcome
            if count == 0:
                started = time.perf_counter()
            elif (time.perf_counter() - started) / count * len(groups) > POOL_SECONDS:
                break
    if groups:
        yield from spread(work, groups, min(count_jobs(jobs), len(groups)), ordered=False)


def _run_group(plan: Plan, listener: Listener | None, group: Group) -> tuple[int, Outcome]:
    index, numbers = group
    first_ones = len(plan.experiment.conditions())
    calls = [partial(run_session, plan, number, record=number <= first_ones) for number in numbers]
    if plan.backend == "nengo-dl":
        from ..models.backends.nengo_dl_minibatch import run_batched

        sessions = run_batched(calls)
    else:
        with listening(listener) if listener else nullcontext():
            sessions = [call() for call in calls]
    recordings = {n: s.recording for n, s in zip(numbers, sessions, strict=True) if s.recording}
    return index, Outcome(tabulate(sessions), recordings)
