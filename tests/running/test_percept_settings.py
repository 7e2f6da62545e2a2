import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy.spatial.distance import pdist

import spikecat
from spikecat import Block, Item, SpikecatError, Stimulus
from spikecat.analysis.fitting.replay import Replay
from spikecat.models import MODELS
from spikecat.models.covis.rules import centred_features
from spikecat.running.planning import make_plan, models_for
from spikecat.vision.eye import Eye

QUICK = {"subjects": 4, "jobs": 1, "controls": False, "progress": False}


def bar(upright, width):
    image = np.zeros((40, 40))
    image[5:35, 18 - width : 22 + width] = 1
    return image if upright else image.T


class Bars(spikecat.Experiment):
    """Upright and level bars, which have no features."""

    def categories(self):
        return ("level", "upright")

    def stimulus(self, upright, width):
        return Stimulus(bar(upright, width))

    def items(self, subject):
        return [
            Item(f"{name}{width}", self.stimulus(upright, width), name)
            for upright, name in enumerate(self.categories())
            for width in range(3)
        ]

    def schedule(self, subject, items):
        for number in range(1, 21):
            yield Block(subject.stream(f"order {number}").permutation(6), number=number)
        yield Block(np.tile(np.arange(6), 5), "test")


class Counted(Bars):
    """Has a `features` of its own, and features that say nothing."""

    features: int = 2
    components: str = "mine"

    def stimulus(self, upright, width):
        return Stimulus(bar(upright, width), [width / 2] * self.features)


def task_of(experiment, model="gcm", **settings):
    plan, _ = make_plan(experiment, model, settings=settings)
    return plan.task(plan.experiment.items(plan.subject(1)))


@pytest.mark.slow
@pytest.mark.parametrize("model", [name for name in MODELS if "features" in MODELS[name].needs])
def test_every_feature_model_takes_images_by_default(model):
    run = spikecat.run(Bars, model, **QUICK)
    assert run.info["percepts"]["vision"] == "ventral"
    assert run.trials.loc[run.trials["phase"] == "test", "correct"].mean() > 0.55
    assert model in models_for(task_of(Bars, "pointer"), "rate")


def test_models_keep_the_distances_between_percepts():
    task = task_of(Bars, vision="trained")
    percepts = spikecat.percepts([each.image for each in task.stimuli], "trained")
    for seen in (task.features, centred_features(task), MODELS["gcm"]().encode(task.features)[0]):
        ratios = pdist(seen) / pdist(percepts)
        assert ratios == pytest.approx(ratios[0], rel=1e-4)
    assert task_of(Bars, components=2).features.shape == (6, 2)


def test_an_experiments_own_names_stay_its_own():
    assert task_of(Counted, features=3, components="yours").features.shape == (6, 3)
    assert not task_of(Counted).common_scale
    assert task_of(Counted, features="percepts").common_scale
    assert task_of(Counted, **{"percepts.components": 1}).features.shape == (6, 1)


def test_a_tables_column_called_percepts_is_that_column(tmp_path):
    for upright, width in np.ndindex(2, 2):
        Image.fromarray(bar(upright, width) > 0).save(tmp_path / f"{upright}{width}.png")
    names = ["00.png", "01.png", "10.png", "11.png"]
    table = pd.DataFrame({"image": names, "category": list("aabb"), "size": [0, 1, 0, 1]})
    table.to_csv(plain := tmp_path / "plain.csv", index=False)
    table.assign(percepts=[0, 1, 2, 4]).to_csv(named := tmp_path / "named.csv", index=False)
    assert task_of(plain, features="size").features.ravel().tolist() == [0, 1, 0, 1]
    assert task_of(plain, features="percepts").common_scale
    assert task_of(named, features="percepts").features.ravel().tolist() == [0, 0.25, 0.5, 1]
    assert task_of(named, **{"percepts.vision": "ventral"}).common_scale


def test_the_default_model_changes_only_when_percepts_are_asked_for():
    class ForGcm(Bars):
        default_model = "gcm"

    assert make_plan(ForGcm)[0].model.name == "pointer"
    assert make_plan(ForGcm, settings={"features": "percepts"})[0].model.name == "gcm"
    assert not task_of(Bars, "combined").has_features
    assert task_of(Bars, "combined", features="percepts").has_features


@pytest.mark.parametrize(
    ("experiment", "settings", "message"),
    [
        ("five-four", {"features": "percepts"}, "needs images"),
        ("shepard", {"vision": "ventral"}, "Add features=percepts"),
        ("shepard", {"features": "size"}, "'own' or 'percepts'"),
        (Bars, {"components": 0}, "components cannot be 0"),
        (Bars, {"percepts.componets": 2}, "Did you mean 'components'"),
    ],
)
def test_a_mistake_is_named(experiment, settings, message):
    if experiment == "five-four":
        experiment = type("Blind", (Bars,), {"stimulus": lambda *_: Stimulus(features=[0])})
    with pytest.raises(SpikecatError, match=message):
        make_plan(experiment, "gcm", settings=settings)


def test_a_fit_looks_once_for_all_its_subjects_and_evaluations(monkeypatch):
    class Faint(Bars):
        def stimulus(self, upright, width):
            return Stimulus(0.7123 * bar(upright, width))

    seen, signals = [], Eye.signals
    monkeypatch.setattr(Eye, "signals", lambda eye, rows: seen.extend(rows) or signals(eye, rows))
    plan, _ = make_plan(Faint, "gcm")
    replay = Replay(plan, 5)
    first, again = (replay.scores(plan.model).values for _ in range(2))
    assert np.array_equal(first, again)
    assert len(seen) == 6


@pytest.mark.slow
def test_a_report_names_components_and_not_the_studys_own_dimensions(tmp_path):
    run = spikecat.run("mack", "aarm", features="percepts", components=5, out=tmp_path, **QUICK)
    assert "attention_5" in run.trials
    assert "components=5, vision=ventral" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert spikecat.load(tmp_path).info["percepts"] == run.info["percepts"]
