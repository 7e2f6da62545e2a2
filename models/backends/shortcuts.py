"""Short cuts through Nengo for a circuit of thousands of objects. None changes a number."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from threading import Lock
from typing import Any

import nengo

from .circuit import Circuit

_in_use = Lock()


@contextmanager
def settings_remembered() -> Iterator[None]:
    """Spare Nengo from parsing its settings, and searching every open network, for each attribute.

    That is half of what it takes to make an object. The block must not change `nengo.rc`.
    """
    if not _in_use.acquire(blocking=False):
        yield
        return
    sections = [nengo.rc[name] for name in ("exceptions", "nengo.Simulator")]
    readers, search = [section.getboolean for section in sections], nengo.Config.default

    def default(kind: type, name: str) -> Any:
        parameter = getattr(kind, name)
        if parameter.configurable and not parameter._defaults:
            return parameter.default
        return search(kind, name)

    try:
        for section, reader in zip(sections, readers, strict=True):
            vars(section)["getboolean"] = cache(reader)
        vars(nengo.rc)["get"] = cache(nengo.rc.get)
        nengo.Config.default = staticmethod(default)  # pyright: ignore[reportAttributeAccessIssue]
        yield
    finally:
        nengo.Config.default = staticmethod(search)  # pyright: ignore[reportAttributeAccessIssue]
        vars(nengo.rc).pop("get", None)
        for section, reader in zip(sections, readers, strict=True):
            vars(section)["getboolean"] = reader
        _in_use.release()


def dead_ends(circuit: Circuit) -> set[nengo.Connection]:
    """Connections to a relay that nothing reads, such as an ensemble array's unused output."""
    connections = circuit.all_connections
    read = {each.pre_obj for each in connections} | {probe.obj for probe in circuit.all_probes}
    unread = {node for node in circuit.all_nodes if node.output is None} - read
    return {
        each
        for each in connections
        if each.post_obj in unread and each not in read and each.learning_rule_type is None
    }
