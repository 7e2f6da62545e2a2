"""How long the app takes, from a request to its reply."""

import base64
import statistics
import time

import numpy as np

from spikecat.app.web.server import create_app
from spikecat.app.web.think import SIDE
from spikecat.app.web.workspace import Workspace
from spikecat.core.text import markdown_table


def main() -> None:
    rng, workspace = np.random.default_rng(0), Workspace(jobs=1)
    client = create_app(workspace).test_client()
    blocks = rng.integers(0, 256, (7, 9, 9), np.uint8).repeat(SIDE // 9, 1).repeat(SIDE // 9, 2)
    question, *images = (base64.b64encode(image.tobytes()).decode() for image in blocks)
    examples = [{"image": image, "category": n % 3} for n, image in enumerate(images)]

    def seconds(path: str, **body: object) -> float:
        start = time.perf_counter()
        reply = client.post(path, json={"examples": examples, "image": question, **body})
        assert reply.status_code == 200, reply.text
        return time.perf_counter() - start

    try:
        times = {"Start, build the default network, teach six images": [seconds("/think/prepare")]}
        rounds = [(seconds("/think/judge"), seconds("/think/prepare")) for _ in range(5)]
        times["A trial in spikes"] = [trial for trial, _ in rounds]
        times["A trial straight after another"] = [sum(each) for each in rounds]
        seconds("/striatum")
        times["The striatum's 160 trials, at a new level of dopamine"] = [
            seconds("/striatum", settings={"dopamine": level}) for level in (20, 40, 60)
        ]
    finally:
        workspace.close()
    rows = [(name, f"{statistics.median(measured):.2f}") for name, measured in times.items()]
    print(markdown_table(["Request", "Median seconds"], rows))


if __name__ == "__main__":
    main()
