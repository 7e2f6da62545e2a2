import itertools
from typing import ClassVar

import pytest
from toys import Pairs, Rote, RoteLearner

import spikecat
from spikecat import SpikecatError
from spikecat.running import trial_loop
from spikecat.running.planning import make_plan


def test_the_trial_table():
    trials = spikecat.run(Pairs(), Rote(), subjects=10).trials
    assert ",".join(trials.columns) == (
        "subject,condition,phase,block,trial,item,stimulus,category,response,correct,source,noise"
    )
    assert (trials["trial"] == trials.groupby("subject").cumcount() + 1).all()
    foils = trials["item"] == "foil"
    assert trials["correct"].isna().equals(foils)
    assert (trials["correct"] == (trials["category"] == trials["response"]))[~foils].all()
    # Only a lucky first block spares the second; and a test trial teaches nothing.
    assert set(trials.groupby("subject")["block"].max()) == {1, 2}
    assert (trials.loc[trials["item"] == "new", "source"] == "guess").all()


def test_a_schedule_that_never_ends_is_stopped(monkeypatch):
    class Endless(Pairs):
        def schedule(self, subject, items):
            for number in itertools.count(1):
                yield spikecat.Block([0], number=number)

    monkeypatch.setattr(trial_loop, "MAX_TRIALS", 50)
    with pytest.raises(SpikecatError, match="limit of 50 trials"):
        spikecat.run(Endless(), Rote())


def test_an_impossible_response_is_refused(monkeypatch):
    monkeypatch.setattr(RoteLearner, "respond", lambda self, stimulus: 2)
    with pytest.raises(SpikecatError, match="a number from 0 to 1"):
        spikecat.run(Pairs(), Rote())


def test_a_name_that_both_have_must_be_qualified():
    class Slow(Pairs):
        name: ClassVar[str] = "slow"
        pause: float = 0.0

    with pytest.raises(SpikecatError, match=r"model\.pause or experiment\.pause"):
        make_plan(Slow, Rote, settings={"pause": 1})
    plan, _ = make_plan(Slow, Rote, settings={"model.pause": 1, "experiment.pause": 2})
    assert (plan.model.pause, plan.experiment.pause) == (1, 2)
