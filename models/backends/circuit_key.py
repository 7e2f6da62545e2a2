"""A digest of everything that settles a built and planned circuit, to name it on disk.

Where that cannot be known, because a user's own code has a part in it, there is no key.
"""

import hashlib
import site
import sys
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import nengo
import numba
from llvmlite import binding
from nengo.builder import Builder
from nengo.params import iter_params

from ...core import LOADED_AT
from ...core.params import Parameters
from ...engine.decoder_cache import describe_arithmetic
from ...engine.registry import binders

_PACKAGE = __name__.partition(".")[0]
_ROOT = Path(__file__).parents[2]
#: The folders that a model can import.
_FOLDERS = "core", "storage", "engine", "stimuli", "memory", "vision", "models"
_LIBRARIES = sys.base_prefix, sys.prefix, site.getusersitepackages(), "<"


class _Unknowable(Exception):
    pass


def circuit_key(build: Callable[..., Any], arguments: tuple[Any, ...]) -> str | None:
    """The key of `build(*arguments)`, or None if it should not be stored."""
    if nengo.Config.context or not _is_ours(build) or "<" in build.__qualname__:
        return None
    try:
        parts = [
            _source(),
            build.__module__,
            build.__qualname__,
            *map(_describe_argument, arguments),
            *_describe_live_code([build, *map(type, arguments)]),
            *_describe_nengo(),
            describe_arithmetic(),
            sys.version,
            numba.__version__,
            binding.get_host_cpu_name(),
        ]
    except (_Unknowable, OSError):
        return None
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:40]


def _is_ours(thing: Any, packages: tuple[str, ...] = (_PACKAGE,)) -> bool:
    return str(getattr(thing, "__module__", "")).partition(".")[0] in packages


@cache
def _source() -> str:
    paths = sorted(path for folder in _FOLDERS for path in (_ROOT / folder).rglob("*.py"))
    digest = hashlib.sha256()
    for path in paths:
        digest.update(f"{path.relative_to(_ROOT)}\0".encode() + path.read_bytes())
        if LOADED_AT < path.stat().st_mtime <= time.time():
            raise _Unknowable  # this process may be running the file as it was
    if not paths:
        raise _Unknowable
    return digest.hexdigest()


def _describe_argument(argument: Any) -> str:
    if type(argument) in (int, float, bool, str, type(None)):
        return repr(argument)
    if not (isinstance(argument, Parameters) and _is_ours(type(argument))):
        raise _Unknowable
    files = getattr(argument, "fingerprint", dict)()
    return repr((type(argument), argument.model_dump_json(), files))


def _describe_live_code(roots: list[Any]) -> list[str]:
    """The constants of the modules that `roots` draw on, which a script may have changed."""
    modules = list(dict.fromkeys(root.__module__ for root in roots if _is_ours(root)))
    constants = []
    for module in modules:
        for name, value in list(vars(sys.modules[module]).items()):
            if name.lstrip("_").isupper() and _is_plain(value):
                constants.append(f"{module}.{name} = {value!r}")
            elif isinstance(value, FunctionType | type | ModuleType):
                home = value.__name__ if isinstance(value, ModuleType) else value.__module__
                if home.startswith(f"{_PACKAGE}.") and home not in modules:
                    modules.append(home)
                members = vars(value).values() if isinstance(value, type) else [value]
                if any(map(_is_users_function, members)):
                    raise _Unknowable
    return sorted(constants)


def _is_plain(value: Any) -> bool:
    if isinstance(value, dict):
        return _is_plain(tuple(value.items()))
    if isinstance(value, tuple | list):
        return all(map(_is_plain, value))
    return isinstance(value, int | float | str)


def _is_users_function(value: Any) -> bool:
    if not isinstance(value, FunctionType) or _is_ours(value):
        return False
    typed_in = value.__module__ == "__main__"
    return typed_in or not value.__code__.co_filename.startswith(_LIBRARIES)


def _describe_nengo() -> Iterator[str]:
    """Nengo's settings and defaults. Its builders and our kernels must not have been replaced."""
    stock = _PACKAGE, "nengo"
    for kind, function in (*Builder.builders.items(), *binders.items()):
        if _is_ours(kind, stock) and not _is_ours(function, stock):
            raise _Unknowable
    yield repr(dict(nengo.rc["precision"]))
    for kind in nengo.Ensemble, nengo.Connection, nengo.Node, nengo.Probe:
        for name in iter_params(kind):
            if (parameter := getattr(kind, name)).configurable:
                yield f"{name} = {parameter.default!r}"
