"""Names for classes that are imported only when asked for."""

import importlib
from collections.abc import Iterator, Mapping
from typing import Generic, TypeVar

from .errors import unknown

T = TypeVar("T")


class Registry(Generic[T]):
    """Maps a name to `"module:Class"`, where the module lies in `package`.

    Args:
        kind: What the classes are, such as `model`, for the error about an unknown name.
        package: The full name of the package that holds the modules.
        entries: For each name, its `"module:Class"`.
    """

    def __init__(self, kind: str, package: str, entries: Mapping[str, str]) -> None:
        self._kind, self._package, self._entries = kind, package, entries

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __contains__(self, name: object) -> bool:
        return name in self._entries

    def __getitem__(self, name: str) -> type[T]:
        if name not in self._entries:
            raise unknown(self._kind, name, self._entries)
        module, _, attribute = self._entries[name].partition(":")
        return getattr(importlib.import_module(f".{module}", self._package), attribute)
