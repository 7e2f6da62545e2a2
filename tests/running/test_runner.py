"""One result for any number of workers, and after any interruption."""

import os
import socket
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest
from toys import Pairs, Rote

import spikecat
from spikecat import SpikecatError


def trials_csv(folder, model=None, **options):
    spikecat.run(Pairs(), model or Rote(), subjects=100, out=folder, progress=False, **options)
    return (folder / "trials.csv").read_bytes()


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return trials_csv(tmp_path_factory.mktemp("one-job"), jobs=1)


@pytest.fixture
def spawn(root):
    """Starts Python processes that can import the toys, and ends them afterwards."""
    children = []

    def start(*arguments):
        environment = os.environ | {"PYTHONPATH": str(root / "tests")}
        command = [sys.executable, *map(str, arguments)]
        children.append(subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL))
        return children[-1]

    yield start
    for child in children:
        child.kill()
        child.wait()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def stop_after(subjects):
    def progress(done, total):
        if done >= subjects:
            raise KeyboardInterrupt

    return progress


@pytest.mark.slow
def test_any_number_of_jobs_gives_the_same_bytes(tmp_path, expected):
    assert trials_csv(tmp_path / "two", jobs=2) == expected
    assert trials_csv(tmp_path / "default") == expected
    assert trials_csv(tmp_path / "other-seed", seed=1) != expected


def test_a_subject_does_not_depend_on_the_others():
    few = spikecat.run(Pairs(), Rote(), subjects=4, conditions=["y"]).trials
    many = spikecat.run(Pairs(), Rote(), subjects=30).trials
    assert few["subject"].unique().tolist() == [2, 4, 6, 8]
    pd.testing.assert_frame_equal(
        few, many[many["subject"].isin([2, 4, 6, 8])].reset_index(drop=True)
    )


def test_a_resume_runs_only_what_is_missing(tmp_path, expected):
    model, log = Rote(log=str(tmp_path / "log")), tmp_path / "log"
    with pytest.raises(KeyboardInterrupt):
        spikecat.run(Pairs(), model, subjects=100, out=tmp_path, jobs=1, progress=stop_after(75))
    with pytest.raises(SpikecatError, match="Repeat its command"):
        spikecat.load(tmp_path)
    with pytest.raises(SpikecatError, match="unfinished run whose seed was 0 and is now 1"):
        trials_csv(tmp_path, model, seed=1)
    with pytest.raises(SpikecatError, match=r"pause was 0\.0 and is now 0\.001"):
        trials_csv(tmp_path, model, pause=0.001)

    log.unlink()
    (tmp_path / ".unfinished" / "group-1.npz").write_bytes(b"damaged")
    assert trials_csv(tmp_path, model, jobs=1) == expected
    assert list(map(int, log.read_text("utf-8").split())) == [*range(26, 51), *range(76, 201)]
    assert spikecat.load(tmp_path).recordings["x"]["known"] == 2
    assert not (tmp_path / ".unfinished").exists()


def test_overwrite_discards_another_unfinished_run(tmp_path, expected):
    with pytest.raises(KeyboardInterrupt):
        spikecat.run(Pairs(), Rote(), subjects=100, seed=5, out=tmp_path, progress=stop_after(50))
    assert trials_csv(tmp_path, overwrite=True) == expected


@pytest.mark.slow
def test_a_killed_run_resumes_and_a_live_one_is_left_alone(tmp_path, expected, spawn):
    model = Rote(pause=0.02)
    child = spawn(
        "-c",
        "import spikecat, sys, toys; "
        "spikecat.run(toys.Pairs(), toys.Rote(pause=0.02), subjects=100, jobs=1, out=sys.argv[1])",
        tmp_path,
    )
    wait_until((tmp_path / ".unfinished" / "group-1.npz").exists)
    # On Windows, a virtual environment's python.exe only launches the real one.
    process = psutil.Process(child.pid)
    process = process.children()[0] if os.name == "nt" and process.children() else process
    process.suspend()
    with pytest.raises(SpikecatError, match="Another run is writing"):
        trials_csv(tmp_path, model)
    process.kill()
    child.wait()
    assert trials_csv(tmp_path, model, jobs=1) == expected


@pytest.mark.slow
def test_a_cluster_gives_the_same_bytes_though_it_loses_a_worker(tmp_path, expected, spawn):
    distributed = pytest.importorskip("distributed")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address, local = f"tcp://127.0.0.1:{port}", ["--host", "127.0.0.1", "--no-dashboard"]
    local += ["--dashboard-address", "127.0.0.1:0"]
    spawn("-m", "distributed.cli.dask_scheduler", "--port", port, *local)
    workers = [
        spawn("-m", "distributed.cli.dask_worker", address, "--no-nanny", "--nthreads", 1, *local)
        for _ in range(2)
    ]
    with distributed.Client(address, timeout=120, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)

    def lose_a_worker(done, total):
        workers[0].kill()

    options = {"subjects": 100, "scheduler": address, "progress": lose_a_worker}
    spikecat.run(Pairs(), Rote(pause=0.01), out=tmp_path, **options)
    assert (tmp_path / "trials.csv").read_bytes() == expected
