from collections import Counter
from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from toys import Rote

import spikecat
from spikecat.experiments.five_four import STRUCTURE, FiveFour
from spikecat.experiments.shepard import TYPES, Shepard

QUIET = {"jobs": 1, "progress": False}


def labelling(experiment, number):
    items = experiment.items(experiment.subject(0, number))
    return {item.stimulus.features: item.category for item in items}


def like_neighbours(labels):
    """How many figures have 0, 1, 2 or 3 neighbours of their own category: a type's signature."""
    counts = Counter(
        sum(
            labels[other] == category
            for other in labels
            if sum(a != b for a, b in zip(figure, other, strict=True)) == 1
        )
        for figure, category in labels.items()
    )
    return tuple(counts[n] for n in range(4))


def test_structures_and_results_are_the_published_ones(shared):
    structure = pd.read_csv(shared / "human/shj_structure.csv").sort_values(["x1", "x2", "x3"])
    assert list(structure.groupby("type")["category"].sum()) == list(TYPES.values())
    errors = pd.read_csv(shared / "human/nosofsky_1994_error.csv")
    assert np.allclose(Shepard().human()["human"], errors["error"])
    five_four = pd.read_csv(shared / "human/medin_schaffer_1978_exp2.csv")
    assert {row[0]: (row[1:5], row[6]) for row in five_four.itertuples(index=False)} == STRUCTURE


@pytest.mark.parametrize(
    ("turn", "ways", "signature"),
    [
        (1, 6, (0, 0, 8, 0)),
        (2, 6, (0, 8, 0, 0)),
        (3, 24, (0, 4, 4, 0)),
        (4, 8, (0, 6, 0, 2)),
        (5, 24, (2, 4, 2, 0)),
        (6, 2, (8, 0, 0, 0)),
    ],
)
def test_96_subjects_cover_every_form_of_a_type_equally(turn, ways, signature):
    forms = [labelling(Shepard(), turn + 6 * place) for place in range(96)]
    counts = Counter(tuple(form.values()) for form in forms)  # 70 in all: 8 choose 4
    assert list(counts.values()) == [96 // ways] * ways
    assert {like_neighbours(form) for form in forms} == {signature}


def test_each_block_shows_every_figure_twice_and_the_first_in_two_sets():
    trials = spikecat.run("shepard", Rote(), subjects=3, **QUIET).trials
    counts = trials.groupby(["subject", "block", "stimulus"]).size()
    assert len(counts) == 18 * 16 * 8
    assert set(counts) == {2}
    assert set(trials[trials["trial"] <= 8].groupby("subject")["stimulus"].nunique()) == {8}
    assert trials.groupby("subject")["stimulus"].sum().is_unique


def test_the_criterion_stops_training_and_later_trials_count_as_correct():
    whole = spikecat.run("shepard", Rote(), subjects=4, **QUIET)
    stopped = spikecat.run("shepard", Rote(), subjects=4, criterion=True, **QUIET)
    for _, trials in stopped.trials.groupby("subject"):  # a rote learner errs only in the first 8
        assert len(trials) == (32 if trials["correct"].all() else 40)
    pd.testing.assert_frame_equal(stopped.summary, whole.summary)


@pytest.mark.parametrize("experiment", [Shepard(), FiveFour()])
def test_claims_hold_of_people_and_not_of_their_opposite(experiment):
    people = experiment.human().set_index(list(experiment.cells()))["human"]
    assert set(experiment.claims(people).values()) == {True}
    assert not any(experiment.claims(1 - people).values())


def test_five_four_keeps_its_structure_under_every_assignment():
    study, prototypes = FiveFour(), Counter()
    for number in range(1, 385):
        items = {
            item.name: item.stimulus.features for item in study.items(study.subject(0, number))
        }
        prototypes[items["T3"]] += 1
        if number % 16 == 0:
            for a, b in permutations(STRUCTURE, 2):
                logical = np.subtract(STRUCTURE[a][0], STRUCTURE[b][0])
                assert abs(np.subtract(items[a], items[b])).sum() == abs(logical).sum()
    assert prototypes == dict.fromkeys(product((0, 1), repeat=4), 24)


def test_five_four_trains_on_nine_figures_and_scores_a_responses():
    run = spikecat.run("five-four", Rote(), subjects=20, passes=2, **QUIET)
    train = run.trials[run.trials["phase"] == "train"]
    assert len(train) == 20 * 2 * 9
    assert set(train["item"]) == {"old"}
    share = run.summary.set_index("stimulus")["model"]
    assert list(share[:9]) == [1] * 5 + [0] * 4
    assert 0.3 < share[9:].mean() < 0.7
