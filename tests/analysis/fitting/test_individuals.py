import numpy as np
import pandas as pd
import pytest

import spikecat
from spikecat import SpikecatError
from spikecat.analysis.fitting import optimizer
from spikecat.analysis.fitting.results import load_fit
from spikecat.reports.fit.recovery import score_recovery

FEATURES = ["legs", "antennae", "mouth"]
LAYOUT = {"features": FEATURES, "category": "category", "response": "response", "problem": "type"}
FLAGS = ["--features", ",".join(FEATURES), "--category", "category", "--response", "response"]


def people(subjects=2, **settings):
    trials = spikecat.run("mack", subjects=subjects, jobs=1, progress=False, **settings).trials
    trials[FEATURES] = trials["stimulus"].str.split("-", expand=True)
    return trials[["subject", "type", *FEATURES, "category", "response", "p_response"]]


def fit(data, model="aarm", **options):
    return spikecat.fit(model, data, **{**LAYOUT, "jobs": 1, "progress": False, **options})


def evaluate(data, model="aarm", **options):
    return fit(data, model, free=[], **options)


@pytest.fixture(scope="module")
def data():
    return people(runs=1)


@pytest.mark.parametrize("model", ["aarm", "gcm", "alcove", "sustain"])
def test_the_likelihood_is_that_with_which_the_model_simulated(model):
    simulated = people(model=model, runs=1)
    result = evaluate(simulated, model)
    np.testing.assert_allclose(result.trials["p_response"], simulated["p_response"])
    expected = -np.log(simulated["p_response"]).groupby(simulated["subject"]).sum()
    np.testing.assert_allclose(result.fits["nll"], expected)


def test_a_missed_response_adds_nothing_but_is_learned_from(data):
    whole, missed = evaluate(data), evaluate(data.assign(response=data["response"].drop(3)))
    lost = whole.fits["nll"][0] - missed.fits["nll"][0]
    assert lost == pytest.approx(-np.log(whole.trials["p_response"][3]))
    assert missed.trials["gradient"].equals(whole.trials["gradient"])
    assert missed.fits.loc[0, ["n_trials", "n_missed"]].tolist() == [95, 1]


def test_test_trials_are_scored_and_not_learned_from(data):
    tested = evaluate(data, test="type=VI").trials
    assert (tested.groupby("problem")["gradient"].max() > 0).to_dict() == {
        "I": True,
        "II": True,
        "VI": False,
    }
    assert tested["p_response"].notna().all()


def test_untidy_data_give_the_clean_result(data, tmp_path):
    clean = evaluate(data).fits["nll"].tolist()
    keyed = data.assign(response=data["response"].map({"A": "f", "B": "J"}), n=range(len(data)))
    instructions = pd.DataFrame({"response": ["space"], "subject": 1})
    fixations = keyed.assign(response=None, screen="fixation")
    untidy = pd.concat([instructions, keyed, fixations]).sample(frac=1, random_state=0)
    for subject, rows in untidy.groupby("subject"):
        rows.drop(columns="subject").to_csv(tmp_path / f"p{subject}.csv", sep=";", index=False)
    result = evaluate(tmp_path, keys="F=a,j=b", where="screen!=fixation", order="n")
    assert result.fits["nll"].tolist() == clean
    assert result.fits["subject"].tolist() == ["p1", "p2", "p3", "p4"]
    assert "Left out 384 rows: screen is fixation." in result.info["notes"]
    assert "Left out 1 row: no features and no category." in result.info["notes"]


def test_each_problem_may_have_labels_of_its_own(data):
    own = data.assign(
        **{name: data["type"] + "-" + data[name] for name in ("category", "response")}
    )
    assert evaluate(own).fits["nll"].equals(evaluate(data).fits["nll"])


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("response", "space", "row 6, column 'response': 'space' is none of the categories A, B"),
        ("category", "AA", "row 6, column 'category': 'AA' is rare"),
        ("subject", 99, "row 6, column 'subject': '99' has only this trial"),
        ("legs", None, "row 6, column 'legs': needs a value"),
        ("type", "n/a", "row 6, column 'type': needs a value"),
    ],
)
def test_a_bad_cell_is_named(data, column, value, message):
    broken = data.copy()
    broken.loc[5, column] = value
    with pytest.raises(SpikecatError, match=message):
        evaluate(broken)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("covis", {}, "no likelihood"),
        ("aarm,aarm", {}, "only once"),
        ("aarm", {"recncy": 1}, "Did you mean 'recency'"),
        ("aarm", {"recency": 2}, "recency cannot be"),
        ("aarm", {"recency": 1, "free": "recency"}, "both be set"),
        ("aarm", {"response": "category"}, "named twice"),
        ("aarm", {"response": None}, "also give --response"),
        ("aarm", {"subjects": 5}, "fit to a study"),
        ("aarm", {"starts": 0}, "starts must be"),
    ],
)
def test_a_bad_option_is_named(data, model, options, message):
    with pytest.raises(SpikecatError, match=message):
        fit(data, model, **options)


def test_a_known_parameter_is_recovered():
    truths = [0.5, 1, 2, 4, 8]
    groups = [people(1, model="gcm", initial_attention=value, seed=1) for value in truths]
    data = pd.concat(rows.query("subject == 1").assign(subject=n) for n, rows in enumerate(groups))
    result = fit(data, "gcm", free="initial_attention", starts=1, recover=1)
    np.testing.assert_allclose(np.log(result.fits["initial_attention"]), np.log(truths), atol=0.6)
    assert score_recovery(result.recovery, result.info["models"])["recovery"].tolist() == ["good"]
    assert (result.recovery["true"] != result.recovery["recovered"]).all()
    np.testing.assert_allclose(result.fits["bic"], 2 * result.fits["nll"] + np.log(384))


@pytest.mark.slow
def test_a_fit_depends_on_neither_the_workers_nor_the_other_people(data):
    options = {"free": "learning_rate,initial_attention", "starts": 1}
    together = fit(data, jobs=2, **options).fits
    alone = fit(data.query("subject == 4"), **options).fits
    assert together.iloc[3].equals(alone.iloc[0])


def test_annealing_takes_over_only_where_nelder_mead_fails(monkeypatch):
    def bowl(point):
        return float(((point - [0.2, 0.7, 1.0]) ** 2).sum())

    monkeypatch.setattr(optimizer, "GENERATIONS", 2)
    found = optimizer.minimize(bowl, 3, np.random.default_rng(0))
    assert (found.stage, found.converged) == ("nelder-mead", True)
    np.testing.assert_allclose(found.point, [0.2, 0.7, 1], atol=1e-3)
    monkeypatch.setattr(optimizer, "SIMPLEX_ITERATIONS", 2)
    found = optimizer.minimize(bowl, 3, np.random.default_rng(0))
    assert (found.stage, found.converged) == ("annealing", False)
    assert found.loss < 1e-4


def test_the_command_compares_models_and_its_folder_loads_again(cli, data, tmp_path):
    named = data.assign(subject=data["subject"].map({1: "=1+1", 2: "<b>", 3: "007", 4: "x"}))
    named.to_csv("trials.csv", index=False)
    command = ["fit", "gcm,aarm", "trials.csv", *FLAGS, "--problem", "type", "--free", ""]
    command += ["--set", "gcm.initial_attention=0.01"]
    status, output, _ = cli(*command, "--out", "fit")
    assert status == 0
    assert "Read 384 trials of 4 participants" in output
    stored = load_fit("fit")
    fresh = evaluate(named, "gcm,aarm", params={"gcm.initial_attention": 0.01})
    pd.testing.assert_frame_equal(stored.fits, fresh.fits)
    pd.testing.assert_frame_equal(stored.trials, fresh.trials)
    assert stored.comparison["model"].tolist() == ["aarm", "gcm"]
    assert "'=1+1" in (tmp_path / "fit" / "fits.csv").read_text("utf-8")
    assert "<b>" not in (tmp_path / "fit" / "report.html").read_text("utf-8")
    assert "already exists" in cli(*command, "--out", "fit")[2]
    assert "would replace trials.csv" in cli(*command, "--out", ".", "--overwrite")[2]
    assert "--features" in cli("fit", "aarm", "trials.csv")[2]


def test_the_command_fits_a_study(cli, tmp_path):
    options = ["--subjects", 4, "--evaluations", 3, "--free", "recency", "--jobs", 1]
    assert cli("fit", "gcm", "five-four,mack", *options)[0] == 0
    scores = pd.read_csv(tmp_path / "fits" / "gcm" / "scores.csv")
    assert scores["experiment"].tolist() == ["five-four", "mack"]


MACK = {"features": "dim1,dim2,dim3", "category": "answer"}


def test_the_raw_files_give_the_tidy_files_result(shared):
    folder = shared / "mack2016"
    tidy = evaluate(folder / "trials.csv", problem="position", where="subject=2,3", **MACK)
    raw = evaluate(
        folder / "raw",
        columns="trial,task,run,dim1,dim2,dim3,answer,response,rt,accuracy",
        subject="folder",
        problem="task",
        **MACK,
    )
    assert raw.fits["nll"].equals(tidy.fits["nll"])


@pytest.mark.slow
def test_aarm_fits_the_people_of_mack_2016(shared):
    result = fit(shared / "mack2016" / "trials.csv", problem="position", starts=1, **MACK)
    assert result.fits["nll"].sum() <= 2890
    cells = result.trials.groupby(["shj_type", "run"])[["p_correct", "accuracy"]].mean()
    assert np.sqrt(((cells["p_correct"] - cells["accuracy"]) ** 2).mean()) < 0.04
    last = result.trials.query("run == 4").filter(regex="attention|shj_type|^problem")
    for (_, kind), (one, two, three) in last.groupby(["problem", "shj_type"]).median().iterrows():
        assert kind == 6 or (one > max(two, three) if kind == 1 else one < min(two, three))
