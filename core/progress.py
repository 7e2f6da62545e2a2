"""Progress bars on standard error."""

import sys

from tqdm import tqdm


def progress_bar(
    total: int | None, label: str, unit: str, *, show: bool = True, done: int = 0
) -> tqdm:
    """A bar that appears only once work has taken a second, and writes seldom to a log.

    Args:
        total: The number of units in the whole work, or None if that is unknown.
        label: Shown before the bar.
        unit: What is counted, in the plural.
        show: False hides the bar.
        done: The units already finished, for work that is resumed.
    """
    live = sys.stderr.isatty()
    return tqdm(
        total=total,
        initial=done,
        desc=label,
        unit=unit,
        bar_format="{l_bar}{bar}| {n_fmt}/{total_fmt} {unit} [{elapsed}<{remaining}{postfix}]",
        disable=not show,
        delay=1,
        mininterval=0.2 if live else 5,
        leave=not live,
    )
