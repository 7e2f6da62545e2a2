from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from spikecat.core.parallel import spread


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_every_piece_gets_one_thread_whatever_the_caller_has(jobs, monkeypatch):
    def threads(piece):
        np.ones((2, 2)) @ np.ones(2)
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    with threadpool_limits(2):
        if threads(0) != {2}:
            pytest.skip("needs a BLAS whose threads can be set")
        assert list(spread(threads, range(3), jobs)) == [{1}] * 3


@pytest.mark.slow
def test_kept_workers_follow_the_caller_to_another_folder(tmp_path, monkeypatch):
    for name in ("first", "second"):
        (tmp_path / name).mkdir()
        monkeypatch.chdir(tmp_path / name)
        Path("name").write_text(name, encoding="utf-8")
        assert list(spread(Path.read_bytes, [Path("name")] * 4, 2)) == [name.encode()] * 4
