"""Imports NengoDL 3.6, its last release, under current TensorFlow.

NengoDL was written for Keras 2, which now lives in the package `tf_keras`. It needs TensorFlow
switched to that package, and while it is imported, a few private names at their old addresses.
"""

import importlib
import importlib.util
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from types import ModuleType
from unittest import mock

from ...core import system
from ...core.errors import SpikecatError, require
from ...core.tensorflow import load_tensorflow, silenced


def check_nengo_dl() -> None:
    """Raise `SpikecatError` if NengoDL cannot be had, without the seconds that its import takes."""
    if sys.version_info >= (3, 12) or system.WINDOWS:
        raise SpikecatError(
            "NengoDL installs on Python 3.11 only, and not on Windows. Use that Python on Linux "
            "or macOS, or --backend spiking."
        )
    for module in ("tensorflow", "tf_keras", "nengo_dl"):
        if importlib.util.find_spec(module) is None:
            require(module, "dl")


@cache
def load_nengo_dl() -> ModuleType:
    """The module `nengo_dl`, imported quietly."""
    check_nengo_dl()
    os.environ["TF_USE_LEGACY_KERAS"] = "1"
    tensorflow = load_tensorflow()
    if not tensorflow.keras.Model.__module__.startswith("tf_keras"):
        raise SpikecatError(
            "NengoDL needs Keras 2, but TensorFlow is already using Keras 3. "
            "Set TF_USE_LEGACY_KERAS=1 before Python starts."
        )
    tensorflow.get_logger().setLevel(logging.ERROR)
    with silenced(), _keras_2_addresses():  # it looks for a GPU in a second, noisy process
        return importlib.import_module("nengo_dl")


@contextmanager
def _keras_2_addresses() -> Iterator[None]:
    layers = importlib.import_module("keras.layers")
    norm = importlib.import_module("tf_keras.src.layers.normalization.batch_normalization")
    norm_v1 = importlib.import_module("tf_keras.src.layers.normalization.batch_normalization_v1")
    moved = {
        f"keras.{name}": importlib.import_module(f"tf_keras.src.{name}")
        for name in ("engine", "engine.functional")
    }
    sys.modules.update(moved)
    try:
        with mock.patch.multiple(
            layers,
            create=True,
            BatchNormalizationV1=norm_v1.BatchNormalization,
            BatchNormalizationV2=norm.BatchNormalization,
        ):
            yield
    finally:
        for name in moved:
            del sys.modules[name]
