"""The cost of turning images into pointers, by the number of images given at once."""

import time

import numpy as np
from threadpoolctl import threadpool_limits

from spikecat.core.text import markdown_table
from spikecat.vision.system import VisualSystem

IMAGES = 1440
TARGET_IMAGES = 36_000  # 1,000 subjects of Posner and Keele


def main() -> None:
    system = VisualSystem.load()
    images = np.random.default_rng(0).random((IMAGES, 30, 30), np.float32)
    system.pointers(images[:1])
    rows = []
    for batch in (12, 24, 36, 360):
        start = time.process_time()
        for first in range(0, IMAGES, batch):
            system.pointers(images[first : first + batch])
        rows.append((batch, f"{(time.process_time() - start) * TARGET_IMAGES / IMAGES:.1f}"))
    header = ["Images at once", f"CPU seconds for {TARGET_IMAGES:,} on one core"]
    print(markdown_table(header, rows))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
