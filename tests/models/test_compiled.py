"""Compiled equations are loaded from the disk, unless anything that they use has changed."""

import importlib
import sys

import numpy as np
import pytest
from numba.core.caching import CacheImpl

HELPER = """
from typing import NamedTuple
from spikecat.models.compiled import inlined

class Rates(NamedTuple):
    gain: float
    loss: float

OFFSET = 1.0

@inlined
def step(x):
    return 2 * x + OFFSET
"""
LOOP = """
from spikecat.models.compiled import compiled
from edited_helper import Rates, step

@compiled
def loop(rates):
    return step(rates.gain) / rates.loss
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Imports the two files afresh, and gives the loop's result and whether it was loaded."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    (tmp_path / "edited_loop.py").write_text(LOOP, encoding="utf-8")

    def run(helper=HELPER, loss=1.0):
        (tmp_path / "edited_helper.py").write_text(helper, encoding="utf-8")
        importlib.invalidate_caches()
        try:
            module = importlib.import_module("edited_loop")
            result = module.loop(module.Rates(gain=3.0, loss=loss))
            return result, bool(module.loop.stats.cache_hits)
        finally:
            del sys.modules["edited_loop"], sys.modules["edited_helper"]

    return run


def test_unchanged_code_is_loaded_from_the_disk(run):
    assert run() == (7, False)
    assert run() == (7, True)


@pytest.mark.parametrize(
    ("old", "new", "expected"), [("2 * x", "5 * x", 16), ("OFFSET = 1.0", "OFFSET = 4.0", 10)]
)
def test_an_edited_helper_in_another_file_takes_effect(run, old, new, expected):
    assert run() == (7, False)
    assert run(HELPER.replace(old, new)) == (expected, False)


def test_a_damaged_cache_is_replaced(run, tmp_path):
    run()
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(b"damaged")
    assert run() == (7, False)
    assert run() == (7, True)


def test_it_compiles_where_there_is_nowhere_to_write(run, tmp_path, monkeypatch):
    monkeypatch.setattr(CacheImpl, "_locator_classes", [])
    assert run() == (7, False)
    assert not list(tmp_path.rglob("*.nbi"))


def test_division_by_zero_follows_numpy(run):
    assert run(loss=0.0)[0] == np.inf
