"""Claims hold of people, and can fail."""

import numpy as np
import pandas as pd
import pytest

import spikecat
from spikecat.core.records import NONE
from spikecat.experiments import EXPERIMENTS
from spikecat.experiments.claims import judge
from spikecat.experiments.posner_keele import PosnerKeele
from spikecat.experiments.shepard import Shepard
from spikecat.running.plan import Plan
from spikecat.running.scoring import check_claims, summarize
from spikecat.running.trial_loop import simulate

BENCHMARK = [name for name in EXPERIMENTS if EXPERIMENTS[name].benchmark_role]
QUIET = {"jobs": 1, "progress": False, "controls": False}


class Guesser(spikecat.Model):
    def learner(self, task, context):
        return Guessing(task, context.stream("guesses"))


class Guessing(spikecat.Learner):
    respond = learn = None

    def __init__(self, task, rng):
        self.task, self.rng = task, rng

    def take_block(self, trials):
        guesses = self.rng.integers(len(self.task.categories), size=len(trials.order))
        return spikecat.Answers(guesses if trials.ask else np.full_like(guesses, NONE))


def people(study):
    return study.human().set_index(list(study.cells()))["human"]


def test_the_benchmark_has_eight_studies_to_fit_and_seven_to_predict():
    fitting = {name for name in BENCHMARK if EXPERIMENTS[name].benchmark_role == "fitting"}
    assert len(BENCHMARK) == 15
    assert fitting == {
        *("posner-keele", "regehr-brooks", "shepard", "mack"),
        *("variability", "rule-integration", "exceptions", "base-rate"),
    }
    assert [name for name in BENCHMARK if EXPERIMENTS[name].claims_only] == ["delayed-feedback"]


@pytest.mark.parametrize("name", BENCHMARK)
def test_people_pass_every_claim_and_a_third_of_their_effects_does_not(name):
    study = EXPERIMENTS[name]()
    verdicts = study.verdicts(people(study))
    assert len(verdicts) == len(study.stated_claims()) >= 2
    assert all(each.holds and each.model == each.human for each in verdicts.values())
    chance = 1 / len(study.categories())
    assert not any(study.claims(chance + (people(study) - chance) / 3).values())


@pytest.mark.parametrize("name", BENCHMARK)
def test_a_guesser_and_a_perfect_responder_each_fail_most_claims(name):
    study = EXPERIMENTS[name]()
    guessed = simulate(Plan(study, Guesser()), 30 if name != "five-four" else 300)
    # Where no answer is right, the perfect responder guesses too.
    known = guessed["category"].notna()
    perfect = guessed.assign(
        response=guessed["category"].where(known, guessed["response"]),
        correct=guessed["correct"] * 0 + 1,
    )
    for trials in (guessed, perfect):
        claims = check_claims(study, summarize(study, trials))
        assert len(claims) == len(study.stated_claims())
        assert sum(claims.values()) < len(claims) / 2


def test_a_model_that_lapses_on_most_trials_fails_posner_keele():
    run = spikecat.run("posner-keele", subjects=120, lapse=0.7, **QUIET)
    assert list(run.claims.values()) == [False] * 3


@pytest.mark.parametrize(
    ("effect", "holds", "shortfall"),
    [(0.9, True, 0), (0.2, True, 0), (0.15, False, 0.25), (0, False, 1), (-0.2, False, 2)],
)
def test_an_effect_must_be_half_of_peoples(effect, holds, shortfall):
    claim = spikecat.Effect("b is above a", lambda c: c.mean("b") - c.mean("a"))
    model, human = {("a",): 0, ("b",): effect}, {("a",): 0.1, ("b",): 0.5}
    verdict = judge([claim], model, human)["b is above a"]
    assert verdict.holds == holds
    assert (verdict.shortfall, verdict.model, verdict.human) == pytest.approx(
        (shortfall, effect, 0.4)
    )


@pytest.mark.parametrize(
    ("old", "prototype", "high", "holds"),
    [(0.1, 0.17, 0.4, True), (0.1, 0.19, 0.4, False), (0.1, 0, 0.4, False), (0, 0, 0, False)],
)
def test_equality_needs_its_margin_and_its_effect(old, prototype, high, holds):
    values = pd.Series([old, prototype, 0.3, high], people(PosnerKeele()).index)
    verdict = PosnerKeele().verdicts(values)["Prototypes are about as easy as old patterns"]
    assert (verdict.holds, verdict.shortfall == 0) == (holds, holds)


def test_a_shortened_study_is_judged_on_the_blocks_that_it_has():
    first = people(Shepard()).loc[:, [1]]
    verdict = Shepard(blocks=1).verdicts(first)["Type I is easier than Type II"]
    assert verdict.human == pytest.approx(0.378 - 0.211)


def test_a_users_own_claims_stand_beside_the_stated_ones():
    class Stricter(PosnerKeele):
        def claims(self, values):
            return super().claims(values) | {"Nobody errs": values.max() == 0}

    *stated, own = Stricter().verdicts(people(Stricter())).values()
    assert [each.human for each in stated] == pytest.approx([0.12, 0.253, 0.019])
    assert (own.holds, own.shortfall, own.human) == (False, 1, None)


def test_both_effects_are_shown_and_stored(tmp_path):
    run = spikecat.run("weather", "gcm", subjects=2, out=tmp_path / "run", **QUIET)
    model = run.summary["model"]
    first = spikecat.load(tmp_path / "run").effects.iloc[0]
    assert first["model"] == pytest.approx(model[2:].mean() - model[:2].mean())
    assert first["human"] == pytest.approx(0.0655)
    shown = f"model {first['model']:.3f}, people {first['human']:.3f}"
    assert shown in repr(run)
    assert shown in (tmp_path / "run/report.html").read_text("utf-8")


def test_the_sampling_floor_comes_from_intervals_or_from_counts():
    halfwidths = np.array([0.049, 0.068, 0.057, 0.068])
    assert PosnerKeele().sampling_floor() == pytest.approx(np.sqrt(np.mean(halfwidths**2)) / 1.96)
    errors = people(Shepard())
    assert Shepard().sampling_floor() == pytest.approx(np.sqrt(np.mean(errors - errors**2) / 640))
    assert EXPERIMENTS["frequency"]().sampling_floor() is None
