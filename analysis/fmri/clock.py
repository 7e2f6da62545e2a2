"""When each volume was taken: the TR, and the moment within it that a volume stands for."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import SpikecatError
from .options import Glm

_SECONDS = {"msec": 1e-3, "usec": 1e-6}


def repetition_time(
    path: Path, header: Any, sidecar: Mapping[str, Any], glm: Glm
) -> tuple[float, str | None]:
    """Seconds from one volume to the next, and a note if the sources disagree.

    Args:
        path: The image.
        header: Its NIfTI header, which counts least.
        sidecar: What its sidecars say.
        glm: Its `tr` counts most.
    """
    unit = header.get_xyzt_units()[1]
    stored = float(header.get_zooms()[3]) * _SECONDS.get(unit, 1)
    stored = 0 if unit == "unknown" and stored == 1 else stored  # as when nobody set it
    if "VolumeTiming" in sidecar and glm.tr is None:
        raise SpikecatError(
            f"{path} has a VolumeTiming, and only evenly spaced scans can be modelled. If they are "
            "evenly spaced, give --tr."
        )
    sources = {
        "--tr": glm.tr,
        "the sidecar": _number(sidecar, "RepetitionTime"),
        "the header": stored,
    }
    given = [(source, tr) for source, tr in sources.items() if tr]
    if not given or not 0.05 <= given[0][1] <= 20:
        raise SpikecatError(f"{path} does not say how many seconds a scan takes. Give --tr.")
    (source, tr), note = given[0], None
    if len(given) > 1 and not np.isclose(tr, given[1][1], rtol=1e-3):
        note = (
            f"The TR is {tr:g} s by {source}, which was used, but {given[1][1]:g} s by "
            f"{given[1][0]}. Check it, or correct it with --tr."
        )
    return round(tr, 6), note


def slice_time(path: Path, sidecar: Mapping[str, Any], tr: float, glm: Glm) -> tuple[float, str]:
    """The share of the TR at which a volume counts as taken, and where that comes from.

    Args:
        path: The image.
        sidecar: What its sidecars say.
        tr: Seconds from one volume to the next.
        glm: Its `slice_time` counts most, if the user gave it.
    """
    if "slice_time" in glm.model_fields_set:
        return glm.slice_time, "--slice-time"
    start, delay = _number(sidecar, "StartTime"), _number(sidecar, "DelayTime")
    slices = sidecar.get("SliceTiming")
    if start is not None:  # the moment to which fMRIPrep moved every slice
        seconds, source = start, "StartTime"
    elif isinstance(slices, list) and slices and all(type(s) in (int, float) for s in slices):
        seconds, source = (min(slices) + max(slices)) / 2, "the middle of SliceTiming"
    elif delay:
        seconds, source = (tr - delay) / 2, "the middle of the time before DelayTime"
    else:
        return glm.slice_time, "the default"
    if not 0 <= seconds <= tr:
        raise SpikecatError(
            f"For {path}, {source} is {seconds:g} s, outside its TR of {tr:g} s. Correct the "
            "sidecar, or give --slice-time."
        )
    return seconds / tr, source


def _number(sidecar: Mapping[str, Any], name: str) -> float | None:
    try:
        return float(sidecar[name])
    except (KeyError, TypeError, ValueError):
        return None
