"""Random streams, named by their purpose so that no draw disturbs another."""

import hashlib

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
