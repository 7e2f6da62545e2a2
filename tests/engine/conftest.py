import nengo
import pytest


@pytest.fixture(autouse=True)
def decoder_folder(tmp_path, monkeypatch):
    """Every test starts with an empty decoder cache, away from the user's."""
    folder = tmp_path / "decoders"
    monkeypatch.setitem(nengo.rc["decoder_cache"], "path", str(folder))
    return folder
