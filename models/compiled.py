"""Compiles the models' equations with Numba, and keeps the machine code on disk."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numba
from numba.core import types
from numba.core.caching import FunctionCache, IndexDataCacheFile

from ..engine.fingerprint import fingerprint


def compiled(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """Decorate a function to be compiled at its first call, or loaded if nothing has changed.

    Use it in place of `numba.njit(cache=True)`, which misses an edit to a helper in another file.

    Args:
        function: Anything that Numba can compile. Division by zero gives infinity, as in NumPy.
        **options: For `numba.njit`, as in `@compiled(fastmath=True)`.
    """
    if function is None:
        return partial(compiled, **options)
    dispatcher: Any = numba.njit(error_model="numpy", **options)(function)
    with suppress(RuntimeError):  # there is nowhere to write, so each process compiles
        dispatcher._cache = _FingerprintedCache(function, dispatcher)
    return dispatcher


def inlined(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """Decorate one equation of a trial loop, so that calling it from the loop costs nothing.

    Args:
        function: As for `compiled`. It may fill arrays, but neither make nor return one, because
            Numba's reference counting is off within it.
        **options: For `numba.njit`.
    """
    if function is None:
        return partial(inlined, **options)
    options |= {"error_model": "numpy", "forceinline": True, "_nrt": False}
    return numba.njit(**options)(function)


class _FingerprintedCache(FunctionCache):
    """Numba's cache, with files named after all that decides their code, as the engine's are."""

    def __init__(self, function: Callable[..., Any], dispatcher: Any) -> None:
        super().__init__(function)
        self._dispatcher = dispatcher

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        self._choose_file(sig)
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged file: compile, and replace it
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        self._choose_file(sig)
        with suppress(OSError):  # a full disk
            super().save_overload(sig, data)

    def _choose_file(self, signature: Any) -> None:
        # Not before the first call, since a helper may be defined below its caller.
        variant = repr((fingerprint(self._dispatcher), [_layout(kind) for kind in signature]))
        digest = hashlib.sha256(variant.encode()).hexdigest()[:24]
        name = f"{self._impl.filename_base}.{digest}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, digest)


def _layout(kind: Any) -> Any:
    """An argument's type with its records' field names, which Numba's own description omits."""
    if isinstance(kind, types.BaseTuple):
        record: Any = kind
        return str(record), getattr(record, "fields", ()), [_layout(item) for item in record]
    return str(kind)
