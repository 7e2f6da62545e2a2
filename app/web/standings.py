"""A scoreboard's headline results, in the small file that the app ships and shows.

`python -m spikecat.app.web.standings FOLDER` writes that file from a `spikecat scoreboard` folder.
"""

import argparse
from pathlib import Path
from typing import Any

import pandas as pd

from ... import __version__
from ...analysis.scoreboard import results
from ...core.errors import SpikecatError
from ...experiments import EXPERIMENTS
from ...models import MODELS
from ...reports.scoreboard.tables import CEILING, GUESSER, ROLES, ScoreTables
from ...storage.files import read_json, write_json
from ...storage.folders import read_tables
from .catalogue import purpose

FORMAT = ("standings", 1)
SHIPPED = Path(__file__).with_name("standings.json")
TABLES = ("scoreboard", "studies")
FILES = ("scoreboard.json", *(f"{name}.csv" for name in TABLES))
"""All that is read of a scoreboard's folder."""

_KEPT = (
    *("model", "backend", "preset", "status", "headline", "rmsd", "ci_low", "ci_high"),
    *("claims_held", "claims", "failed_claims", "free_parameters", "subjects"),
)


def read_standings(folder: Path) -> dict[str, Any]:
    """The headline results in a scoreboard's `folder`, as plain data."""
    if absent := [name for name in FILES if not (folder / name).is_file()]:
        raise SpikecatError(
            f"That folder has no {absent[0]}. Choose one that this version of `spikecat "
            "scoreboard` wrote; an earlier one has its results in scoreboard.md."
        )
    info = read_json(folder / "scoreboard.json", *results.FORMAT)
    try:
        tables = read_tables(folder, {name: info["tables"][name] for name in TABLES})
        scores, studies = (tables[name] for name in TABLES)
        scores = scores.fillna({"fitted_to": ""})
        return standings(ScoreTables(scores, pd.DataFrame(), studies, None, str(info["command"])))
    except SpikecatError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise SpikecatError(f"That scoreboard is damaged ({error!r}). Run it again.") from None


def standings(board: ScoreTables) -> dict[str, Any]:
    """What the view shows of a `board`."""
    from ...reports.scoreboard.report import METHOD, caveats_of

    rmsd, means, text = board.rmsd, board.means, board.headline()
    models = []
    for name in rmsd.columns:
        model = {"name": name, "free": text.loc["Free parameters", name], "about": _about(name)}
        for role in ROLES:
            model[role] = {
                "mean": _plain(means.loc[role, name]),
                "studies": int(rmsd.loc[board.counted(role), name].count()),
                "claims": text[name].get(f"Claims, {role}", ""),
            }
        models.append(model)
    studies = []
    for study in board.studies.to_dict("records"):
        name = study["experiment"]
        rows = board.scores.loc[board.scores["experiment"] == name].to_dict("records")
        known = EXPERIMENTS[name] if name in EXPERIMENTS else None  # noqa: SIM401
        studies.append(
            {
                "name": name,
                "about": purpose(known) if known else "",
                "citation": known.citation if known else "",
                "role": study["role"],
                "counted": not study["claims_only"],
                "ceiling": _plain(study["sampling_rmsd"]),
                "scores": [_score(row) for row in rows],
            }
        )
    notes = [METHOD, *caveats_of(board)]
    return {"command": board.command, "notes": notes, "models": models, "studies": studies}


def _score(row: dict[Any, Any]) -> dict[str, Any]:
    values = {name: _plain(row[name]) for name in _KEPT}
    return {name: value for name, value in values.items() if value not in (None, "")}


def _plain(value: Any) -> Any:
    """As JSON holds it. Scores get the three decimals that the scoreboard's pages give."""
    if pd.isna(value) or value in (float("inf"), float("-inf")):
        return None
    return round(float(value), 3) if isinstance(value, float) else value


def _about(model: str) -> str:
    others = {
        GUESSER: "Answers at random.",
        CEILING: "What people's sampling error alone would give a perfect model.",
    }
    return purpose(MODELS[model]) if model in MODELS else others.get(model, "")


def main(arguments: list[str] | None = None) -> None:
    """Write the shipped file, as the command line's `arguments` ask."""
    parser = argparse.ArgumentParser(description="Ship a scoreboard's results with the app.")
    parser.add_argument("folder", type=Path, help="as `spikecat scoreboard` wrote it")
    parser.add_argument("--out", type=Path, default=SHIPPED, help="default: the shipped file")
    asked = parser.parse_args(arguments)
    try:
        write_json(asked.out, *FORMAT, {"version": __version__} | read_standings(asked.folder))
    except SpikecatError as error:
        parser.error(str(error))
    print(f"Wrote {asked.out}")


if __name__ == "__main__":
    main()
