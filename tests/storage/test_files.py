import json

import numpy as np
import pytest

from spikecat import SpikecatError
from spikecat.storage import files


def test_a_failed_write_keeps_the_old_file_and_leaves_no_scratch(tmp_path):
    files.write_text(tmp_path / "a.txt", "old")
    with pytest.raises(RuntimeError), files.whole_file(tmp_path / "a.txt") as scratch:
        scratch.write_text("half")
        raise RuntimeError
    assert {path.name: path.read_text("utf-8") for path in tmp_path.iterdir()} == {"a.txt": "old"}


@pytest.mark.parametrize(
    ("write", "read"),
    [(files.write_json, files.read_json), (files.write_arrays, files.read_arrays)],
)
def test_stamped_files(tmp_path, write, read):
    path = tmp_path / "file"
    write(path, "thing", 2, {"x": [1, 2]})
    assert list(read(path, "thing", 3)["x"]) == [1, 2]
    with pytest.raises(SpikecatError, match="Upgrade spikecat"):
        read(path, "thing", 1)
    with pytest.raises(SpikecatError, match="not a spikecat other file"):
        read(path, "other", 2)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(SpikecatError, match="truncated"):
        read(path, "thing", 2)
    with pytest.raises(SpikecatError, match="No such file"):
        read(tmp_path / "missing", "thing", 2)


def test_pickles_are_neither_read_nor_written(tmp_path):
    objects = np.array([{}], dtype=object)
    np.savez(tmp_path / "a.npz", format="spikecat-thing", format_version=1, x=objects)
    with pytest.raises(SpikecatError, match="pickle"):
        files.read_arrays(tmp_path / "a.npz", "thing", 1)
    with pytest.raises(ValueError, match="pickle"):
        files.write_arrays(tmp_path / "b.npz", "thing", 1, {"x": objects})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_saved_by_a_windows_editor(tmp_path, encoding):
    content = {"format": "spikecat-thing", "format_version": 1, "name": "é"}
    (tmp_path / "a.json").write_text(json.dumps(content, ensure_ascii=False), encoding=encoding)
    assert files.read_json(tmp_path / "a.json", "thing", 1) == content


def test_oversized_files_are_refused(tmp_path, monkeypatch):
    files.write_arrays(tmp_path / "a.npz", "thing", 1, {"x": np.zeros(2**19)})
    monkeypatch.setattr(files, "MAX_ARRAY_BYTES", 2**20)
    with pytest.raises(SpikecatError, match="holds 4 MB; the limit is 1 MB"):
        files.read_arrays(tmp_path / "a.npz", "thing", 1)
