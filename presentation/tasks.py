"""The trials of categorisation, habituation and dual choice."""

from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np
import pandas as pd

from ..core.errors import SpikecatError, unknown
from ..experiments.custom.material import Material
from ..storage.user_tables.cells import to_number
from .groups import compared, deal, find_groups, spelled
from .options import Options
from .trials import SIDES, Planned, Trial


def categorise(options: Options, material: Material) -> Planned:
    """Training blocks with feedback, and then any test, from `material` as `options` ask."""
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


def habituate(options: Options, material: Material) -> Planned:
    """One group again and again, and then another, from `material` as `options` ask."""
    groups = find_groups(options, material)
    if len(options.use) > 2 or (options.dishabituation and len(groups) < 2 and not options.use):
        raise SpikecatError("Habituation takes two groups, as in --use 5,10. They may be the same.")
    names = [spelled(name, groups) for name in options.use] or list(groups)[:2]
    decks = {name: deal(groups[name], options.seed, name) for name in names}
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


def choose(options: Options, material: Material) -> Planned:
    """Two stimuli at once, for every two groups, from `material` as `options` ask."""
    asked = {"more": "has more", "fewer": "has fewer", "none": "you prefer"}
    text = f"Choose the side that {asked.get(options.target, 'you think is right')}."
    for sides in SIDES.values():
        if options.group == "category" and set(material.values("category")) <= set(sides):
            return sides, text, _ready_pairs(options, material, sides)
    sides, groups = SIDES[options.layout], find_groups(options, material)
    names = compared(options, groups, "Dual choice")
    if options.target in ("more", "fewer") and any(to_number(name) is None for name in names):
        raise SpikecatError(
            f"--target {options.target} needs groups that are numbers. Give a group's name, such "
            f"as --target {names[0]}, or --target none."
        )
    target = options.target if options.target in asked else spelled(options.target, groups)
    decks = {name: deal(groups[name], options.seed, name) for name in names}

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
