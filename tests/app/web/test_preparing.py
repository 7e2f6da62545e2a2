"""A page can ask what its worker is preparing."""

from spikecat.app.web.server import create_app
from spikecat.app.web.workers import Worker
from spikecat.app.web.workspace import Workspace
from spikecat.core.progress import announce


def test_an_announcement_is_served_until_the_call_ends():
    workspace, served = Workspace(jobs=1), []
    client = create_app(workspace).test_client()

    class Watched(Worker):
        def _check(self, *arguments):
            served.append(client.get("/doing/think").json["doing"])

    workspace.workers["think"] = Watched()
    try:
        workspace.workers["think"].call(announce, "building the network: 40%")
    finally:
        workspace.close()
    assert (served[0], served[-1]) == ("", "Building the network: 40%")
    assert client.get("/doing/think").json == client.get("/doing/study").json == {"doing": ""}
