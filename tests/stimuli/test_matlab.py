import numpy as np
import pandas as pd
from PIL import Image
from scipy.io import loadmat

from spikecat.stimuli import matlab

PATTERNS = ["stimuli", "patterns", "--count", 2, "--no-it", "--jobs", 1, "--out", "set"]


def test_the_mat_file_holds_the_images_and_the_tables_of_its_folder(cli, tmp_path):
    assert cli(*PATTERNS, "--mat")[0] == 0
    saved = loadmat("set/stimuli.mat", simplify_cells=True)
    assert (saved["format"], saved["format_version"]) == ("spikecat-stimuli-mat", 1)
    table = pd.read_csv("set/stimuli.csv")
    assert list(saved["stimuli"]) == list(table)
    assert list(saved["stimuli"]["stimulus"]) == list(table["stimulus"])
    for name, column in table.select_dtypes("number").items():
        np.testing.assert_allclose(saved["stimuli"][name], column)
    dots = pd.read_csv("set/dots.csv")
    np.testing.assert_allclose(saved["dots"][dots.columns[-1]], dots.iloc[:, -1])
    for image, file in zip(saved["images"], table["image"], strict=True):
        with Image.open(tmp_path / "set" / file) as png:
            np.testing.assert_array_equal(image, np.asarray(png), strict=True)

    assert cli(*PATTERNS, "--overwrite")[0] == 0
    assert not (tmp_path / "set" / "stimuli.mat").exists()  # it would be of the earlier set


def test_a_mat_file_of_the_users_is_kept_and_a_set_too_large_is_refused(cli, tmp_path, monkeypatch):
    (tmp_path / "set").mkdir()
    (tmp_path / "set" / "stimuli.mat").write_bytes(b"mine")
    assert cli(*PATTERNS, "--mat")[0] == 2
    assert cli(*PATTERNS)[0] == cli(*PATTERNS, "--overwrite")[0] == 0
    monkeypatch.setattr(matlab, "MAX_BYTES", 100)
    assert "leave out --mat" in cli(*PATTERNS, "--mat", "--overwrite")[2]
    assert (tmp_path / "set" / "stimuli.mat").read_bytes() == b"mine"


def test_names_are_ones_that_matlab_allows(tmp_path):
    table = pd.DataFrame({"2 x": [1], "2-x": [2]})
    matlab.write_mat(tmp_path / "t.mat", [], {"base-A": table}, {})
    assert loadmat(tmp_path / "t.mat", simplify_cells=True)["base_A"] == {"x2_x": 1, "x2_x_": 2}
