"""A scoreboard's folder."""

from pathlib import Path

from ...reports.page import Section, png, write_page
from ...reports.scoreboard import METHOD, Scoreboard, markdown, plot, sections
from ...storage.files import write_json, write_text
from ...storage.folders import write_tables
from ...storage.replacing import staged

FORMAT = ("scoreboard", 1)
FILES = ("lesions.csv", *(f"scoreboard.{kind}" for kind in ("csv", "png", "md", "html", "json")))


def save(board: Scoreboard, folder: Path, command: str, *, overwrite: bool) -> None:
    """Write all of `FILES` into `folder`, each naming the `command` that made the `board`."""
    parts = sections(board)
    figure = plot(board)
    with staged(folder, FILES, overwrite=overwrite) as staging:
        floors = board.scores["experiment"].map(board.floors.get).astype(float)
        tables = {"scoreboard": board.scores.assign(sampling_rmsd=floors), "lesions": board.lesions}
        shapes = write_tables(staging, tables)
        (staging / "scoreboard.png").write_bytes(png(figure))
        opening = f"# Results\n\nWritten by `{command}`.\n\n{METHOD}\n\n![RMSD](scoreboard.png)\n\n"
        write_text(staging / "scoreboard.md", opening + markdown(parts))
        overview = Section("Every model on every study", METHOD, figure)
        write_page(staging / "scoreboard.html", "Scoreboard", command, [overview, *parts])
        write_json(staging / "scoreboard.json", *FORMAT, {"command": command, "tables": shapes})
