"""The probability of each of the image model's responses, trial by trial.

A subject adds Gaussian noise to each label's match and takes the largest, or else lapses. Labels
are not quite orthogonal, so the matches depend a little on which label a subject gave to which
category. That is drawn at random, and the probabilities are averaged over the possibilities.
"""

from collections.abc import Iterable
from itertools import permutations

import numpy as np
from scipy.special import ndtr

from ...core.random import stream
from ...core.records import NONE
from ..compiled import compiled

LEAST_CHANCE = 1e-12
"""Keeps the likelihood of a response finite where there is no noise and no lapse."""

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(20)
_REACH, _STEPS = 9, 256  # the normal distribution is tabulated to this many SDs, and steps in one
_NORMAL = ndtr(np.arange(-_REACH * _STEPS, _REACH * _STEPS + 2) / _STEPS)


def assignments(categories: int) -> np.ndarray:
    """Ways to give each of so many `categories` a label, as rows: all, or beyond four a sample."""
    if categories <= 4:
        return np.array(list(permutations(range(categories))))
    rng = stream(0, "assignments")
    return np.array([rng.permutation(categories) for _ in range(6)])


def recollections(
    trials: Iterable[tuple[np.ndarray, np.ndarray]], labels: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """What the memory holds and recalls on each trial, before that trial's feedback.

    Args:
        trials: Runs of trials, each as its pointers and its right categories or `NONE`.
        labels: (categories, dimensions).

    Returns:
        How many images each category has, as (trials, categories); and how well the images of one
        category recall another's label, as (trials, assignments, stored, recalled).
    """
    categories, size = labels.shape
    spectra = np.fft.rfft(labels)[assignments(categories)]
    # A dot product, from half of each spectrum (Parseval's theorem).
    weights = np.where(2 * np.arange(size // 2 + 1) % size, 2, 1) / size
    sums, stored = np.zeros((categories, len(weights)), complex), np.zeros(categories)
    counts, matches = [], []
    for pointers, feedback in trials:
        for percept, category in zip(np.fft.rfft(pointers), feedback, strict=True):
            # Equation 3, as M . (P * L), for each category's part of M.
            probes = (weights * percept * spectra).conj().transpose(0, 2, 1)
            matches.append(((sums * spectra) @ probes).real.copy())
            counts.append(stored.copy())
            if category != NONE:
                sums[category] += percept  # Equation 2, before the binding
                stored[category] += 1
    return np.array(counts), np.array(matches)


def chances(
    counts: np.ndarray, matches: np.ndarray, noise: float, lapse: float, averaging: float
) -> np.ndarray:
    """The probability of each response, as (trials, categories).

    Args:
        counts: From `recollections`.
        matches: From `recollections`.
        noise: The parameter of that name, as are the next two.
        lapse: From 0 to 1.
        averaging: From 0 to 1.
    """
    strengths = np.maximum(counts, 1) ** -averaging / max(noise, 1e-12)
    handicap = 0.0 if noise else 2.0 * _REACH  # without noise, a tie goes to the first category
    wins = _wins(strengths, matches, handicap, _NODES, _WEIGHTS, _NORMAL)
    wins /= wins.sum(axis=1, keepdims=True)
    return np.maximum((1 - lapse) * wins + lapse / counts.shape[1], LEAST_CHANCE)


@compiled(fastmath=True)
def _wins(
    strengths: np.ndarray,
    matches: np.ndarray,
    handicap: float,
    nodes: np.ndarray,
    weights: np.ndarray,
    normal: np.ndarray,
) -> np.ndarray:
    """Up to a constant: the integral of pdf(z) times each rival's cdf(z + the lead over it)."""
    trials, ways, categories, _ = matches.shape
    wins, evidence, terms = np.zeros((trials, categories)), np.empty(categories), weights.copy()
    for trial in range(trials):
        for way in range(ways):
            for label in range(categories):
                evidence[label] = -handicap * label
                for stored in range(categories):
                    evidence[label] += strengths[trial, stored] * matches[trial, way, stored, label]
            for label in range(categories):
                for node in range(len(nodes)):
                    terms[node] = weights[node]
                for rival in range(categories):
                    if rival == label:
                        continue
                    lead = evidence[label] - evidence[rival]
                    for node in range(len(nodes)):
                        place = (min(max(nodes[node] + lead, -_REACH), _REACH) + _REACH) * _STEPS
                        low = int(place)
                        terms[node] *= normal[low] + (place - low) * (normal[low + 1] - normal[low])
                wins[trial, label] += terms.sum()
    return wins
