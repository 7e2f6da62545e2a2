"""Nengo's own backend tests, run against our simulator."""

import os
import subprocess
import sys
from collections import Counter
from importlib.metadata import entry_points
from pathlib import Path
from xml.etree import ElementTree

import nengo
import pytest

from spikecat.engine.simulator import Simulator

NENGO = Path(nengo.__file__).parent

# These fail on the reference too; docs/engine.md says why.
REFERENCE_FAILS = "test_rls_scalar_rate", "test_entry_point", "test_triangle"

# Shards, with the number of tests that pass and that Nengo skips. The last takes all the rest.
NAMED_SHARDS = {
    "tests/test_connection.py tests/test_ensemble.py": {"passed": 183},
    "tests/test_learning_rules.py tests/test_neurons.py": {"passed": 106},
}
OTHERS = {"passed": 252, "skipped": 16}


def outcome(case):
    kinds = {child.tag for child in case} & {"failure", "error", "skipped"}
    return kinds.pop() if kinds else "passed"


def run_nengo_tests(folder, arguments):
    (folder / "pytest.ini").write_text(
        "[pytest]\nnengo_simulator = spikecat.engine.simulator.Simulator\n"
    )
    (folder / "nengorc").write_text(
        f"[progress]\nprogress_bar = none\n[decoder_cache]\npath = {folder / 'decoders'}\n"
    )
    command = [sys.executable, "-m", "pytest", "-c", "pytest.ini", "-q", "--tb=short"]
    command += ["-p", "no:cacheprovider", "--basetemp=scratch", "--junitxml=report.xml"]
    command += ["--disable-warnings", "-k", f"not ({' or '.join(REFERENCE_FAILS)})", *arguments]
    environment = {key: value for key, value in os.environ.items() if not key.startswith("PYTEST")}
    environment |= {"OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "agg"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-5000:] + done.stderr[-2000:]
    return Counter(map(outcome, ElementTree.parse(folder / "report.xml").iter("testcase")))


@pytest.mark.parametrize("shard", NAMED_SHARDS)
def test_named_shard(shard, tmp_path):
    files = [str(NENGO / name) for name in shard.split()]
    assert run_nengo_tests(tmp_path, files) == NAMED_SHARDS[shard]


def test_all_other_backend_tests(tmp_path):
    ignored = [f"--ignore={NENGO / name}" for shard in NAMED_SHARDS for name in shard.split()]
    assert run_nengo_tests(tmp_path, [str(NENGO), *ignored]) == OTHERS


def test_the_backend_is_advertised_to_nengo():
    assert entry_points(group="nengo.backends")["spikecat"].load() is Simulator
