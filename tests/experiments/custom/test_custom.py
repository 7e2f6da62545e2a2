import pickle

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import spikecat
from spikecat import SpikecatError
from spikecat.experiments.custom import CustomExperiment
from spikecat.stimuli.bubbles.generator import Bubbles

QUICK = {"subjects": 3, "jobs": 1, "controls": False}
TABLE = """stimulus,legs,size,category,phase
s1,thin,10,A,train
s2,thin,30,a,train
s3,thick,10,B,train
s4,thick,30,B,Training
t1,thin,20,A,test
t2,thick,20,B,test
t3,thick,50,,transfer
"""


@pytest.fixture
def folder(tmp_path):
    """Upright and level bars, in pictures of many sizes, shapes and formats."""
    rng = np.random.default_rng(0)
    for phase, count in (("train", 3), ("Test", 2)):
        for category in ("upright", "level"):
            (place := tmp_path / "study" / phase / category).mkdir(parents=True)
            for number, suffix in enumerate((".png", ".JPG", ".tif")[:count]):
                height, width = rng.integers(150, 200, 2) // (1 + 2 * number)
                pixels = np.zeros((height, width, 3), np.uint8)
                pixels[height // 8 : -height // 8, 2 * width // 5 : 3 * width // 5] = 255
                bar = pixels if category == "upright" else pixels.transpose(1, 0, 2)
                Image.fromarray(bar).save(place / f"{phase}-{category}{number}{suffix}")
            for stray in (".DS_Store", "._1.png", "Thumbs.db", "notes.txt"):
                (place / stray).write_text("stray")
    (tmp_path / "study/__MACOSX/train").mkdir(parents=True)
    (tmp_path / "study/__MACOSX/train/1.png").write_text("stray")
    return tmp_path / "study"


@pytest.fixture
def table(tmp_path):
    (tmp_path / "table.csv").write_text(TABLE)
    return tmp_path / "table.csv"


def test_folders_of_images_are_learned_and_shown_as_the_model_saw_them(folder, cli, tmp_path):
    (folder / "human.csv").write_text("Category;Accuracy\nLevel;0,9\nupright;0,8\n")
    status, _, _ = cli("run", folder, "--subjects", 5, "--no-controls", "--jobs", 1, "--out", "run")
    run = spikecat.load(tmp_path / "run")
    assert status == 0
    assert run.trials.groupby("phase")["stimulus"].nunique().to_dict() == {"test": 4, "train": 6}
    assert run.summary["human"].tolist() == pytest.approx([0.1, 0.2])
    assert run.summary["model"].mean() < 0.25
    assert run.gallery["all"]["retinas"].shape == (10, 30, 30)
    assert "what the model saw" in (tmp_path / "run/report.html").read_text("utf-8")


def test_a_model_that_cannot_take_the_stimuli_names_those_that_can(folder, table):
    with pytest.raises(SpikecatError, match=r"does not run on.*can run this: pointer"):
        spikecat.run(folder, "gcm", "spiking")
    with pytest.raises(SpikecatError, match=r"needs images.*can run this:.*gcm"):
        spikecat.run(table, "pointer")


@pytest.mark.parametrize(
    ("path", "content", "message"),
    [
        ("Test/levle/1.png", None, "levle matches no category"),
        ("train/loose.png", None, "has no category"),
        ("train/level/blank.png", None, "blank.png is blank"),
        ("train/level/cut.png", b"\x89PNG", "cut.png is damaged"),
        ("human.csv", b"category,error\nlevel,12\n", "row 2.*proportion from 0 to 1"),
        ("human.csv", b"category,error\nround,0.1\n", "'round' is no category"),
        ("human.csv", b"block,error\n9,0.1\n", "Raise blocks"),
        ("human.csv", b"item,error\nnew,0.1\nNew,0.2\n", "row 3.*earlier row"),
        ("human.csv", b"stimulus,response\ntest-level0,f\n", "'f' is none of the categories"),
    ],
)
def test_a_faulty_folder_is_refused(folder, path, content, message):
    (folder / path).parent.mkdir(exist_ok=True)
    if content:
        (folder / path).write_bytes(content)
    else:
        Image.new("L", (9, 9)).save(folder / path)
    with pytest.raises(SpikecatError, match=message):
        spikecat.run(folder, **QUICK)


def test_a_table_of_features_in_words_and_numbers(table):
    run = spikecat.run(table, "gcm", blocks=3, **QUICK)
    first = run.trials[run.trials["subject"] == 1]
    assert run.gallery["all"]["features"][[0, 3, 6]].tolist() == [[1, 0], [0, 0.5], [0, 1]]
    assert first.groupby(["phase", "block"]).size().tolist() == [3, 4, 4, 4]
    assert first.loc[first["stimulus"] == "t3", "correct"].isna().all()
    assert run.summary["part"].tolist() == ["new", "block 1", "block 2", "block 3"]


def test_a_table_with_images_and_features_serves_both_kinds_of_model(folder):
    paths = sorted(p.relative_to(folder) for p in folder.glob("train/*/train*"))
    rows = {
        "file": [str(p).replace("/", "\\") for p in paths],
        "label": [p.parts[1] for p in paths],
    }
    pd.DataFrame(rows | {"f1": [0, 1, 2, 7, 8, 9]}).to_excel(folder / "list.xlsx", index=False)
    for model in ("pointer", "gcm"):
        run = spikecat.run(folder / "list.xlsx", model, **QUICK)
        assert run.summary["block"].tolist() == [1, 2, 3, 4, 5]
        assert run.summary["model"][1:].mean() < 0.4


def test_the_share_of_one_response_is_scored_for_stimuli_without_an_answer(table, tmp_path):
    (tmp_path / "people.csv").write_text("stimulus,human\nt3,0.9\nt1,0.2\n")
    run = spikecat.run(table, "gcm", choice="b", results=tmp_path / "people.csv", **QUICK)
    shares = (run.trials["response"] == "B").groupby(run.trials["stimulus"]).mean()
    assert run.rmsd == pytest.approx(np.hypot(shares["t3"] - 0.9, shares["t1"] - 0.2) / 2**0.5)


def test_peoples_own_trials_are_replayed_in_order_and_scored(tmp_path):
    rows = ["subject,rule,block,dim1,answer,response,rt"]
    rows += ["p1,x,1,0,A,A,1", "p1,x,1,1,B,A,1", "p1,y,1,0,B,b,1", "p1,y,1,1,A,,1"]
    rows += ["p2,x,1,1,B,B,1", "p2,x,1,0,A,A,1", "p2,y,1,1,A,B,1", "p2,y,1,0,B,A,1"]
    (tmp_path / "lab.csv").write_text("\n".join(rows))
    run = spikecat.run(tmp_path / "lab.csv", "gcm", problem="rule", **QUICK)
    assert run.trials.groupby("subject")["category"].sum().tolist() == ["ABBA", "BAAB", "ABBA"]
    assert run.summary[["problem", "human"]].to_numpy().tolist() == [["x", 0.25], ["y", 0.5]]
    experiment = CustomExperiment(path=tmp_path / "lab.csv", problem="rule")
    schedule = experiment.schedule(experiment.subject(0, 1), [])
    assert [block.new_problem for block in schedule] == [False, True]


def test_training_ends_at_the_criterion(table):
    experiment = CustomExperiment(path=table, blocks=9, criterion=0.75)
    schedule = experiment.schedule(experiment.subject(0, 1), [])
    blocks = [next(schedule), *(schedule.send(np.arange(4) < right) for right in (2, 3))]
    assert [(b.phase, b.number) for b in blocks] == [("train", 1), ("train", 2), ("test", 1)]


def test_a_generated_set_holds_out_a_quarter_and_its_prototypes(tmp_path):
    Bubbles(count=8, pixels=40).make().save(tmp_path)
    trials = spikecat.run(tmp_path, "gcm", **QUICK).trials
    counts = trials.groupby(["phase", "item"])["stimulus"].nunique().to_dict()
    assert counts == {("test", "member"): 4, ("test", "prototype"): 2, ("train", "member"): 12}
    assert trials["stimulus"].nunique() == 18


def test_the_fingerprint_follows_the_files_and_workers_need_none_of_them(folder):
    before = CustomExperiment(path=folder)
    hashes, subject = before.fingerprint(), before.subject(0, 1)
    before.items(subject)
    assert CustomExperiment(path=folder).fingerprint() == hashes
    (folder / "train/level/train-level2.tif").rename(folder / "train/upright/0.tif")
    assert CustomExperiment(path=folder).fingerprint() != hashes
    folder.rename(folder.with_name("gone"))
    assert len(pickle.loads(pickle.dumps(before)).items(subject)) == 10


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("category", "group", "--set category="),
        ("Training", "warm-up", "row 5, column 'phase'"),
        ("30,a,", "30,,", "row 3.*needs its category"),
        ("thin,10", "thin,ten", "row 2, column 'size'"),
        ("stimulus", "image", "row 2.*there is no image"),
        (",B,", ",A,", "2 to 1,000 categories"),
    ],
)
def test_a_faulty_table_is_refused(table, old, new, message):
    table.write_text(TABLE.replace(old, new))
    with pytest.raises(SpikecatError, match=message):
        spikecat.run(table, "gcm", **QUICK)
