import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from toys import Pairs, Rote

import spikecat
from spikecat import SpikecatError


@pytest.fixture(scope="module")
def run():
    return spikecat.run(Pairs(), Rote(), subjects=20)


def test_the_summary_against_scipy(run):
    new = run.trials.query("condition == 'y' and item == 'new'")
    errors = 1 - new["correct"].to_numpy(float)
    cell = run.summary.set_index(["condition", "item"]).loc["y", "new"]
    interval = stats.ttest_1samp(errors, 0).confidence_interval()
    assert cell[["model", "ci_low", "ci_high", "n"]].tolist() == pytest.approx(
        [errors.mean(), *interval, 20]
    )
    assert run.summary["item"].tolist() == ["old", "new", "old", "new"]
    deviations = run.summary["model"] - [0.1, 0.5, 0.1, 0.5]
    assert run.rmsd == pytest.approx(np.linalg.norm(deviations) / 2)
    assert run.claims == {"Old is easier": True}


def test_a_saved_run_opens_whole(run, tmp_path):
    again = spikecat.load(run.save(tmp_path / "a"))
    pd.testing.assert_frame_equal(again.trials, run.trials, check_exact=True)
    pd.testing.assert_frame_equal(again.summary, run.summary, check_exact=True)
    assert again.info == run.info
    again.save(tmp_path / "b")
    for path in (tmp_path / "a").iterdir():
        assert path.read_bytes() == (tmp_path / "b" / path.name).read_bytes(), path.name


def test_a_finished_run_is_not_overwritten_unasked(run, tmp_path):
    run.save(tmp_path)
    with pytest.raises(SpikecatError, match="--overwrite"):
        spikecat.run(Pairs(), Rote(), out=tmp_path)
    assert spikecat.load(tmp_path).info["subjects"] == 20
    spikecat.run(Pairs(), Rote(), subjects=1, out=tmp_path, overwrite=True)
    assert spikecat.load(tmp_path).info["subjects"] == 1


def test_damage_is_named(run, tmp_path):
    trials = run.save(tmp_path) / "trials.csv"
    trials.write_text("".join(trials.read_text("utf-8").splitlines(keepends=True)[:10]))
    with pytest.raises(SpikecatError, match=r"trials\.csv has 9 rows"):
        spikecat.load(tmp_path)
    info = json.loads((tmp_path / "run.json").read_text("utf-8"))
    (tmp_path / "run.json").write_text(json.dumps(info | {"format_version": 99}))
    with pytest.raises(SpikecatError, match="Upgrade"):
        spikecat.load(tmp_path)


def test_users_text_stays_text(tmp_path):
    labels = ("<script>$x^$</script>", "=1+1")
    spikecat.run(Pairs(labels=labels), Rote(), out=tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert ",=1+1" not in (tmp_path / "trials.csv").read_text("utf-8")
    assert set(spikecat.load(tmp_path).trials["response"]) == set(labels)


def test_the_plot_shows_the_summary(run):
    people, model = (
        [bar.get_height() for bar in bars] for bars in run.plot().axes[0].containers[::2]
    )
    assert people == [0.1, 0.5]
    assert model == run.summary["model"][:2].tolist()
