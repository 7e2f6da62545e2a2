import numpy as np
import pandas as pd
import pytest
from scipy import stats
from toys import Pairs, Rote, RoteLearner

import spikecat
from spikecat.experiments import EXPERIMENTS
from spikecat.experiments.custom import CustomExperiment
from spikecat.running.comparisons import compare_spread, compare_times

PEOPLE_MS = [700, 1200, 800, 1500]


class TimedPairs(Pairs):
    def human(self):
        return super().human().assign(human_rt_ms=PEOPLE_MS)

    def human_spread(self):
        return pd.DataFrame({"condition": ["x", "y"], "sd": [0.1, 0.2]})


class TimedLearner(RoteLearner):
    def notes(self):
        return {"rt_ms": (300 if self.source == "memory" else 500) + 90 * self.rng.random()}


class TimedRote(Rote):
    def learner(self, task, context):
        return TimedLearner(task, context.stream("guesses"))


@pytest.fixture(scope="module")
def run():
    return spikecat.run(TimedPairs(), TimedRote(), subjects=12)


def test_times_against_scipy(run):
    right = run.trials.query("phase == 'test' and correct == 1")
    cells = [
        right.query(f"condition == '{c}' and item == '{i}'") for c in "xy" for i in ("old", "new")
    ]
    times = [
        np.mean([np.median(own["rt_ms"]) for _, own in cell.groupby("subject")]) for cell in cells
    ]
    line = stats.linregress(times, PEOPLE_MS)
    assert run.times["model_rt_ms"].tolist() == pytest.approx(times)
    assert run.time_correlation == pytest.approx(line.rvalue)
    assert run.times["fitted_rt_ms"].to_numpy() == pytest.approx(
        line.intercept + line.slope * np.array(times)
    )
    assert f"r = {line.rvalue:.2f} with people's over 4 cells" in repr(run)


def test_spread_against_scipy(run):
    test = run.trials.query("phase == 'test' and condition == 'y'").dropna(subset="correct")
    sd = np.std([own["correct"].mean() for _, own in test.groupby("subject")], ddof=1)
    high, low = sd * np.sqrt(11 / np.array(stats.chi2.interval(0.95, 11)))
    assert run.spread.iloc[1].tolist()[1:] == pytest.approx([sd, low, high, 12, 0.2])


@pytest.mark.slow
def test_both_are_stored_and_shown(run, tmp_path):
    again = spikecat.load(run.save(tmp_path))
    assert again.times.equals(run.times) and again.spread.equals(run.spread)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<h2>Response times" in page and "<h2>How subjects differ" in page
    _, times, spread = again.plot().subfigs
    assert times.axes[0].lines[0].get_ydata().tolist() == PEOPLE_MS[:2]
    assert [bar.get_height() for bar in spread.axes[0].containers[0]] == [0.1, 0.2]


def test_a_lone_subject_without_times_shows_neither():
    run = spikecat.run(TimedPairs(), Rote(), subjects=1)
    assert (run.times, run.time_correlation, run.spread) == (None, None, None)
    assert not {"ms", "time", "times", "SD"} & set(repr(run).split())


def test_times_that_never_differ_have_no_correlation(run):
    times = compare_times(TimedPairs(), run.trials.assign(rt_ms=0.1 + 0.2))
    assert np.isnan(times.r) and len(times.table) == 4


def test_hu_and_nosofskys_own_people_resemble_their_summary(shared):
    trials = pd.read_csv(shared / "studies/hu_nosofsky_2024_dots/trials.csv.gz")
    trials = trials.assign(subject=trials["person"], correct=trials.eval("category == response"))
    study = EXPERIMENTS["variability"]()
    times, spread = compare_times(study, trials), compare_spread(study, trials)
    assert len(times.table) == 16 and "prototype" not in set(times.table["item"])
    assert times.r > 0.9  # these are half of the people
    assert spread["model"].tolist() == pytest.approx(spread["human"].tolist(), abs=6e-4)


@pytest.mark.parametrize("apart", [False, True])
def test_a_users_trials_give_times_and_spread(tmp_path, apart):
    shown = {"subject": [1] * 4 + [2] * 4, "block": 1, "x": [0, 1] * 4, "category": [*"AB"] * 4}
    answers = {"response": [*"ABAB", *"ABBA"], "RT_ms": [100, 200, 900, -1, 300, 500, 9e3, 9e3]}
    pd.DataFrame(shown | answers).to_csv(tmp_path / "people.csv", index=False)
    pd.DataFrame(shown).to_csv(tmp_path / "shown.csv", index=False)
    files = {"path": tmp_path / "people.csv"}
    if apart:
        files = {"path": tmp_path / "shown.csv", "results": files["path"]}
    study = CustomExperiment(**files, features="x")
    assert study.human_times()["rt_ms"].tolist() == [(200 + 400) / 2]
    assert study.human_spread()["sd"].tolist() == pytest.approx([0.5 / 2**0.5])
