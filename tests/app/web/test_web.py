"""The app's guards, limits and processes, without a browser."""

import base64
import io
import os
import re
import signal
import socket
import subprocess
import sys
import threading
import time
from urllib.request import ProxyHandler, build_opener

import numpy as np
import pytest

from spikecat import SpikecatError
from spikecat.app.web import catalogue, design, think
from spikecat.app.web.server import create_app
from spikecat.app.web.workers import Worker
from spikecat.app.web.workspace import MAX_UPLOAD, Workspace
from spikecat.stimuli import GENERATORS

STUDY = {"experiment": "posner-keele", "model": "pointer"}
DRAWING = base64.b64encode(255 * np.tri(think.SIDE, dtype=np.uint8)).decode()


@pytest.fixture(scope="module")
def workspace():
    workspace = Workspace(jobs=1)
    yield workspace
    workspace.close()


@pytest.fixture
def client(workspace):
    return create_app(workspace).test_client()


@pytest.fixture
def worker():
    worker = Worker()
    yield worker
    worker.close()


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:8765", "Origin": "http://localhost:8765"}, 200),
        ({"Host": "[::1]:8765"}, 200),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate"}, 200),  # a link
        ({"Host": "other.example"}, 403),
        ({"Host": "localhost.other.example:8765"}, 403),
        ({"Host": "192.0.2.1:8765"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "localhost:8765", "Origin": "http://localhost:9999"}, 403),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "no-cors"}, 403),
    ],
)
def test_only_its_own_pages_are_answered(client, headers, status):
    assert client.get("/study/runs", headers=headers).status_code == status


def test_a_shared_app_takes_addresses_and_its_own_name_but_no_other(workspace):
    client = create_app(workspace, ["lab"], shared=True).test_client()
    hosts = ("192.0.2.1:80", "lab:80", "other.example")
    statuses = [client.get("/", headers={"Host": host}).status_code for host in hosts]
    assert statuses == [200, 200, 403]


def test_it_serves_its_own_files_and_no_others(client):
    with client.get("/static/think.js") as own:
        assert own.mimetype == "text/javascript"
        assert "default-src 'self'" in own.headers["Content-Security-Policy"]
    for path in ("/static/../server.py", "/static/%2e%2e/server.py", "/study/runs/7/run.zip"):
        assert client.get(path).status_code == 404


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({"choice": STUDY | {"experiment": "FILE"}}, "Unknown experiment"),
        ({"choice": STUDY | {"preset": "FILE"}}, "Unknown preset"),
        ({"choice": STUDY, "model": {"weights": "FILE"}}, "Unknown option 'weights'"),
        ({"choice": STUDY, "model": {"preset": "FILE"}}, "Unknown option 'preset'"),
        ({"choice": STUDY | {"out": "FILE"}}, "Unknown option 'out'"),
        ({"choice": STUDY, "weights": "FILE"}, "Upload them again"),
    ],
)
def test_no_value_can_name_a_file(client, workspace, tmp_path, body, message):
    for name in ("mine", "mine.npz"):
        (tmp_path / name).touch()
    text = client.application.json.dumps(body).replace("FILE", (tmp_path / "mine").as_posix())
    reply = client.post("/study/runs", data=text, content_type="application/json")
    assert reply.status_code == 422
    assert message in reply.json["error"]
    assert not workspace.studies


def test_forms_lack_only_the_parameter_that_is_a_path():
    for registry in (catalogue.MODELS, catalogue.EXPERIMENTS):
        for name in registry:
            offered = {control["name"] for control in catalogue.offered(registry[name])}
            assert registry[name].model_fields.keys() - offered <= {"weights"}, name
    for kind, sections in design.SECTIONS.items():
        assert sections.keys() <= GENERATORS[kind].model_fields.keys()


@pytest.mark.parametrize(
    ("path", "body", "message", "controls"),
    [
        ("/study/runs", {"choice": STUDY | {"subjects": 2001}}, "equal to 2000", ["subjects"]),
        ("/study/runs", {"choice": STUDY | {"model": "gcm", "backend": "nengo"}}, "rate", None),
        ("/study/runs", [], "should be a dict", None),
        ("/striatum", {"settings": {"dopamine": "nan"}}, "Dopamine cannot be", ["dopamine"]),
        ("/think/judge", {"settings": {"neurons": 301}}, "equal to 300", ["neurons"]),
        ("/think/judge", {"settings": {"neurons": [1]}}, "as text", ["neurons"]),
        ("/think/judge", {"image": DRAWING}, "knows nothing", ["drawing"]),
        ("/think/store", {"examples": [{"image": "é", "category": 0}]}, "90 x 90", ["drawing"]),
        ("/think/store", {"examples": [{"image": DRAWING, "category": 3}]}, "0 to 2", None),
        ("/think/store", {"examples": [{}] * 25}, "24 examples", ["drawing"]),
        ("/design/cubes/preview", {}, "Unknown generator", []),
        ("/design/bubbles/preview", {"bases": [[{"x": 1e9}]]}, "100", None),
        ("/design/bubbles/preview", {"bases": [7]}, "Bases cannot be", ["bases"]),
        ("/design/bubbles/set", {"values": {"count": 1000}}, "at most 2,000", ["count"]),
        (
            "/design/dots/preview",
            {"values": {"total_area": 900, "radius": 9}},
            "“total area” and “radius” conflict",
            ["total_area", "radius"],
        ),
    ],
)
def test_a_mistake_is_explained(client, path, body, message, controls):
    reply = client.post(path, json=body)
    assert reply.status_code == 422
    assert message in reply.json["error"]
    assert controls is None or reply.json["controls"] == controls


def test_size_limits(client):
    reply = client.post("/think/judge", json={"image": "A" * 2**21})
    assert (reply.status_code, reply.json["error"]) == (
        413,
        "That is too large: the limit is 2 MB.",
    )
    form = "multipart/form-data; boundary=x"
    reply = client.post("/think/upload", data=bytes(MAX_UPLOAD + 2**17), content_type=form)
    assert (reply.status_code, "32 MB" in reply.json["error"]) == (413, True)


@pytest.mark.parametrize("path", ["/think/upload", "/study/weights", "/design/base"])
def test_a_bad_upload_is_called_by_its_own_name_and_not_kept(client, workspace, path):
    reply = client.post(path, data={"file": (io.BytesIO(b"a,b\n1,2\n"), "../my notes.csv")})
    assert reply.status_code == 422
    assert "my notes.csv" in reply.json["error"]
    assert str(workspace.folder) not in reply.json["error"]
    assert not list(workspace.folder.iterdir())


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("bubbles", {"count": 53, "levels": 2, "exceptions": 3, "pixels": 16}),
        ("bubbles", {"count": 60, "continuum": 5, "pixels": 16}),
        ("dots", {"count": 7, "pair": "vertical", "arena_radius": 60}),
        ("patterns", {"count": 51}),
        ("animals", {"pixels": 32}),
        ("insects", {}),
        ("gabors", {"count": 51, "structure": "conjunction"}),
        ("lines", {"count": 51}),
    ],
)
def test_a_preview_counts_the_whole_set(client, kind, values):
    preview = client.post(f"/design/{kind}/preview", json={"values": values}).json
    whole = GENERATORS[kind](**values).make()
    assert preview["total"] == len(whole)
    shown = {each["name"] for row in preview["rows"] for each in row["stimuli"]}
    assert shown and shown <= set(whole.table["stimulus"])


def test_a_worker_outlives_a_bug_and_is_replaced_after_a_death(worker):
    first = worker.call(os.getpid)
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        worker.call(divmod, 1, 0)
    assert worker.call(os.getpid) == first != os.getpid()
    with pytest.raises(SpikecatError, match="died"):
        worker.call(os._exit, 1)
    assert worker.call(os.getpid) != first


def test_a_worker_can_be_stopped(worker):
    with pytest.raises(SpikecatError, match=r"over 0\.2 seconds"):
        worker.call(time.sleep, 1000, seconds=0.2)
    cancelled = threading.Event()
    threading.Timer(0.2, cancelled.set).start()
    with pytest.raises(SpikecatError, match="Cancelled"):
        worker.call(time.sleep, 1000, cancelled=cancelled)
    assert worker.call(abs, -3) == 3


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_the_command_listens_on_loopback_and_leaves_nothing_behind(tmp_path):
    command = [sys.executable, "-m", "spikecat", "app", "--port", "0", "--no-browser"]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, env=os.environ | {"TMPDIR": str(tmp_path)}, **options) as app:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+/", app.stdout.readline())[0]
            with build_opener(ProxyHandler({})).open(url) as reply:
                assert b"Watch it think" in reply.read()
            assert list(tmp_path.iterdir())
        finally:
            app.send_signal(signal.SIGTERM)
        assert (app.stdout.read(), app.wait()) == ("", 0)
    assert not list(tmp_path.iterdir())


def test_the_command_explains_a_bad_port(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, errors = cli("app", "--no-browser", "--port", taken.getsockname()[1])
    assert (status, "Choose another --host or --port" in errors) == (2, True)
    assert "0 to 65,535" in cli("app", "--port", 70000)[2]
