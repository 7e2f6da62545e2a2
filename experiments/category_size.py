"""Shin & Nosofsky (1992), Experiment 3: larger categories generalise better to new polygons."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import ClassVar

import numpy as np
import pandas as pd

from ..core.records import Item, Stimulus
from .accuracy_study import AccuracyStudy, shuffled_blocks
from .base import Schedule, Subject
from .claims import Cells, Claim, Effect

# Each polygon's share of B responses (Table 10, equal frequency), and its scaled coordinates.
# A name is the category, then P for the prototype, O for an old polygon, and RN or URN for a new
# one that is related or unrelated to O1.
POLYGONS = {
    "size-3": {
        "A-P": (0.144, (0.9694, 0.0059, -0.6209, -0.1873)),
        "A-O1": (0.122, (0.9305, 0.0776, -0.1429, -1.0717)),
        "A-O2": (0.3, (0.6451, 0.6287, -0.8904, 1.0324)),
        "A-O3": (0.1, (1.1559, -0.3372, -0.7329, 1.2986)),
        "A-RN1": (0.211, (1.006, 0.1898, -0.2843, -0.9134)),
        "A-RN4": (0.311, (0.6745, 0.1733, -0.4199, -1.3818)),
        "A-URN1": (0.411, (0.6511, -1.5177, 0.407, -0.9353)),
        "A-URN2": (0.322, (0.8853, 1.4833, -0.2765, 1.0774)),
        "B-P": (0.589, (-0.8916, 0.4258, 0.8141, -0.5962)),
        "B-O1": (0.933, (-1.5174, -0.2961, -0.5246, -0.2873)),
        "B-O2": (0.556, (-0.0089, 0.3389, 0.4944, 1.5733)),
        "B-O3": (0.911, (-0.4424, 0.6693, 2.7805, -0.4533)),
        "B-RN1": (0.911, (-1.5231, -0.0079, -0.7041, -0.2034)),
        "B-RN4": (0.856, (-1.5419, -0.2912, -1.4898, -0.4593)),
        "B-URN1": (0.578, (-1.2977, 0.1226, 0.1353, 1.9322)),
        "B-URN2": (0.467, (0.3051, 0.9219, 0.4551, -0.4248)),
    },
    "size-10": {
        "A-P": (0.078, (1.0219, -0.7216, 0.0976, 0.2306, 0.3107, 0.805)),
        "A-O1": (0.156, (1.0491, -0.2873, -0.9293, -1.3098, 0.1752, 1.0285)),
        "A-O2": (0.211, (0.6616, -0.6742, -0.4599, 1.6471, -2.036, -1.2183)),
        "A-O3": (0.078, (1.163, -0.8203, 0.1837, 0.0547, -0.474, -1.3086)),
        "A-O4": (0.067, (0.6639, -1.3724, 0.1793, -0.9942, -0.7799, 0.5026)),
        "A-O5": (0.056, (0.3289, -0.751, 0.9431, 2.6868, 0.813, 1.7058)),
        "A-O6": (0.167, (-0.6615, -1.7869, -0.3285, 0.3104, 0.9705, 1.8274)),
        "A-O7": (0.144, (0.6187, -1.3887, -0.0961, 0.5387, -0.3447, -1.6048)),
        "A-O8": (0.089, (1.1293, -0.3747, 0.4453, 1.0226, -0.2598, -1.063)),
        "A-O9": (0.144, (1.3625, 1.075, -0.2169, 0.1501, 2.1266, 0.2698)),
        "A-O10": (0.056, (0.9936, -0.634, 1.6302, 1.3545, -0.4047, -0.014)),
        "A-RN1": (0.178, (1.0806, -0.4745, -0.809, -1.006, 0.3988, 0.8344)),
        "A-RN4": (0.189, (0.8147, -0.6511, -0.5738, -1.0349, 0.7, 1.242)),
        "A-URN1": (0.289, (0.9205, -0.1507, -1.36, -0.2456, -1.9087, 0.0217)),
        "A-URN2": (0.222, (0.8728, -0.5964, 0.1759, -0.7507, 2.0278, -1.1888)),
        "B-P": (0.811, (-0.8352, 1.1134, 0.3223, -0.6718, -0.2788, 0.139)),
        "B-O1": (0.867, (-1.7199, -0.7317, -0.1396, -0.5504, -0.351, -0.578)),
        "B-O2": (0.756, (-0.2496, 1.1003, 1.1637, -0.6821, -0.5739, -0.9194)),
        "B-O3": (0.967, (-0.7028, 1.0984, -3.1494, 1.0944, 0.2627, -0.3817)),
        "B-O4": (0.878, (-0.0711, 1.5427, 1.3221, 0.8833, -1.2754, 0.5006)),
        "B-O5": (0.889, (-1.4959, 0.0652, -0.7188, 0.8491, 1.2659, -1.1767)),
        "B-O6": (0.833, (-1.1607, 0.5984, -0.1829, 0.1958, 0.6962, -0.5115)),
        "B-O7": (0.833, (-0.39, 0.9843, 2.1714, -0.1751, 0.0056, 0.1282)),
        "B-O8": (0.933, (-0.4273, 1.6937, -0.9903, 0.128, 0.2572, -0.7118)),
        "B-O9": (0.844, (-0.4664, 1.028, -0.4638, -1.0557, -1.9051, 1.4363)),
        "B-O10": (0.889, (0.2417, 1.8244, -0.5165, 0.2943, -0.3485, 1.6476)),
        "B-RN1": (0.9, (-1.7273, -0.7477, -0.0072, -0.7474, -0.1268, 0.0096)),
        "B-RN4": (0.756, (-1.7719, -1.1147, 0.6233, -0.7751, -0.62, -0.1825)),
        "B-URN1": (0.867, (-1.5775, 0.1587, 0.3962, 0.6772, 0.6412, 0.3347)),
        "B-URN2": (0.5, (0.3344, 0.9955, 1.2879, -2.1187, 1.036, -1.574)),
    },
}
SPAN = 5.4
"""The scaling solutions' units in one unit of any feature."""
KINDS = {"P": "prototype", "O": "old", "RN": "related", "URN": "unrelated"}
BLOCKS, TESTS = 8, 3


class CategorySize(AccuracyStudy):
    """Learn two categories of three or of ten polygons, then classify new ones."""

    name: ClassVar[str] = "category-size"
    citation: ClassVar[str] = (
        "Shin & Nosofsky (1992), Similarity-scaling studies of dot-pattern classification and "
        "recognition, Experiment 3; results as transcribed by the R package catlearn."
    )
    default_subjects: ClassVar[int] = 100
    benchmark_role = "prediction"
    common_scale = True

    def conditions(self) -> tuple[str, ...]:
        return tuple(POLYGONS)

    def items(self, subject: Subject) -> Sequence[Item]:
        return _items(subject.condition)

    def schedule(self, subject: Subject, items: Sequence[Item]) -> Schedule:
        old = np.flatnonzero([item.kind == "old" for item in items])
        yield shuffled_blocks(old, BLOCKS, subject.stream("training order"))
        tests = shuffled_blocks(range(len(items)), TESTS, subject.stream("test order"))
        yield replace(tests, phase="test")

    def cells(self) -> tuple[str, ...]:
        return ("condition", "stimulus")

    def measure(self) -> str:
        return "Proportion of B responses"

    def scored(self, trials: pd.DataFrame) -> pd.DataFrame:
        test = trials.loc[trials["phase"] == "test"]
        return test.assign(value=(test["response"] == "B").astype(float))

    def human(self) -> pd.DataFrame:
        rows = [
            (size, name, share)
            for size, polygons in POLYGONS.items()
            for name, (share, _) in polygons.items()
        ]
        return pd.DataFrame(rows, columns=pd.Index([*self.cells(), "human"]))

    def stated_claims(self) -> Sequence[Claim]:
        new = ("related", "unrelated")
        return [
            Effect(
                "New polygons are easier after the larger categories",
                lambda c: _accuracy(c, "size-10", *new) - _accuracy(c, "size-3", *new),
            ),
            Effect(
                "Old polygons are easier than new ones, at both sizes",
                lambda c: [_accuracy(c, s, "old") - _accuracy(c, s, *new) for s in POLYGONS],
            ),
            Effect(
                "New polygons are easier if they are related to an old one, at both sizes",
                lambda c: [
                    _accuracy(c, s, "related") - _accuracy(c, s, "unrelated") for s in POLYGONS
                ],
            ),
        ]


def _accuracy(cells: Cells, size: str, *kinds: str) -> float:
    chosen = [item for item in _items(size) if item.kind in kinds]
    a, b = ([item.name for item in chosen if item.category == each] for each in "AB")
    return (1 - cells.mean(size, a) + cells.mean(size, b)) / 2


@cache
def _items(size: str) -> tuple[Item, ...]:
    points = np.array([point for _, point in POLYGONS[size].values()])
    features = (points - points.min(axis=0)) / SPAN
    return tuple(
        Item(name, Stimulus(features=row), name[0], KINDS[name[2:].rstrip("0123456789")])
        for name, row in zip(POLYGONS[size], features, strict=True)
    )
