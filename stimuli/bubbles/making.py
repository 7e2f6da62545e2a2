"""From a request to a set of RUBubbles."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import unknown
from ...core.random import stream
from ..colours import rgb
from ..sets import StimulusSet, numbered
from . import categories as vary
from .continua import morph, pair_spheres
from .options import BubbleOptions
from .render import camera, reach, render
from .spheres import FEATURES, PROPERTIES, apply_edit, given_base, parse_edit, random_base, summary

Made = tuple[dict[str, Any], np.ndarray]
"""A stimulus's row of the table, and its spheres."""


def make_bubbles(request: BubbleOptions) -> StimulusSet:
    """The set that `request` describes.

    Every stimulus has a random stream of its own, so a larger set begins with a smaller one.
    """
    bases = make_bases(request)
    if request.continuum:
        made = list(_continuum(request, bases, request.continuum))
    else:
        made = [
            each
            for category in request.names
            for name in request.bases_of(category)
            for each in _family(request, bases, category, name)
        ]
    stimuli = [spheres for _, spheres in made]
    table = pd.DataFrame([row | {"spheres": len(s)} | summary(s) for row, s in made])
    if "level" in table:
        table["level"] = table["level"].astype("Int64")

    view = camera(request.azimuth, request.elevation)
    reaches = np.array([reach(spheres, view) for spheres in stimuli])
    field = request.field or max(1.0, math.ceil(10 * reaches.max()) / 10)
    table = table.assign(field=field, cropped=(reaches > field).astype(int))
    background = rgb(request.background)

    def draw(row: int) -> np.ndarray:
        return render(stimuli[row], view, request.pixels, field, background, grey=request.grey)

    every = _sphere_table(np.concatenate(stimuli))
    every.insert(0, "stimulus", np.repeat(table["stimulus"].to_numpy(), table["spheres"]))
    every.insert(1, "sphere", np.concatenate([np.arange(len(s)) + 1 for s in stimuli]))
    parts = {"spheres": every} | {f"base-{name}": _sphere_table(b) for name, b in bases.items()}
    return StimulusSet(request, table, draw, FEATURES, parts)


def make_bases(request: BubbleOptions) -> dict[str, np.ndarray]:
    """`request`'s edited bases by name: `A`, `B`... and, where used, `A2` and `A-exception`."""
    bases: dict[str, np.ndarray] = {}
    edits = [(parse_edit(edit)[0], edit) for edit in request.edit]

    def add(name: str, given: tuple, source: str, apart: vary.Deviation | None, count: int) -> None:
        rng = stream(request.seed, "bubbles", name, "base")
        if given:
            base = given_base(given[0], rng)
        elif apart and source in bases:
            base = vary.uniform_member(bases[source], apart.ranges(exact=True), rng, inward=True)
        else:
            base = random_base(count, rng)
        for edit in (edit for target, edit in edits if target == name):
            base = apply_edit(base, edit)
        bases[name] = base

    for index, name in enumerate(request.names):
        count = request.spheres[index % len(request.spheres)]
        add(name, request.bases[index:], "A", request.distance, count)
        for place, further in enumerate(request.bases_of(name)[1:], 1):
            given = request.bases[place * request.categories + index :]
            add(further, given, name, request.prototype_distance, len(bases[name]))
        if request.exceptions and request.exceptions_from == "base":
            count = request.exception_spheres or len(bases[name])
            given = request.exception_bases[index:]
            add(f"{name}-exception", given, name, request.exception_distance, count)
    for target, _ in edits:
        if target not in bases:
            raise unknown("base to edit", target, bases)
    return bases


def _family(
    request: BubbleOptions, bases: dict[str, np.ndarray], category: str, name: str
) -> Iterator[Made]:
    """The base `name` and its members. A category's exceptions go with its first base."""
    base, ranges = bases[name], request.deviation.ranges()

    def described(label: str, item: str, level: int | None, spheres: np.ndarray) -> Made:
        # A stimulus that comes from an exception base shares no order of spheres with its category.
        unrelated = level is None and request.exceptions_from == "base"
        unrelated = unrelated and not request.exception_distance
        change = vary.deviations(*(pair_spheres(spheres, base) if unrelated else (spheres, base)))
        row = {"stimulus": label, "category": category, "item": item, "level": level}
        if request.prototypes > 1:
            row["prototype"] = name
        return row | change, spheres

    yield described(f"{name}-base", "prototype", 0, base)
    members = [base]
    for level in range(1, request.levels + 1):
        item = f"level-{level}" if request.levels > 1 else "member"
        band = vary.level_ranges(ranges, level, request.levels)
        for index in range(request.count):
            rng = stream(request.seed, "bubbles", name, level, index)
            if request.distribution == "uniform":
                members.append(vary.uniform_member(base, band, rng))
            else:
                members.append(vary.gaussian_member(base, band[1], rng))
            prefix = f"{name}-level{level}" if request.levels > 1 else name
            yield described(numbered(prefix, index), item, level, members[-1])

    limits = vary.category_limits(base, np.array(members))
    ranges = (request.exception_deviation or request.deviation).ranges()
    for index in range(request.exceptions if name == category else 0):
        rng = stream(request.seed, "bubbles", name, "exception", index)
        if request.exceptions_from == "limits":
            spheres = vary.beyond_limits(limits, ranges, rng)
        else:
            spheres = vary.uniform_member(bases[f"{name}-exception"], ranges, rng)
        yield described(numbered(f"{name}-exception", index), "exception", None, spheres)


def _continuum(request: BubbleOptions, bases: dict[str, np.ndarray], steps: int) -> Iterator[Made]:
    start, end = pair_spheres(bases["A"], bases["B"], optimal=request.matching == "optimal")
    for step in range(steps):
        share = step / (steps - 1)
        spheres = morph(start, end, share)
        category = None if share == 0.5 else "AB"[share > 0.5]
        row = {
            "stimulus": numbered("morph", step),
            "category": category,
            "item": "prototype" if share in (0, 1) else "morph",
            "morph": share,
        } | vary.deviations(spheres, end if category == "B" else start)
        yield row, {0: bases["A"], steps - 1: bases["B"]}.get(step, spheres)


def _sphere_table(spheres: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(spheres, columns=pd.Index(PROPERTIES))
