"""A scoreboard's pages, in HTML and in Markdown."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ...core.text import markdown_table
from ...storage.files import PathLike
from ..page import Section, spell, write_page
from .tables import CEILING, GUESSER, ScoreTables

METHOD = (
    "RMSD is the root mean square deviation from people's proportions; lower is better. Each model "
    "has one set of parameters for all studies, and subjects that no fit saw. The fits minimised "
    "the RMSD on the fitting studies, and optimised those studies' claims too, so only the "
    "prediction studies test a model. A claim holds if the model's effect is at least half of "
    "people's. The guesser answers at random. The ceiling is the RMSD that people's sampling error "
    "alone would give a perfect model. A mean in brackets lacks some studies: the model cannot "
    "take them, or their sampling error is unknown."
)
HEADLINE = "How far each model lies from people's results. Lower is better."
CLAIMS = (
    "Each model's effect beside people's, with a tick if the claim holds. The file claims.csv says "
    "what each claim needs."
)
REPLICATIONS = (
    "Each model's default preset on the studies that it was fitted to, and other authors' scores "
    "on the same cells, each from a fit to that study. Intervals are 95% bootstraps over simulated "
    "subjects, and lean high when those are few."
)
LESIONS = (
    "The model combined on the fitting studies that it can take, with one part taken away and "
    "nothing fitted again. Each cell gives the RMSD, and the claims that hold. With no visual "
    "training the weights are random, and with no visual system it gets bare pixels. In a study "
    "without images, those two change at most the size of its pointers."
)


def write_report(path: PathLike, board: ScoreTables, figure: Figure) -> None:
    """Write one offline page: the headline, and then every study.

    Args:
        path: The page's file.
        board: The scores.
        figure: The headline's picture.
    """
    headline, *rest = _summary(board)
    sections = [
        Section(headline.title, HEADLINE, figure, table=headline.table, folded=True),
        Section("How to read it", headline.text),
        *rest,
        Section("Claims", CLAIMS, table=_effects(board), folded=True),
        *(_study(board, name) for name in board.studies["experiment"]),
    ]
    write_page(path, "Scoreboard", board.command, sections)


def markdown(board: ScoreTables) -> str:
    """A `board`'s headline, replications and lesions, for a folder that holds its picture."""
    chunks = ["# Results", f"Written by `{board.command}`.", "![RMSD to people](scoreboard.png)"]
    for part in _summary(board):
        assert part.table is not None
        rows = part.table.map(spell).to_numpy().tolist()
        chunks += [f"## {part.title}", part.text, markdown_table(list(part.table.columns), rows)]
    return "\n\n".join(chunks) + "\n"


def _summary(board: ScoreTables) -> list[Section]:
    headline = board.headline().reset_index(names="RMSD to people")
    method = " ".join([METHOD, *caveats_of(board)])
    parts = [Section("Every model on every study", method, table=headline)]
    scores = board.scores
    tuned = (scores["status"] == "fitted") & (scores["preset"] != "benchmark")
    if len(rows := scores.loc[tuned | (scores["status"] == "published")]):
        table = pd.DataFrame(
            {"Study": row["experiment"]} | _readable(row) for row in rows.to_dict("records")
        )
        parts.append(Section("Replications", REPLICATIONS, table=table.drop(columns="Status")))
    if board.lesions is not None:
        cells: dict[str, dict[str, str]] = {}
        for row in board.lesions.to_dict("records"):
            column = "Intact" if row["lesion"] == "none" else f"No {row['lesion']}"
            study = cells.setdefault(row["experiment"], {"Study": row["experiment"]})
            study[column] = f"{row['rmsd']:.3f}, {_claims(row)}"
        parts.append(Section("Lesions", LESIONS, table=pd.DataFrame(cells.values())))
    return parts


def caveats_of(board: ScoreTables) -> list[str]:
    """Sentences on where a `board` departs from `METHOD`."""
    scores = board.scores.loc[(board.scores["headline"] == 1) & (board.scores["model"] != GUESSER)]
    caveats = []
    for row in scores.drop_duplicates("model").to_dict("records"):
        if row["status"] == "not stated":
            caveats.append(f"What {row['model']} was fitted to is not stated.")
        elif row["preset"] != "benchmark":
            caveats.append(f"{row['model']} was fitted to {row['fitted_to'] or 'nothing'}.")
    if (scores["preset"] == "benchmark").any():
        caveats.append(f"All {'other ' if caveats else ''}models have their preset benchmark.")
    for name in board.studies.loc[board.studies["claims_only"] == 1, "experiment"]:
        caveats.append(f"The stimuli of {name} are stand-ins, so it counts for claims only.")
    return caveats


def _effects(board: ScoreTables) -> pd.DataFrame:
    """A row for each claim, and a column for each model of the headline."""
    models = [name for name in board.rmsd.columns if name not in (GUESSER, CEILING)]
    rows: dict[tuple[str, str], dict[str, str]] = {}
    for row in board.claims.to_dict("records"):
        if row["backend"] == "rate" and row["model"] in models:
            start = {"Study": row["experiment"], "Claim": row["claim"]}
            start |= {"People": _effect(row["human_effect"])} | dict.fromkeys(models, "")
            mark = "\N{NO-BREAK SPACE}\N{CHECK MARK}" if row["holds"] else ""
            cells = rows.setdefault((row["experiment"], row["claim"]), start)
            cells[row["model"]] = _effect(row["effect"]) + mark
    return pd.DataFrame(rows.values())


def _effect(size: float | None) -> str:
    return "" if size is None or pd.isna(size) else f"{size:.2f}"


def _study(board: ScoreTables, name: str) -> Section:
    study: Any = board.studies.set_index("experiment").loc[name]
    text = f"A {study['role']} study. People's sampling error is unknown here."
    if pd.notna(floor := study["sampling_rmsd"]):
        text = (
            f"A {study['role']} study. People's sampling error alone gives an RMSD of {floor:.3f}."
        )
    rows = board.scores.loc[board.scores["experiment"] == name].to_dict("records")
    return Section(name, text, table=pd.DataFrame(map(_readable, rows)), folded=True)


def _claims(row: dict) -> str:
    return f"{row['claims_held']}/{row['claims']}"


def _readable(row: dict) -> dict[str, object]:
    ours = row["status"] != "published"
    in_spikes = ours and row["backend"] != "rate"
    return {
        "Model": f"{row['model']} ({row['backend']})" if in_spikes else row["model"],
        "RMSD": row["rmsd"],
        "95% interval": f"{row['ci_low']:.3f} to {row['ci_high']:.3f}" if ours else "",
        "Claims": _claims(row) if ours else "",
        "Free parameters": spell(row["free_parameters"]),
        "Status": row["status"],
        "Subjects": spell(row["subjects"]),
    }
