"""A fit's `report.html`."""

from collections.abc import Iterator

from ...core.text import counted
from ...storage.files import PathLike
from ..data import data_section
from ..page import Section, write_page
from ..run.panels.attention import CAPTION
from .figures import plot_recovery, plot_trials
from .recovery import FAIR, GOOD, score_recovery
from .tables import FitTables
from .text import parameter_table


def write_report(path: PathLike, fit: FitTables) -> None:
    """Write one offline page: the scores, each model's trials, and the parameters."""
    people = len(set(fit.fits["subject"]))
    subtitle = f"{counted(people, 'participant')}, each by maximum likelihood"
    write_page(path, f"Fit of {', '.join(fit.info['models'])}", subtitle, list(_sections(fit)))


def _sections(fit: FitTables) -> Iterator[Section]:
    info = fit.info
    yield data_section(info["notes"])
    yield Section(
        "Scores",
        "Summed over participants; lower is better. best_for counts those whom a model fits with "
        f"the lowest BIC. Guessing would give an nll of {fit.guessing:,.1f}.",
        table=fit.comparison,
    )
    for place, model in enumerate(info["models"]):
        text = (
            f"{CAPTION} People's accuracy, among those who responded, has its 95% credible "
            "interval under a uniform prior; with few people, neighbouring trials are pooled. "
            "Participants are grouped by the dimensions that decide the category in each of their "
            "problems."
        )
        figure = plot_trials(fit, model)
        attends = figure.axes[0].get_ylabel() != "Accuracy"
        title = f"{model}: attention and accuracy" if attends else f"{model}: accuracy"
        yield Section(title, "" if place or not attends else text, figure)
    if len(parameters := parameter_table(fit)):
        text = "Over participants. at_bound counts the fits that ended at an end of the range."
        yield Section("Parameters", text, table=parameters)
    if fit.recovery is not None:
        yield Section(
            "Recovery",
            "Each participant was simulated on their own trials with their fitted values, and "
            f"fitted again. A rank correlation from {GOOD} is called good, and from {FAIR} fair. "
            "The error is a share of the range searched.",
            plot_recovery(fit.recovery, info["models"]),
            table=score_recovery(fit.recovery, info["models"]),
        )
    yield Section("Participants", table=fit.fits, folded=True)
    facts = {
        f"Fixed in {name}": ", ".join(f"{key}={value}" for key, value in model["fixed"].items())
        for name, model in info["models"].items()
    }
    facts["Search"] = (
        "Differential evolution, then Nelder-Mead, then annealing where that did not converge "
        "(for very many distinct stimuli: a shorter evolution, L-BFGS-B, then Nelder-Mead); "
        f"the best of {info['starts']} from seed {info['seed']}"
    )
    facts["Versions"] = ", ".join(f"{name} {number}" for name, number in info["versions"].items())
    facts["References"] = " ".join(model["citation"] for model in info["models"].values())
    yield Section("Method", facts=facts)
