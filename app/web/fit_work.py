"""What the workers of "Fit my data" do: look at the files, check them, and fit them.

They work inside the uploads' folder, so messages and results name files as the user does.
"""

import warnings
from collections.abc import Iterator
from contextlib import chdir, contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...analysis.fitting.checking import check, contents, guess_roles
from ...analysis.fitting.layout import Layout
from ...core.errors import SpikecatError
from ...storage.user_tables.image_paths import confined_to
from ...storage.user_tables.table import Table
from ...storage.user_tables.trials.opening import open_trials
from ...storage.user_tables.trials.summary import DataSummary
from .fit_form import Fitting, Reading, reword
from .workers import report

if TYPE_CHECKING:
    from ...analysis.fitting.results import Fit

SHOWN_ROWS, SHOWN_COLUMNS, SHOWN_TEXT = 5, 500, 80
SHOWN_FITS = 500

_FINDING_COLUMNS = ("columns", "sheet", "encoding", "decimal", "stimuli", "stimulus")


@contextmanager
def _among(folder: Path) -> Iterator[None]:
    with chdir(folder), confined_to(Path.cwd()):
        yield


def look(folder: Path, revision: int, reading: Reading, guess: bool) -> dict[str, Any]:
    """The files' columns and first rows, and the summary or the mistake that a check gives.

    Args:
        folder: Holds the uploads.
        revision: Changes whenever they do.
        reading: The form.
        guess: Fill in the roles that have their usual names, and return them as `guessed`.
    """
    seen: dict[str, Any] = {"guessed": {}, "table": None}
    with _among(folder):
        try:
            layout = Layout(**reading.options)
            if (table := _table(folder, revision, reading, layout)) is not None:
                seen["table"] = _preview(table)
                seen["guessed"] = guess_roles(table, layout) if guess else {}
            layout = layout.replace(**seen["guessed"])
            summary = check(reading.sources, **reading.options, **seen["guessed"])
        except SpikecatError as error:
            return seen | {"mistake": str(error)}
    return seen | {"summary": summary, "needed": layout.needed()}


def _table(folder: Path, revision: int, reading: Reading, layout: Layout) -> Table | None:
    """The files' table, even while the form is wrong, since its columns help to put that right."""
    options = tuple(item for item in reading.options.items() if item[0] in _FINDING_COLUMNS)
    plain = tuple(item for item in options if not item[0].startswith("stimul"))
    for each in (options, plain):
        with suppress(SpikecatError):
            table = _opened(folder, revision, reading.sources, each)
            if not all(map(table.has, layout.answers())):  # they may be on another sheet
                with suppress(SpikecatError):
                    return open_trials(reading.sources, layout)[0]
            return table
    with suppress(SpikecatError):
        return open_trials(reading.sources, layout)[0]
    return None


@lru_cache(maxsize=1)  # most changes to the form leave it as it is
def _opened(folder: Path, revision: int, sources: tuple[str, ...], options: tuple) -> Table:
    return open_trials(sources, Layout(**dict(options)))[0]


def _preview(table: Table) -> dict[str, Any]:
    header, columns = table.header[:SHOWN_COLUMNS], []
    for name in header:
        holds = ""
        with suppress(SpikecatError):  # two columns may share a name
            holds = contents(table, name) if name else ""
        columns.append({"name": name, "holds": holds})
    rows = table.cells[:SHOWN_ROWS, : len(header)]
    cells = [[str(cell)[:SHOWN_TEXT] for cell in row] for row in rows]
    return {"columns": columns, "rows": cells, "count": len(table), "width": len(table.header)}


def fit(
    folder: Path, reading: Reading, fitting: Fitting, jobs: int | None, out: Path
) -> dict[str, Any]:
    """Fit the models, save the result, and return what the page shows of it.

    Args:
        folder: Holds the uploads.
        reading: How to read them.
        fitting: What to fit.
        jobs: Processes to use.
        out: The fit's folder. Each model's figure goes beside it.
    """
    from ...analysis.fitting import dispatch
    from ...reports.page import png

    stages = ["fits"]

    def progress(done: int, total: int) -> None:
        report(done, total, stages[-1])
        if done == total:
            stages.append("refits of simulated participants")

    def on_read(summary: DataSummary) -> None:
        progress(0, len(summary.participants) * len(fitting.models))

    options = reading.options | fitting.options | {"params": fitting.settings, "jobs": jobs}
    with _among(folder), warnings.catch_warnings(record=True) as caught:
        Layout.of(reading.options)
        result: Any = dispatch.fit(
            fitting.models, list(reading.sources), progress=progress, on_read=on_read, **options
        )
    result.save(out)
    for model in fitting.models:
        out.with_name(f"{model}.png").write_bytes(png(result.plot(model), dpi=160))
    cautions = [*result.info["data"]["warnings"], *(str(each.message) for each in caught)]
    return _outcome(result) | {"cautions": [*map(reword, dict.fromkeys(cautions))][:5]}


def _outcome(result: "Fit") -> dict[str, Any]:
    from ...reports.fit.recovery import score_recovery
    from ...reports.fit.text import parameter_table

    tables = {"parameters": parameter_table(result), "fits": result.fits.head(SHOWN_FITS)}
    if result.recovery is not None:
        tables["recovery"] = score_recovery(result.recovery, result.info["models"])
    people = result.fits.drop_duplicates("subject")
    return {
        "comparison": result.comparison.to_dict("records"),
        "guessing": result.guessing,
        "participants": len(people),
        "responses": int(people["n_trials"].to_numpy().sum()),
        "tables": {name: _spelled(table) for name, table in tables.items() if len(table)},
    }


def _spelled(table: pd.DataFrame) -> dict[str, list]:
    from ...reports.page import spell

    rows = [list(map(spell, row)) for row in table.itertuples(index=False)]
    return {"columns": list(table.columns), "rows": rows}
