"""Each way of giving feedback reaches a learner that knows only `respond` and `learn`, or `run`."""

from collections import Counter

import numpy as np
import pytest

import spikecat
from spikecat import Block
from spikecat.core.records import NONE, Answers


class Stubborn(spikecat.Learner):
    """Always answers 0, and keeps a log."""

    def __init__(self, categories):
        stimuli = tuple(spikecat.Stimulus(features=[n]) for n in range(categories))
        super().__init__(spikecat.Task(tuple("abcd"[:categories]), stimuli))
        self.log = []

    def respond(self, stimulus):
        self.log.append("asked")
        return 0

    def learn(self, stimulus, category):
        self.log.append(category)


class StubbornInBlocks(Stubborn):
    respond = learn = None

    def run(self, order, feedback, ask):
        for category in feedback:
            self.log += (["asked"] if ask else []) + ([category] if category != NONE else [])
        return Answers(np.full(len(order), 0 if ask else NONE))


@pytest.fixture(params=[Stubborn, StubbornInBlocks])
def take(request):
    """Item n is in category n. Gives the responses and the learner's log."""

    def take(block, categories=4):
        learner = request.param(categories)
        trials = block.trials(np.arange(categories), categories, np.random.default_rng(0))
        return learner.take_block(trials).responses.tolist(), learner.log

    return take


def test_the_feedback_shown_replaces_the_category(take):
    assert take(Block([1, 2], feedback=[3, NONE]))[1] == ["asked", 3, "asked"]
    assert take(Block([1], "test", feedback=[2], delay=5))[1] == ["asked", 2]


def test_a_label_that_comes_first_is_studied_and_repeated(take):
    assert take(Block([1, 2], label_first=True)) == ([1, 2], [1, 2])
    assert take(Block([1, 2], label_first=True, feedback=[1, NONE])) == ([1, 0], [1, "asked"])


def test_wrong_gives_the_answer_away_only_among_two_categories(take):
    assert take(Block([0, 1], right_or_wrong=True), 2)[1] == ["asked", 0, "asked", 1]
    assert take(Block([0, 0], right_or_wrong=True, feedback=[0, NONE]))[1] == ["asked", 0, "asked"]
    learned = [take(Block([item] * 600, right_or_wrong=True))[1][1::2] for item in (1, 3)]
    assert learned[0] == learned[1]
    assert Counter(learned[0]) == pytest.approx({1: 200, 2: 200, 3: 200}, abs=40)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"feedback": [0]}, "each of its 2 trials"),
        ({"feedback": [0, 4]}, "from 0 to 3"),
        ({"feedback": ["a", "b"]}, "category number"),
        ({"delay": -1}, "0 seconds or more"),
        ({"delay": [1, 2, 3]}, "one a trial"),
        ({"right_or_wrong": True, "ask": False}, "follows a response"),
    ],
)
def test_impossible_feedback_is_refused(take, options, message):
    with pytest.raises(spikecat.SpikecatError, match=message):
        take(Block([0, 1], **options))
