"""Runs, fits and scoreboards as a notebook shows them: a picture over their tables."""

from functools import partial

from matplotlib.figure import Figure

from ..core.notebook import card, facts, paragraphs, picture, table
from ..core.text import counted
from .fit.figures import plot_trials
from .fit.recovery import score_recovery
from .fit.tables import FitTables
from .fit.text import parameter_table
from .page import png
from .run.figure import plot_run
from .run.tables import RunTables
from .run.text import comparison, headline, spread_comparison, time_comparison, verdicts
from .scoreboard.figure import plot_headline
from .scoreboard.report import caveats_of
from .scoreboard.tables import ScoreTables


def showable(figure: Figure) -> Figure:
    """`figure`, able to show itself. A notebook draws one only after pyplot has been used."""
    figure._repr_png_ = partial(png, figure, 100)  # pyright: ignore[reportAttributeAccessIssue]
    return figure


def run_html(run: RunTables) -> str:
    """The model beside people, the verdicts, and the tables of a `run`."""
    parts = [_picture(plot_run(run), "The model beside people")] if len(run.summary) else []
    parts += [facts(verdicts(run)), table(comparison(run), run.info["measure"])]
    if (times := run.times) is not None:
        parts.append(table(time_comparison(times), "Median time of correct responses, in ms"))
    if (spread := run.spread) is not None:
        parts.append(table(spread_comparison(spread), "SD of subjects' mean scores"))
    return card(f"{run.info['experiment']}: {headline(run.info)}", *parts)


def fit_html(fit: FitTables) -> str:
    """The best model's trials, and the scores and parameters of a `fit`."""
    scores, models = fit.comparison, fit.info["models"]
    best, people = scores["model"].iloc[0], counted(len(set(fit.fits["subject"])), "participant")
    parts = [
        paragraphs(*(note for note in fit.info["notes"] if note.startswith("Warning"))),
        table(scores, f"Summed over participants. Guessing gives an nll of {fit.guessing:,.1f}"),
        paragraphs(
            f"The trials of {best}" + (", which has the lowest BIC:" if len(models) > 1 else ":")
        ),
        _picture(plot_trials(fit, best), f"{best} beside people, trial by trial"),
        table(parameter_table(fit), "Parameters, over participants"),
    ]
    if fit.recovery is not None:
        parts.append(table(score_recovery(fit.recovery, models), "Recovery"))
    return card(f"Fit of {', '.join(models)} to {people}", *parts)


def scoreboard_html(board: ScoreTables) -> str:
    """The headline of a `board`, as a picture and as a table."""
    return card(
        "Scoreboard",
        _picture(plot_headline(board), "Each model's RMSD to people, on each study"),
        table(board.headline().reset_index(names="study"), "RMSD to people, and claims that hold"),
        paragraphs(*caveats_of(board)),
    )


def _picture(figure: Figure, description: str) -> str:
    return picture(png(figure), description, int(figure.get_figwidth() * 90))
