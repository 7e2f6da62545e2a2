"""From what each model's subjects did to the scoreboard's rows."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from ...core.statistics import rmsd
from ...running.plan import Plan
from .entrants import GUESSER, Entrant
from .heats import Tally, people
from .uncertainty import rmsd_interval

PUBLISHED = (
    ("posner-keele", "Blouw et al. (2016), from vectors", 0.095, 1),
    ("regehr-brooks", "Blouw et al. (2016), from vectors", 0.113, 2),
    ("shepard", "ALCOVE, catlearn's fit", 0.038, 4),
    ("shepard", "SUSTAIN, catlearn's curves", 0.028, None),
    ("shepard", "ALCOVE with background noise (1994)", 0.025, None),
    ("base-rate", "EXIT, Kruschke's (2001) fit", 0.024, None),
    ("frequency", "ALCOVE, catlearn's fit", 0.117, 4),
    ("category-size", "ALCOVE, catlearn's fit", 0.077, 4),
)
"""Study, model, RMSD on the same cells, and the number of free parameters where it is known."""

_COUNTS = dict.fromkeys(("subjects", "claims_held", "claims", "free_parameters"), "Int64")


class Entry(NamedTuple):
    """One model in one study."""

    entrant: Entrant
    plan: Plan
    headline: bool
    """Whether it counts in the headline table, unlike a replication or a lesion."""


def tabulate_scores(results: Sequence[tuple[Entry, Tally]]) -> dict[str, Any]:
    """The tables `scores`, `claims`, `studies` and `lesions`, from each entry's `results`."""
    scores, claims, lesions = [], [], []
    for entry, tally in results:
        row, verdicts = _score(entry, tally)
        entrant, experiment = entry.entrant, entry.plan.experiment
        intact = entry.headline and entrant.name == "combined"
        if entrant.lesion or (intact and experiment.benchmark_role == "fitting"):
            lesions.append({"lesion": entrant.lesion or "none"} | row)
        if not entrant.lesion:
            scores.append(row | {"preset": entrant.preset or None, "headline": int(entry.headline)})
            claims += verdicts
    experiments = {entry.plan.experiment.name: entry.plan.experiment for entry, _ in results}
    studies = pd.DataFrame(
        {
            "experiment": name,
            "role": each.benchmark_role,
            "claims_only": int(each.claims_only),
            "sampling_rmsd": each.sampling_floor(),
        }
        for name, each in experiments.items()
    ).astype({"sampling_rmsd": float})
    names = ("experiment", "model", "rmsd", "free_parameters")
    published = [dict(zip(names, row, strict=True)) for row in PUBLISHED if row[0] in experiments]
    table = pd.DataFrame(
        scores + [row | {"status": "published", "headline": 0} for row in published]
    )
    table = table.astype(_COUNTS).sort_values("rmsd", kind="stable")
    return {
        "scores": studies[["experiment", "sampling_rmsd"]]
        .merge(table, on="experiment")
        .loc[:, [*table.columns, "sampling_rmsd"]],
        "claims": pd.DataFrame(claims),
        "studies": studies,
        "lesions": pd.DataFrame(lesions) if lesions else None,
    }


def _score(entry: Entry, tally: Tally) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    entrant, plan, _ = entry
    experiment, human, origin = plan.experiment, people(plan.experiment), entrant.origin
    means = pd.DataFrame(tally.values).mean().set_axis(human.index)  # pyright: ignore
    verdicts = experiment.verdicts(means.dropna())
    conditions = len(experiment.conditions())
    low, high = rmsd_interval(tally.values, human.to_numpy(), conditions, plan.seed)
    if origin is None or entrant is GUESSER:
        status = "chance" if origin else "not stated"
    else:
        status = "fitted" if experiment.name in origin.fitted_to else "predicted"
    who = {"experiment": experiment.name, "model": entrant.name, "backend": plan.backend}
    row = who | {
        "subjects": len(tally.values) // conditions,
        "rmsd": rmsd(pd.DataFrame({"model": means, "human": human})),
        "ci_low": low,
        "ci_high": high,
        "claims_held": sum(verdict.holds for verdict in verdicts.values()),
        "claims": len(verdicts),
        "failed_claims": "; ".join(name for name, each in verdicts.items() if not each.holds),
        "free_parameters": len(origin.free) if origin else None,
        "status": status,
        "fitted_to": ", ".join(origin.fitted_to) if origin else "",
        "accuracy": tally.right.sum() / tally.answered.sum(),
    }
    return row, [
        who
        | {"claim": name, "holds": int(each.holds), "effect": each.model}
        | {"human_effect": each.human, "needs": each.needs}
        for name, each in verdicts.items()
    ]
