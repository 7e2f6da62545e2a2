"""A real Jupyter kernel."""

import os
import pickle

import pytest


class Kernel:
    """Runs cells, and hands back what they show and the variables that they leave."""

    def __init__(self, client, folder):
        self._client, self._folder = client, folder

    def run(self, code):
        """A cell's outputs: by media type, or else under `stdout` or `stderr`."""
        messages = []
        reply = self._client.execute_interactive(code, output_hook=messages.append, timeout=600)
        assert reply["content"]["status"] == "ok", "\n".join(reply["content"]["traceback"])
        contents = [message["content"] for message in messages]
        return [
            each["data"] if "data" in each else {each["name"]: each["text"]}
            for each in contents
            if "data" in each or "text" in each
        ]

    def __getitem__(self, name):
        path = self._folder / "variable"
        self.run(
            "import cloudpickle, pathlib; "
            f"pathlib.Path({str(path)!r}).write_bytes(cloudpickle.dumps({name}))"
        )
        return pickle.loads(path.read_bytes())


@pytest.fixture(scope="module")
def _jupyter(tmp_path_factory):
    from jupyter_client.manager import start_new_kernel

    folder = tmp_path_factory.mktemp("kernel")
    environment = os.environ | {"IPYTHONDIR": str(folder)}
    environment.pop("MPLBACKEND")
    manager, client = start_new_kernel(120, "python3", cwd=folder, env=environment)
    yield Kernel(client, folder)
    client.stop_channels()
    manager.shutdown_kernel()


@pytest.fixture
def kernel(_jupyter):
    """The module's kernel, with no variables."""
    _jupyter.run("%reset -f")
    return _jupyter
