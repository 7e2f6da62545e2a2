"""The three systems that both designs have: their rows in a trial's arrays, and their names."""

import numpy as np

VERBAL, MEMORY, STRIATUM = range(3)
SYSTEMS = np.array(["verbal", "memory", "striatum"], dtype=object)
