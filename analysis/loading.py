"""`spikecat.load`: opens a saved result of either kind."""

from pathlib import Path

from ..running.results import Run, load_run
from ..storage.files import PathLike
from ..storage.replacing import mend
from .fitting.results import Fit, load_fit


def load(folder: PathLike) -> Run | Fit:
    """Open a run, or a fit to trial data.

    Args:
        folder: As `spikecat run`, `spikecat fit` or a result's `save` wrote it.
    """
    mend(folder)
    return load_fit(folder) if Path(folder, "fit.json").is_file() else load_run(folder)
