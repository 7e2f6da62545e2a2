"""Watch it think: teach the pointer model some drawings, and see its spikes."""

import base64
import time
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from flask import Blueprint, Response, render_template
from pydantic import Field

from ...core.errors import SpikecatError, whole_number
from ...core.params import Parameters
from ...stimuli.pixels import png_bytes, to_bytes
from ...storage.images import read_image, to_retina, to_square
from . import payloads
from .forms import Refusal, blaming, posted, typed
from .workspace import uploaded, workspace

routes = Blueprint("think", __name__)

SIDE = 90
"""Pixels along a drawing's side."""
MAX_EXAMPLES, MAX_CATEGORIES = 24, 6
BUILD_SECONDS = 600

Examples = list[tuple[np.ndarray, int]]


class Settings(Parameters):
    """The view's controls. Their limits keep a build within a laptop's means.

    Args:
        vision: `ventral`, or `trained` for the paper's visual system.
        backend: `spiking`, or `rate` for the equations.
        neurons: The pointer model's parameter of that name, as are the next two.
        presentation: In seconds.
        capacity: Higher lets the memory hold more before it saturates.
        categories: How many categories can be taught.
    """

    vision: Literal["ventral", "trained"] = "ventral"
    backend: Literal["spiking", "rate"] = "spiking"
    neurons: int = Field(default=96, ge=4, le=300)
    presentation: float = Field(default=0.1, ge=0.01, le=0.5)
    capacity: float = Field(default=5, ge=1, le=30)
    categories: int = Field(default=3, ge=2, le=MAX_CATEGORIES)

    def wiring(self) -> dict[str, Any]:
        """The model's parameters. They all concern spikes."""
        names = {"neurons", "presentation", "capacity"} if self.backend == "spiking" else set()
        return self.model_dump(include=names)


@routes.get("/")
def page() -> str:
    """The view."""
    limits = {"side": SIDE, "examples": MAX_EXAMPLES, "categories": MAX_CATEGORIES}
    return render_template("think.html", data=limits)


@routes.post("/think/<any(prepare, store, judge):action>")
def act(action: str) -> dict[str, Any]:
    """Teach the posted examples, and return what went on inside the model.

    Args:
        action: `prepare` only teaches; `store` watches the last example being taught; `judge`
            watches the posted image being judged.
    """
    settings, examples = _lesson()
    if action != "prepare" and not examples:
        raise Refusal("It knows nothing yet. Teach it an example first.", "drawing")
    image = _drawing(posted("image", str), settings) if action == "judge" else None
    worker = workspace().workers["think"]
    outcome = worker.call(_act, action, settings, examples, image, seconds=BUILD_SECONDS)
    names = [chr(ord("A") + number) for number in range(settings.categories)]
    code = render_template("lesson.py.txt", settings=settings, names=names)
    return outcome | {"code": code}


@routes.post("/think/upload")
def upload() -> dict[str, str]:
    """An uploaded image, as a drawing in base 64: grey under `image`, and in `colour`."""
    with uploaded() as path:
        pixels = read_image(path, colour=True)
    drawings = {"image": to_retina(pixels, SIDE), "colour": to_square(pixels, SIDE)}
    return {name: payloads.text_of(to_bytes(each).tobytes()) for name, each in drawings.items()}


@routes.post("/think/download")
def download() -> Response:
    """The images, named as the view's code reads them."""
    settings, examples = _lesson()
    images = {
        f"lesson/{number:02d}-{chr(ord('A') + category)}.png": image
        for number, (image, category) in enumerate(examples, start=1)
    }
    images["lesson/question.png"] = _drawing(posted("image", str), settings)
    archive = payloads.zipped({name: png_bytes(image) for name, image in images.items()})
    return Response(archive, mimetype="application/zip")


def _lesson() -> tuple[Settings, Examples]:
    with blaming(Settings.model_fields):
        settings = Settings(**typed("settings", Settings.model_fields))
    examples = posted("examples", list)
    if len(examples) > MAX_EXAMPLES:
        raise Refusal(f"The limit is {MAX_EXAMPLES} examples. Remove one first.", "drawing")
    if not all(isinstance(example, dict) for example in examples):
        raise SpikecatError("An example is an image and a category.")
    last = settings.categories - 1
    return settings, [
        (
            _drawing(example.get("image"), settings),
            whole_number("category", example.get("category"), 0, last),
        )
        for example in examples
    ]


def _drawing(text: Any, settings: Settings) -> np.ndarray:
    try:
        image = np.frombuffer(base64.b64decode(text), np.uint8)
        image = image.reshape((SIDE, SIDE) if image.size == SIDE**2 else (SIDE, SIDE, 3))
    except (TypeError, ValueError):
        message = f"A drawing is {SIDE} x {SIDE} bytes, or three times as many in RGB, in base 64."
        raise Refusal(message, "drawing") from None
    seen = to_square(image, 30) if settings.vision == "ventral" else to_retina(image)
    if np.ptp(seen, axis=(0, 1)).max() < 1e-3:
        raise Refusal("The pad is blank. Draw something, or upload an image.", "drawing")
    return image


# The rest runs in the worker.


@lru_cache(maxsize=1)  # a thread has one built network
def _built(backend: str, categories: int, **parameters: Any) -> Any:
    from ...models.pointer.model import Pointer
    from ..demos.lesson import Lesson

    return Lesson(Pointer(**parameters), categories, backend)


def _act(action: str, settings: Settings, examples: Examples, image: Any) -> dict[str, Any]:
    lesson = _built(
        settings.backend, settings.categories, vision=settings.vision, **settings.wiring()
    )
    # As `read_image` gives them, so that the view's code sees the very same numbers.
    examples = [(np.divide(each, 255, dtype=np.float32), category) for each, category in examples]
    image = None if image is None else np.divide(image, 255, dtype=np.float32)
    started = time.perf_counter()
    if action == "prepare":
        lesson.prepare(examples)
        return {"seconds": time.perf_counter() - started}
    glimpse = lesson.judge(examples, image) if action == "judge" else lesson.store(examples)
    return {
        "retina": payloads.picture(glimpse.retina),
        "reconstruction": payloads.picture(glimpse.reconstruction),
        "populations": [payloads.population(*each) for each in glimpse.activity.items()],
        "seconds": glimpse.seconds,
        "neurons": glimpse.neurons,
        "onset": glimpse.onset,
        "choice": glimpse.choice,
        "evidence": payloads.numbers(glimpse.evidence),
        "ideal": payloads.numbers(glimpse.ideal),
        "race": payloads.numbers(glimpse.race),
        "cautions": lesson.cautions,
    }
