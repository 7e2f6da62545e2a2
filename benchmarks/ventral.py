"""The visual system `ventral` beside its rivals: on people's data, in `pointer`, and in cost.

    python benchmarks/ventral.py [people] [studies] [memory] [cost] [--card weights/ventral.md]

`--card` puts each table on the shipped weights' card, in place of any that is there.
"""

import argparse
import itertools
import re
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits
from vision_people import DotRatings, DotResponses, RockRatings

import spikecat
from spikecat.core.text import markdown_table
from spikecat.memory.pointers import Memory
from spikecat.models.backends.start import start
from spikecat.models.base import Context
from spikecat.models.pointer.network import PointerCircuit
from spikecat.storage.files import write_text
from spikecat.vision.training.drawings import SHAPES, outline
from spikecat.vision.training.rivals import COLUMNS, compared
from spikecat.vision.training.tolerance import See

STUDIES = ("posner-keele", "regehr-brooks")
QUIET = {"jobs": 1, "progress": False}


def people() -> str:
    system = spikecat.VentralSystem.load()
    dots, responses = [DotRatings(half) for half in (1, 0)], DotResponses(1)
    rocks = [RockRatings(half) for half in (1, 0)]

    def ratings(see: See) -> list[float]:
        seen = see(rocks[0].images)
        return [
            *(each.score(see(each.images)) for each in dots),
            *(each.score(seen) for each in rocks),
            rocks[0].score(seen, of_means=True),
        ]

    def nats(see: See) -> list[float]:
        seen = see(responses.images)
        return [responses.score(seen), responses.score(seen, adapted=False)]

    names = [
        "Rated similarity of sharp dot patterns, r",
        "The same, on the half that was used",
        "Rated similarity of 30 types of rock, r",
        "The same, on the half that was used",
        "Rocks, by the cosine of the types' mean percepts, r",
        "Test responses to sharp dot patterns, nats each (less is better)",
        "The same, with the mean training percept left in",
    ]
    scores = [*compared(system, ratings), *compared(system, nats, np.min)]
    rows = [
        [name, *(f"{each:.3f}" for each in row)] for name, row in zip(names, scores, strict=True)
    ]
    return (
        f"{markdown_table(['Measure', *COLUMNS], rows)}\n\n"
        "The dots are from Hu & Nosofsky (2024), and the rocks from Nosofsky, Sanders, Meagher & "
        "Douglas. Each set is cut in two, by pairs or by people. One half guided the design and "
        "fitted the four weights, and the figures are for the other unless they say so. Two types "
        "of rock are as similar as the mean cosine between their photographs. Responses are "
        "predicted from the mean cosine to each category of a person's own training patterns, less "
        "their mean percept, with one gain and one lapse rate for all. Random filters do as well "
        "as learned ones here, so the fit to people comes from the wiring. Learning helps with "
        "shapes."
    )


def studies() -> str:
    def rmsds(sharp: bool, **params: str | float) -> list[str]:
        settings = [params | {"sharp": sharp}, params]
        runs = (
            spikecat.run(
                name, "pointer", subjects=400, seed=1, params=each, controls=False, **QUIET
            )
            for name, each in zip(STUDIES, settings, strict=True)
        )
        return [f"{run.rmsd:.3f}" for run in runs]

    columns = [rmsds(True, preset="ventral")]
    for vision in ("trained", "untrained-ventral", "pixels"):
        sharp = vision != "pixels"
        held = {"preset": "paper", "vision": vision, "sharp": sharp}
        fit = spikecat.fit("pointer", STUDIES, params=held, subjects=60, evaluations=40, **QUIET)
        columns.append(rmsds(sharp, **(fit.parameters.values | {"vision": vision})))
    names = ["Posner-Keele with sharp dots, RMSD", "Regehr-Brooks, RMSD"]
    return (
        f"{markdown_table(['Measure', *COLUMNS], zip(names, *columns, strict=True))}\n\n"
        "`pointer` has its noise and lapse rate fitted to both studies for each column, and is "
        "scored on 400 other subjects a condition. The pixels get dots blurred by 1.5 cells. Both "
        "studies' results also guided the design of `ventral`, so they do not test it."
    )


def memory() -> str:
    rng = np.random.default_rng(0)
    drawings = [outline(shape, rng) for shape in SHAPES for _ in range(22)]
    columns = []
    for vision in ("ventral", "trained", "untrained-ventral", "pixels"):
        seen = spikecat.percepts(drawings, vision).reshape(len(SHAPES), 22, -1)
        labels, accuracies = spikecat.Pointer(vision=vision).labels(3), []
        for triple in itertools.combinations(seen, 3):
            store = Memory(labels)
            for category, (first, second, *_) in enumerate(triple):
                store.store(first + second, category)
            choices = store.evidence(np.array(triple)[:, 2:]).argmax(axis=2)
            accuracies.append(np.mean(choices == np.arange(3)[:, None]))
        shares = np.mean(accuracies), np.mean(np.array(accuracies) >= 0.9), min(accuracies)
        columns.append([f"{share:.1%}" for share in shares])
    names = ["Three shapes: mean accuracy", "Triples at 90% or more", "The hardest three"]
    table = markdown_table(["Measure", *COLUMNS[:3], "Pixels"], zip(names, *columns, strict=True))
    return (
        f"{table}\n\nThe shapes on white, stored in `pointer`'s memory and judged without noise. "
        "One pointer holds all three categories, and their crosstalk can hide a small difference, "
        "such as a hexagon's from a ring."
    )


def quickest(works: list[Callable[[], object]], rounds: int = 5) -> np.ndarray:
    """The least CPU time of each of `works`, which take turns."""
    times = np.empty((rounds, len(works)))
    for turn, column in np.ndindex(times.shape):
        begun = time.process_time()
        works[column]()
        times[turn, column] = time.process_time() - begun
    return times.min(axis=0)


def cost() -> str:
    rng, visions = np.random.default_rng(0), ("ventral", "trained")
    sets = {
        "30x30 of grey": list(rng.random((256, 30, 30))),
        "96x96 in colour": [outline(rng.choice(list(SHAPES)), rng) for _ in range(256)],
        "256x256 in colour": list(rng.integers(256, size=(256, 256, 256, 3), dtype=np.uint8)),
    }
    times = {
        f"An image of {name}, in rates": quickest(
            [partial(spikecat.percepts, images, vision) for vision in visions]
        )
        / len(images)
        for name, images in sets.items()
    }

    def stepper(vision: str) -> Callable[[], object]:
        model = spikecat.Pointer(vision=vision)
        simulation = start(Context(backend="spiking"), PointerCircuit, model, 3)
        retinas = [model.eye().retina(outline(shape, rng)) for shape in list(SHAPES)[:4]]
        return lambda: [simulation.run(0.15, stimulus=each, judge=1) for each in retinas]

    times["A step of the whole of `pointer`, in spikes"] = (
        quickest(list(map(stepper, visions))) / 600
    )
    rows = [
        [name, f"{ours * 1e6:.0f}", f"{paper * 1e6:.0f}", f"{ours / paper:.1f}"]
        for name, (ours, paper) in times.items()
    ]
    table = markdown_table(["CPU microseconds", *COLUMNS[:2], "Ratio"], rows)
    return f"{table}\n\nOn one thread. The untrained system costs the same as the trained one."


PARTS = {
    "people": ("Against people", people),
    "studies": ("In `pointer`", studies),
    "memory": ("Shapes in the memory", memory),
    "cost": ("Cost", cost),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS))
    parser.add_argument("--card", type=Path)
    arguments = parser.parse_args()
    for part in arguments.parts:
        title, measure = PARTS[part]
        section = f"## {title}\n\n{measure()} From `benchmarks/ventral.py {part}`.\n\n"
        print(section, flush=True)
        if arguments.card:
            text = arguments.card.read_text(encoding="utf-8")
            text = re.sub(rf"## {re.escape(title)}\n.*?(?=## )", "", text, flags=re.DOTALL)
            write_text(arguments.card, text.replace("## Data\n", f"{section}## Data\n"))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
