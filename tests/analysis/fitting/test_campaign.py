"""Fits to trials: resuming, clusters, long records, and parameters that are shares."""

import numpy as np
import pandas as pd
import pytest

import spikecat
from spikecat import SpikecatError
from spikecat.analysis.fitting import likelihood, optimizer, search
from spikecat.models.aarm.model import Gcm
from spikecat.models.probabilistic import Trace

LAYOUT = {"features": ["x", "y", "z"], "category": "category", "response": "response"}
FLAGS = ["--features", "x,y,z", "--category", "category", "--response", "response", "--jobs", 1]
QUICK = {"free": "initial_attention", "recover": 1}


def person(trials, model=None, categories=2, subject=1):
    rng = np.random.default_rng(subject)
    shown, points = rng.integers(40, size=trials), rng.random((40, 3))
    answers, trace = rng.integers(categories, size=40)[shown], Trace.empty(trials, categories, 3)
    (model or Gcm()).replay(points, categories, [(shown, answers, trace)])
    table = pd.DataFrame(points[shown], columns=LAYOUT["features"])
    return table.assign(subject=subject, category=answers, response=trace.draw(rng))


def fit(data, model="gcm", **options):
    return spikecat.fit(model, data, **{**LAYOUT, "jobs": 1, "progress": False, **options})


@pytest.fixture(scope="module")
def data():
    return pd.concat([person(40, subject=number) for number in (1, 2)])


@pytest.fixture
def evaluations(monkeypatch):
    """Counts evaluations, each of which takes a tick, and interrupts at the number `stop`."""
    state, nll = {"count": 0, "stop": None}, likelihood.Likelihood.nll

    def counted(self, values):
        state["count"] += 1
        if state["count"] == state["stop"]:
            raise KeyboardInterrupt
        return nll(self, values)

    monkeypatch.setattr(likelihood.Likelihood, "nll", counted)
    monkeypatch.setattr(search, "monotonic", lambda: state["count"])
    monkeypatch.setattr(search, "TURN", 25)
    monkeypatch.setattr(optimizer, "GENERATIONS", 10)
    return state


@pytest.mark.parametrize("share", [0.15, 0.8])  # within the first person, and within recovery
def test_an_interrupted_fit_resumes_to_the_same_result(
    data, evaluations, monkeypatch, tmp_path, share
):
    with monkeypatch.context() as in_one_turn:
        in_one_turn.setattr(search, "TURN", np.inf)
        whole, needed = fit(data, **QUICK), evaluations["count"]
    evaluations.update(count=0, stop=int(share * needed))
    with pytest.raises(KeyboardInterrupt):
        fit(data, out=tmp_path, **QUICK)
    for table, options, word in [
        (data.assign(response=1 - data["response"]), {}, "data"),
        (data, {"seed": 1}, "seed"),
        (data, {"recency": 0.3}, "gcm.recency"),
    ]:
        with pytest.raises(SpikecatError, match=f"unfinished fit whose {word} was"):
            fit(table, out=tmp_path, **QUICK, **options)
    evaluations.update(count=0, stop=None)
    resumed = fit(data, out=tmp_path, **QUICK)
    assert evaluations["count"] < (1 - share) * needed + 40
    for name in "fits", "trials", "recovery":
        assert getattr(resumed, name).equals(getattr(whole, name))
    assert not (tmp_path / ".unfinished").exists()


def test_the_command_finds_its_own_unfinished_folder(cli, data, evaluations, tmp_path):
    data.to_csv("trials.csv", index=False)
    command = ["fit", "gcm", "trials.csv", *FLAGS, "--free", "recency"]
    for seed in 0, 1:
        evaluations.update(count=0, stop=100)
        status, _, errors = cli(*command, "--seed", seed)
        assert (status, "The same command resumes" in errors) == (130, True)
    assert cli(*command, "--seed", 1)[0] == 0
    finished = {path.name: (path / "fit.json").exists() for path in (tmp_path / "fits").iterdir()}
    assert finished == {"gcm": False, "gcm-2": True}


@pytest.mark.slow
def test_a_cluster_gives_the_same_fit(data):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp", "processes": False}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster:
        there = fit(data, jobs=None, scheduler=cluster.scheduler_address, **QUICK)
        with pytest.raises(SpikecatError, match="--jobs or --scheduler"):
            fit(data, scheduler=cluster.scheduler_address)
    here = fit(data, **QUICK)
    assert there.fits.equals(here.fits)
    assert there.recovery.equals(here.recovery)


def test_weights_and_biases_are_recovered(monkeypatch):
    monkeypatch.setattr(optimizer, "GENERATIONS", 10)
    truth = Gcm(initial_attention=8, attention_weights=(6, 3, 1), biases=(2, 3, 5))
    options = {"free": "attention_weights,biases", "starts": 1, "initial_attention": 8}
    result = fit(person(3000, truth, categories=3), preset="paper", **options)
    assert result.fits["n_parameters"].tolist() == [4]
    found = result.fits.filter(regex="^(attention_weights|biases)_").iloc[0]
    assert found.index[[0, -1]].tolist() == ["attention_weights_x", "biases_2"]
    np.testing.assert_allclose(found, [0.6, 0.3, 0.1, 0.2, 0.3, 0.5], atol=0.06)
    assert "attention_weights_z" in repr(result)


@pytest.mark.parametrize(
    ("model", "usual", "everything"), [("gcm", 4, 9), ("prototype", 5, 8), ("diva", 4, 5)]
)
def test_some_parameters_move_only_on_request(data, monkeypatch, model, usual, everything):
    monkeypatch.setattr(optimizer, "GENERATIONS", 1)
    monkeypatch.setattr(optimizer, "TOLERANCE", 1)
    sizes = [fit(data, model, free=free).fits["n_parameters"][0] for free in (None, "all")]
    assert sizes == [usual, everything]


def test_wrong_among_three_categories_teaches_another_of_them():
    trials = person(200, categories=3).astype({"category": str, "response": str})
    right = trials["category"] == trials["response"]
    trials = trials.assign(problem="1", phase="train", taught=trials["category"].where(right))
    trials = trials.assign(told=np.where(right, "right", "wrong"), feature_x=trials["x"])
    (found,) = likelihood.participants(trials, ["x"], [["0", "1", "2"]])
    np.testing.assert_array_equal(found.feedback == found.responses, right)
    assert set((found.feedback - found.responses)[~right] % 3) == {1, 2}


def test_twenty_thousand_distinct_stimuli_are_taken():
    points = np.random.default_rng(0).random((20_000, 3))
    answers = (points[:, 0] > 0.5).astype(int)
    table = pd.DataFrame(points, columns=LAYOUT["features"])
    result = fit(table.assign(subject=1, category=answers, response=answers), free=[])
    assert result.fits["nll"][0] < 0.8 * 20_000 * np.log(2)


def test_the_short_schedule_finds_a_minimum_in_fewer_evaluations():
    def valley(point):
        return float((point[0] - 0.3) ** 2 + 50 * ((point[1:] - point[:-1] ** 2) ** 2).sum())

    short, paper = (
        optimizer.minimize(valley, 4, np.random.default_rng(0), optimizer.schedule_for(4, n * n))
        for n in (899, 8)
    )
    assert short.loss < 1e-6
    assert short.evaluations < paper.evaluations
