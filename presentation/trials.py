"""Each task's trials."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import SpikecatError, unknown
from ..core.random import stream
from ..core.scaling import unit_range
from ..experiments.custom.material import Material
from ..storage.user_tables.cells import fold, natural_order, spell_label, to_number
from .options import Options

MAX_TRIALS = 20_000
SIDES = {"horizontal": ("left", "right"), "vertical": ("top", "bottom")}
_ARROWS = {"left": "left", "right": "right", "top": "up", "bottom": "down"}


@dataclass(frozen=True)
class Trial:
    """One screen."""

    rows: tuple[int, ...]
    """The material's rows that it shows: one, or two for a choice."""
    phase: str
    """Such as `train`, `test` or `habituation`."""
    block: int
    """The number of its block."""
    answer: str | None = None
    """The right answer, if there is one."""
    problem: str = ""
    """The problem that it belongs to, where there are several."""


@dataclass(frozen=True, eq=False)
class Script:
    """All that a person may go through."""

    trials: list[Trial]
    """In order, before the page shuffles them."""
    table: pd.DataFrame
    """What is saved of each trial beside the response: its role, and its stimuli's variables."""
    keys: dict[str, str]
    """By answer. Habituation has no answers."""
    instructions: str
    """What the person reads first."""


def make_script(options: Options, material: Material) -> Script:
    """The trials, with each block in the material's own order.

    Args:
        options: The task and its settings.
        material: The stimuli, as they were read.
    """
    task = {"categorisation": _categorise, "habituation": _habituate, "dual-choice": _choose}
    answers, instructions, planned = task[options.task](options, material)
    trials = list(islice(planned, MAX_TRIALS + 1))
    if len(trials) > MAX_TRIALS:
        raise SpikecatError(f"That makes over {MAX_TRIALS:,} trials. Ask for fewer.")
    table = _tabulate(trials, material, options)
    return Script(trials, table, _keys(options, answers), options.instructions or instructions)


Planned = tuple[tuple[str, ...], str, Iterator[Trial]]
"""The possible answers, the usual instructions, and the trials."""


def _categorise(options: Options, material: Material) -> Planned:
    categories, rows = material.values("category"), material.rows
    if len(categories) < 2:
        raise SpikecatError("Categorisation needs at least two categories.")
    for role in ("condition", "participant"):
        if len(values := material.values(role)) > 1:
            raise SpikecatError(
                f"A page runs one {role}'s trials, and there are {len(values):,}. Choose by its "
                f"column, as in --where {role}={values[0]}."
            )
    right = [None if pd.isna(category) else category for category in rows["category"]]
    trials = (
        Trial((row,), block.phase, block.number, right[row], block.problem)
        for block in material.blocks(np.arange(len(rows)), options.blocks)
        for row in block.rows.tolist()
    )
    text = "Decide which category each picture belongs to. At first you will have to guess."
    return categories, text, trials


def _habituate(options: Options, material: Material) -> Planned:
    groups = _groups(options, material)
    if len(options.use) > 2 or (options.dishabituation and len(groups) < 2 and not options.use):
        raise SpikecatError("Habituation takes two groups, as in --use 5,10. They may be the same.")
    names = [_spelled(name, groups) for name in options.use] or list(groups)[:2]
    decks = {name: _deal(groups[name], options.seed, name) for name in names}
    phases = (
        ("habituation", names[0], options.habituation),
        ("dishabituation", names[-1], options.dishabituation),
    )
    trials = (
        Trial((row,), phase, cycle + 1)
        for cycle in range(options.cycles)
        for phase, name, count in phases
        for row in islice(decks[name], count)
    )
    key = (options.keys or ("space",))[0]
    text = f" Press {key} for the next one." if options.advance == "key" else ""
    return (), "Look at each picture." + text, trials


def _choose(options: Options, material: Material) -> Planned:
    asked = {"more": "has more", "fewer": "has fewer", "none": "you prefer"}
    text = f"Choose the side that {asked.get(options.target, 'you think is right')}."
    for sides in SIDES.values():
        if options.group == "category" and set(material.values("category")) <= set(sides):
            return sides, text, _ready_pairs(options, material, sides)
    sides, groups = SIDES[options.layout], _groups(options, material)
    names = list(dict.fromkeys(_spelled(name, groups) for name in options.use)) or list(groups)
    if len(names) < 2:
        raise SpikecatError(f"Dual choice needs two groups or more in the column {options.group}.")
    if options.target in ("more", "fewer") and any(to_number(name) is None for name in names):
        raise SpikecatError(
            f"--target {options.target} needs groups that are numbers. Give a group's name, such "
            f"as --target {names[0]}, or --target none."
        )
    target = options.target if options.target in asked else _spelled(options.target, groups)
    decks = {name: _deal(groups[name], options.seed, name) for name in names}

    def trial(shown: tuple[str, ...]) -> Trial:
        best = target
        if target in ("more", "fewer"):
            best = (max if target == "more" else min)(shown, key=lambda name: to_number(name) or 0)
        answer = sides[shown.index(best)] if best in shown else None
        return Trial(tuple(next(decks[name]) for name in shown), "choice", 1, answer)

    pairs = combinations(names, 2)
    return (
        sides,
        text,
        (trial(p[::-1] if n % 2 else p) for p in pairs for n in range(options.pairs)),
    )


def _ready_pairs(options: Options, material: Material, sides: tuple[str, str]) -> Iterator[Trial]:
    """Each image already holds both arrays, and its category is the side that has more."""
    if options.target not in ("more", "fewer", "none"):
        raise unknown("target for paired images:", options.target, ("more", "fewer", "none"))
    for row, side in enumerate(material.rows["category"]):
        answers = {"more": side, "fewer": sides[side == sides[0]], "none": None}
        yield Trial((row,), "choice", 1, answers[options.target])


def _groups(options: Options, material: Material) -> dict[str, list[int]]:
    columns = {fold(name): column for name, column in _described(material).items()}
    if fold(options.group) not in columns:
        raise unknown("column to group by:", options.group, columns)
    groups: dict[str, list[int]] = {}
    for row, value in columns[fold(options.group)].dropna().items():
        groups.setdefault(spell_label(str(value)), []).append(row)  # pyright: ignore
    if not groups:
        raise SpikecatError(f"The column {options.group} is empty. Choose another with --group.")
    return {name: groups[name] for name in sorted(groups, key=natural_order)}


def _spelled(name: str, groups: dict[str, list[int]]) -> str:
    spellings = {fold(group): group for group in groups}
    if fold(name) not in spellings:
        raise unknown("group", name, list(groups)[:30])
    return spellings[fold(name)]


def _deal(rows: list[int], seed: int, name: str) -> Iterator[int]:
    """Without end, and with no stimulus again before all have been dealt."""
    rng = stream(seed, "present", name)
    while True:
        yield from rng.permutation(rows).tolist()


def _keys(options: Options, answers: tuple[str, ...]) -> dict[str, str]:
    if not answers:
        return {}
    usual = "fj" if len(answers) == 2 else "123456789" + ascii_lowercase
    keys = options.keys or (
        [_ARROWS[a] for a in answers] if set(answers) <= set(_ARROWS) else usual[: len(answers)]
    )
    if len(keys) != len(answers):
        listed = ", ".join(answers[:40])
        raise SpikecatError(
            f"Give --keys one key for each of the {len(answers)} answers: {listed}."
        )
    return {answer: key.lower() for answer, key in zip(answers, keys, strict=True)}


def _described(material: Material) -> pd.DataFrame:
    """Each row's name, kind, category and variables."""
    roles = material.rows.loc[:, ["stimulus", "item", "category"]]
    return pd.concat([roles, material.variables.drop(columns=list(roles), errors="ignore")], axis=1)


def _tabulate(trials: list[Trial], material: Material, options: Options) -> pd.DataFrame:
    described = _described(material)
    roles: dict[str, Any] = {"problem": [trial.problem for trial in trials]}
    roles = roles if any(roles["problem"]) else {}
    roles |= {"phase": [t.phase for t in trials], "block": [t.block for t in trials]}
    if options.task == "dual-choice":
        roles["answer"] = [trial.answer for trial in trials]
    if options.task == "categorisation" and not material.features.empty:
        scaled = unit_range(material.features.to_numpy()).T
        described = described.assign(**dict(zip(scaled_names(material), scaled, strict=True)))
    shown = np.array([trial.rows for trial in trials]).T
    prefixes = [f"{side}_" for side in SIDES[options.layout]] if len(shown) == 2 else [""]
    parts = [
        described.iloc[rows].reset_index(drop=True).add_prefix(prefix)
        for rows, prefix in zip(shown, prefixes, strict=True)
    ]
    table = pd.concat([pd.DataFrame(roles), *parts], axis=1)
    recorded = ("subject", "trial", "response", "key", "correct", "rt_ms", "onset_ms", "resumed")
    recorded += ("pixels_per_cm", "session_started", "format_version")
    unique = ~table.columns.duplicated() & ~table.columns.map(fold).isin(recorded)
    return table.loc[:, unique]


def scaled_names(material: Material) -> list[str]:
    """The columns that hold `material`'s features from 0 to 1, as `spikecat fit` wants them."""
    return ["scaled_" + str(name).replace(",", "_") for name in material.features.columns]
