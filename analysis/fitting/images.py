"""People's trials as images: the files that a column names, and what each model makes of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import SpikecatError
from ...core.progress import progress_bar
from ...core.records import PERCEPTS, Stimulus
from ...core.text import counted
from ...models.percept_features import FeatureChoice, PerceptFeatures
from ...models.pointer.choice_model import PointerChoices
from ...running.percept_settings import options
from ...storage.image_files import FileStimulus, open_images
from .candidates import Candidate
from .dataset import Dataset
from .likelihood import Participant


def for_percepts(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the `settings` that concern percepts. A model that sees may share some."""
    names = ("features", *PerceptFeatures.model_fields)
    return {n: v for n, v in settings.items() if n in names or n.startswith(f"{PERCEPTS}.")}


@dataclass(frozen=True)
class Pictures:
    """What each participant saw."""

    stimuli: dict[str, tuple[Stimulus, ...]]
    """By participant, one for each trial. Empty if the trials have no images."""
    info: dict[str, Any]
    """For `fit.json`: how percepts became features, if they did."""

    def pair(self, candidate: Candidate, person: Participant) -> tuple[Candidate, Participant]:
        """A `candidate` and a `person`, ready to be fitted. One that sees is given the images."""
        model = candidate.model
        if not isinstance(model, PointerChoices):
            return candidate, person
        model = model.shown(self.stimuli[person.name], person.feedback, person.categories)
        numbers = np.arange(len(person.feedback), dtype=float)[:, None]
        return replace(candidate, model=model), replace(person, features=numbers)


def look_at(
    data: Dataset,
    candidates: Sequence[Candidate],
    settings: Mapping[str, Any],
    jobs: int,
    show: bool,
) -> tuple[Dataset, Pictures]:
    """Look at the trials' images once, and make features of them if a model needs those.

    Args:
        data: The trials.
        candidates: The models.
        settings: The user's, of which those `for_percepts` are read.
        jobs: The most processes to use.
        show: Show progress bars.
    """
    seeing = [each.model for each in candidates if isinstance(each.model, PointerChoices)]
    blind = [each.model for each in candidates if not isinstance(each.model, PointerChoices)]
    theirs = {name for model in blind for name in type(model).model_fields}
    given = {name: value for name, value in for_percepts(settings).items() if name not in theirs}
    percepts = _percepts(data, given, seeing=bool(seeing), blind=bool(blind))
    if not (seeing or percepts):
        return data, Pictures({}, {})
    if data.images is None:
        needy = "The model pointer" if seeing else f"features={PERCEPTS}"
        raise SpikecatError(f"{needy} needs images. Name the column of their paths with --image.")

    distinct = {path: FileStimulus(file) for path, file in open_images(data.images).items()}
    for viewer in filter(None, [*seeing, percepts]):
        viewer.look_ahead(list(distinct.values()), jobs, show)
    people: Any = data.trials.groupby("subject", sort=False).indices
    stimuli = {str(n): tuple(map(distinct.__getitem__, data.images[people[n]])) for n in people}
    data = replace(data, notes=[*data.notes, f"Looked at {counted(len(distinct), 'image')}."])
    info = {model.name: model.eye().digest for model in seeing}
    if percepts is None:
        return data, Pictures(stimuli, {"weights_sha256": info})

    places, widest = np.full((len(data.trials), percepts.components), 0.5), 1
    with progress_bar(len(people), "components", "participants", show=show) as bar:
        for name, rows in people.items():
            own = percepts.of(stimuli[str(name)])
            places[rows, : own.shape[1]], widest = own, max(widest, own.shape[1])
            bar.update()
    facts = {"weights_sha256": info, PERCEPTS: percepts.describe()}
    return _with_features(data, places[:, :widest], percepts), Pictures(stimuli, facts)


def _percepts(
    data: Dataset, given: dict[str, Any], *, seeing: bool, blind: bool
) -> PerceptFeatures | None:
    """How percepts are to be features, if a `blind` model has no others or asks for them."""
    asked = FeatureChoice(features=given.pop("features", "own")).features == PERCEPTS
    asked = asked or any(name.startswith(f"{PERCEPTS}.") for name in given)
    if blind and (asked or not data.dimensions):
        return options(given)
    if idle := [name for name in given if not (seeing and name in PointerChoices.model_fields)]:
        raise SpikecatError(
            f"{idle[0]} is an option of percepts, which are no model's features here. Give --image "
            "and no --features to a model of features, or leave it out."
        )
    return None


def _with_features(data: Dataset, places: np.ndarray, percepts: PerceptFeatures) -> Dataset:
    """`data` with `places` as its features. The table's own stay, as columns without a role."""
    names = [f"pc{number}" for number in range(1, places.shape[1] + 1)]
    trials = data.trials.rename(columns={f"feature_{n}": f"data_{n}" for n in data.dimensions})
    added, at = pd.DataFrame(places).set_axis(names, axis=1), list(trials).index("phase") + 1
    parts = [trials.iloc[:, :at], added.add_prefix("feature_"), trials.iloc[:, at:]]
    note = (
        f"Features: {counted(len(names), 'leading component')} of each participant's percepts, "
        f"from {percepts.weights or f'the vision {percepts.vision}'}."
    )
    return replace(
        data,
        trials=pd.concat(parts, axis=1),
        dimensions=dict.fromkeys(names, ()),
        notes=[*data.notes, note],
    )
