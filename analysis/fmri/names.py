"""BIDS labels: the parts of a file's name, such as `ses-2`, that say which run it belongs to."""

import re

from ...storage.user_tables.cells import fold
from ...storage.user_tables.names import entity

__all__ = ["OF_A_RUN", "bids_label", "entity", "label_key"]

OF_A_RUN = ("ses", "task", "acq", "ce", "rec", "dir")
"""With the person and the run's number, these tell one scan from another."""


def bids_label(subject: str) -> str:
    """The participant's name `subject` in letters and digits, with a number padded to two."""
    label = re.sub(r"[^A-Za-z0-9]", "", re.sub(r"(?i)^sub-", "", subject))[:60]
    return label.zfill(2) if label.isdigit() else label


def label_key(label: str) -> str:
    """A key for `label`, under which `ses-02`, `02` and `2` are equal."""
    return fold(bids_label(re.sub(r"(?i)^(ses|task)-", "", label)))
