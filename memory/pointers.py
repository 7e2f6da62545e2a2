"""Equations 2 and 3 of Hunsberger et al. (2013), in vectors."""

import numpy as np


def bind(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Circular convolution, along the last axis.

    Args:
        a: A pointer, or an array of them.
        b: Another of the same dimensions, which is broadcast against `a`.
    """
    return np.fft.irfft(np.fft.rfft(a) * np.fft.rfft(b), a.shape[-1])


def inverse(pointer: np.ndarray) -> np.ndarray:
    """The pseudoinverse under `bind`: the first element, then the others in reverse.

    Args:
        pointer: One pointer, or an array of them along the last axis.
    """
    return np.concatenate([pointer[..., :1], pointer[..., :0:-1]], axis=-1)


def make_labels(count: int, dimensions: int, rng: np.random.Generator) -> np.ndarray:
    """Random pointers, (count, dimensions), that are unitary but for summing to zero.

    Their Fourier coefficients have magnitude one, so binding keeps a percept's length, and no label
    answers more loudly than another to what all the percepts have in common. The zero sum leaves
    out a percept's own sum: IT's overall activity, which is large and much the same for all.

    Args:
        count: How many labels to make.
        dimensions: Of each.
        rng: Draws their phases.
    """
    spectra = np.fft.rfft(rng.standard_normal((count, dimensions)))
    spectra /= np.abs(spectra)
    spectra[:, 0] = 0
    return np.fft.irfft(spectra, dimensions)


def balanced_labels(count: int, dimensions: int, rng: np.random.Generator) -> np.ndarray:
    """Labels like those of `make_labels`, which also add up to zero over the categories.

    What the percepts of all categories have in common then cancels in the memory. With
    independent labels it stays, and favours some label by chance.

    Args:
        count: How many labels to make, at least two.
        dimensions: Of each.
        rng: Draws their phases.
    """
    shared = np.fft.rfft(make_labels(1, dimensions, rng))
    # At each frequency the labels take the roots of unity, in an order of its own.
    order = rng.permuted(np.tile(np.arange(count)[:, None], shared.shape[1]), axis=0)
    return np.fft.irfft(shared * np.exp(2j * np.pi * order / count), dimensions)


def match(percept: np.ndarray, trace: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """How well each label matches what a percept recalls from a memory: Equation 3.

    Args:
        percept: One pointer, or an array of them along the last axis.
        trace: The memory, or one for each percept.
        labels: As (categories, dimensions).
    """
    recalled = bind(inverse(percept), trace)
    return (recalled[..., None, :] @ labels.T)[..., 0, :]  # row by row, so many round as one does


class Memory:
    """One pointer that holds every labelled percept.

    Args:
        labels: One pointer for each category, as (categories, dimensions).
    """

    def __init__(self, labels: np.ndarray) -> None:
        self.labels = labels
        self.trace = np.zeros(labels.shape[1])

    def store(self, percept: np.ndarray, category: int) -> None:
        """Add a percept to the memory, bound to its label.

        Args:
            percept: A pointer of unit length.
            category: The label's row.
        """
        self.trace += bind(percept, self.labels[category])  # Equation 2

    def evidence(self, percept: np.ndarray) -> np.ndarray:
        """How well each label matches what `percept` recalls. The largest is the choice."""
        return match(percept, self.trace, self.labels)


class LastingMemory(Memory):
    """A memory that stores only what was missing from its recall, and so never fills up.

    A label's match tends to its share of the answers to that percept, less its share by chance.

    Args:
        labels: As `balanced_labels` makes them.
        rate: The share of the missing recall that one percept of unit length makes good.
    """

    def __init__(self, labels: np.ndarray, rate: float) -> None:
        super().__init__(labels)
        self.rate = rate

    def store(self, percept: np.ndarray, category: int) -> None:
        count = len(self.labels)
        missing = np.eye(count)[category] - 1 / count - self.evidence(percept)
        # Labels that add up to zero help one another, so each needs a little less.
        self.trace += self.rate * (count - 1) / count * bind(percept, missing @ self.labels)
