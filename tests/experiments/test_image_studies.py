import numpy as np
import pandas as pd
import pytest
from toys import Rote

import spikecat
from spikecat.experiments.posner_keele import PosnerKeele
from spikecat.experiments.regehr_brooks import RegehrBrooks


class Looker(Rote):
    needs = ()


def test_posner_keele_s_protocol():
    trials = spikecat.run("posner-keele", subjects=1, controls=False).trials
    assert trials.groupby(["phase", "item"]).size().to_dict() == {
        ("train", "old"): 12,
        ("test", "old"): 6,
        ("test", "prototype"): 3,
        ("test", "low"): 6,
        ("test", "high"): 6,
        ("test", "random"): 3,
    }
    unscored = (trials["phase"] == "train") | (trials["item"] == "random")
    assert trials["correct"].isna().equals(unscored)
    assert trials.query("phase == 'test'")["category"].value_counts().tolist() == [7, 7, 7]


@pytest.mark.parametrize(("cap", "passes"), [(20, 3), (2, 2)])
def test_feedback_training_ends_after_two_errorless_passes_or_at_the_cap(cap, passes):
    trials = spikecat.run("posner-keele", Looker(), subjects=3, max_passes=cap).trials
    assert trials.query("phase == 'train'").groupby("subject").size().tolist() == [12 * passes] * 3


def test_subjects_have_stimuli_of_their_own_whatever_the_model():
    study = RegehrBrooks()
    first, again, other = (
        study.items(study.subject(0, number, studies=studies))[0].stimulus.image
        for number, studies in ((1, True), (1, False), (3, True))
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_regehr_brooks_has_five_passes_and_balanced_rules():
    trials = spikecat.run("regehr-brooks", Looker(), subjects=4).trials
    assert trials.groupby("phase").size().to_dict() == {"train": 8 * 40, "test": 8 * 16}
    assert set(trials.groupby(["condition", "category_rule"]).size()) == {56}


def test_the_animals_have_the_published_structure(shared):
    published = pd.read_csv(shared / "human" / "regehr_brooks_1993_structure.csv")
    published["item"] = published["item"].str.removesuffix("_transfer")
    study = RegehrBrooks()
    ours = [
        [rule, item.name, *item.stimulus.features, item.category, item.kind]
        for rule in (1, 2, 3, 4)
        for item in study.items(study.subject(0, 2 * rule))
    ]
    assert ours == published.drop(columns="twin").to_numpy().tolist()


@pytest.mark.parametrize(
    ("study", "file"),
    [(PosnerKeele(), "posner_keele_1968_exp3"), (RegehrBrooks(), "regehr_brooks_1993_exp1c")],
)
def test_people_s_results_are_the_published_ones(shared, study, file):
    published = pd.read_csv(shared / "human" / f"{file}.csv")
    assert study.human()["human"].tolist() == published["error"].tolist()
    assert study.human()["human_halfwidth"].tolist() == published["ci95_halfwidth_blouw"].tolist()


@pytest.mark.parametrize("study", [PosnerKeele(), RegehrBrooks()])
def test_the_claims_hold_of_people_and_fail_of_their_opposite(study):
    people = study.human().set_index(list(study.cells()))["human"]
    assert all(study.claims(people).values())
    assert not any(study.claims(1 - people).values())
