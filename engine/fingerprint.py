"""A digest of everything that decides a kernel's machine code."""

import hashlib
import inspect
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = "numpy.", "numba."  # their versions stand for their code


@cache
def fingerprint(function: Any) -> str:
    """Digest a function, the functions that it calls and the constants that they read.

    Numba's own cache looks only at the file of the outermost function, and so serves stale code
    after an edit to a helper in another file.
    """
    digest = hashlib.sha256()
    for generator in "simd.py", "compiler.py":
        digest.update(Path(__file__).with_name(generator).read_bytes())
    for part in _describe(function, (), set()):
        digest.update(part.encode() + b"\0")
    return digest.hexdigest()


def _describe(value: Any, names: tuple[str, ...], seen: set[Any]) -> Iterator[str]:
    """Describe `value`, of which the code that refers to it may use the attributes `names`."""
    if hasattr(value, "py_func"):
        yield repr(sorted(value.targetoptions.items()))
        value = value.py_func
    elif hasattr(value, "_dispatcher"):  # made by numba.vectorize
        value = value._dispatcher.py_func
    if isinstance(value, FunctionType):
        yield value.__qualname__
        if value not in seen and not f"{value.__module__}.".startswith(_LIBRARIES):
            seen.add(value)
            yield from _describe_function(value, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
        if (value, names) not in seen and not f"{value.__name__}.".startswith(_LIBRARIES):
            seen.add((value, names))
            for name in names:
                yield from _describe(vars(value).get(name), names, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, tuple):
        yield repr(getattr(value, "_fields", len(value)))
        for item in value:
            yield from _describe(item, names, seen)
    elif isinstance(value, int | float | complex | str | bytes | np.generic | np.dtype | None):
        yield repr(value)
    else:
        yield getattr(value, "__name__", type(value).__name__)


def _describe_function(function: FunctionType, seen: set[Any]) -> Iterator[str]:
    with suppress(OSError):  # its file may also hold a numba.extending.overload of it
        yield hashlib.sha256(Path(function.__code__.co_filename).read_bytes()).hexdigest()
    names: tuple[str, ...] = ()
    codes = [function.__code__]
    for code in codes:
        names += code.co_names
        yield f"{code.co_code.hex()} {code.co_names} {code.co_varnames}"
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
        yield repr([constant for constant in code.co_consts if not isinstance(constant, CodeType)])
    values = [function.__globals__.get(name) for name in names]
    values += [function.__defaults__, *inspect.getclosurevars(function).nonlocals.values()]
    for value in values:
        yield from _describe(value, names, seen)
