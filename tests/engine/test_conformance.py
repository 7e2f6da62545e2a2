"""Nengo's own backend tests, run against our simulator."""

import gc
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

# How many tests pass and how many Nengo skips, by module. The rest are counted together.
NAMED_PARTS = {
    ("test_connection", "test_ensemble"): {"passed": 183},
    ("test_learning_rules", "test_neurons"): {"passed": 106},
}
OTHERS = {"passed": 252, "skipped": 16}


def outcome(case):
    kinds = {child.tag for child in case} & {"failure", "error", "skipped"}
    return kinds.pop() if kinds else "passed"


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    """The report of one run of them all."""
    folder = tmp_path_factory.mktemp("conformance")
    (folder / "pytest.ini").write_text(
        "[pytest]\nnengo_simulator = spikecat.engine.simulator.Simulator\n"
    )
    (folder / "nengorc").write_text(
        f"[progress]\nprogress_bar = none\n[decoder_cache]\npath = {folder / 'decoders'}\n"
    )
    start = f"import gc, pytest; gc.set_threshold{gc.get_threshold()}; exit(pytest.main())"
    command = [sys.executable, "-c", start, "-c", "pytest.ini", "-q", "--tb=short"]
    command += ["-p", "no:cacheprovider", "--basetemp=scratch", "--junitxml=report.xml"]
    command += ["--disable-warnings", "-k", f"not ({' or '.join(REFERENCE_FAILS)})"]
    command += ["--assert=plain", f"--rootdir={NENGO}", str(NENGO)]
    environment = {key: value for key, value in os.environ.items() if not key.startswith("PYTEST")}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-5000:] + done.stderr[-2000:]
    return list(ElementTree.parse(folder / "report.xml").iter("testcase"))


def within(case, modules):
    return case.get("classname").split(".")[:2] in [["tests", module] for module in modules]


@pytest.mark.slow
@pytest.mark.parametrize("modules", NAMED_PARTS, ids="+".join)
def test_named_part(cases, modules):
    assert Counter(outcome(case) for case in cases if within(case, modules)) == NAMED_PARTS[modules]


@pytest.mark.slow
def test_all_other_backend_tests(cases):
    named = [module for modules in NAMED_PARTS for module in modules]
    assert Counter(outcome(case) for case in cases if not within(case, named)) == OTHERS


def test_the_backend_is_advertised_to_nengo():
    assert entry_points(group="nengo.backends")["spikecat"].load() is Simulator
