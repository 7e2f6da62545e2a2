"""BIDS labels: the parts of a file's name, such as `ses-2`, that say which run it belongs to."""

import re
from pathlib import Path

from ...storage.user_tables.cells import fold

OF_A_RUN = ("ses", "task", "acq", "ce", "rec", "dir")
"""With the person and the run's number, these tell one scan from another."""


def bids_label(subject: str) -> str:
    """The participant's name `subject` in letters and digits, with a number padded to two."""
    label = re.sub(r"[^A-Za-z0-9]", "", re.sub(r"(?i)^sub-", "", subject))[:60]
    return label.zfill(2) if label.isdigit() else label


def label_key(label: str) -> str:
    """A key for `label`, under which `ses-02`, `02` and `2` are equal."""
    return fold(bids_label(re.sub(r"(?i)^(ses|task)-", "", label)))


def entity(file: str | Path, key: str) -> str | None:
    """A label in a file's name or, for a person or a session, in the folders just above it.

    Args:
        file: The file.
        key: What stands before the label, such as `run`.
    """
    path = Path(file)
    found = re.search(rf"(?:^|_){key}-([A-Za-z0-9]+)", path.name)
    for folder in path.parts[-2:-5:-1] if key in ("sub", "ses") else ():
        found = found or re.fullmatch(rf"{key}-([A-Za-z0-9]+)", folder)
    return found[1] if found else None
