"""The stimulus generators' speed and accuracy, beside PyNSN or plain rejection sampling.

    python benchmarks/stimuli.py [--pynsn PYTHON]

PYTHON is an interpreter that has PyNSN, by default this one. Every method's arrays are measured
here, by Qhull and Steiner's formula.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image
from scipy.spatial import ConvexHull
from scipy.spatial.distance import pdist

from spikecat.core.text import markdown_table
from spikecat.stimuli.dots.generator import Dots

NUMBERS, COUNT, HULL, AREA, ARENA = (5, 10, 20), 100, 150_000, 20_000, 400
DOTS = (
    f"dots --n 5,10,20 --count {COUNT} --hull {HULL} --total-area {AREA} --equal-radii "
    f"--arena-radius {ARENA} --seed 1"
)
BUBBLES = "bubbles --count 499 --pixels 256"
IMPOSSIBLE = "dots --n 20 --hull 21000 --total-area 20000"
REJECTION_TOLERANCE, REJECTION_SECONDS = 0.01, 10

PYNSN = f"""
import json, math, time, pynsn
arrays, started = [], time.perf_counter()
for n in {NUMBERS} * {COUNT}:
    array = pynsn.NSNStimulus(pynsn.Dot(diameter={2 * ARENA}), min_distance=2)
    array.shape_add_random_pos(pynsn.Dot(diameter=2 * math.sqrt({AREA} / n / math.pi)), n)
    pynsn.fit.total_surface_area(array, {AREA})
    for _ in range(10):  # fitting the hull can push dots together or out of the arena
        pynsn.fit.field_area(array, {HULL}, precision={HULL * 1e-6})
        if not array.fix_overlaps():
            break
    arrays.append([[x, y, size[0] / 2] for (x, y), size in zip(array.xy, array.sizes)])
print(json.dumps([pynsn.__version__, time.perf_counter() - started, arrays]))
"""

Arrays = list[np.ndarray]
"""Each has a row of x, y and radius for each dot."""


def hull_area(dots: np.ndarray) -> float:
    """The area, in square pixels, of the convex hull of `dots`, which have one radius."""
    inner, radius = ConvexHull(dots[:, :2]), dots[0, 2]
    return inner.volume + inner.area * radius + np.pi * radius**2


def misplaced(dots: np.ndarray, allowed: float = 0.5) -> bool:
    """Whether any of `dots` overlap, or leave the arena, by more than `allowed` pixels."""
    overlap = 2 * dots[0, 2] - pdist(dots[:, :2]).min()
    outside = (np.hypot(dots[:, 0], dots[:, 1]) + dots[:, 2]).max() - ARENA
    return max(overlap, outside) > allowed


def split(elements: pd.DataFrame) -> Arrays:
    """The arrays in `elements`, a generated set's table with one row for each dot."""
    return [part[["x", "y", "size"]].to_numpy() for _, part in elements.groupby("stimulus")]


def solver() -> tuple[str, float, Arrays]:
    request = Dots(n=NUMBERS, count=COUNT, hull=HULL, total_area=AREA, equal_radii=True, seed=1)
    request.replace(count=1).make()
    started = time.perf_counter()
    made = request.make()
    return "spikecat", time.perf_counter() - started, split(made.parts["elements"])


def pynsn(python: str) -> tuple[str, float, Arrays] | None:
    """PyNSN's name, seconds and arrays; or None if the interpreter `python` lacks it."""
    done = subprocess.run([python, "-c", PYNSN], capture_output=True, text=True)
    if "No module named 'pynsn'" in done.stderr:
        return None
    done.check_returncode()
    version, seconds, arrays = json.loads(done.stdout.splitlines()[-1])
    return f"PyNSN {version}", seconds, list(map(np.array, arrays))


def rejection() -> tuple[str, float, Arrays]:
    """Scatter over the arena until the hull is near enough, with a third of the time for each n."""
    rng, arrays, started = np.random.default_rng(1), [], time.perf_counter()
    for n in NUMBERS:
        radius, kept = np.sqrt(AREA / n / np.pi), []
        deadline = time.perf_counter() + REJECTION_SECONDS / len(NUMBERS)
        while len(kept) < COUNT and time.perf_counter() < deadline:
            places = (ARENA - radius) * np.sqrt(rng.random(n)) * np.exp(2j * np.pi * rng.random(n))
            dots = np.column_stack([places.real, places.imag, np.full(n, radius)])
            if not misplaced(dots, 0) and abs(hull_area(dots) / HULL - 1) < REJECTION_TOLERANCE:
                kept.append(dots)
        arrays += kept
    name = f"Rejection at {REJECTION_TOLERANCE:.0%}, for at most {REJECTION_SECONDS} s"
    return name, time.perf_counter() - started, arrays


def command(arguments: str, folder: Path, status: int = 0) -> float:
    """The wall time of `spikecat stimuli`, in seconds.

    Args:
        arguments: What follows those words, divided by spaces.
        folder: Where it writes.
        status: The exit status that it must have.
    """
    words = [sys.executable, "-m", "spikecat", "stimuli", *arguments.split(), "--out", folder]
    started = time.perf_counter()
    done = subprocess.run([*words, "--overwrite"], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pynsn", default=sys.executable, metavar="PYTHON")
    python = parser.parse_args().pynsn

    rows = []
    for name, seconds, arrays in filter(None, (solver(), pynsn(python), rejection())):
        hull = max(abs(hull_area(dots) / HULL - 1) for dots in arrays)
        area = max(abs(np.pi * (dots[:, 2] ** 2).sum() / AREA - 1) for dots in arrays)
        errors = [f"{100 * hull:.1g}%", f"{100 * area:.1g}%", sum(map(misplaced, arrays))]
        rows.append([name, len(arrays), f"{seconds:.2f}", *errors])
    header = ["Geometry alone", "Arrays", "Seconds", "Worst hull error", "Worst area error"]
    print(markdown_table([*header, "Misplaced"], rows))
    print("\nMisplaced arrays have dots that overlap or leave the arena by half a pixel.\n")

    with tempfile.TemporaryDirectory() as scratch:
        dots, bubbles = Path(scratch, "dots"), Path(scratch, "bubbles")
        command("dots --count 1", dots)  # so that Numba's cache is filled
        command("bubbles --count 1", bubbles)
        drawing = command(DOTS, dots)
        inks = [(1 - np.asarray(Image.open(path)) / 255).sum() for path in dots.glob("images/*")]
        rendering, refusing = command(BUBBLES, bubbles), command(IMPOSSIBLE, dots, 2)
    rows = [
        ("300 arrays, with images and tables", f"{drawing:.1f} s"),
        ("Their worst area in pixels", f"{max(abs(ink / AREA - 1) for ink in inks):.3%}"),
        ("1,000 RUBubbles at 256 pixels, with IT similarity", f"{rendering:.1f} s"),
        ("An impossible array refused", f"{refusing:.1f} s"),
    ]
    print(markdown_table(["Whole command", "Measured"], rows))


if __name__ == "__main__":
    main()
