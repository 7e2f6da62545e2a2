"""The scoreboard's view, and the file of results that the app ships."""

import io
import json

import pytest

import spikecat
from spikecat.app.web import standings
from spikecat.app.web.server import create_app
from spikecat.app.web.workspace import Workspace
from spikecat.storage.files import read_json


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs") / "mine"
    options = {"subjects": 2, "jobs": 1, "out": folder, "progress": False}
    return spikecat.scoreboard(["gcm", "aarm"], ["base-rate", "five-four"], **options), folder


def grid(page):
    """The text of each cell, by its row's and its column's titles. The first such row wins."""
    script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    _, names, *rows = page.eval_on_selector_all("#grid tr", script)
    return {row[0]: dict(zip(names[1:], row[1:], strict=False)) for row in rows[::-1]}


def test_the_shipped_results_and_then_ones_own(app, board):
    page, (mine, folder) = app.page, board
    shipped = read_json(standings.SHIPPED, *standings.FORMAT)
    app.open("scoreboard")
    cells = grid(page)
    scores = [(s, row) for s in shipped["studies"] if s["counted"] for row in s["scores"]]
    wanted = {(s["name"], row["model"]): row["rmsd"] for s, row in scores if row["headline"]}
    assert len(wanted) > 50
    assert {(study, model): float(cells[study][model]) for study, model in wanted} == wanted
    assert app.text("#code") == shipped["command"]
    page.click("[data-study=shepard]")
    assert "ALCOVE, catlearn's fit published" in app.text("#scores")

    with page.expect_file_chooser() as chooser:
        page.click("#own")
    chooser.value.set_files(folder)
    page.wait_for_selector("#origin:has-text('from the folder mine')")
    cells, headline = grid(page), mine.headline()
    for model in ("gcm", "aarm", "guesser"):
        assert cells["base-rate"][model] == headline.loc["base-rate", model]
        assert cells["Mean"][model] == headline.loc["Mean, prediction", model]
        assert cells["Claims that hold"][model] == headline.loc["Claims, prediction", model]
    page.click("#shipped")
    assert "shepard" in grid(page)


@pytest.mark.slow
def test_one_command_makes_the_shipped_file(board, tmp_path, root, capsys):
    mine, folder = board
    standings.main([str(folder), "--out", str(tmp_path / "made.json")])
    made = read_json(tmp_path / "made.json", *standings.FORMAT)
    means = {model["name"]: model["prediction"]["mean"] for model in made["models"]}
    assert means["gcm"] == pytest.approx(mine.rmsd.loc["five-four", "gcm"], abs=5e-4)
    assert made.keys() == read_json(standings.SHIPPED, *standings.FORMAT).keys()
    with pytest.raises(SystemExit):
        released = root / "tests/release/0.1.0/examples/scoreboard"
        standings.main([str(released), "--out", str(tmp_path / "old.json")])
    assert "scoreboard.md" in capsys.readouterr().err


@pytest.mark.slow
def test_a_damaged_scoreboard_is_refused(board):
    files = {name: (board[1] / name).read_bytes() for name in standings.FILES}
    stamp = json.loads(files["scoreboard.json"])
    workspace = Workspace(jobs=1)
    client = create_app(workspace).test_client()
    try:
        for name, content, message in (
            ("scoreboard.json", b"{", "scoreboard.json is truncated"),
            ("scoreboard.json", json.dumps(stamp | {"tables": 7}).encode(), "That scoreboard is"),
            ("studies.csv", files["studies.csv"].splitlines()[0], "studies.csv has 0 rows"),
        ):
            sent = [(io.BytesIO(data), each) for each, data in (files | {name: content}).items()]
            with client.post("/scoreboard/own", data={"file": sent}) as reply:
                assert reply.json["error"].startswith(message)
        form = "multipart/form-data; boundary=x"
        reply = client.post("/scoreboard/own", data=bytes(2**20 + 1), content_type=form)
        assert reply.json["error"] == "That is too large: the limit is 1 MB."
        assert not list(workspace.folder.iterdir())
    finally:
        workspace.close()
