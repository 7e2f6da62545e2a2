"""Solves for the elements' sizes."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import log_ndtr, ndtri_exp

from .design import Design, conflict
from .shapes import SHAPES

SPREAD = 0.2
"""The SD of sizes that are free to vary, as a share of their mean, unless one is given."""
FLOOR = 0.25
"""No free size falls below this share of the mean, unless a smallest is given."""


def draw_sizes(design: Design, rng: np.random.Generator) -> np.ndarray:
    """Sizes, largest first, that meet the design's total exactly.

    Free sizes are quantiles of a Gaussian that is cut off at the smallest and the largest. The
    total grows with the Gaussian's mean, so one mean meets it: no draw is ever thrown away.

    Args:
        design: The constraints on the array.
        rng: The source of randomness.
    """
    power, total = _total(design)
    if design.equal_radii:
        return np.full(design.n, design.radius or (total / design.n) ** (1 / power))
    fixed = np.array([size for size in (design.min_radius, design.max_radius) if size])
    free, rest = design.n - len(fixed), total - (fixed**power).sum()
    low, high = design.min_radius or 0.0, design.max_radius or np.inf
    if total:
        _check_total(design, rest, free * low**power, free * high**power if free else 0.0)
    if not free:
        return fixed[::-1].copy()
    mean = design.radius or (rest / free) ** (1 / power)
    low, sd = low or FLOOR * mean, design.radius_sd or SPREAD * mean
    quantiles = rng.uniform(1e-12, 1, free)

    def sizes(centre: float) -> np.ndarray:
        return _truncated_gaussian(quantiles, centre, sd, low, high)

    if not total:
        drawn = sizes(mean)
    else:
        widths = (sd * 4.0**step for step in range(8))
        excess = lambda centre: (sizes(centre) ** power).sum() - rest  # noqa: E731
        width = next((w for w in widths if excess(mean - w) < 0 < excess(mean + w)), None)
        if width is None:  # the total is at its very limit, where all free sizes are alike
            drawn = np.full(free, mean)
        else:
            drawn = sizes(brentq(excess, mean - width, mean + width, xtol=1e-13))  # pyright: ignore
    return np.sort([*fixed, *drawn])[::-1].copy()


def _total(design: Design) -> tuple[int, float]:
    """A power, and what the sizes to that power must add up to, or 0."""
    shape = SHAPES[design.shape]
    if design.total_area:
        return 2, design.total_area / shape.area
    return 1, (design.total_perimeter or 0.0) / shape.perimeter


def _check_total(design: Design, rest: float, least: float, most: float) -> None:
    name = "total_area" if design.total_area else "total_perimeter"
    total = _total(design)[1]
    if least - 1e-9 * total <= rest <= most + 1e-9 * total and (rest > 0 or most == 0):
        return
    bound, word = (most, "most") if rest > most else (least, "least")
    limit = getattr(design, name) * (total - rest + bound) / total
    reason = f"those sizes give a {name.replace('_', ' ')} of at {word} {limit:,.6g}"
    raise conflict(design, [name, "min_radius", "max_radius"], reason)


def _truncated_gaussian(
    quantiles: np.ndarray, mean: float, sd: float, low: float, high: float
) -> np.ndarray:
    # `scipy.stats.truncnorm.ppf`, without the checks that make it 20 times slower.
    if low > mean:  # only the lower tail is precise, so mirror the upper one
        return -_truncated_gaussian(1 - quantiles, -mean, sd, -high, -low)
    below, above = log_ndtr((low - mean) / sd), log_ndtr((high - mean) / sd)
    mixed = np.logaddexp(np.log1p(-quantiles) + below, np.log(quantiles) + above)
    return np.clip(mean + sd * ndtri_exp(mixed), low, high)
