"""The endings of the files that are read, and how to export those that are not."""

from collections.abc import Iterable
from pathlib import Path

from ....core.errors import SpikecatError

PLAIN = (".csv", ".tsv", ".txt", ".xlsx")
SUFFIXES = (
    *PLAIN,
    *(".xlsm", ".xls", ".json", ".jsonl", ".ndjson", ".rds", ".rda", ".rdata"),
    *(".mat", ".sav", ".zsav", ".por", ".dta", ".sas7bdat", ".iqdat"),
)
"""What is read from a folder. Earlier endings are preferred."""
PACKED = (".gz", ".bz2", ".xz")

_PANDAS = "Load it in pandas, and save it with to_csv."
_UNREAD = {
    ".edat .edat2 .edat3 .emrg .emrg2 .emrg3": (
        "E-Prime's own data file",
        "Give the .txt log beside it, or export it as tab-delimited text in E-DataAid "
        "(File > Export).",
    ),
    ".psydat": (
        "PsychoPy's pickle, and opening one can run code",
        "Give the .csv beside it, or make that with psychopy.tools.filetools.fromFile(FILE)"
        ".saveAsWideText('trials.csv').",
    ),
    ".pkl .pickle .joblib": ("a Python pickle, and opening one can run code", _PANDAS),
    ".psyexp .osexp .es .es2 .es3 .ebs2 .ebs3 .qsf .iqx": (
        "an experiment's design, not its data",
        "Give the table that running it wrote.",
    ),
    ".parquet .feather .arrow": ("an Apache Arrow or Parquet file", _PANDAS),
    ".npy .npz": ("a NumPy array", "Save it with numpy.savetxt."),
    ".h5 .hdf5": ("an HDF5 file", _PANDAS),
    ".sqlite .sqlite3 .db": ("a database", "Export the table of trials as CSV."),
    ".jasp .omv": ("a JASP or jamovi file", "Export its data as CSV from the File menu."),
    ".spv": ("SPSS's output, not its data", "Give the .sav file."),
    ".ods .fods": ("an OpenDocument spreadsheet", "Save it as xlsx or CSV."),
    ".xlsb": ("a binary Excel workbook", "Save it as xlsx or CSV."),
    ".numbers": ("an Apple Numbers file", "Choose File > Export To > CSV."),
    ".fst .qs": ("a file of R's fst or qs package", "Save it in R with saveRDS or write.csv."),
    ".edf": ("an EyeLink or EEG recording", "Export a report with one row for each trial."),
    ".pdf .doc .docx": ("a document", "Copy its table into a spreadsheet, and save that as CSV."),
    ".7z .rar .tar .tgz": ("an archive", "Unpack it, and give the folder."),
}
UNREAD = {suffix: advice for suffixes, advice in _UNREAD.items() for suffix in suffixes.split()}
"""By ending: what such a file is, and how to get a table from it."""


def ending(path: Path) -> str:
    """The ending of `path` in lower case: `.csv` for both `x.CSV` and `x.csv.gz`."""
    return _unpacked(path).suffix.lower()


def stem(path: Path) -> str:
    """The name of `path` without its ending: `x` for both `x.csv` and `x.csv.gz`."""
    return _unpacked(path).stem


def is_table(path: Path) -> bool:
    """Whether the name of `path` is that of a table which can be read."""
    return ending(path) in SUFFIXES


def by_format(paths: Iterable[Path]) -> list[list[Path]]:
    """A folder's tables, in groups of one format. Read only the first group that holds trials.

    The others may well be copies of it, and no trial may count twice.

    Args:
        paths: The folder's files. Those that are no tables are dropped, and the order is kept.
    """
    groups: dict[tuple[int, bool], list[Path]] = {}
    for path in filter(is_table, paths):
        rank = 0 if ending(path) in PLAIN else SUFFIXES.index(ending(path))
        groups.setdefault((rank, path.suffix.lower() in PACKED), []).append(path)
    return [groups[key] for key in sorted(groups)]


def refuse_unread(paths: Iterable[Path]) -> None:
    """Name the first of `paths` whose format is known but not read, and say how to export it."""
    path = next((path for path in paths if ending(path) in UNREAD), None)
    if path is not None:
        kind, cure = UNREAD[ending(path)]
        raise SpikecatError(f"{path} is {kind}. spikecat does not read it. {cure}")


def _unpacked(path: Path) -> Path:
    return Path(path.stem) if path.suffix.lower() in PACKED else path
