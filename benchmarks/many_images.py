"""Time and peak memory against the number of distinct image files, for `run` and `fit --image`.

Each person in the table sees 250 images of their own. Every command runs in a new process, and
counts the images that go through its visual system.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image

import spikecat
from spikecat.vision.eye import Eye

EACH, SIDE = 250, 64


def write_study(folder: Path, count: int) -> None:
    """`count` colour images of a bar, upright or level, in folders and in `trials.csv`."""
    rng, rows = np.random.default_rng(0), []
    for number in range(count):
        category, (top, left) = ("upright", "level")[number % 2], rng.integers(4, 28, 2)
        height, width = (32, 8) if category == "upright" else (8, 32)
        pixels = np.full((SIDE, SIDE, 3), 255, np.uint8)
        pixels[top : top + height, left : left + width] = rng.integers(0, 200, 3)
        path = folder / "images" / category / f"{number}.png"
        path.parent.mkdir(parents=True, exist_ok=True)
        Image.fromarray(pixels).save(path, compress_level=1)
        response = category if rng.random() < 0.7 else "level"
        rows.append((number // EACH, path.relative_to(folder), category, response))
    columns = pd.Index(["participant", "image", "category", "response"])
    pd.DataFrame(rows, columns=columns).to_csv(folder / "trials.csv", index=False)


def measure(command: str, folder: Path, people: int, vision: str) -> None:
    """Carry out one command, and print what it took."""
    looked, signals = [0], Eye.signals

    def counting(eye: Eye, retinas: np.ndarray) -> np.ndarray:
        looked[0] += len(retinas)
        return signals(eye, retinas)

    Eye.signals = counting  # pyright: ignore[reportAttributeAccessIssue]
    started, shared = time.process_time(), {"vision": vision, "jobs": 1}
    if command == "folder":
        spikecat.run(folder / "images", "pointer", subjects=2, controls=False, **shared)
    elif command == "table":
        spikecat.run(folder / "trials.csv", "gcm", subjects=people, **shared)
    else:
        columns = {"image": "image", "category": "category", "response": "response"}
        spikecat.fit("gcm,pointer", folder / "trials.csv", free=[], **columns, **shared)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / 2 ** (20 if sys.platform == "darwin" else 10)
    print(json.dumps([looked[0], time.process_time() - started, megabytes]))


def main() -> None:
    """Print one row for each command and size."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[12_000, 50_000])
    parser.add_argument("--commands", nargs="+", default=["folder", "table", "fit"])
    parser.add_argument("--vision", default="ventral")
    parser.add_argument("--measure", nargs=3, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.measure:
        command, folder, people = arguments.measure
        measure(command, Path(folder), int(people), arguments.vision)
        return
    print("| Command | Images | Percepts worked out | CPU seconds | Peak MB | The pixels' MB |")
    print("|---|---|---|---|---|---|")
    for count in arguments.sizes:
        with tempfile.TemporaryDirectory() as folder:
            write_study(Path(folder), count)
            for command in arguments.commands:
                call = [sys.executable, __file__, "--vision", arguments.vision, "--measure"]
                call += [command, folder, str(-(-count // EACH))]
                output = subprocess.run(call, stdout=subprocess.PIPE, check=True).stdout
                figures = [count, *json.loads(output), count * SIDE**2 * 3 / 2**20]
                print(f"| {command} | {' | '.join(f'{x:,.0f}' for x in figures)} |", flush=True)


if __name__ == "__main__":
    main()
