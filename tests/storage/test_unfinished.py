import pytest

from spikecat import SpikecatError
from spikecat.storage.unfinished import Unfinished

BEGUN = {"model": {"rate": 0.1}, "versions": {"spikecat": "1", "numpy": "2.0"}}


@pytest.fixture
def resume(tmp_path):
    def work(changes, defaults=None):
        return Unfinished(tmp_path, ("thing", 1), BEGUN | changes, "fit", defaults)

    with pytest.raises(KeyboardInterrupt), work({}).claim(overwrite=False):
        work({}).save_piece(0, {"x": [1, 2]})
        raise KeyboardInterrupt
    return work


def test_other_packages_are_refused_within_a_release(resume):
    work = resume({"versions": {"spikecat": "1", "numpy": "2.1"}})
    assert work.differences() == ["versions.numpy was '2.0' and is now '2.1'"]


def test_a_later_release_goes_on_while_its_new_options_are_at_their_defaults(resume):
    later = {"versions": {"spikecat": "2", "numpy": "2.1"}}
    defaults = {"model": {"bias": 0}}
    work = resume(later | {"model": {"rate": 0.1, "bias": 0}}, defaults)
    assert work.differences() == []
    assert work.earlier_versions() == BEGUN["versions"]
    assert work.load_piece(0)["x"].tolist() == [1, 2]
    changed = resume(later | {"model": {"rate": 0.1, "bias": 1}}, defaults)
    assert changed.differences() == ["model.bias was 0 and is now 1"]


@pytest.mark.parametrize("stamp", [("other", 1), ("thing", 0)])
def test_another_kind_of_work_is_kept_unless_overwritten(resume, tmp_path, stamp):
    other = Unfinished(tmp_path, stamp, BEGUN, "run")
    with pytest.raises(SpikecatError, match=r"another kind.*--overwrite"):
        other.claim(overwrite=False).__enter__()
    assert resume({}).load_piece(0)["x"].tolist() == [1, 2]
    with other.claim(overwrite=True):
        assert not list(tmp_path.glob("*/group-*"))
        other.save_piece(0, {"x": [3]})
        assert other.differences() == []
    assert not list(tmp_path.iterdir())
