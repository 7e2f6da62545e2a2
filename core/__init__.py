"""Records, parameters, errors, random streams and workers."""

import time

LOADED_AT = time.time()
"""When this process began to import spikecat. A file edited since may differ from its code."""
