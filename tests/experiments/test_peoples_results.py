"""The results and stimuli that are typed in agree with the sources in ../shared."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

from spikecat.experiments import EXPERIMENTS, category_size, frequency, observation, weather
from spikecat.experiments.rule_integration import patches
from spikecat.stimuli.sharp_dots import distortions, random_prototype

STRUCTURES = {"II": "integration", "RB": "rule", "LS": "separable", "NLS": "non-separable"}


@pytest.fixture
def read(shared):
    def read(path):
        table = pd.read_csv(shared / "studies" / path, dtype={"cues": str, "features": str})
        return table.replace({"structure": STRUCTURES})

    return read


def agrees(name, source, columns, **options):
    """`source` is indexed by cell, and `columns` are its mean, standard error and time."""
    study = EXPERIMENTS[name](**options)
    ours = study.human().set_index(list(study.cells()))
    assert set(ours.index) == set(source.index)
    checks = [("human", 1, 6e-4), ("human_halfwidth", 1.96, 12e-4), ("human_rt_ms", 1, 0.51)]
    for column, (our_column, factor, tolerance) in zip(columns, checks, strict=False):
        expected = factor * source.loc[ours.index, column].to_numpy()
        assert ours[our_column].to_numpy() == pytest.approx(expected, abs=tolerance)


def agrees_with_trials(name, trials, cells, people=("person",)):
    """`trials` have `correct`, and the first of `cells` is the condition."""
    means = trials.groupby([*cells, "person"])["correct"].mean()
    agrees(name, means.groupby(cells).agg(["mean", "sem"]), ["mean", "sem"])
    deviations = trials.groupby([cells[0], *people])["correct"].mean().groupby(cells[0]).std()
    ours = EXPERIMENTS[name]().human_spread().set_index("condition")["sd"]
    assert ours.to_dict() == pytest.approx(deviations.to_dict(), abs=6e-4)


def items(name, number=1):
    study = EXPERIMENTS[name]()
    return study.items(study.subject(0, number))


def features(name, number=1):
    return np.array([item.stimulus.features for item in items(name, number)])


def test_variability(read):
    columns = ["accuracy", "accuracy_sem", "rt_ms"]
    test = read("hu_nosofsky_2024_dots/test_by_item.csv").set_index(["condition", "item"])
    training = read("hu_nosofsky_2024_dots/training_by_block.csv").set_index(["condition", "block"])
    agrees("variability", test, columns)
    agrees("variability", training, columns, score="training")


def test_dots_move_as_far_as_peoples_did(read):
    trials, rng = read("hu_nosofsky_2024_dots/trials.csv.gz"), np.random.default_rng(0)
    dots = trials.set_index(["person", "category"]).filter(regex=r"^[xy]\d")
    prototypes = dots[trials["item"].eq("prototype").to_numpy()]
    for code, level in enumerate((4, 6, 7.7), start=1):
        shown = dots[trials["distortion"].eq(code).to_numpy()]
        theirs = shown.to_numpy() - prototypes.loc[shown.index].to_numpy()
        bases = [random_prototype(rng) for _ in range(50)]
        ours = np.array([distortions(base, level, 100, rng) - base for base in bases])
        rings = [np.abs(moves.reshape(-1, 2)).max(axis=1) for moves in (ours, theirs)]
        shares = [np.bincount(each) / len(each) for each in rings]
        assert shares[0] == pytest.approx(shares[1], abs=0.008)
    assert set(np.ravel(bases) - 25) == set(prototypes.to_numpy().ravel())


def test_rule_integration(read):
    blocks = read("ryherd_2019_rb_ii/by_block.csv").set_index(["structure", "block"])
    agrees("rule-integration", blocks, ["accuracy", "accuracy_sem", "rt_ms"])
    lists = read("ryherd_2019_rb_ii/stimuli.csv").groupby(["structure", "category"])
    for ours, (_, theirs) in zip(patches().reshape(4, 40, 2), lists, strict=True):
        theirs = theirs[["cycles_per_degree", "orientation_deg"]].to_numpy()
        assert ours.mean(axis=0) == pytest.approx(theirs.mean(axis=0), rel=1e-4)
        assert np.cov(ours.T) == pytest.approx(np.cov(theirs.T), rel=3e-3)


def test_observation(read):
    trials = read("edmunds_2015_observation/trials.csv.gz").query("experiment == 1")
    trials = trials.assign(condition=trials["structure"] + "-" + trials["training"])
    agrees_with_trials("observation", trials.query("phase == 'test'"), ["condition", "block"])
    lines = read("edmunds_2015_observation/stimuli.csv").query("experiment == 1")
    ours = np.concatenate([features("observation", 1), features("observation", 3)])
    groups = lines.groupby(["structure", "category"])[["length", "orientation"]]
    for cloud, (_, theirs) in zip(ours.reshape(4, 300, 2) * observation.SPAN, groups, strict=True):
        assert cloud.mean(axis=0) == pytest.approx(theirs.mean().to_numpy(), abs=0.02)
        assert np.cov(cloud.T) == pytest.approx(theirs.cov().to_numpy(), abs=8)


def test_delayed_feedback(read):
    blocks = read("dunn_2012_delay/people_by_block.csv")
    blocks["condition"] = blocks["structure"] + "-" + blocks["feedback"]
    agrees_with_trials("delayed-feedback", blocks, ["condition", "block"])


def test_weather(read):
    trials = read("speekenbrink_2010_weather/trials.csv")
    fine = trials["outcome"].eq("Fine").groupby(trials["cues"]).transform("mean")
    trials["correct"] = trials["response"].eq("Fine") == (fine > 0.5)
    trials["block"] = (trials["trial"] - 1) // 50 + 1
    scored = trials[(fine - 0.5).abs() > 0.1]
    controls = scored[scored["group"] == "control"]
    agrees_with_trials("weather", controls, ["group", "block"], ("person", "occasion"))
    means = scored.groupby(["group", "block", "person"])["correct"].mean()
    for medicine, shares in weather.PATIENTS.items():
        expected = means[f"PD_{medicine}"].groupby("block").mean().tolist()
        assert shares == pytest.approx(expected, abs=6e-4)


def test_exceptions(read):
    structure = read("devraj_2024_smith_minda/structure.csv")
    assert [item.name[2:] for item in items("exceptions")] == structure["features"].tolist()
    trials = read("devraj_2024_smith_minda/trials.csv.gz").merge(structure)
    kinds = (trials["stimulus"] % 7).map({0: "prototype", 6: "exception"}).fillna("ordinary")
    trials = trials.assign(
        correct=trials["response"] == trials["category"],
        item=kinds.where(trials["condition"] == "uniform", "all"),
        block=(trials["trial"] - 1) // 56 + 1,
    )
    agrees_with_trials("exceptions", trials, ["condition", "item", "block"])


def test_skewed_orders_fade_as_peoples_did(read):
    def shares(orders):
        """Of each stage's trials, those of the item that entered first, second and so on."""
        ranks = np.array([pd.factorize(order)[0] for order in orders])
        stages = np.tile(np.arange(616) // 35, len(ranks))
        return pd.crosstab(stages, ranks.ravel(), normalize="index").to_numpy()

    trials = read("devraj_2024_smith_minda/trials.csv.gz").query("condition == 'skewed'")
    study = EXPERIMENTS["exceptions"]()
    subjects = [study.subject(0, 2 * n) for n in range(1, 201)]
    ours = [next(study.schedule(each, study.items(each))).order for each in subjects]
    theirs = [person["stimulus"] for _, person in trials.groupby("person")]
    assert shares(ours) == pytest.approx(shares(theirs), abs=0.035)


def test_separability_and_base_rate(read):
    blocks = read("levering_2020_separability/accuracy_by_block.csv")
    agrees("separability", blocks.set_index(["structure", "block"]), ["accuracy"])
    choices = read("kruschke_1996_base_rate/test.csv").set_index(["cues", "response"])
    agrees("base-rate", choices, ["human"])


def test_frequency_keeps_the_distances_between_chips(read):
    shares = read("nosofsky_1988_frequency/training.csv")
    shares["stimulus"] = "chip " + shares["stimulus"].astype(str)
    agrees("frequency", shares.set_index(["condition", "stimulus"]), ["p_category2"])
    chips = read("nosofsky_1988_frequency/structure.csv")
    distances = pdist(features("frequency")) * frequency.SPAN
    assert distances == pytest.approx(pdist(chips[["x1", "x2"]]))
    assert [" AB".index(item.category) for item in items("frequency")] == chips["category"].tolist()


def test_category_size_keeps_the_distances_between_polygons(read):
    polygons = read("shin_nosofsky_1992_size/items.csv")
    human = EXPERIMENTS["category-size"]().human()
    assert human["human"].tolist() == polygons["p_category2"].tolist()
    for number, (_, theirs) in enumerate(polygons.groupby("size"), start=1):
        distances = pdist(features("category-size", number)) * category_size.SPAN
        assert distances == pytest.approx(pdist(theirs.filter(regex=r"^x\d").dropna(axis=1)))
        is_old = [item.kind == "old" for item in items("category-size", number)]
        assert is_old == theirs["kind"].eq("old").tolist()


def test_macks_times(shared):
    trials = pd.read_csv(shared / "mack2016/trials.csv").query("accuracy == 1")
    trials["type"] = trials["shj_type"].map({1: "I", 2: "II", 6: "VI"})
    trials["run"] = (trials["trial_in_problem"] - 1) // 32 + 1
    medians = trials.groupby(["type", "run", "subject"])["rt_ms"].median()
    ours = EXPERIMENTS["mack"]().human_times().set_index(["type", "run"])["rt_ms"]
    expected = medians.groupby(["type", "run"]).mean()
    assert ours.to_dict() == pytest.approx(expected.to_dict(), abs=0.51)
