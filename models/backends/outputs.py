"""Joins what a simulation returned in each part of a trial."""

import nengo
import numpy as np

Outputs = dict[str, np.ndarray]
"""What one call of `Simulation.run` returns: each output by name, as (steps, dimensions)."""


def joined(history: list[Outputs], name: str) -> np.ndarray:
    """One output over a whole trial.

    Args:
        history: The outputs of each part of the trial, in order.
        name: Which output.
    """
    return np.concatenate([outputs[name] for outputs in history])


def rasters(history: list[Outputs]) -> dict[str, np.ndarray]:
    """Every raster over a whole trial, from the outputs of its parts in `history`."""
    return {name: joined(history, name) > 0 for name in history[0] if name.startswith("spikes/")}


def smoothed(history: list[Outputs], name: str) -> np.ndarray:
    """One decoded output over a whole trial, filtered for the eye.

    Args:
        history: The outputs of each part of the trial, in order.
        name: Which output.
    """
    return nengo.Lowpass(0.01).filt(joined(history, name).astype(float), y0=0).round(4)
