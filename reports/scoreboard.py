"""A scoreboard as tables, a picture and Markdown."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..core.text import markdown_table
from .page import MODEL, PALETTE, PEOPLE, Section, house_style, spell

METHOD = (
    "RMSD is the root mean square deviation from people's proportions; lower is better. Its "
    "interval is a 95% bootstrap over simulated subjects, which leans high when they are few. "
    "Each model has its default preset and subjects that no fit saw. A row is fitted if the "
    "preset's free parameters were fitted to that study, and else predicted. A published row "
    "repeats another model's score on the same cells."
)
LESIONS = (
    "The model combined with one part taken away and nothing fitted again. Each cell gives the "
    "RMSD, the ordinal claims that hold, and the share of all answers that were right."
)


@dataclass(frozen=True)
class Scoreboard:
    """The scores, the lesions of `combined`, and each study's sampling floor."""

    scores: pd.DataFrame
    lesions: pd.DataFrame | None
    floors: dict[str, float | None]


def sections(board: Scoreboard) -> list[Section]:
    """One table for each study, and one of the lesions."""
    parts = []
    for study, floor in board.floors.items():
        rows = board.scores.loc[board.scores["experiment"] == study].to_dict("records")
        text = "People's sampling error is unknown here."
        if floor is not None:
            text = f"People's sampling error alone would give an RMSD of at least {floor:.3f}."
        parts.append(Section(study, text, table=pd.DataFrame(map(_readable, rows))))
    if board.lesions is not None:
        cells: dict[str, dict[str, str]] = {}
        for row in board.lesions.to_dict("records"):
            cell = f"{row['rmsd']:.3f}, {_claims(row)}, {row['accuracy']:.0%}"
            cells.setdefault(row["lesion"], {"Taken away": row["lesion"]})[row["experiment"]] = cell
        parts.append(Section("Lesions", LESIONS, table=pd.DataFrame(cells.values())))
    return parts


def markdown(parts: list[Section]) -> str:
    """Sections as Markdown, whose aligned tables also read well in a terminal."""
    chunks = []
    for part in parts:
        assert part.table is not None
        table = markdown_table(list(part.table.columns), part.table.map(spell).to_numpy().tolist())
        chunks.append("\n".join([f"## {part.title}", "", part.text, "", table, ""]))
    return "\n".join(chunks)


@house_style()
def plot(board: Scoreboard) -> Figure:
    """Each study's models, best first, against the floor that sampling error sets."""
    studies = dict(list(board.scores.groupby("experiment", sort=False)))
    heights = [len(rows) + 0.6 for rows in studies.values()]
    figure = Figure(figsize=(8, 0.9 + 0.19 * sum(heights) + 0.3 * len(heights)))
    grid = figure.subplots(len(studies), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    colours = {"fitted": MODEL, "predicted": PALETTE[1], "published": PEOPLE}
    for axes, (study, rows) in zip(grid, studies.items(), strict=True):
        places = np.arange(len(rows))
        axes.axvspan(0, board.floors[str(study)] or 0, color="0.88", lw=0, label="sampling error")
        for status, colour in colours.items():
            chosen = (rows["status"] == status).to_numpy()
            some = rows.loc[chosen]
            axes.hlines(places[chosen], some["ci_low"], some["ci_high"], color=colour, lw=1.5)
            axes.plot(some["rmsd"], places[chosen], "o", color=colour, ms=5, label=status)
        axes.set_yticks(places, [_name(row) for row in rows.to_dict("records")], fontsize=9)
        axes.set_ylim(len(rows) - 0.3, -0.7)
        axes.grid(color="0.93", lw=0.8)
        axes.set_title(str(study), loc="left", fontweight="bold", fontsize=10, pad=3)
    grid[-1].set_xlim(left=0)
    grid[-1].set_xlabel("RMSD to people (lower is better)")
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside upper right", ncols=4)
    return figure


def _name(row: dict) -> str:
    in_spikes = row["status"] != "published" and row["backend"] != "rate"
    return row["model"] + (f" ({row['backend']})" if in_spikes else "")


def _claims(row: dict) -> str:
    return f"{row['claims_held']} of {row['claims']}"


def _readable(row: dict) -> dict[str, object]:
    ours = row["status"] != "published"
    return {
        "Model": _name(row),
        "RMSD": row["rmsd"],
        "95% interval": f"{row['ci_low']:.3f} to {row['ci_high']:.3f}" if ours else "",
        "Claims that hold": _claims(row) if ours else "",
        "Free parameters": spell(row["free_parameters"]),
        "Status": row["status"],
        "Subjects": spell(row["subjects"]),
    }
