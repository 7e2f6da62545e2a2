"""The benchmark's studies give the trials that their sources describe."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog
from toys import Rote

from spikecat.analysis.fitting.replay import Replay
from spikecat.experiments import EXPERIMENTS
from spikecat.models import MODELS
from spikecat.running.plan import Plan
from spikecat.running.scoring import summarize
from spikecat.running.trial_loop import simulate

TRIALS = {
    "variability": [354] * 4,
    "rule-integration": [480],
    "exceptions": [616] * 2,
    "base-rate": [156],
    "observation": [600] * 4,
    "delayed-feedback": [320] * 4,
    "weather": [200],
    "separability": [158] * 2,
    "frequency": [144, 189, 189],
    "category-size": [96, 250],
}


def trials_of(name, subjects=1):
    return simulate(Plan(EXPERIMENTS[name](), Rote()), subjects)


@pytest.mark.parametrize("name", TRIALS)
def test_every_one_of_peoples_cells_is_scored(name):
    study, trials = EXPERIMENTS[name](), trials_of(name)
    assert trials.groupby("subject").size().tolist() == TRIALS[name]
    summary = summarize(study, trials)
    assert len(summary) == len(study.human())
    assert summary[["model", "human"]].notna().all(axis=None)


@pytest.mark.parametrize("name", [name for name in TRIALS if name != "variability"])
def test_features_need_no_rescaling(name):
    study = EXPERIMENTS[name]()
    for number in range(1, len(study.conditions()) + 1):
        features = study.task(study.items(study.subject(0, number))).features
        assert 0 <= features.min() < features.max() <= 1


@pytest.mark.parametrize("name", TRIALS)
def test_a_fit_looks_scores_up_and_gets_those_of_the_trial_table(name):
    first, second = (
        (Rote(), Rote()) if name == "variability" else (MODELS["gcm"](), MODELS["alcove"]())
    )
    plan = Plan(EXPERIMENTS[name](), first, seed=3)
    replay = Replay(plan, 1)
    replay.scores(first)
    assert replay._lookup is not None
    expected = Replay(plan, 1).scores(second).values
    np.testing.assert_allclose(replay.scores(second).values, expected)


def test_variability_never_repeats_a_pattern_in_training_and_balances_the_mixture():
    mixed = trials_of("variability").query("condition == 'mixed'")
    mixed = mixed.assign(group=mixed["stimulus"].str.rpartition("-")[0])
    train, test = (mixed[mixed["phase"] == phase] for phase in ("train", "test"))
    assert train["stimulus"].is_unique
    assert train.groupby(["block", "group"]).size().tolist() == [3] * 90
    counts = {"old": 27, "prototype": 3, "new_low": 9, "new_medium": 18, "new_high": 27}
    assert test["item"].value_counts().to_dict() == counts
    assert test["stimulus"].isin(train["stimulus"]).equals(test["item"] == "old")


def test_variability_shows_nine_sharp_dots():
    study = EXPERIMENTS["variability"]()
    images = np.array([item.stimulus.image for item in study.items(study.subject(0, 3))])
    assert set(np.unique(images)) == {0, 255}
    assert set((images > 0).sum(axis=(1, 2))) == {9 * 4}


def test_the_integration_comes_before_the_rule():
    trials = trials_of("rule-integration")
    assert trials["structure"].tolist() == ["integration"] * 240 + ["rule"] * 240
    assert trials.groupby("block")["stimulus"].nunique().tolist() == [80] * 6


def test_observers_repeat_the_label_and_are_tested_without_it():
    accuracy = trials_of("observation").groupby(["condition", "phase"])["correct"].mean()
    assert accuracy["integration-observation", "train"] == 1
    assert accuracy["integration-observation", "test"] < 0.6  # no line comes twice
    assert accuracy["integration-feedback", "train"] < 0.6


def test_feedback_comes_after_half_a_second_or_five():
    delays = trials_of("delayed-feedback").groupby("condition")["delay"].unique()
    assert delays.map(list).to_dict() == {
        f"{structure}-{timing}": [seconds]
        for structure in ("rule", "integration")
        for timing, seconds in (("immediate", 0.5), ("delayed", 5))
    }


def test_the_weather_is_only_likely_and_choices_are_scored_by_the_odds():
    trials = trials_of("weather", 60)
    fine = trials["feedback"].eq("fine").groupby(trials["stimulus"]).mean()
    assert fine[["cards-0011", "cards-1000"]].tolist() == pytest.approx([0.94, 0.1], abs=0.03)
    assert trials.loc[trials["correct"].isna(), "stimulus"].nunique() == 4
    strong = trials[trials["stimulus"] == "cards-0011"]
    assert strong["correct"].eq(1).tolist() == strong["response"].eq("fine").tolist()


@pytest.mark.parametrize("number", range(1, 13))
def test_only_the_separable_structure_has_a_straight_boundary(number):
    study = EXPERIMENTS["separability"]()
    subject = study.subject(0, number)
    trained = [item for item in study.items(subject) if item.category]
    signed = [np.r_[1, i.stimulus.features] * (1 if i.category == "A" else -1) for i in trained]
    found = linprog(np.zeros(4), signed, -np.ones(6), bounds=(None, None)).success
    assert found == (subject.condition == "separable")


def test_base_rate_names_a_choice_by_the_pair_of_the_first_symptom():
    study, trials = EXPERIMENTS["base-rate"](), trials_of("base-rate")
    counts = trials.query("phase == 'train'").groupby(["stimulus", "category"]).size().to_dict()
    assert counts == {
        **{("I1+PC1", "C1"): 45, ("I1+PR1", "R1"): 15},
        **{("I2+PC2", "C2"): 45, ("I2+PR2", "R2"): 15},
    }
    made = study.scored(trials.assign(response="R2")).query("value == 1")
    choices = pd.Series(made["choice"].to_numpy(), made["stimulus"]).to_dict()
    assert (choices["PC1+PR2"], choices["PC2+PR1"], choices["I2"]) == ("Ro", "R", "R")
