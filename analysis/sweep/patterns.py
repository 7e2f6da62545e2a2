"""Maps the ordinal patterns that a model predicts over its parameter space (Pitt et al., 2006)."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binomtest, qmc

from ...core.errors import SpikecatError, whole_number
from ...core.parallel import count_jobs, spread
from ...core.params import Search
from ...core.progress import progress_bar
from ...core.random import stream
from ...core.text import counted
from ...experiments.base import Experiment
from ...models.base import Model
from ...running.planning import ExperimentLike, ModelLike, make_plan
from ...storage.files import PathLike, check_folder, write_json
from ...storage.own_tables import write_csv
from ...storage.replacing import staged
from ..fitting.region import Region
from ..fitting.replay import Cohort, forget_cohorts

FORMAT = ("sweep", 1)
FILES = ("samples.csv", "orders.csv", "report.html", "sweep.json")
MAX_SAMPLES, MAX_SUBJECTS = 100_000, 10_000
TOP_ORDERS = 10


@dataclass(eq=False, repr=False)
class Sweep:
    """What a model predicts at points spread evenly through its parameter space."""

    samples: pd.DataFrame
    """For each point: its parameters, each group's mean, their `order`, `rmsd`, each claim,
    and `human_order`, which is whether all the claims hold."""
    info: dict[str, Any]
    """The contents of `sweep.json`."""

    @property
    def orders(self) -> pd.DataFrame:
        """Each order that appeared, with its number of `points` and `share`, commonest first."""
        counts = self.samples["order"].value_counts().rename("points").reset_index()
        return counts.assign(share=counts["points"] / len(self.samples))

    def shares(self) -> dict[str, str]:
        """In what share of the space each claim holds, and all at once, with 95% intervals."""
        claims = {claim: claim for claim in self.info["claims"]}
        claims |= {"All of them (the human order)": "human_order"} if claims else {}
        return {words: _share(self.samples[name].to_numpy()) for words, name in claims.items()}

    def headline(self) -> str:
        """The model, and the size of the sweep."""
        info = self.info
        return (
            f"model {info['model']}, {len(self.samples):,} points in "
            f"{counted(len(info['ranges']), 'parameter')}, {info['subjects']:,} subjects a "
            f"condition, seed {info['seed']}"
        )

    def __repr__(self) -> str:
        orders = self.orders
        lines = [f"{self.info['experiment']}: {self.headline()}", ""]
        lines += [f"Commonest orders, of {len(orders)} (= is a gap under {self.info['tie']}):"]
        lines += [f"{share:7.1%}  {order}" for order, _, share in orders.to_numpy()[:TOP_ORDERS]]
        lines += [f" people  {self.info['people']}"] if self.info["people"] else []
        lines += ["", *(f"{claim}: {share}" for claim, share in self.shares().items())]
        return "\n".join(lines).rstrip()

    def save(self, folder: PathLike, *, overwrite: bool = False) -> Path:
        """Write the two tables, the report and `sweep.json`, and return the folder.

        Args:
            folder: Where to write. It is made if need be.
            overwrite: Replace a sweep that the folder already holds.
        """
        from ...reports.sweep import write_sweep_report

        with staged(folder, FILES, overwrite=overwrite) as staging:
            write_csv(staging / "samples.csv", self.samples)
            write_csv(staging / "orders.csv", self.orders)
            write_sweep_report(
                staging / "report.html",
                self.headline(),
                self.samples,
                self.orders,
                self.shares(),
                self.info,
            )
            write_json(staging / "sweep.json", *FORMAT, self.info)
        return Path(folder)


def sweep(
    model: ModelLike,
    experiment: ExperimentLike,
    *,
    samples: int = 512,
    subjects: int = 100,
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    vary: Sequence[str] | None = None,
    ranges: Mapping[str, Search] | None = None,
    tie: float = 0.02,
    jobs: int | None = None,
    out: PathLike | None = None,
    overwrite: bool = False,
    progress: bool = True,
) -> Sweep:
    """Run the same subjects, in rates, at each point of a Halton sequence over some parameters.

    Args:
        model: A name or a `Model`.
        experiment: A name, a path or an `Experiment`.
        samples: Points to try.
        subjects: Subjects per condition at each point.
        seed: The root of all randomness.
        settings: Parameters to hold fixed, and `preset`.
        vary: The parameters to vary. The default is all that have a range and no setting.
        ranges: Ranges for further parameters, or in place of the model's own.
        tie: In an order, neighbours closer than this count as equal.
        jobs: Processes to use. The default is every core.
        out: A folder to save in.
        overwrite: Replace a sweep that `out` already holds.
        progress: Show a bar.
    """
    vary = [vary] if isinstance(vary, str) else vary
    plan, _ = make_plan(experiment, model, "rate", seed, settings, [*(vary or ()), *(ranges or ())])
    region = Region.of(plan.model, vary, settings or (), ranges)
    samples = whole_number("samples", samples, 1, MAX_SAMPLES)
    cohort = Cohort(plan, whole_number("subjects", subjects, 1, MAX_SUBJECTS))
    if not 0 <= tie <= 1:
        raise SpikecatError(f"tie must be from 0 to 1, not {tie!r}.")
    workers = count_jobs(jobs)
    folder = None if out is None else check_folder(out, FILES, overwrite=overwrite)

    points = qmc.Halton(len(region.ranges), rng=stream(seed, "sweep")).random(samples)
    plan.look_ahead(plan.numbers(cohort.subjects), workers, show=progress)
    if workers > 1 and plan.percepts:  # or every worker would look at the same drawn images
        for number in plan.numbers(cohort.subjects):
            plan.task(plan.experiment.items(plan.subject(number)))
    outcomes = spread(partial(_predict, cohort, tie), map(region.at, points), workers)
    rows, claims = [], {}
    try:
        with progress_bar(samples, "sweeping", "points", show=progress) as bar:
            for point, (prediction, claims) in zip(points, outcomes, strict=True):
                verdict = {"human_order": all(claims.values())} if claims else {}
                rows.append(region.values(point) | prediction | claims | verdict)
                bar.update()
    finally:
        outcomes.close()
        forget_cohorts()

    human = _human(plan.experiment)
    info = plan.describe() | {
        "subjects": cohort.subjects,
        "ranges": {name: asdict(search) for name, search in region.ranges.items()},
        "tie": tie,
        "measure": plan.experiment.measure(),
        "claims": list(claims),
        "people": None if human is None else spell_order(_groups(human), tie),
    }
    result = Sweep(pd.DataFrame(rows), info)
    if folder:
        result.save(folder, overwrite=True)
    return result


def spell_order(values: Mapping[str, float], tie: float) -> str:
    """Such as `I < II < III = IV`. Tied names keep the order in which they are given."""
    ranked = sorted(values, key=values.__getitem__)
    ranks = np.cumsum(
        np.diff([values[name] for name in ranked], prepend=-np.inf) >= max(tie, 1e-12)
    )
    rank = dict(zip(ranked, ranks, strict=True))
    return " < ".join(" = ".join(n for n in values if rank[n] == r) for r in np.unique(ranks))


def _predict(cohort: Cohort, tie: float, model: Model) -> tuple[dict[str, Any], dict[str, bool]]:
    experiment = cohort.plan.experiment
    means, human = cohort.scores(model).means(), _human(experiment)
    groups = _groups(means)
    prediction = {f"mean {name}": value for name, value in groups.items()}
    prediction |= {} if human is None else {"rmsd": float(np.sqrt(((means - human) ** 2).mean()))}
    claims = {claim: bool(holds) for claim, holds in experiment.claims(means).items()}
    return {**prediction, "order": spell_order(groups, tie)}, claims


def _groups(values: pd.Series) -> dict[str, float]:
    """The means that are put in order: of each learning curve, or else of each cell."""
    cells = values.index.to_frame(index=False)
    varied = [column for _, column in cells.items() if column.nunique() > 1] or [cells.iloc[:, 0]]
    if len(varied) > 1 and pd.api.types.is_numeric_dtype(varied[-1]):
        varied.pop()
    names = [" ".join(map(str, cell)) for cell in zip(*varied, strict=True)]
    means: Any = values.groupby(np.array(names), sort=False).mean()
    return means.dropna().to_dict()


def _human(experiment: Experiment) -> Any:
    human = experiment.human()
    return None if human is None else human.set_index(list(experiment.cells()))["human"]


def _share(holds: np.ndarray) -> str:
    low, high = binomtest(int(holds.sum()), len(holds)).proportion_ci(method="wilson")
    return f"{holds.mean():.1%} of the space ({low:.1%} to {high:.1%})"
