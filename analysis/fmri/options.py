"""The options of `spikecat fmri`, declared once for Python and for the command line."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from ...core.controls import Flag
from ...core.errors import SpikecatError
from ...core.params import Parameters
from ...core.text import comma_list
from ...storage.user_tables.trials.layout import Names

CONFOUNDS = "trans_x,trans_y,trans_z,rot_x,rot_y,rot_z,csf"


class Timing(Parameters):
    """When things happened, counted from the first scan of each run."""

    run: Annotated[str, Flag("COL")] = Field(
        default="run", description="The column, or COL,COL, that tells runs apart."
    )
    onset: Annotated[str, Flag("COL")] = Field(
        default="onset", description="The column of the stimulus's onset."
    )
    duration: Annotated[str | float, Flag("SECONDS|COL")] = Field(
        default=3.5, description="How long the stimulus lasts: seconds, or a column."
    )
    feedback_onset: Annotated[str, Flag("COL")] = Field(
        default="feedback_onset", description="The column of the feedback's onset."
    )
    feedback_offset: Annotated[str | float | None, Flag("SECONDS|COL")] = Field(
        default=None,
        description="In place of --feedback-onset: the time from the stimulus's onset to the "
        "feedback's, as seconds, a column, or a sum such as response_time,0.5.",
    )
    feedback_duration: Annotated[str | float, Flag("SECONDS|COL")] = Field(
        default=2.0, description="How long feedback lasts: seconds, or a column."
    )
    time_unit: Literal["s", "ms"] = Field(
        default="s", description="The unit of the times in those columns."
    )
    task: Annotated[str, Flag("LABEL")] = Field(
        default="categorization",
        pattern="^[A-Za-z0-9]{1,60}$",
        description="The BIDS label of the task. It chooses among images, and names the output.",
    )
    where: Annotated[tuple[str, ...] | str, Flag("COL=VALUE", repeat=True)] = Field(
        default=(), description="Keep only these rows of the timing tables, as in a fit."
    )
    missing: Annotated[Names, Flag("A,B")] = Field(
        default=(), description="More values that mean no time, as in --missing=-,-1."
    )
    sheet: Annotated[str | None, Flag("NAME")] = Field(
        default=None, description="The sheet or variable of a timing file with several tables."
    )
    encoding: Annotated[str | None, Flag("NAME")] = Field(
        default=None, description="The code page of timing tables, such as cp1251."
    )
    decimal: Annotated[str | None, Flag("MARK")] = Field(
        default=None, description="The decimal mark of timing tables: . or ,"
    )


class Glm(Parameters):
    """The analysis of images."""

    bold: Annotated[str | Path | None, Flag("PATH")] = Field(
        default=None,
        description="Preprocessed images in one space: a BIDS folder, or a path with {subject} and "
        "{run}. Without it only the regressors are written.",
    )
    ses: Annotated[str | int | None, Flag("LABEL")] = Field(
        default=None, description="The session of the images, if the timing does not say."
    )
    space: Annotated[str | None, Flag("LABEL")] = Field(
        default=None, description="The space of the images, such as MNI152NLin2009cAsym."
    )
    entities: Annotated[str | None, Flag("KEY=LABEL,...", repeat=True, separator=",")] = Field(
        default=None,
        description="Further BIDS labels of the images, such as res=2,desc=preproc. An empty one, "
        "as in echo=, chooses the images that lack it.",
    )
    confounds: Annotated[str | Path | None, Flag("PATH")] = Field(
        default=None,
        description="A path with {subject} and {run}, or none. Unless given, fMRIPrep's table "
        "beside each image.",
    )
    confound_columns: Annotated[str, Flag("COL,COL")] = Field(
        default=CONFOUNDS, description="The confounds to use. A * stands for any letters."
    )
    mask: Annotated[Path | None, Flag("FILE")] = Field(
        default=None,
        description="A brain mask. Unless given, fMRIPrep's, or found from the images.",
    )
    atlas: Annotated[Path | None, Flag("FILE")] = Field(
        default=None,
        description="An image of labels that names the clusters, with a .tsv of index and name.",
    )
    tr: Annotated[float | None, Flag("SECONDS")] = Field(
        default=None, ge=0.05, le=20, description="Seconds per scan. Unless given, from the images."
    )
    slice_time: Annotated[float, Flag("SHARE")] = Field(
        default=0.5,
        ge=0,
        le=1,
        description="The moment that a scan stands for, as a share of it. Unless given, the "
        "sidecar's StartTime comes before the default.",
    )
    dummy_scans: Annotated[int | None, Flag("N")] = Field(
        default=None,
        ge=0,
        description="Scans to leave out at the start of each image. Unless given, those that "
        "fMRIPrep marks as not in a steady state.",
    )
    smoothing: Annotated[float, Flag("MM")] = Field(
        default=3.4, ge=0, le=50, description="FWHM of the smoothing, in mm."
    )
    high_pass: Annotated[float, Flag("SECONDS")] = Field(
        default=100, ge=10, le=1e6, description="The high-pass filter's cutoff, in seconds."
    )
    design: Literal["guarded", "paper"] = Field(
        default="guarded",
        description="paper, or guarded, which adds a regressor for every feedback and puts each "
        "person's gradient in units of its own SD.",
    )
    threshold: Annotated[float, Flag("Z")] = Field(
        default=3.1, ge=1, le=8, description="The Z that forms clusters."
    )
    alpha: Annotated[float, Flag("P")] = Field(
        default=0.05, gt=0, le=0.5, description="The family-wise error rate of clusters."
    )
    permutations: Annotated[int, Flag("N")] = Field(
        default=5000,
        ge=20,
        le=1_000_000,
        description="The most sign flips that the group test tries.",
    )

    def chosen(self) -> dict[str, str]:
        """The BIDS labels that the images must have, by key. An empty one must be absent."""
        labels = {}
        for part in comma_list(self.entities or ""):
            key, equals, label = (each.strip() for each in part.partition("="))
            if not equals or not key.isalnum():
                raise SpikecatError(f"Give --entities as KEY=LABEL, such as res=2, not {part!r}.")
            labels[key] = label
        own = {"ses": self.ses, "space": self.space}
        return labels | {key: str(label) for key, label in own.items() if label is not None}
