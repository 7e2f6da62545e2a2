"""Random streams, named by their purpose so that no draw disturbs another."""

import hashlib
from collections.abc import Iterable
from typing import Any

import numpy as np

MAX_SEED = 2**63 - 1


def _entropy(names: tuple[object, ...]) -> int:
    text = "\0".join(map(str, names))
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=16).digest(), "little")


def stream(seed: int, *names: str | int) -> np.random.Generator:
    """The generator that belongs to `names` under a root seed, on every machine.

    Args:
        seed: The root seed.
        *names: Whose numbers these are and what for. Other names give an independent stream.
    """
    return np.random.Generator(np.random.PCG64(_entropy((seed, *names))))


def named_seed(seed: int, *names: str | int) -> int:
    """A 31-bit seed that belongs to `names`, for Nengo objects and other libraries.

    Args:
        seed: The root seed.
        *names: What the seed is for. Other names give an unrelated seed.
    """
    return _entropy((seed, *names)) % (2**31 - 1)


def inherited_seed(seed: int | None, parents: Iterable[Any]) -> int:
    """The seed from which a new Nengo subnetwork draws, by Nengo's own rule.

    That is its own seed, or one that follows from the nearest seeded network around it and from
    its place there. With no seed anywhere, it comes from NumPy's global generator.

    Args:
        seed: The subnetwork's own, or None.
        parents: The networks that are open around it, outermost first: `nengo.Network.context`.
    """
    if seed is not None:
        return seed
    place = []
    for parent in reversed(list(parents)):
        place.append(len(parent.networks))
        if parent.seed is not None:
            return named_seed(parent.seed, "subnetwork", *place)
    return int(np.random.randint(2**31 - 1))  # noqa: NPY002 (so np.random.seed repeats a script)
