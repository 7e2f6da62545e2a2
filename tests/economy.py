"""A pytest plugin that keeps the tests cheap. It must load before NumPy does."""

import gc
import os
from importlib.util import find_spec

import pytest

HAS_TENSORFLOW = find_spec("tensorflow") is not None

# xdist already fills the cores, and a library's idle threads spin.
for library in ("OMP", "OPENBLAS", "MKL"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")
for pool in ("INTRAOP", "INTEROP"):
    os.environ.setdefault(f"TF_NUM_{pool}_THREADS", "1")
os.environ.setdefault("LOKY_MAX_CPU_COUNT", "2")  # the default number of jobs
os.environ.setdefault("MPLBACKEND", "agg")

# Imports, Numba and Nengo make millions of lasting objects, which the collector would scan often.
gc.set_threshold(100_000, 10, 10)


@pytest.hookimpl(tryfirst=True)  # before xdist reads the groups, and before -m selects
def pytest_collection_modifyitems(items):
    """Give each file to one worker, so that its fixtures, kernels and networks are made once.

    Tests that need Chromium or TensorFlow are slow, and share the worker that has started it.
    Those that need Jupyter are slow too.
    """
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
            group = "chromium"
        elif "run_batched" in item.fixturenames or item.get_closest_marker("tensorflow"):
            item.add_marker(pytest.mark.slow)
            item.add_marker(pytest.mark.tensorflow)
            item.add_marker(pytest.mark.skipif(not HAS_TENSORFLOW, reason="needs the extra dl"))
            group = "tensorflow"
        else:
            if "_jupyter" in item.fixturenames:
                item.add_marker(pytest.mark.slow)
            group = item.nodeid.partition("::")[0]
        item.add_marker(pytest.mark.xdist_group(group))
