"""`spikecat.fit`: tells a study from trial data, and hands the options to the right fit."""

import logging
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, overload

from ...core.errors import SpikecatError
from ...core.text import comma_list

if TYPE_CHECKING:
    from ...running.planning import ModelLike
    from ...running.runner import Progress
    from ...storage.files import PathLike
    from ...storage.user_tables.trials.summary import DataSummary
    from .default_folder import DefaultFolder
    from .results import Fit
    from .study import StudyFit

    Models = ModelLike | Sequence[ModelLike]

_STUDY_OPTIONS = ("subjects", "evaluations")
_SEARCH_OPTIONS = ("starts", "recover", "scheduler")


@overload
def fit(  # pyright: ignore[reportOverlappingOverload]
    model: "Models", data: Any, *, features: Sequence[str], **options: Any
) -> "Fit": ...
@overload
def fit(  # pyright: ignore[reportOverlappingOverload]
    model: "Models", data: Any, *, image: str, **options: Any
) -> "Fit": ...
@overload
def fit(model: "Models", data: Any, **options: Any) -> "StudyFit": ...
def fit(
    model: "Models",
    data: Any,
    *,
    params: Mapping[str, Any] | None = None,
    free: Sequence[str] | None = None,
    seed: int = 0,
    jobs: int | None = None,
    out: "PathLike | DefaultFolder | None" = None,
    overwrite: bool = False,
    progress: "Progress" = True,
    on_read: "Callable[[DataSummary], object] | None" = None,
    **options: Any,
) -> "Fit | StudyFit":
    """Fit a model to a study's results or, given `features` or `image`, to people's own trials.

    >>> fit("gcm", "five-four")  # doctest: +SKIP
    >>> fit("aarm", "trials.csv", subject="id", features=["legs", "mouth"], category="answer",
    ...     response="key")  # doctest: +SKIP

    Args:
        model: A name or a `Model`. For trial data, a list of them is compared in one table.
        data: One or more experiments; or files, a folder, a pattern or a DataFrame of trials.
        params: Parameters to hold fixed, and `preset`. Keywords do the same.
        free: The parameters to fit, or `all`. The default is the model's usual ones, unless set.
        seed: The root of all randomness.
        jobs: Processes to use. The default is every core.
        out: A folder to save in. The search is kept there as it goes, so the same call resumes.
        overwrite: Replace a fit that `out` already holds.
        progress: Show a bar, or call this with the work done and its total.
        on_read: Called with the summary of trial data, before the search. By default the summary
            is logged, or only its warnings if no bar is shown.
        **options: Those of `spikecat fit`. For a study: `subjects` and `evaluations`. For trial
            data: `starts`, `recover`, `scheduler` (a Dask scheduler's address), and all that
            describe the data, such as `features`, `image`, `category`, `response`, `subject`,
            `problem`, `where`, `test`, `order` and `keys`.
    """
    from .layout import Layout

    def take(names: Any) -> dict[str, Any]:
        taken = {name: options.pop(name) for name in names if name in options}
        return {name: value for name, value in taken.items() if value is not None}

    layout = take(Layout.names())
    if layout.keys() == {"features"} and _names_percepts(layout["features"]):
        options["features"] = layout.pop("features")  # a study's option, and no column
    for_trials, for_study = take(_SEARCH_OPTIONS), take(_STUDY_OPTIONS)
    shared: dict[str, Any] = {
        "settings": {**(params or {}), **options},
        "free": None if free is None else comma_list(free),
        "seed": seed,
    }
    shared.update(jobs=jobs, out=out, overwrite=overwrite, progress=progress)
    models = comma_list(model)
    if layout:
        from .individuals import fit_individuals

        if for_study:
            name = next(iter(for_study))
            raise SpikecatError(f"--{name} is for a fit to a study, not to trial data.")
        shared["on_read"] = on_read or partial(_log, whole=progress is True)
        return fit_individuals(models, data, Layout.of(layout), **for_trials, **shared)

    from .study import fit_study

    if for_trials:
        name = next(iter(for_trials))
        raise SpikecatError(f"--{name} is for trial data: add --features, --category, --response.")
    if len(models) != 1:
        raise SpikecatError("Fit one model at a time to a study.")
    return fit_study(models[0], _experiments(data), **for_study, **shared)


def _names_percepts(features: Any) -> bool:
    return isinstance(features, str | list | tuple) and list(comma_list(features)) == ["percepts"]


def _log(summary: "DataSummary", *, whole: bool) -> None:
    for line in summary.lines() if whole else summary.warnings:
        logging.getLogger("spikecat").warning(line)


def _experiments(data: Any) -> list[Any]:
    """`data` as experiments, unless it is plainly trials whose columns have not been named."""
    import os

    import pandas as pd

    from ...running.planning import make_plan

    hint = "To fit trial data, name its columns with --features, --category and --response."
    if isinstance(data, pd.DataFrame):
        raise SpikecatError(hint)
    experiments = []
    for each in data if isinstance(data, list | tuple) else [data]:
        if isinstance(each, str | os.PathLike) and os.path.exists(each):  # noqa: PTH110
            try:
                if make_plan(each)[0].experiment.human() is None:
                    raise SpikecatError(f"{each} has no human results to fit to.")
            except SpikecatError as error:
                raise SpikecatError(f"{hint} As an experiment it cannot be used: {error}") from None
            experiments.append(each)
        else:
            experiments += comma_list(each)
    return experiments
