import numpy as np
import pandas as pd
import pytest
from toys import Pairs, Rote

import spikecat
from spikecat.analysis.scoreboard.uncertainty import rmsd_interval, sampling_floor
from spikecat.experiments.posner_keele import PosnerKeele


@pytest.mark.slow
def test_the_interval_narrows_round_the_true_rmsd():
    # A rote learner errs on no old item and on half of the new, where people have 0.1 and 0.5.
    truth, widths = np.sqrt(0.1**2 / 2), []
    for subjects in (25, 1600):
        trials = spikecat.run(Pairs(), Rote(), subjects=subjects, progress=False).trials
        low, high = rmsd_interval(Pairs(), trials, 0)
        assert low == pytest.approx(truth, abs=0.01)
        widths.append(high - low)
    assert 0 < widths[1] < widths[0] / 8


def test_the_sampling_floor_by_hand():
    errors = np.array([0.049, 0.068, 0.057, 0.068]) / 1.96
    assert sampling_floor(PosnerKeele()) == pytest.approx(np.linalg.norm(errors) / 2)
    assert sampling_floor(Pairs()) is None


@pytest.mark.slow
def test_the_command_scores_each_model_where_it_can_run(cli, tmp_path):
    options = ["--experiments", "posner-keele,five-four", "--models", "covis,combined"]
    status, output, _ = cli("scoreboard", *options, "--subjects", 4, "--out", "board")
    assert status == 0
    table = pd.read_csv(tmp_path / "board" / "scoreboard.csv").set_index(["experiment", "model"])
    assert table["status"].to_dict() == {
        ("posner-keele", "combined"): "fitted",
        ("posner-keele", "Blouw et al. (2016), from vectors"): "published",
        ("five-four", "covis"): "predicted",
        ("five-four", "combined"): "predicted",
    }
    alone = spikecat.run("five-four", "covis", subjects=4)
    assert table["rmsd"]["five-four", "covis"] == alone.rmsd
    assert f"{alone.rmsd:.3f}" in output
    assert pd.read_csv(tmp_path / "board" / "lesions.csv")["rmsd"].nunique() > 3
    assert "--overwrite" in cli("scoreboard", "--out", "board")[2]


@pytest.mark.slow
def test_spiking_rows_are_kept_and_used_again(cli, tmp_path):
    options = ["--experiments", "shepard", "--models", "covis", "--subjects", 2, "--jobs", 1]
    options += ["--backend", "spiking", "--spiking-subjects", 1, "--out", ".", "--overwrite"]
    first, again = (cli("scoreboard", *options)[1] for _ in range(2))
    assert "covis (spiking)" in first
    assert again == first
    assert len(list((tmp_path / "runs").iterdir())) == 1
