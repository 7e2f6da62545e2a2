"""Floats in two bytes (bfloat16): the upper half of a float32, with eight significant bits.

A large product waits for its weights to come from memory. So a matrix that loses nothing in this
form is stored in it, and is multiplied sooner.
"""

import numpy as np


def shortened(values: np.ndarray) -> np.ndarray:
    """The nearest `values` that two bytes can hold. None moves by more than 1 part in 256."""
    mantissas, exponents = np.frexp(values)
    return np.ldexp(np.round(256 * mantissas) / 256, exponents)


def is_short(values: np.ndarray) -> bool:
    """Whether the `values` are float32, and have nothing in their lower halves."""
    return values.dtype == np.float32 and not (values.view(np.uint32) & 0xFFFF).any()


def upper_halves(values: np.ndarray) -> np.ndarray:
    """Float32 `values`, as `simd.load` takes them."""
    return (values.view(np.uint32) >> 16).astype(np.uint16)
