"""The pages that are written from the code: the API, the commands and the parameters."""

import inspect
import io
import os
import re
from contextlib import redirect_stdout, suppress
from typing import Any
from unittest import mock

from pages import toctree

WIDTH = "96"
"""Of a terminal that fits the page."""


def api_pages(index: str) -> dict[str, str]:
    """A page of docstrings for each section of `index`, which is docs/api.md, and that page again.

    The names are those in the first column of each section's table, and become links.
    """
    import spikecat

    def is_public(code: str) -> bool:
        return code in spikecat.__all__

    def link(code: re.Match[str]) -> str:
        return (
            f"{{py:obj}}`{code[0][1:-1]} <spikecat.{code[1]}>`" if is_public(code[1]) else code[0]
        )

    name_in_code, first_cell = re.compile(r"`(\w+)[^`]*`"), re.compile(r"^\| `[^|]*", re.M)
    pages, links = {}, {}
    for section in index.split("\n## ")[1:]:
        title = section.partition("\n")[0]
        names = filter(is_public, name_in_code.findall(" ".join(first_cell.findall(section))))
        if entries := [_entry(name, getattr(spikecat, name)) for name in names]:
            page = links[title] = f"docs/api/{'-'.join(re.findall(r'[a-z]+', title.lower()))}.rst"
            pages[page] = "\n".join([title, "=" * len(title), "", *entries])
    index = first_cell.sub(lambda cell: name_in_code.sub(link, cell[0]), index)
    return pages | {"docs/api.md": index + toctree(links)}


def command_pages() -> dict[str, str]:
    """What `--help` and `spikecat list NAME` print, as two pages."""
    from spikecat.app.cli import COMMANDS
    from spikecat.experiments import EXPERIMENTS
    from spikecat.models import MODELS
    from spikecat.stimuli import GENERATORS

    commands = ["# Commands\n\nEach command prints its part of this page with `--help`.\n"]
    for name in COMMANDS:
        commands.append(_printed(f"## `spikecat {name}`", name, "--help"))
        if name == "stimuli":
            kinds = [*GENERATORS, "remake"]
            commands += [_printed(f"### `{name} {kind}`", name, kind, "--help") for kind in kinds]
    parameters = [
        "# Parameters\n\n`spikecat list NAME` prints each of these. "
        "Change one with `--set NAME=VALUE`, or as a keyword in Python.\n"
    ]
    for title, names in {"Models": MODELS, "Experiments": EXPERIMENTS}.items():
        parameters += [f"## {title}\n", *(_printed(f"### `{n}`", "list", n) for n in names)]
    return {"docs/commands.md": "\n".join(commands), "docs/parameters.md": "\n".join(parameters)}


def describe_parameters(
    _app: Any, what: str, _name: str, thing: Any, _options: Any, lines: list[str]
) -> None:
    """Turn `Args:` in the `lines` of a docstring into a list, and add the fields of a record.

    Napoleon's own hook would also take an attribute's words before a colon for its type.
    """
    from sphinx.ext.napoleon import GoogleDocstring

    if what in ("class", "function", "method"):
        lines[:] = [*GoogleDocstring(lines, what=what).lines(), ""]
    fields = getattr(thing, "model_fields", {}) if what == "class" else {}
    for name, field in fields.items():
        default = "" if field.is_required() else f" Default: ``{field.get_default()!r}``."
        text = field.description.replace("*", r"\*").rstrip(".")
        lines.append(f":param {name}: {text}.{default}")


def hide_signature(_app: Any, what: str, _name: str, thing: Any, *_: Any) -> tuple[str, str] | None:
    """A record of parameters, `thing`, lists its fields below, and not in its signature too."""
    return ("(**values)", "") if what == "class" and hasattr(thing, "model_fields") else None


def skip_foreign(_app: Any, _what: str, name: str, member: Any, *_: Any) -> bool | None:
    """Leave out a `member` that a class inherits from a library, such as pydantic."""
    code = member.fget if isinstance(member, property) else getattr(member, "__func__", member)
    home = getattr(code, "__module__", None) or ""
    foreign = inspect.isroutine(code) and not home.startswith("spikecat")
    return True if foreign or name.startswith("model_") else None


def _entry(name: str, thing: Any) -> str:
    if not isinstance(thing, type):
        return f".. autofunction:: spikecat.{name}\n"
    lines = [f".. autoclass:: spikecat.{name}"]
    if members := _members(thing):
        lines += [f"   :members: {', '.join(members)}", "   :inherited-members:"]
    return "\n".join(lines) + "\n"


def _members(kind: type) -> list[str]:
    """The documented members that a class has from spikecat, but for those of a public base."""
    from sphinx.pycode import ModuleAnalyzer

    import spikecat

    names = []
    for base in kind.__mro__:
        public = base is not kind and base.__name__ in spikecat.__all__
        if public or not base.__module__.startswith("spikecat"):
            continue
        attributes = ModuleAnalyzer.for_module(base.__module__).find_attr_docs()
        names += [name for owner, name in attributes if owner == base.__qualname__]
        for name in vars(base):
            member = inspect.getattr_static(kind, name, None)
            is_code = inspect.isroutine(member) or isinstance(member, property)
            if is_code and not name.startswith("model_") and inspect.getdoc(getattr(kind, name)):
                names.append(name)
    listed = re.findall(r"^ +(\w+): ", inspect.getdoc(kind) or "", re.M)  # as its parameters
    return [name for name in dict.fromkeys(names) if name[0] != "_" and name not in listed]


def _printed(heading: str, *arguments: str) -> str:
    from spikecat.app.cli import main

    output, terminal = io.StringIO(), mock.patch.dict(os.environ, COLUMNS=WIDTH, NO_COLOR="1")
    with terminal, redirect_stdout(output), suppress(SystemExit):  # as --help ends
        main(arguments)
    return f"{heading}\n\n```text\n{output.getvalue().strip()}\n```\n"
