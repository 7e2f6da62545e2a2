"""The names that labs give to columns, and the labels in their files' names."""

import re
from collections.abc import Iterable
from pathlib import Path

SUBJECT = (
    *("subject", "participant", "participant_id", "subject_id", "subject_nr", "subject_number"),
    *("subject_num", "subject_no", "subject_code", "participant_nr", "participant_number"),
    *("participant_num", "participant_no", "participant_code", "Participant Private ID"),
    *("Participant Public ID", "subj", "subj_id", "subj_idx", "subj_nr", "subj_num", "sub"),
    *("sub_id", "sub_num", "sbj", "ppid", "pid", "sid", "ppt", "ppn", "pp", "vp", "person"),
    *("person_id", "prolific_pid", "prolific_id", "worker_id", "ResponseId", "observer", "id"),
)
"""A participant's column, the likeliest first."""
COUNTER = (
    *("trial", "trial_number", "trial_num", "trial_nr", "trial_no", "trial_n", "trial_count"),
    *("trial_index", "trial_idx", "trials.thisN", "thisN", "count_trial_sequence", "trl"),
)
CONDITION = ("condition", "cond", "group", "experiment", "exp", "study", "cohort", "site", "lab")
USUAL = {
    "category": ("category", "answer", "label", "class"),
    "image": ("image", "file", "filename", "path"),
    "response": ("response",),
}
"""The columns that are taken for a role, where the user need not name it."""
PHASES = {
    **dict.fromkeys(("train", "training", "learn", "learning", "study"), "train"),
    **dict.fromkeys(("test", "testing", "transfer"), "test"),
}
_FEATURE = re.compile(r"(feature|feat|dimension|dim|f|x|d)[ _]?\d+|feature.*")


def bare(name: str) -> str:
    """The letters and digits of `name`: `Subject ID` and `subject_id` give the same."""
    return re.sub(r"[\W_]", "", name).casefold()


def called(header: Iterable[str], names: Iterable[str]) -> list[str]:
    """The columns that have one of some names, whatever their case and punctuation.

    Args:
        header: The table's columns.
        names: The names to look for. Their order is that of the result.
    """
    columns = list(header)
    return [column for name in names for column in columns if bare(column) == bare(name)]


def feature_columns(header: Iterable[str]) -> list[str]:
    """Those in `header` that are named like `dim1` or `feature_size`, and `y1` beside `x1`."""
    names = {name: name.casefold() for name in header}
    axes = {axis + key[1:] for key in names.values() if key[:1] == "x" for axis in "yz"}
    return [
        name
        for name, key in names.items()
        if _FEATURE.fullmatch(key) or (key in axes and _FEATURE.fullmatch(f"x{key[1:]}"))
    ]


def entity(file: str | Path, key: str) -> str | None:
    """A BIDS label in a file's name or, for a person or a session, in the folders just above it.

    Args:
        file: The file.
        key: What stands before the label, such as `run`.
    """
    path = Path(file)
    found = re.search(rf"(?:^|_){key}-([A-Za-z0-9]+)", path.name)
    for folder in path.parts[-2:-5:-1] if key in ("sub", "ses") else ():
        found = found or re.fullmatch(rf"{key}-([A-Za-z0-9]+)", folder)
    return found[1] if found else None


def part_of_study(file: str) -> str:
    """What the path `file` says of its place in a study, such as `day2 run1`."""
    words = "session|sess|ses|day|visit|week|run|block|part|phase|stage|study|task"
    return " ".join(re.findall(rf"(?:{words})[-_ ]?\d+|task-[a-z0-9]+", file.casefold()))
