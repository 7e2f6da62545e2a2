"""From a request to a set of arrays."""

from collections.abc import Iterator
from itertools import combinations, product
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from ...core.progress import progress_bar
from ...core.random import stream
from ..colours import rgb
from ..sets import StimulusSet, numbered
from .arrays import VARIABLES, Array, solve
from .design import Design
from .options import DotOptions
from .render import paint

SIDES = {"none": ("",), "horizontal": ("left", "right"), "vertical": ("top", "bottom")}


def make_dots(request: DotOptions) -> StimulusSet:
    """The set that `request` describes.

    Every array has a random stream of its own, so a larger set begins with a smaller one.
    """
    sides, designs = SIDES[request.pair], dict(_groups(request))

    def shown(group: str, index: int) -> list[Array]:
        streams = [stream(request.seed, "dots", group, d.n, index) for d in designs[group]]
        pairs = zip(designs[group], streams, strict=True)
        arrays = [solve(design, rng, proven=index > 0) for design, rng in pairs]
        return arrays[::-1] if index % 2 else arrays

    made = {}
    with (
        threadpool_limits(1),
        progress_bar(len(designs) * request.count, "solving", "images") as bar,
    ):
        firsts = {group: shown(group, 0) for group in designs}  # so that a refusal comes at once
        for group, index in product(designs, range(request.count)):
            made[numbered(group, index)] = shown(group, index) if index else firsts[group]
            bar.update()
    table = pd.DataFrame([{"stimulus": name} | _row(a, sides) for name, a in made.items()])
    pixels_per_cm = None
    if request.arena_cm:
        cm = request.arena_cm / (2 * request.arena_radius)
        pixels_per_cm = request.scale / cm
        table = table.assign(cm_per_unit=cm, width_cm=request.image_size[0] / pixels_per_cm)
    features = tuple(_named(side, name) for side in sides for name in VARIABLES)
    features = tuple(name for name in features if np.isfinite(table[name].to_numpy()).all())
    parts = {"elements": _elements(made, sides)}
    painter = _Painter(request, list(made.values()))
    return StimulusSet(request, table, painter, features, parts, pixels_per_cm)


def _groups(request: DotOptions) -> Iterator[tuple[str, tuple[Design, ...]]]:
    for congruence in request.congruence:
        prefix = "" if request.congruence == ("balanced",) else f"{congruence}-"
        for designs in combinations(request.designs(congruence), len(SIDES[request.pair])):
            yield prefix + "v".join(f"n{design.n}" for design in designs), designs


def _row(arrays: list[Array], sides: tuple[str, ...]) -> dict[str, Any]:
    """An image's category is its numerosity, or for a pair the side that has more."""
    counts = [array.design.n for array in arrays]
    category = sides[int(np.argmax(counts))] or str(counts[0])
    row: dict[str, Any] = {"category": category, "item": arrays[0].design.congruence}
    for side, array in zip(sides, arrays, strict=True):
        values = array.measures() | {"shape": array.design.shape, "colour": array.design.colour}
        row |= {_named(side, name): value for name, value in values.items()}
    return row


def _named(side: str, name: str) -> str:
    return f"{side}_{name}" if side else name


def _elements(made: dict[str, list[Array]], sides: tuple[str, ...]) -> pd.DataFrame:
    arrays = [array for shown in made.values() for array in shown]
    counts = [array.design.n for array in arrays]
    x, y = np.concatenate([array.centres for array in arrays]).T
    columns = {
        "stimulus": np.repeat(np.repeat(list(made), len(sides)), counts),
        "shape": np.repeat([array.design.shape for array in arrays], counts),
        "x": x,
        "y": y,
        "size": np.concatenate([array.sizes for array in arrays]),
    }
    if len(sides) > 1:
        columns["side"] = np.repeat(sides * len(made), counts)
    return pd.DataFrame(columns)


class _Painter:
    """Draws a set's images, each on a copy of the empty arenas."""

    def __init__(self, request: DotOptions, shown: list[list[Array]]) -> None:
        self.shown, self.scale = shown, request.scale
        width, height = request.image_size
        self.origins = np.array(
            {
                "none": [(0.0, 0.0)],
                "horizontal": [(-width / 4, 0), (width / 4, 0)],
                "vertical": [(0, height / 4), (0, -height / 4)],
            }[request.pair]
        )
        behind = rgb(request.background)
        floor = rgb(request.arena_colour or request.background)
        grey = all(len(set(colour)) == 1 for colour in (behind, floor, *map(rgb, request.colour)))
        self.empty = np.empty((height, width, 1 if grey else 3), np.uint8)
        self.empty[:] = behind[: self.empty.shape[2]]
        shape, size = ("circle", 1) if request.arena == "round" else ("square", 2)
        sizes = np.full(len(self.origins), float(size * self.scale * request.arena_radius))
        paint(self.empty, shape, self.origins, sizes, floor)

    def __call__(self, row: int) -> np.ndarray:
        image = self.empty.copy()
        for origin, array in zip(self.origins, self.shown[row], strict=True):
            centres, sizes = origin + self.scale * array.centres, self.scale * array.sizes
            paint(image, array.design.shape, centres, sizes, rgb(array.design.colour))
        return image if image.shape[2] == 3 else image[..., 0]
