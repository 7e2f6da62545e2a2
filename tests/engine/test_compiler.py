"""Compiled kernels are cached on disk, safely. Each test has its own install of the compiler."""

import os
import shutil
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

SCRIPT = """
import sys
import numpy as np
import helpers
from installed.engine.compiler import Call, compiled
from numba import typeof

def kernel(value):
    value[0] = helpers.scaled(value[0])

value = np.ones(1, sys.argv[1])
call = Call(kernel, value)
call.runner()()
print(value[0], "found" if compiled(kernel, (typeof(value),), True).cache_hits else "compiled")
"""
HELPERS = "import numba\nFACTOR = {}\nscaled = numba.njit(lambda x: FACTOR * x)\n"


class Install:
    def __init__(self, root, folder):
        self.folder = folder
        for package in "core", "engine":
            ignored = shutil.ignore_patterns("__pycache__")
            shutil.copytree(root / package, folder / "installed" / package, ignore=ignored)
        (folder / "script.py").write_text(SCRIPT)
        (folder / "helpers.py").write_text(HELPERS.format(2))

    def start(self, dtype="float64"):
        environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
        environment |= dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(self.folder / "home"))
        command = [sys.executable, "-B", self.folder / "script.py", dtype]
        return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)

    def run(self, dtype="float64"):
        return self.start(dtype).communicate()[0].strip()


@pytest.fixture
def install(root, tmp_path):
    return Install(root, tmp_path)


def test_processes_that_compile_at_once_each_find_their_own_variant(install):
    racers = [install.start(dtype) for dtype in ("float32", "float64", "float64")]
    assert [racer.communicate()[0].split()[0] for racer in racers] == ["2.0"] * 3
    assert install.run("float32") == install.run("float64") == "2.0 found"


def test_an_edit_to_a_helper_in_another_file_is_noticed(install):
    assert install.run() == "2.0 compiled"
    (install.folder / "helpers.py").write_text(HELPERS.format(3))
    assert install.run() == "3.0 compiled"


def test_what_a_killed_process_or_a_power_cut_leaves_is_mended(install):
    install.run()
    (code,) = install.folder.rglob("*.nbc")
    code.rename(f"{code}.tmp.0123")  # killed after writing the index, before renaming the code
    assert install.run() == "2.0 compiled"
    code.write_bytes(code.read_bytes()[:100])
    assert [install.run() for _ in range(3)] == ["2.0 compiled", "2.0 compiled", "2.0 found"]


def test_a_read_only_install_caches_at_home_or_not_at_all(install):
    # A file in the folder's place stops even root from writing there.
    (install.folder / "installed" / "engine" / "__pycache__").write_text("")
    assert [install.run(), install.run()] == ["2.0 compiled", "2.0 found"]
    shutil.rmtree(install.folder / "home")
    (install.folder / "home").write_text("")
    assert install.run() == "2.0 compiled"
