"""The options that describe a user's trial data, and those of them that a fit cannot do without."""

from collections.abc import Mapping
from typing import Any, Self

from ...core.errors import SpikecatError
from ...storage.user_tables.trials.layout import READING, TrialLayout

__all__ = ["READING", "Layout"]


class Layout(TrialLayout):
    """The names of columns, and how to read the files."""

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Self:
        """A layout that is complete enough for a fit, with errors that name their flags.

        Args:
            options: By name. `A,B` may stand for a list, and `f=A,j=B` for `keys`.
        """
        layout = cls(**options)
        if needed := layout.needed():
            raise SpikecatError(f"To fit trial data, also give {' and '.join(needed)}.")
        return layout

    def needed(self) -> list[str]:
        """The flags that a fit still needs."""
        given = {
            "--features or --image": self.shown() or self.image,
            "--category": self.category,
            "--response": self.response or self.correct,
        }
        return [flag for flag, value in given.items() if not value]
