"""The routes of "Fit my data": uploads, checks and refusals, without a browser."""

import gzip
import io
import json
import shlex

import pandas as pd
import pytest
from PIL import Image

from spikecat import SpikecatError
from spikecat.analysis.fitting.layout import Layout
from spikecat.app.web import fit, uploads
from spikecat.app.web.fit_form import fit_form, reword
from spikecat.app.web.server import create_app
from spikecat.app.web.workspace import Workspace

TRIALS = b"size,answer,key\n" + b"0,A,A\n1,B,B\n0,A,B\n1,B,B\n" * 2
ROLES = {"features": "size", "category": "answer", "response": "key"}


@pytest.fixture(scope="module")
def workspace():
    workspace = Workspace(jobs=1)
    yield workspace
    workspace.close()


class Desk:
    def __init__(self, workspace):
        self.client = create_app(workspace).test_client()
        key = self.client.post("/fit/desks", json={}).json["key"]
        self.url, self.folder = f"/fit/desks/{key}", workspace.folder / key

    def give(self, files):
        form = {"path": list(files), "file": [(io.BytesIO(data), "x") for data in files.values()]}
        return self.client.post(f"{self.url}/files", data=form)

    def post(self, action, **body):
        return self.client.post(f"{self.url}/{action}", json=body)

    def check(self, **layout):
        return self.post("check", layout=layout).json

    def stored(self):
        return [path for path in self.folder.rglob("*") if path.is_file()]


@pytest.fixture
def desk(workspace):
    return Desk(workspace)


def test_the_form_has_every_option_of_the_command():
    names = [each["name"] for section in fit_form()["sections"].values() for each in section]
    assert sorted(names) == sorted([*Layout.names(), "pattern"])
    assert "--" not in json.dumps(fit_form()["sections"])
    for model, parameter in (("gcm", "recency"), ("pointer", "noise")):
        assert parameter in [each["name"] for each in fit_form()["models"][model]["controls"]]


@pytest.mark.parametrize(
    ("message", "reworded"),
    [
        ("Give --subject file or --not-missing.", "Give “Subject” file or “Not missing”."),
        ("If so, give --missing=-,x.", "If so, give “Missing” -,x."),
        (
            "In p--order.csv, '--keys' isn't in --keys.",
            "In p--order.csv, '--keys' isn't in “Keys”.",
        ),
        ("Layout.decimal cannot be ';'.", "“Decimal” cannot be ';'."),
        ("Give a pattern that leaves it out.", "Give a “Pattern” that leaves it out."),
    ],
)
def test_cures_name_fields_and_leave_the_users_text(message, reworded):
    assert reword(message) == reworded


@pytest.mark.parametrize(
    "name", ["../a.csv", "/a.csv", "a//b.csv", "a/..", "..\\a.csv", "a\n.csv", "", "é" * 200]
)
def test_a_name_stays_in_its_folder(desk, name):
    assert desk.give({"fine.csv": TRIALS, name: TRIALS}).status_code == 422
    assert not desk.stored()


@pytest.mark.parametrize("name", ["C:a.csv", "data/NUL.csv", "com1", "a./b.csv"])
def test_windows_has_more_names_to_refuse(name):
    assert uploads.checked_name(name, windows=False) == name
    with pytest.raises(SpikecatError, match="Rename it"):
        uploads.checked_name(name, windows=True)


@pytest.mark.parametrize(
    ("limit", "value", "files", "message"),
    [
        ("MAX_UPLOAD", 200, {"b.csv": bytes(201)}, "b.csv is over the limit"),
        ("MAX_TOTAL", 200, {"b.csv": bytes(150)}, "MB in all"),
        ("MAX_FILES", 2, {"b.csv": b"", "c.csv": b""}, "The limit is 2 files"),
        ("MAX_FILES", 9, {"A.csv": b""}, "too alike"),
        ("MAX_FILES", 9, {"a.csv/b.csv": b""}, "too alike"),
    ],
)
def test_a_refused_upload_leaves_what_was_there(desk, monkeypatch, limit, value, files, message):
    monkeypatch.setattr(uploads, limit, value)
    desk.give({"a.csv": TRIALS})
    assert message in desk.give(files).json["error"]
    assert [path.read_bytes() for path in desk.stored()] == [TRIALS]


def test_old_desks_are_deleted(workspace, desk):
    desk.give({"a.csv": TRIALS})
    assert "Give your files first" in Desk(workspace).check()["error"]  # it has its own
    for _ in range(fit.KEPT):
        Desk(workspace)
    assert not desk.folder.exists()
    assert "Give them again" in desk.check()["error"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({"layout": {"stimuli": "FILE"}}, "not among your files"),
        ({"layout": {"pattern": "FILE"}}, "chooses among your files"),
        ({"layout": {"pattern": "../*/files/*"}}, "chooses among your files"),
        ({"layout": {"out": "FILE"}}, "Unknown option 'out'"),
        ({"models": ["FILE"]}, "Unknown model"),
        ({"models": []}, "at least one"),
        ({"settings": {"gcm.preset": "FILE"}}, "Unknown option"),
        ({"settings": {"percepts.weights": "FILE"}}, "Unknown option"),
        ({"models": ["pointer"], "settings": {"pointer.weights": "FILE"}}, "Unknown option"),
        ({"searching": {"scheduler": "FILE"}}, "Unknown option"),
        ({"searching": {"starts": 21}}, "“Starts” cannot be"),
    ],
)
def test_a_fit_takes_nothing_but_its_form(desk, tmp_path, body, message):
    (tmp_path / "mine.csv").write_bytes(TRIALS)
    desk.give({"a.csv": TRIALS})
    text = json.dumps({"models": ["gcm"]} | body)
    body = json.loads(text.replace("FILE", (tmp_path / "mine.csv").as_posix()))
    assert message in desk.post("fits", **body).json["error"]
    assert desk.client.get(desk.url).json["fits"] == []


@pytest.mark.slow
def test_a_check_is_that_of_its_command(desk, cli, tmp_path):
    workbook = io.BytesIO()
    pd.read_csv(io.BytesIO(TRIALS)).to_excel(workbook, index=False)
    files = {
        "-Čaj's $(p1).csv": TRIALS.decode().replace(",", ";").encode("utf-16"),
        "p2.csv.gz": gzip.compress(TRIALS),
        "p2.psydat": b"not read",
        "later/p3.xlsx": workbook.getvalue(),
    }
    desk.give(files)
    for name, data in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(data)
    reply = desk.check(**ROLES, where="size>=0\nkey=A,B", missing="-,x")
    assert (reply["summary"]["people"], reply["summary"]["accuracy"]) == (3, 0.75)
    printed = json.loads(cli(*shlex.split(reply["code"])[1:], "--json")[1])
    assert printed["participants"] == reply["summary"]["participants"]
    assert desk.check(**ROLES, pattern="later/*")["summary"]["people"] == 1

    assert desk.give({"p2.csv.gz": gzip.compress(TRIALS + b"0,A,q\n")}).json["replaced"]
    reply = desk.check(**ROLES)
    assert (reply["controls"][0], reply["table"]["count"]) == ("keys", 25)
    assert str(desk.folder) not in json.dumps(reply)
    desk.post("remove", entries=["later/", "p2.csv.gz", "-Čaj's $(p1).csv"])
    assert "PsychoPy's pickle" in desk.check()["mistake"]


@pytest.mark.slow
def test_a_table_reaches_uploaded_images_and_no_others(desk, tmp_path):
    for name in ("0.png", "1.png"):
        Image.new("L", (8, 8)).save(tmp_path / name)
    image = (tmp_path / "0.png").read_bytes()
    desk.give({"a.csv": TRIALS, "pictures/0.png": image, "pictures/1.png": image})
    layout = ROLES | {"features": "", "image": "picture", "stimuli": "s.csv"}
    for start, allowed in (("pictures", True), (tmp_path.as_posix(), False), ("..", False)):
        desk.give({"s.csv": f"size,picture\n0,{start}/0.png\n1,{start}/1.png\n".encode()})
        reply = desk.check(**layout)
        assert reply["sources"] == ["a.csv"]
        assert "summary" in reply if allowed else "outside the files" in reply["mistake"]
