"""Design stimuli: every generator's controls, with a preview, the set and a presentation page."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from flask import Blueprint, Response, render_template
from PIL import Image

from ...core.controls import controls
from ...core.errors import SpikecatError, unknown
from ...presentation import Presentation
from ...stimuli import GENERATORS
from ...stimuli.bubbles.bases import read_base
from ...stimuli.generator import Generator
from ...stimuli.sets import StimulusSet
from ..commands.stimuli import MEASURED_IN_IT
from . import payloads
from .forms import blaming, command, describe, flags, posted, typed
from .workspace import uploaded, workspace

routes = Blueprint("design", __name__)

MAX_STIMULI, MAX_PIXELS = 2000, 10**9
"""In a download."""
PREVIEW_SECONDS, DOWNLOAD_SECONDS = 60, 600
PREVIEW_COUNT = {"dots": 6, "bubbles": 50, "patterns": 50, "gabors": 50, "lines": 50}
"""A preview makes at most this `count`. A smaller set is the start of a larger one."""
ROWS, ACROSS, THUMBNAIL = 9, 12, 240

SECTIONS = {
    "bubbles": {
        "categories": "Categories",
        "distribution": "How members vary",
        "continuum": "Continuum",
        "exceptions": "Exceptions",
        "azimuth": "View",
    },
    "dots": {
        "n": "Numerosities",
        "hull": "Spacing: fix one",
        "total_area": "Size",
        "congruence": "Congruence",
        "shape": "Shapes and arena",
        "colour": "Image",
    },
    "gabors": {"structure": "Categories", "min_angle": "Ranges", "contrast": "Image"},
    "lines": {"structure": "Categories", "min_angle": "Ranges", "width": "Image"},
}
"""Headings, in the order shown, by the control at which each begins."""


@dataclass(frozen=True)
class Order:
    """A checked request, and the text that was typed for it."""

    request: Generator
    """The generator, with its options."""
    values: dict[str, str]
    """What was typed, by option."""
    placed: dict[str, list]
    """The bases whose spheres were placed or uploaded."""
    mat: bool
    """Whether the set is also saved for MATLAB."""

    def code(self, presenting: dict[str, str], vision: str) -> str:
        """Commands that make the set and its page; or Python, which can hold placed spheres.

        Args:
            presenting: What was typed for the options of `Presentation`.
            vision: The visual system that measures similarity in IT, or empty for the paper's.
        """
        kind, record = self.request.kind, type(self.request)
        if self.placed:
            values = {"order": self, "presenting": presenting, "vision": vision, "repr": repr}
            return render_template("bubbles.py.txt", **values)
        seeing = ["--vision", vision] if vision and kind in MEASURED_IN_IT else []
        saving = ["--mat", "--out", kind] if self.mat else ["--out", kind]
        making = command("stimuli", kind, *flags(record, self.values), *seeing, *saving)
        showing = command("present", kind, *flags(Presentation, presenting), "--out", "experiment")
        return f"{making}\n{showing}"


@routes.get("/design")
def page() -> str:
    """The view, with every generator's form."""
    generators = {
        kind: {
            "purpose": (GENERATORS[kind].__doc__ or "").partition("\n")[0],
            "controls": describe(GENERATORS[kind]),
            "sections": SECTIONS.get(kind, {}),
            "measured": kind in MEASURED_IN_IT,
        }
        for kind in GENERATORS
    }
    data = {"generators": generators, "presentation": describe(Presentation)}
    return render_template("design.html", data=data)


@routes.post("/design/<kind>/<any(preview, set, page):product>")
def make(kind: str, product: str) -> Response | dict[str, Any]:
    """Make what the posted form describes.

    Args:
        kind: The generator's name.
        product: A `preview`, the whole `set` as a zip file, or the `page` that presents it.
    """
    order, worker = _order(kind), workspace().workers["design"]
    vision = posted("vision", str)
    if vision not in ("", "trained", "ventral"):
        raise unknown("vision", vision[:80], ("trained", "ventral"))
    presenting = typed("presentation", Presentation.model_fields)
    with blaming(type(order.request).model_fields):
        preview = worker.call(_preview, order.request, seconds=PREVIEW_SECONDS)
        if product == "preview":
            return preview | {"code": order.code(presenting, vision)}
        if preview["total"] > MAX_STIMULI or preview["pixels"] > MAX_PIXELS:
            raise SpikecatError(
                f"The app makes at most {MAX_STIMULI:,} stimuli and {MAX_PIXELS:,} pixels. Lower "
                "--count, or use the command below."
            )
        if product == "set":
            arguments = (order.request, workspace().folder, workspace().jobs, order.mat)
            archive = worker.call(_archive, vision, *arguments, seconds=DOWNLOAD_SECONDS)
            return Response(archive, mimetype="application/zip")
    with blaming(Presentation.model_fields, "presentation."):
        arguments = (order.request, Presentation(**presenting))
        html = worker.call(_page, *arguments, seconds=DOWNLOAD_SECONDS)
    return Response(html, mimetype="application/octet-stream")


@routes.post("/design/base")
def upload_base() -> dict[str, Any]:
    """The spheres in an uploaded table."""
    with uploaded() as path:
        return {"spheres": [sphere.model_dump() for sphere in read_base(path)]}


def _order(kind: str) -> Order:
    record = GENERATORS[kind]
    values = typed("values", [control.name for control in controls(record)])
    names = [name for name in ("bases", "exception_bases") if name in record.model_fields]
    placed: dict[str, Any] = {name: bases for name in names if (bases := posted(name, list))}
    with blaming(record.model_fields):
        return Order(record(**values, **placed), values, placed, posted("mat", bool))


# The rest runs in the worker.


def _preview(request: Generator) -> dict[str, Any]:
    asked = getattr(request, "count", 0)
    count = min(asked, PREVIEW_COUNT.get(request.kind, asked))
    stimuli = (request.replace(count=count) if count < asked else request).make()
    table = stimuli.table.reset_index(drop=True)
    counted = sum(item not in ("prototype", "exception", "morph") for item in table["item"])
    total = len(stimuli) + (counted * (asked - count) // count if count else 0)

    continuum = "morph" in table
    keys = ["item", "category"] if request.kind == "dots" else ["category"]
    groups = [(("Continuum",), table)] if continuum else table.groupby(keys, sort=False)
    rows = [
        {
            "title": " · ".join(str(part) for part in key if part != "balanced"),  # pyright: ignore
            "stimuli": [_thumbnail(stimuli, row) for row in _sample(group, spread=continuum)],
        }
        for key, group in list(groups)[:ROWS]
    ]
    height, width = stimuli.image(0).shape[:2]
    return {
        "total": total,
        "size": [width, height],
        "pixels": total * width * height,
        "rows": rows,
        "cropped": "cropped" in table and any(table["cropped"]),
        "bases": {
            name.removeprefix("base-"): part.to_dict("records")
            for name, part in stimuli.parts.items()
            if name.startswith("base-") and not name[-1].isdigit()  # not A2: --edit changes it
        },
    }


def _sample(group: Any, *, spread: bool) -> list[int]:
    """A few rows of a table: evenly spread, or else the first of each kind of item."""
    if spread:
        return group.index[np.unique(np.linspace(0, len(group) - 1, ACROSS).round().astype(int))]
    rank = group.groupby("item", sort=False).cumcount()
    return sorted(rank.sort_values(kind="stable").index[: ACROSS // 2])


def _thumbnail(stimuli: StimulusSet, row: int) -> dict[str, Any]:
    image = Image.fromarray(stimuli.image(int(row)))
    image.thumbnail((2 * THUMBNAIL, THUMBNAIL))
    facts = stimuli.table.iloc[row].dropna().to_dict()
    return {
        "name": facts.pop("stimulus"),
        "image": payloads.picture(np.asarray(image)),
        "facts": {
            name: f"{v:.6g}" if isinstance(v, float) else str(v) for name, v in facts.items()
        },
    }


def _archive(vision: Any, request: Generator, scratch: Path, jobs: int | None, mat: bool) -> bytes:
    from ...vision.similarity import with_it_similarity

    stimuli = request.make()
    if request.kind in MEASURED_IN_IT:
        stimuli = with_it_similarity(stimuli, vision=vision or "trained", jobs=jobs)
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        return payloads.zipped_folder(stimuli.save(Path(folder, request.kind), jobs=jobs, mat=mat))


def _page(request: Generator, presentation: Presentation) -> str:
    return presentation.page(request.make())
