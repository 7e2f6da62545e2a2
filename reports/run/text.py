"""A run in words and tables, as the terminal and the report both give it."""

from typing import Any

import pandas as pd

from ...core.statistics import rmsd
from ...core.text import counted
from .tables import RunTables

MAX_ROWS = 24
MAX_LINES = 60


def headline(info: dict[str, Any]) -> str:
    """Who did what."""
    subjects = counted(info["subjects"], "subject")
    each = " a condition" if len(info["conditions"]) > 1 else ""
    return (
        f"model {info['model']}, backend {info['backend']}, {subjects}{each}, seed {info['seed']}"
    )


def freedom(info: dict[str, Any]) -> str:
    """How many parameters were fitted, and to what."""
    free, fitted_to, changed = (info["preset"][key] for key in ("free", "fitted_to", "changed"))
    text = "no fitted parameters"
    if free:
        names = f" ({', '.join(free)})" if len(free) <= 3 else ""
        text = f"{counted(len(free), 'parameter')}{names} fitted to "
        text += ", ".join(fitted_to) or "other data"
    return text + (f"; then changed: {', '.join(changed)}" if changed else "")


def comparison(run: RunTables) -> pd.DataFrame:
    """The summary for reading: each cell's value, interval, people and controls."""
    cells, summary = run.info["cells"], run.summary
    table = _beside_people(summary, cells)
    for name, control in controls(run).items():
        table = table.merge(control[cells].assign(**{name: control["model"]}), "left", cells)
    return table.dropna(axis="columns", how="all")


def time_comparison(times: pd.DataFrame) -> pd.DataFrame:
    """A run's `times` for reading, in whole milliseconds."""
    names = {"model_rt_ms": "model", "fitted_rt_ms": "rescaled", "human_rt_ms": "people"}
    table = times.drop(columns=list(names))
    for column, name in names.items():
        table[name] = times[column].round().astype("Int64")
    return table.dropna(axis="columns", how="all")


def spread_comparison(spread: pd.DataFrame) -> pd.DataFrame:
    """A run's `spread` for reading."""
    return _beside_people(spread, groups_of(spread))


def groups_of(spread: pd.DataFrame) -> list[str]:
    """The columns that name the rows of a run's `spread`."""
    columns = list(spread.columns)
    return columns[: columns.index("model")]


def _beside_people(summary: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    bounds = zip(summary["ci_low"], summary["ci_high"], strict=True)
    return summary.loc[:, [*keys, "model"]].assign(
        **{"95% interval": [f"{a:.3f} to {b:.3f}" if a == a else "" for a, b in bounds]},
        people=summary["human"],
    )


def controls(run: RunTables) -> dict[str, pd.DataFrame]:
    """Each control's summary, by its name."""
    if run.controls is None:
        return {}
    return {str(name): summary for name, summary in run.controls.groupby("control", sort=False)}


def verdicts(run: RunTables) -> dict[str, str]:
    """The RMSD of the model and of each control, its times and spread, and each claim's verdict."""
    facts = {}
    if run.rmsd is not None:
        facts["RMSD to people"] = f"{run.rmsd:.3f}, with {freedom(run.info)}"
        facts |= {f"RMSD of {name}": f"{rmsd(each):.3f}" for name, each in controls(run).items()}
        if run.info.get("claims_only"):
            facts["RMSD to people"] += "; the stimuli are stand-ins, so only the claims count"
    if "times" in run.info:
        facts["Response times"] = _time_verdict(run.info["times"])
    if (spread := run.spread) is not None:
        facts["SD over subjects"] = (
            f"{spread['model'].mean():.3f}, people {spread['human'].mean():.3f}"
        )
        facts["SD over subjects"] += f" (means of {len(spread)} groups)" if len(spread) > 1 else ""
    return facts | {claim: _verdict(run, claim) for claim in run.claims}


def _time_verdict(times: dict[str, Any]) -> str:
    cells = counted(len(times["cells"]), "cell")
    if "r" not in times:
        return f"no correlation over {cells}: it takes three, and times that differ"
    text = (
        f"r = {times['r']:z.2f} with people's over {cells}; rescaling fits only a slope "
        f"({times['slope']:.3g}) and an intercept ({times['intercept']:z.0f} ms)"
    )
    return text + ("; the model is FAST where people are slow" if times["r"] < 0 else "")


def _verdict(run: RunTables, claim: str) -> str:
    word = "holds" if run.claims[claim] else "FAILS"
    effect = run.info.get("effects", {}).get(claim)
    if not effect:
        return word
    people = "" if effect["human"] is None else f", people {effect['human']:z.3f}"
    return f"{word} (model {effect['model']:z.3f}{people}; must be {effect['needs']})"


def _can_average(labels: pd.Series) -> bool:
    """Blocks can be. Named cells, such as choices, mean little together, so all that fit show."""
    return pd.api.types.is_numeric_dtype(labels) or len(labels) > MAX_LINES


def describe(run: RunTables) -> str:
    """The run as plain text."""
    table, measure = comparison(run), run.info["measure"]
    *outer, inner = run.info["cells"]
    if len(table) > MAX_ROWS and outer and _can_average(table.loc[:, inner]):
        table = table.drop(columns=inner)
        means = table.groupby(outer, sort=False).mean(numeric_only=True)
        table, measure = pd.DataFrame(means).reset_index(), f"{measure}, averaged over each {inner}"
    lines = [f"{run.info['experiment']}: {headline(run.info)}", "", measure]
    lines += [_rows(table) if len(table) else "(no trial has a right answer to score)", ""]
    if (times := run.times) is not None:
        lines += ["Median time of correct responses, in ms", _rows(time_comparison(times)), ""]
    if (spread := run.spread) is not None:
        lines += ["SD of subjects' mean scores", _rows(spread_comparison(spread)), ""]
    lines += [f"{name}: {value}" for name, value in verdicts(run).items()]
    return "\n".join(lines).rstrip()


def _rows(table: pd.DataFrame) -> str:
    return table.to_string(index=False, float_format="{:.3f}".format, na_rep="", max_rows=MAX_LINES)
