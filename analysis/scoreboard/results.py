"""A finished scoreboard, and its folder."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ...reports.scoreboard.tables import ScoreTables, describe
from ...storage.files import PathLike, write_json, write_text
from ...storage.folders import write_tables
from ...storage.replacing import staged

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = ("scoreboard", 1)
FILES = (
    *("lesions.csv", "claims.csv", "studies.csv"),
    *(f"scoreboard.{kind}" for kind in ("csv", "png", "md", "html", "json")),
)


@dataclass(eq=False, repr=False)
class Scoreboard(ScoreTables):
    """Every model on every study that it can take. `spikecat.scoreboard` makes one.

    Args:
        scores: One row for each study, model and backend.
        claims: One row for each of their claims, with the model's effect beside people's.
        studies: One row for each study: its role, and the RMSD of people's sampling error.
        lesions: The scores of `combined` without each of its parts, if it took part.
        command: The command that makes this scoreboard.
    """

    def __repr__(self) -> str:
        return describe(self)

    def _repr_html_(self) -> str:
        from ...reports.notebook import scoreboard_html

        return scoreboard_html(self)

    def plot(self) -> "Figure":
        """The headline table as a Matplotlib figure."""
        from ...reports.notebook import showable
        from ...reports.scoreboard.figure import plot_headline

        return showable(plot_headline(self))

    def save(self, folder: PathLike, *, overwrite: bool = False) -> Path:
        """Write the tables, the picture and the pages, and return the folder.

        Args:
            folder: Where to write. It is made if need be.
            overwrite: Replace a scoreboard that the folder already holds.
        """
        from ...reports.page import png
        from ...reports.scoreboard.report import markdown, write_report

        tables = {"scoreboard": self.scores, "lesions": self.lesions}
        tables |= {"claims": self.claims, "studies": self.studies}
        figure = self.plot()
        with staged(folder, FILES, overwrite=overwrite) as staging:
            info = {"command": self.command, "tables": write_tables(staging, tables)}
            (staging / "scoreboard.png").write_bytes(png(figure))
            write_text(staging / "scoreboard.md", markdown(self))
            write_report(staging / "scoreboard.html", self, figure)
            write_json(staging / "scoreboard.json", *FORMAT, info)
        return Path(folder)
