"""The options of `spikecat fmri`, declared once for Python and for the command line."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from ...core.params import Parameters

CONFOUNDS = "trans_x,trans_y,trans_z,rot_x,rot_y,rot_z,csf"


class Timing(Parameters):
    """When things happened, counted from the first scan of each run."""

    run: str = Field(default="run", description="The column, or COL,COL, that tells runs apart.")
    onset: str = Field(default="onset", description="The column of the stimulus's onset.")
    duration: str | float = Field(default=3.5, description="Of the stimulus: seconds, or a column.")
    feedback_onset: str = Field(
        default="feedback_onset", description="The column of the feedback's onset."
    )
    feedback_duration: str | float = Field(
        default=2.0, description="Of the feedback: seconds, or a column."
    )
    time_unit: Literal["s", "ms"] = Field(default="s", description="Of those columns: s or ms.")
    task: str = Field(
        default="categorization",
        pattern="^[A-Za-z0-9]{1,60}$",
        description="The BIDS label of the task.",
    )


class Glm(Parameters):
    """The analysis of images."""

    bold: str | Path | None = Field(
        default=None,
        description="Preprocessed images in one space: a BIDS folder, or a path with {subject} and "
        "{run}. Without it only the regressors are written.",
    )
    confounds: str | Path | None = Field(
        default=None,
        description="A path with {subject} and {run}, or none. Unless given, fMRIPrep's table "
        "beside each image.",
    )
    confound_columns: str = Field(default=CONFOUNDS, description="The confounds to use.")
    mask: Path | None = Field(
        default=None, description="A brain mask. Unless given, found from the images."
    )
    atlas: Path | None = Field(
        default=None,
        description="An image of labels that names the clusters, with a .tsv of index and name.",
    )
    tr: float | None = Field(
        default=None, ge=0.05, le=20, description="Seconds a scan. Unless given, from the images."
    )
    slice_time: float = Field(
        default=0.5, ge=0, le=1, description="The moment that a scan stands for, as a share of it."
    )
    smoothing: float = Field(default=3.4, ge=0, le=50, description="FWHM in mm.")
    high_pass: float = Field(default=100, ge=10, le=1e6, description="The cutoff, in seconds.")
    design: Literal["guarded", "paper"] = Field(
        default="guarded",
        description="paper, or guarded, which adds a regressor for every feedback and puts each "
        "person's gradient in units of its own SD.",
    )
    threshold: float = Field(default=3.1, ge=1, le=8, description="The Z that forms clusters.")
    alpha: float = Field(
        default=0.05, gt=0, le=0.5, description="The family-wise error rate of clusters."
    )
    permutations: int = Field(default=5000, ge=20, le=1_000_000, description="Of signs, at most.")
