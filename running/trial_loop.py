"""Takes subjects through an experiment, one after another, and tabulates their trials."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import SpikecatError, unknown
from ..core.records import NONE, Answers, Block, Item
from ..models.base import Context
from ..storage.text_columns import text_column
from .plan import Plan

MAX_TRIALS = 1_000_000
"""For one subject: stops a schedule that never ends."""

Recording = dict[str, np.ndarray]


@dataclass
class Session:
    """What one subject did: a set of columns for each block."""

    blocks: list[dict[str, Any]] = field(default_factory=list)
    recording: Recording = field(default_factory=dict)


def run_session(plan: Plan, number: int, *, record: bool = False) -> Session:
    """Take one subject through the experiment.

    Args:
        plan: The experiment, model, backend and seed.
        number: The subject's, counting from 1 across conditions.
        record: Keep the learner's recording, such as spikes, for the report.
    """
    subject = plan.subject(number)
    items = plan.experiment.items(subject)
    task = plan.task(items)
    right_answers = _category_numbers(items, task.categories)
    labels = np.array([*task.categories, np.nan], dtype=object)  # NONE picks the last
    kinds, names = np.array([(item.kind, item.name) for item in items], dtype=object).T
    context = Context(plan.seed, number, plan.backend, record)
    learner, lots = plan.model.learner(task, context), context.stream("lots")

    session, done = Session(), 0
    schedule = plan.experiment.schedule(subject, items)
    block = next(schedule, None)
    while block is not None:
        order = np.asarray(block.order, dtype=np.int64)
        if done + len(order) > MAX_TRIALS:
            raise SpikecatError(f"Subject {number} would pass the limit of {MAX_TRIALS:,} trials.")
        if block.new_problem:
            learner.new_problem()
        truth = right_answers[order]
        trials = block.trials(right_answers, len(task.categories), lots)
        answers = learner.take_block(trials)
        responses = _checked_responses(answers, block, plan.model.name, len(task.categories))
        correct = (responses == truth) & (truth != NONE)
        session.blocks.append(
            {
                "subject": number,
                "condition": subject.condition,
                "phase": block.phase,
                "block": block.number,
                "trial": np.arange(done + 1, done + len(order) + 1),
                "item": kinds[order],
                "stimulus": names[order],
                "category": labels[truth],
                "response": labels[responses],
                "correct": np.where((truth != NONE) & block.ask, correct, np.nan),
                **({} if block.feedback is None else {"feedback": labels[trials.feedback]}),
                **({"delay": trials.delay} if trials.delay.any() else {}),
                **block.columns,
                **answers.columns,
            }
        )
        done += len(order)
        try:
            block = schedule.send(correct)
        except StopIteration:
            block = None
    if record:
        session.recording = learner.recording()
    return session


def tabulate(sessions: Sequence[Session]) -> pd.DataFrame:
    """The trial table of some sessions. A column that a block lacks is empty there."""
    blocks = [block for session in sessions for block in session.blocks]
    if not blocks:
        raise SpikecatError("The experiment's schedule has no trials.")
    sizes = [len(block["trial"]) for block in blocks]
    names = dict.fromkeys(name for block in blocks for name in block)
    table = {name: _join([block.get(name, np.nan) for block in blocks], sizes) for name in names}
    unscored = np.isnan(table["correct"])
    table["correct"] = pd.arrays.IntegerArray((table["correct"] == 1).astype(np.int64), unscored)
    return pd.DataFrame(table, copy=False)


def simulate(plan: Plan, subjects: int, conditions: Sequence[str] | None = None) -> pd.DataFrame:
    """The trial table of `subjects` in each of `conditions` (or all), with nothing stored."""
    return tabulate([run_session(plan, number) for number in plan.numbers(subjects, conditions)])


def _join(parts: list[Any], sizes: list[int]) -> Any:
    parts = [np.asarray(part, dtype=object if isinstance(part, str) else None) for part in parts]
    if all(part.ndim == 0 for part in parts):
        column = np.repeat(np.stack(parts), sizes)
    else:
        pairs = zip(parts, sizes, strict=True)
        column = np.concatenate([part if part.ndim else part.repeat(n) for part, n in pairs])
    if column.dtype.kind in "OU":
        return text_column(column)
    return column.astype(float if column.dtype.kind == "f" else np.int64, copy=False)


def _category_numbers(items: Sequence[Item], categories: tuple[str, ...]) -> np.ndarray:
    numbers = {None: NONE} | {name: number for number, name in enumerate(categories)}
    try:
        return np.array([numbers[item.category] for item in items])
    except KeyError as error:
        raise unknown("category", error.args[0], categories) from None


def _checked_responses(answers: Answers, block: Block, model: str, categories: int) -> np.ndarray:
    responses = answers.responses
    if len(responses) != len(block.order) or ((responses < NONE) | (responses >= categories)).any():
        raise SpikecatError(
            f"The model {model} must answer each trial with a number from 0 to {categories - 1}."
        )
    return responses
