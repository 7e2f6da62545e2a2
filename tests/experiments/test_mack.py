import pandas as pd
import pytest

import spikecat
from spikecat.experiments.mack import HUMAN, RELEVANT


@pytest.fixture(scope="module")
def run():
    return spikecat.run("mack", jobs=1, progress=False)


def test_each_run_shows_each_insect_four_times_in_both_orders(run):
    assert set(run.trials.groupby(["subject", "block", "stimulus"]).size()) == {4}
    orders = run.trials.groupby("subject")["type"].agg(lambda types: "-".join(types.unique()))
    assert orders.value_counts().to_dict() == {"VI-I-II": 12, "VI-II-I": 12}
    assert len(run.trials) == 24 * 384


def test_attention_ends_on_the_relevant_dimensions(run):
    last = run.trials[run.trials["run"] == 4].groupby(["condition", "type"])
    for (_, kind), trials in last:
        means = trials.filter(like="attention_").mean().to_numpy()
        others = [mean for j, mean in enumerate(means) if j not in RELEVANT[kind]]
        assert means[list(RELEVANT[kind])].min() > 1.5 * max(others, default=0.5)
    assert all(run.claims.values())


def test_the_results_and_structures_are_those_of_the_data(shared, run):
    data = pd.read_csv(shared / "mack2016" / "trials.csv")
    for kind, number in (("I", 1), ("II", 2), ("VI", 6)):
        trials = data[data["shj_type"] == number]
        assert list(trials.groupby("run")["accuracy"].mean().round(4)) == list(HUMAN[kind])
        parity = trials[[f"dim{j + 1}" for j in RELEVANT[kind]]].sum(axis=1) % 2
        assert (parity + 1 == trials["answer"]).all()
