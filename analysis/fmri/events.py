"""A run's regressors, and the files in which BIDS and FSL take them."""

import json
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ...storage.files import write_text
from .names import label_key
from .runs import ScannerRun

SIDECAR = {
    "trial_type": {
        "Description": "The part of the trial",
        "Levels": {"stimulus": "The decision period", "feedback": "The right answer is shown"},
    },
    "trial": {"Description": "The participant's trial, counted from 1 over all runs"},
    "gradient": {"Description": "The length of the model's update of attention"},
    "accuracy": {"Description": "1 for a correct response; 0 for a wrong or a missed one"},
}


def regressors(run: ScannerRun) -> dict[str, np.ndarray]:
    """Each regressor's events in `run`, as rows of onset (s), duration (s) and height."""
    feedback = _feedback(run)
    when = feedback[["onset", "duration"]].to_numpy(float)
    heights = {name: feedback[name].to_numpy(float) for name in ("gradient", "accuracy")}
    heights["feedback"] = np.ones(len(when))
    stimuli = run.trials[["onset", "duration"]].assign(height=1).to_numpy(float)
    return {name: np.column_stack([when, height]) for name, height in heights.items()} | {
        f"trial-{number:02}": row[None] for number, row in enumerate(stimuli, 1)
    }


def write_events(folder: Path, runs: Sequence[ScannerRun], task: str) -> None:
    """Write `bids/` and `fsl/` in a folder that has neither.

    Args:
        folder: Where the two folders go.
        runs: Everyone's scanner runs.
        task: The task's BIDS label, for the files' names.
    """
    by_session = _need_sessions(runs)
    for run in runs:
        subject, number = run.names
        owner = [subject]
        if by_session:
            owner.append("ses-" + re.sub(r"^ses-|[^A-Za-z0-9]", "", run.session or ""))
            number = f"run-{run.index or run.number:02}"
        stimuli = run.trials[["onset", "duration"]].assign(trial_type="stimulus")
        events = pd.concat([stimuli.assign(trial=run.trials["trial"]), _feedback(run)])
        bids, fsl = folder.joinpath("bids", *owner, "func"), folder.joinpath("fsl", *owner)
        for each in (bids, fsl):
            each.mkdir(parents=True, exist_ok=True)
        events.sort_values("onset", kind="stable").to_csv(
            bids / f"{'_'.join(owner)}_task-{task}_{number}_events.tsv",
            sep="\t",
            na_rep="n/a",
            index=False,
            float_format="%.10g",
            lineterminator="\n",
        )
        for name, rows in regressors(run).items():
            rows = rows if len(rows) else np.zeros((1, 3))  # FSL's way to write an empty one
            with (fsl / f"{number}_{name}.txt").open("wb") as file:  # FSL cannot read CRLF
                np.savetxt(file, rows, "%.10g", "\t")
    write_text(folder / "bids" / f"task-{task}_events.json", json.dumps(SIDECAR, indent=2) + "\n")


def _need_sessions(runs: Sequence[ScannerRun]) -> bool:
    """Whether runs are numbered afresh in each session, and so are named by both."""
    sessions = [label_key(run.session or "") for run in runs]
    names = {(r.subject, ses, r.index or r.number) for r, ses in zip(runs, sessions, strict=True)}
    return all(sessions) and any(run.index for run in runs) and len(names) == len(runs)


def _feedback(run: ScannerRun) -> pd.DataFrame:
    taught = run.trials.loc[run.trials["phase"] == "train"]
    return pd.DataFrame(
        {
            "onset": taught["feedback_onset"],
            "duration": taught["feedback_duration"],
            "trial_type": "feedback",
            "trial": taught["trial"],
            "gradient": taught["gradient"],
            "accuracy": taught["correct"].fillna(0).astype(float),
        }
    )
