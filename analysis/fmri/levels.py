"""The first two levels: a general linear model of each run, and fixed effects within a person."""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from nilearn.glm import compute_contrast
from nilearn.glm.first_level import compute_regressor, make_first_level_design_matrix, run_glm
from nilearn.image import smooth_img

from ...core.errors import SpikecatError
from .events import regressors
from .options import Glm
from .scans import Scan, reading_image

OVERSAMPLING = 20
AUTOCORRELATION_BINS = 25
VOXELS_AT_ONCE = 50_000
LEAST_FREEDOM = 10


class Effect(NamedTuple):
    """The gradient's effect in each voxel of the mask, in percent of the mean signal."""

    size: np.ndarray
    """The estimate."""
    variance: np.ndarray
    """The square of its standard error."""
    freedom: float
    """The degrees of freedom of that variance."""


def design_matrix(scan: Scan, glm: Glm) -> pd.DataFrame | None:
    """A run's regressors, with `gradient` first; or None if its effect cannot be told there.

    Args:
        scan: The run. The result has one row for each of its volumes but the dummies.
        glm: Gives the design and the high-pass cutoff.
    """
    times = (np.arange(len(scan.confounds)) + scan.slice_time) * scan.tr
    events = regressors(scan.run)
    if glm.design == "paper" or events["accuracy"][:, 2].all():
        del events["feedback"]  # without errors, it is the same as accuracy
    columns = {}
    for name, rows in events.items():
        if rows[:, 2].any():
            scale = np.abs(rows[:, 2]).max()
            scaled = rows.T / [[1], [1], [scale]]
            pair = compute_regressor(scaled, "spm + derivative", times, oversampling=OVERSAMPLING)[
                0
            ]
            columns[name], columns[f"{name}_derivative"] = scale * pair.T
    columns |= {f"confound_{n}": column for n, column in enumerate(scan.confounds.T, 1)}
    if "gradient" not in columns:
        return None
    design = pd.DataFrame(columns, index=times).iloc[scan.dummies :]
    design = (design - design.mean()).loc[:, design.max() > design.min()]
    drifts = make_first_level_design_matrix(times[scan.dummies :], high_pass=1 / glm.high_pass)
    design = pd.concat([design, drifts], axis=1)
    if len(design) < design.shape[1] + LEAST_FREEDOM:
        raise SpikecatError(
            f"{scan.path} has {len(design)} scans, too few for {design.shape[1]} regressors. "
            "With one regressor a trial, trials must lie about three scans apart or more."
        )
    unit = _unit_columns(design)[0]
    separable = np.linalg.matrix_rank(unit, 1e-6) > np.linalg.matrix_rank(unit[:, 1:], 1e-6)
    return design if design.columns[0] == "gradient" and separable else None


def run_effect(design: pd.DataFrame, signal: np.ndarray) -> Effect:
    """The first level: the gradient's effect in one run. Each voxel is prewhitened as AR(1).

    Args:
        design: What `design_matrix` returned.
        signal: (scans, voxels), scaled to a grand mean of 100.
    """
    unit, lengths = _unit_columns(design)
    contrast, parts = np.eye(unit.shape[1])[0] / lengths[0], []
    for start in range(0, signal.shape[1], VOXELS_AT_ONCE):
        voxels = signal[:, start : start + VOXELS_AT_ONCE].astype(float)
        labels, fits = run_glm(voxels, unit, "ar1", bins=AUTOCORRELATION_BINS)
        parts.append(compute_contrast(labels, fits, contrast, "t"))
    size = np.concatenate([part.effect.ravel() for part in parts])
    variance = np.concatenate([part.variance.ravel() for part in parts])
    return Effect(size, variance, parts[0].dof)


def fixed_effects(effects: Sequence[Effect]) -> Effect:
    """The second level: the mean of a person's runs, each weighted by its precision.

    Args:
        effects: One for each run, over the same voxels.
    """
    precisions = np.array([1 / effect.variance for effect in effects])
    total = precisions.sum(axis=0)
    size = (precisions * [effect.size for effect in effects]).sum(axis=0) / total
    return Effect(size, 1 / total, sum(effect.freedom for effect in effects))


def person_effect(piece: tuple[list[Scan], np.ndarray, Glm]) -> tuple[Effect | None, list[str]]:
    """One person's effect, with NaN where a run has no signal; and the runs that were no use.

    Args:
        piece: The person's scans, the brain mask and the options, as one job for a worker.
    """
    scans, mask, glm = piece
    effects, useless = [], []
    for scan in scans:
        design = design_matrix(scan, glm)
        if design is None:
            useless.append(str(scan.run))
            continue
        signal, alive = _signal(scan, mask, glm.smoothing)
        effect, whole = run_effect(design, signal), np.full((2, len(alive)), np.nan)
        whole[:, alive] = effect.size, np.maximum(effect.variance, 1e-100)
        effects.append(Effect(whole[0], whole[1], effect.freedom))
    if not effects:
        return None, useless
    size, variance, freedom = fixed_effects(effects)
    unit = 1.0
    if glm.design == "guarded":
        unit = np.concatenate([regressors(scan.run)["gradient"][:, 2] for scan in scans]).std()
    return Effect(size * unit, variance * unit**2, freedom), useless


def _signal(scan: Scan, mask: np.ndarray, smoothing: float) -> tuple[np.ndarray, np.ndarray]:
    """(scans, living voxels) with a grand mean of 100, and which of the mask's voxels those are."""
    with reading_image(scan.path) as image:
        data = image.get_fdata(dtype=np.float32)[..., scan.dummies :]
    signal = data[mask].T
    alive = np.isfinite(signal).all(axis=0) & (signal.max(axis=0) > signal.min(axis=0))
    if not alive.any():
        raise SpikecatError(f"{scan.path} has no signal inside the mask. Check it and --mask.")
    if smoothing:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of values that are not finite, which are left out
            smooth: Any = smooth_img(type(image)(data, image.affine), smoothing)
        signal = np.asarray(smooth.dataobj)[mask].T
    signal = signal[:, alive]
    return signal * (100 / np.abs(signal).mean()), alive


def _unit_columns(design: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    lengths = np.linalg.norm(design.to_numpy(), axis=0)
    return design.to_numpy() / lengths, lengths
