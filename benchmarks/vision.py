"""The cost of turning images into pointers, by the number of images given at once."""

import time

import numpy as np
from threadpoolctl import threadpool_limits

from spikecat.vision.system import VisualSystem

IMAGES = 1440
TARGET_IMAGES = 36_000  # 1,000 subjects of Posner and Keele


def main() -> None:
    system = VisualSystem.load()
    images = np.random.default_rng(0).random((IMAGES, 30, 30), np.float32)
    system.pointers(images[:1])
    print(f"| Images at once | CPU seconds for {TARGET_IMAGES:,} on one core |\n|---|---|")
    for batch in (12, 24, 36, 360):
        start = time.process_time()
        for first in range(0, IMAGES, batch):
            system.pointers(images[first : first + batch])
        print(f"| {batch} | {(time.process_time() - start) * TARGET_IMAGES / IMAGES:.1f} |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
