"""How well the cosine of two percepts predicts people, on three sets of data in `../shared`.

Each set is cut in two. Half 0 may guide a design or a fit, and half 1 only scores it.
"""

import io
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image
from scipy.optimize import minimize
from scipy.special import expit, softmax

from spikecat.core.random import stream

STUDIES = Path(__file__).parents[2] / "shared" / "studies"
DOTS, ROCKS = STUDIES / "hu_nosofsky_2024_dots", STUDIES / "nosofsky_2018_rocks"
GRID = 50


def draw_dots(places: np.ndarray) -> list[np.ndarray]:
    """Sharp white dots on black, one cell wide, from rows of x1, y1, ... x9, y9."""
    cells = (places.reshape(len(places), -1, 2) + GRID // 2).clip(0, GRID - 1)
    images = np.zeros((len(places), GRID, GRID), np.uint8)
    images[np.arange(len(places))[:, None], cells[..., 1], cells[..., 0]] = 255
    return list(images)


class DotRatings:
    """Rated similarity of pairs of Hu & Nosofsky's prototypes. Three in a row share patterns."""

    def __init__(self, half: int | None) -> None:
        table = pd.read_csv(DOTS / "similarity.csv")
        table = table if half is None else table[table.index // 3 % 2 == half]
        self.ratings = table["rating"].to_numpy()
        self.images = draw_dots(np.vstack([table.filter(regex=f"^{side}_") for side in "ab"]))

    def score(self, percepts: np.ndarray) -> float:
        """The correlation of the ratings with the cosines."""
        first, second = np.split(percepts, 2)
        return np.corrcoef((first * second).sum(axis=1), self.ratings)[0, 1]


class RockRatings:
    """Rated similarity of pairs of different types of rock, with 12 photographs of each."""

    def __init__(self, half: int | None) -> None:
        table = pd.read_csv(ROCKS / "similarity_by_type.csv").query("type_a != type_b")
        halves = stream(0, "halves of the rocks").permutation(len(table)) % 2
        self.pairs = table if half is None else table[halves == half]
        self.images = _rock_photographs()

    def score(self, percepts: np.ndarray, of_means: bool = False) -> float:
        """The correlation of the ratings with the mean cosine between the two types' rocks.

        Args:
            percepts: One row for each of `images`.
            of_means: Take the cosine of the two types' mean percepts instead.
        """
        types = percepts.reshape(30, 12, -1).mean(axis=1)
        if of_means:
            types /= np.linalg.norm(types, axis=1, keepdims=True)
        cosines = (types[self.pairs["type_a"] - 1] * types[self.pairs["type_b"] - 1]).sum(axis=1)
        return np.corrcoef(cosines, self.pairs["rating"])[0, 1]


class DotResponses:
    """Hu & Nosofsky's people at test, predicted from the patterns that each was trained on."""

    def __init__(self, half: int) -> None:
        table = pd.read_csv(DOTS / "trials.csv.gz")
        chosen = table["person"].unique()[half::2]
        self.trials = table[table["person"].isin(chosen)].reset_index(drop=True)
        self.images = draw_dots(self.trials.filter(regex=r"^[xy]\d").to_numpy())

    def score(self, percepts: np.ndarray, adapted: bool = True) -> float:
        """Nats for each response, with one gain and one lapse rate for all. Less is better.

        Args:
            percepts: One row for each of `images`.
            adapted: Take each person's mean training percept from their percepts first.
        """
        matches, responses = [], []
        for _, trials in self.trials.groupby("person"):
            own, training = percepts[trials.index], (trials["phase"] == "train").to_numpy()
            if adapted:
                own = own - own[training].mean(axis=0)
                own /= np.linalg.norm(own, axis=1, keepdims=True)
            labels = trials["category"].to_numpy()
            means = [own[training & (labels == label)].mean(axis=0) for label in (1, 2, 3)]
            matches.append(own[~training] @ np.transpose(means))
            responses.append(trials["response"].to_numpy()[~training] - 1)
        evidence, chosen = np.vstack(matches), np.concatenate(responses)
        evidence /= evidence.std(axis=1).mean()

        def nats(values: np.ndarray) -> float:
            gain, lapse = np.exp(values[0]), expit(values[1])
            chances = softmax(gain * evidence, axis=1)[np.arange(len(chosen)), chosen]
            return -np.log((1 - lapse) * chances + lapse / 3).mean()

        return minimize(nats, np.array([0.0, -1.5]), method="L-BFGS-B").fun


@cache
def _rock_photographs() -> list[np.ndarray]:
    with zipfile.ZipFile(ROCKS / "images_192.zip") as archive:
        files = [io.BytesIO(archive.read(f"{rock:03}.jpg")) for rock in range(1, 361)]
    return [np.asarray(Image.open(file).convert("RGB")) for file in files]
