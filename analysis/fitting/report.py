"""A fit's `report.html`."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import betaincinv

from ...reports.page import MODEL, PEOPLE, Section, house_style, write_page
from ...reports.panels.attention import CAPTION, MAX_GROUPS, Group, plot_attention
from ...storage.files import PathLike
from .recovery import FAIR, GOOD, score_recovery
from .results import Fit
from .summary import parameter_table


def write_report(path: PathLike, fit: Fit) -> None:
    """Write one offline page: the scores, each model's trials, and the parameters."""
    people = fit.fits["subject"].nunique()
    subtitle = f"{people:,} participant{'s' * (people > 1)}, each by maximum likelihood"
    write_page(path, f"Fit of {', '.join(fit.info['models'])}", subtitle, list(_sections(fit)))


def _sections(fit: Fit) -> Iterator[Section]:
    info = fit.info
    yield Section("Data", " ".join(info["notes"]))
    yield Section(
        "Scores",
        "Summed over participants; lower is better. best_for counts those whom a model fits with "
        f"the lowest BIC. Guessing would give an nll of {fit.guessing:,.1f}.",
        table=fit.comparison,
    )
    for place, model in enumerate(info["models"]):
        text = (
            f"{CAPTION} People's accuracy, among those who responded, has its 95% credible "
            "interval under a uniform prior. Participants are grouped by the dimensions that "
            "decide the category in each of their problems."
        )
        yield Section(
            f"{model}: attention and accuracy", text * (place == 0), plot_trials(fit, model)
        )
    if len(parameters := parameter_table(fit)):
        text = "Over participants. at_bound counts the fits that ended at an end of the range."
        yield Section("Parameters", text, table=parameters)
    if fit.recovery is not None:
        yield Section(
            "Recovery",
            "Each participant was simulated on their own trials with their fitted values, and "
            f"fitted again. A rank correlation from {GOOD} is called good, and from {FAIR} fair. "
            "The error is a share of the range searched.",
            _plot_recovery(fit.recovery, info["models"]),
            table=score_recovery(fit.recovery, info["models"]),
        )
    yield Section("Participants", table=fit.fits, folded=True)
    facts = {
        f"Fixed in {name}": ", ".join(f"{key}={value}" for key, value in model["fixed"].items())
        for name, model in info["models"].items()
    }
    facts["Search"] = (
        "Differential evolution, then Nelder-Mead, then annealing where that did not converge; "
        f"the best of {info['starts']} from seed {info['seed']}"
    )
    facts["Versions"] = ", ".join(f"{name} {number}" for name, number in info["versions"].items())
    facts["References"] = " ".join(model["citation"] for model in info["models"].values())
    yield Section("Method", facts=facts)


def plot_trials(fit: Fit, model: str | None) -> Figure:
    """Figure 2 of Weichart et al. (2022), for these people."""
    trials, dimensions = fit.trials_of(model), list(fit.info["dimensions"])
    designs: dict[tuple, list[pd.DataFrame]] = {}
    for _, person in trials.groupby("subject", sort=False):
        designs.setdefault(_design(person, dimensions), []).append(person)
    if len(designs) > MAX_GROUPS // 2:
        starts = {tuple((start, "") for start, _ in design) for design in designs}
        designs = {starts.pop() if len(starts) == 1 else (): [trials]}
    groups = []
    for design, members in designs.items():
        rows = pd.concat(members)
        answers: Any = rows["correct"].astype(float).groupby(rows["trial"])
        right, wrong = answers.sum(), answers.count() - answers.sum()
        low, high = (betaincinv(1 + right, 1 + wrong, share) for share in (0.025, 0.975))
        people = pd.DataFrame({"accuracy": answers.mean(), "low": low, "high": high})
        count = rows["subject"].nunique()
        title = f"{count} participant{'s' * (count > 1)}"
        groups.append(Group(title, rows.assign(accuracy=rows["p_correct"]), dict(design), people))
    return plot_attention(groups, {f"attention_{name}": name for name in dimensions})


def _design(person: pd.DataFrame, dimensions: list[str]) -> tuple[tuple[int, str], ...]:
    """Each problem's first trial, and the dimensions in which a change can change the category."""
    problems, features = person["problem"].to_numpy(), person.filter(regex="^feature_").to_numpy()
    labels, design = pd.factorize(person["category"])[0], []
    for rows in np.split(np.arange(len(person)), np.flatnonzero(problems[1:] != problems[:-1]) + 1):
        known = rows[labels[rows] >= 0]
        category = dict(zip(map(tuple, features[known]), labels[known], strict=True))
        relevant = []
        for j, name in enumerate(dimensions):
            pairs = {(stimulus[:j] + stimulus[j + 1 :], c) for stimulus, c in category.items()}
            relevant += [name] * (len(pairs) > len({rest for rest, _ in pairs}))
        design.append((int(rows[0]) + 1, ", ".join(relevant)))
    return tuple(design)


@house_style()
def _plot_recovery(recovery: pd.DataFrame, models: dict) -> Figure:
    panels = list(recovery.groupby(["model", "parameter"], sort=False))
    rows = math.ceil(len(panels) / 4)
    figure = Figure(figsize=(10, 2.4 * rows))
    for place, ((model, name), pairs) in enumerate(panels, 1):  # pyright: ignore
        axes, search = figure.add_subplot(rows, 4, place), models[model]["free"][name]
        ends = np.array([search["low"], search["high"]])
        scale, prefix = (np.log10, "log10 ") if search["log"] else (np.asarray, "")
        axes.plot(scale(ends), scale(ends), color=PEOPLE, lw=0.8)
        axes.plot(
            scale(pairs["true"]), scale(pairs["recovered"]), "o", color=MODEL, ms=4, alpha=0.6
        )
        axes.set(title=f"{model}: {name}", xlabel=f"{prefix}true", ylabel=f"{prefix}recovered")
    return figure
