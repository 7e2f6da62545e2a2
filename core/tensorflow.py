"""Imports TensorFlow without its start-up chatter."""

import os
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from types import ModuleType

from .errors import require


@cache
def load_tensorflow() -> ModuleType:
    """The module `tensorflow`, or the one-line cure if the extra `dl` is missing."""
    os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
    with silenced():
        tensorflow = require("tensorflow", "dl")
        tensorflow.config.list_physical_devices()
    return tensorflow


@contextmanager
def silenced() -> Iterator[None]:
    """Drop warnings, and what TensorFlow's C++ core or a child process writes to descriptor 2."""
    if sys.stderr is None:  # as under pythonw.exe
        yield
        return
    sys.stderr.flush()
    kept = os.dup(2)
    try:
        with tempfile.TemporaryFile() as chatter, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            os.dup2(chatter.fileno(), 2)
            yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)
