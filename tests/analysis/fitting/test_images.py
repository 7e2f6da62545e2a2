import numpy as np
import pandas as pd
import pytest
from PIL import Image

import spikecat
from spikecat import SpikecatError
from spikecat.vision.eye import Eye

COLUMNS = {"image": "image", "category": "category", "response": "response"}
QUICK = {"jobs": 1, "progress": False}


@pytest.fixture
def table(tmp_path):
    """Two people's trials on noisy copies of two patterns, with images beside the table."""
    rng, rows = np.random.default_rng(0), []
    bases = rng.random((2, 5, 5))
    (tmp_path / "lab/pictures").mkdir(parents=True)
    for number in range(40):
        pixels = (100 * bases[number % 2] + 155 * rng.random((5, 5))).astype(np.uint8)
        Image.fromarray(pixels).save(tmp_path / f"lab/pictures/{number}.png")
    for person, numbers in (("p1", range(30)), ("p2", range(10, 40))):
        for number in rng.permutation([*numbers] * 10):
            response = "ab"[(number + (rng.random() < 0.2)) % 2]
            rows.append((person, f"pictures/{number}.png", number % 3, "ab"[number % 2], response))
    columns = ["participant", "image", "size", "category", "response"]
    pd.DataFrame(rows, columns=columns).to_csv(tmp_path / "lab/trials.csv", index=False)
    return tmp_path / "lab/trials.csv"


@pytest.mark.slow
def test_the_command_fits_both_kinds_of_model_and_looks_once(table, cli, monkeypatch):
    seen, signals = [], Eye.signals
    monkeypatch.setattr(Eye, "signals", lambda eye, rows: seen.extend(rows) or signals(eye, rows))
    flags = [word for name in COLUMNS for word in (f"--{name}", name)]
    flags += ["--set", "vision=ventral", "--set", "components=3", "--starts", 1, "--jobs", 1]
    status, _, errors = cli("fit", "gcm,pointer", table, *flags, "--out", "fit")
    assert status == 0, errors
    fit = spikecat.load("fit")
    assert len(seen) == 40
    assert list(fit.info["dimensions"]) == ["pc1", "pc2", "pc3"]
    assert (fit.comparison["nll"] < 0.98 * fit.guessing).all()
    assert set(fit.trials["image"]) == {f"pictures/{number}.png" for number in range(40)}


@pytest.mark.slow
def test_pointers_parameters_are_recovered_from_a_run_of_hundreds_of_trials(table):
    truth = {"noise": 0.1, "lapse": 0.1, "averaging": 1, "vision": "pixels"}
    trials = spikecat.run(table, "pointer", subjects=6, controls=False, **truth, **QUICK).trials
    trials.assign(image=trials["stimulus"]).to_csv(table, index=False)
    held = {"averaging": 1, "vision": "pixels", "starts": 1}
    fit = spikecat.fit("pointer", table, **COLUMNS, **held, **QUICK)
    assert fit.fits["noise"].median() == pytest.approx(0.1, rel=0.35)
    assert fit.fits["lapse"].median() == pytest.approx(0.1, abs=0.05)


@pytest.mark.parametrize("model", ["gcm", "pointer"])
def test_the_likelihood_of_a_person_is_what_a_run_on_their_trials_does(table, model):
    settings = {"vision": "pixels"} | ({"noise": 3} if model == "pointer" else {})
    fit = spikecat.fit(model, table, free=[], **COLUMNS, **settings, **QUICK)
    run = spikecat.run(table, model, subjects=30, controls=False, **settings, **QUICK)
    early = run.trials["trial"] <= 60
    predicted = fit.trials.loc[fit.trials["trial"] <= 60, "p_correct"].mean()
    assert run.trials.loc[early, "correct"].mean() == pytest.approx(predicted, abs=0.035)
    assert predicted > 0.55


def test_features_that_are_named_win_unless_percepts_are_asked_for(table):
    def dimensions(**given):
        return list(
            spikecat.fit("gcm", table, free=[], **COLUMNS, **QUICK, **given).info["dimensions"]
        )

    assert dimensions(features="size") == ["size"]
    assert dimensions(features="percepts", components=1) == ["pc1"]
    assert dimensions(features="size", params={"features": "percepts", "components": 1}) == ["pc1"]


@pytest.mark.parametrize(
    ("model", "given", "message"),
    [
        ("pointer", {"image": None, "features": "size"}, "pointer needs images.*--image"),
        ("gcm", {"image": None}, "--features or --image"),
        ("gcm", {"image": "size"}, "row 2, column 'size'.*there is no image"),
        ("gcm", {"features": "size", "vision": "ventral"}, "vision is an option of percepts"),
        ("pointer", {"components": 2}, "components is an option of percepts"),
    ],
)
def test_a_mistake_is_named(table, model, given, message):
    with pytest.raises(SpikecatError, match=message):
        spikecat.fit(model, table, **COLUMNS | given, **QUICK)
