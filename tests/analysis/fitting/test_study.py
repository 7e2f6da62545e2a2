import shlex
from typing import Annotated, ClassVar

import numpy as np
import pandas as pd
import pytest
from toys import Pairs, Rote

import spikecat
from spikecat.analysis.fitting.replay import Replay
from spikecat.analysis.fitting.study import fit_study
from spikecat.models.parameter_file import ParameterFile
from spikecat.running.planning import make_plan
from spikecat.running.scoring import summarize
from spikecat.running.trial_loop import simulate

QUIET = {"jobs": 1, "progress": False}


class Coins(spikecat.Model):
    """Errs on its first and second stimulus with these probabilities."""

    name: ClassVar[str] = "coins"
    first: Annotated[float, spikecat.Search(0, 1)] = 0.5
    second: Annotated[float, spikecat.Search(0.01, 1, log=True)] = 0.5

    def learner(self, task, context):
        return Flipper(task, np.array([self.first, self.second]), context.stream("flips"))


class Flipper(spikecat.Learner):
    def __init__(self, task, odds, rng):
        super().__init__(task)
        self.odds, self.rng = odds, rng

    def respond(self, stimulus):
        return int(self.rng.random() < self.odds[stimulus.features[0]])

    def learn(self, stimulus, category):
        pass


class Quiz(spikecat.Experiment):
    """Two items, with these human error rates."""

    name: ClassVar[str] = "quiz"
    people: tuple[float, float] = (0.3, 0.1)
    contrary: bool = False

    def categories(self):
        return ("right", "wrong")

    def items(self, subject):
        return [
            spikecat.Item(f"{n}", spikecat.Stimulus(features=[n]), "right", k)
            for n, k in enumerate("xy")
        ]

    def schedule(self, subject, items):
        yield spikecat.Block([0, 1] * 40, "test")

    def human(self):
        return pd.DataFrame({"condition": "all", "item": ["x", "y"], "human": self.people})

    def claims(self, values):
        return {"y is harder": values["all", "y"] > values["all", "x"]} if self.contrary else {}


@pytest.mark.parametrize(
    ("experiment", "settings", "looks_up"),
    [("shepard", {}, True), ("five-four", {}, True), ("shepard", {"criterion": True}, False)],
)
def test_a_replay_scores_exactly_as_a_run_does(experiment, settings, looks_up):
    plan, _ = make_plan(experiment, "covis", settings=settings)
    replay = Replay(plan, 4)
    first = replay.scores(plan.model).means()
    assert bool(replay._lookup) == looks_up
    other, _ = make_plan(experiment, "covis", settings=settings | {"preset": "paper"})
    summary = summarize(plan.experiment, simulate(other, 4)).set_index(list(first.index.names))
    assert replay.scores(other.model).means().to_dict() == pytest.approx(summary["model"].to_dict())
    assert first.to_dict() != pytest.approx(summary["model"].to_dict())


def test_scoring_that_spans_trials_is_not_looked_up():
    class Streaks(Quiz):
        def scored(self, trials):
            return trials.assign(value=(trials["response"] == trials["response"].shift(2)) * 1.0)

    replay = Replay(make_plan(Streaks, Coins)[0], 20)
    replay.scores(Coins())
    assert list(replay.scores(Coins(first=0.1)).means()) == pytest.approx([0.82, 0.5], abs=0.06)


def test_known_parameters_are_recovered_and_scored_on_other_subjects():
    fit = fit_study(Coins, [Quiz], subjects=30, **QUIET)
    assert (fit.model.first, fit.model.second) == pytest.approx((0.3, 0.1), abs=0.03)
    fresh = spikecat.run(Quiz, fit.model, subjects=150, **QUIET)
    assert fit.scores["rmsd"][0] == fresh.rmsd


def test_several_experiments_share_one_set_of_values():
    studies = [Quiz(people=(first, 0.1)) for first in (0.1, 0.7, 0.8)]
    fit = fit_study(Coins, studies, subjects=20, settings={"second": 0.1}, evaluations=40, **QUIET)
    assert fit.parameters.free == ("first",)
    assert fit.model.second == 0.1
    assert fit.model.first == pytest.approx(0.7, abs=0.04)  # a mean of distances: the median


@pytest.mark.slow
def test_a_failed_claim_costs_more_than_a_small_misfit():
    fit = fit_study(
        Coins, Quiz(people=(0.31, 0.3), contrary=True), subjects=100, evaluations=80, **QUIET
    )
    assert fit.model.second > fit.model.first - 0.005


@pytest.mark.slow
def test_the_file_runs_and_its_source_command_finds_it_again(cli):
    words = "fit covis shepard,five-four --subjects 2 --evaluations 8 --free trust_gain,depression"
    settings = ["--set", "preset=paper", "--set", "blocks=2", "--set", "passes=2"]
    status, output, _ = cli(*words.split(), *settings, "--jobs", 1, "--out", "one")
    assert status == 0
    assert "on 10 fresh subjects" in output
    stored = ParameterFile.load("one/parameters.json")
    assert (stored.free, stored.fitted_to) == (
        ("trust_gain", "depression"),
        ("shepard", "five-four"),
    )
    assert cli(*shlex.split(stored.source)[1:], "--jobs", 2, "--out", "two")[0] == 0
    assert ParameterFile.load("two/parameters.json") == stored
    run = spikecat.run("shepard", subjects=1, preset="one/parameters.json", **QUIET)
    assert run.info["model_parameters"]["depression"] == stored.values["depression"]
    status, _, errors = cli(*words.split(), "--out", "one")
    assert status == 2
    assert "--overwrite" in errors


def test_values_kept_from_a_fitted_preset_still_count_as_fitted():
    fit = fit_study("covis", "five-four", subjects=2, evaluations=2, free=["trust_gain"], **QUIET)
    assert len(fit.parameters.free) > 1
    assert fit.parameters.fitted_to == ("five-four", "shepard", "rule-integration")


def test_an_interrupted_fit_keeps_its_best_values(tmp_path):
    def interrupt(done, total):
        if done == 30:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stop:
        fit_study(Coins, Quiz, subjects=10, out=tmp_path, jobs=1, progress=interrupt)
    assert "best-so-far.json" in stop.value.__notes__[0]
    assert ParameterFile.load(tmp_path / "best-so-far.json").values["second"] < 0.3


def test_an_interrupted_fit_resumes_to_the_same_values(tmp_path, monkeypatch):
    def interrupt(done, total):
        if done == 30:
            raise KeyboardInterrupt

    options = {"subjects": 10, "evaluations": 50, "jobs": 1}
    unbroken = fit_study(Coins, Quiz, **options, progress=False)
    with pytest.raises(KeyboardInterrupt):
        fit_study(Coins, Quiz, **options, out=tmp_path, progress=interrupt)
    tried, scores = [], Replay.scores
    monkeypatch.setattr(Replay, "scores", lambda *given: tried.append(1) or scores(*given))
    resumed = fit_study(Coins, Quiz, **options, out=tmp_path, progress=False)
    assert resumed.model == unbroken.model
    assert 20 <= len(tried) < 30
    assert {path.name for path in tmp_path.iterdir()} == {"parameters.json", "scores.csv"}


class NoPeople(Quiz):
    def human(self):
        return None


@pytest.mark.parametrize(
    ("model", "experiments", "options", "words"),
    [
        (Coins, [], {}, "at least one experiment"),
        (Coins, NoPeople, {}, "no human results"),
        (Rote, Pairs, {}, "No parameter of the model rote is left free"),
        (Coins, Quiz, {"free": ["frist"]}, "Did you mean 'first'"),
        (Coins, Quiz, {"free": ["first"], "settings": {"first": 0.2}}, "both be set and vary"),
        (Coins, Quiz, {"evaluations": 0}, "evaluations must be"),
        (Coins, Quiz, {"subjects": 10**6}, "subjects must be"),
    ],
)
def test_mistakes_are_explained(model, experiments, options, words):
    with pytest.raises(spikecat.SpikecatError, match=words):
        fit_study(model, experiments, **options, **QUIET)
