"""Lists what a program may rely on, and says what of an earlier list has been broken.

An entry is named `OWNER :: MEMBER`, and holds facts about it. To store a release's list:
`python tests/release/surface.py > tests/release/VERSION/surface.json`.
"""

import argparse
import importlib
import inspect
import json
import math
import re
import tomllib
import typing
from importlib.metadata import EntryPoint
from importlib.util import find_spec
from pathlib import Path
from unittest import mock

import nengo
import numpy as np
from pydantic import BaseModel
from pydantic_core import to_json

import spikecat
from spikecat.analysis.fitting.layout import Layout
from spikecat.analysis.fitting.study import StudyFit
from spikecat.analysis.fmri.options import Glm, Timing
from spikecat.app import cli
from spikecat.experiments import EXPERIMENTS
from spikecat.experiments.custom import CustomExperiment
from spikecat.models import MODELS
from spikecat.models.parameter_file import load_preset, preset_names
from spikecat.stimuli import GENERATORS
from spikecat.vision.training.recipe import Recipe

OF = " :: "
DOCUMENTED = (
    "spikecat.engine.registry.register_kernel",
    "spikecat.engine.registry.Call",
    "spikecat.analysis.fmri.simulation.simulate",
    "spikecat.analysis.fmri.analysis.analyse",
)
PROTOCOLS = {"__call__", "__enter__", "__exit__", "__getitem__", "__iter__", "__len__"}


def names(inherited=False):
    """Public names, and the records that they hand back.

    A release lists the members that spikecat defines; later, `inherited` ones do as well.
    """
    public = {f"spikecat.{name}": getattr(spikecat, name) for name in spikecat.__all__}
    for path in DOCUMENTED:
        module, _, name = path.rpartition(".")
        public[path] = getattr(importlib.import_module(module), name)
    yield "spikecat.__version__", {"type": type(spikecat.__version__).__name__}
    for name, value in public.items():
        if isinstance(value, type):
            bases = [key for key, base in public.items() if base in value.__mro__[1:]]
            bases += [base.__name__ for base in value.__mro__[1:-1] if _is_foreign(base)]
            yield name, {"bases": bases}
            yield from _constructor(name, value)
            yield from _members(name, value, inherited)
        else:
            yield name, {}
            yield from _arguments(name, value)

    results = {"fit to a study": StudyFit}
    for name, function in {
        "sweep": spikecat.sweep,
        "analyse": public[DOCUMENTED[-1]],
        "Presentation.save": spikecat.Presentation.save,
        "Experiment.subject": spikecat.Experiment.subject,
        "Learner.run": spikecat.Learner.run,
    }.items():
        results[name] = typing.get_type_hints(function)["return"]
    for name, record in results.items():
        yield from _members(f"result of {name}", record, inherited)

    for name, instance in _instances().items():
        for attribute in sorted(vars(instance).keys() - vars(nengo.Network()).keys()):
            if not attribute.startswith("_"):
                yield f"spikecat.{name}{OF}.{attribute}", {}


def parameters():
    """Everything that `--set` or a keyword takes, with presets and backends."""
    for name in MODELS:
        model = MODELS[name]
        facts = {"backends": list(model.backends), "default_preset": model.default_preset}
        yield f"model {name}", facts
        yield from _fields(f"model {name}", model)
        for preset in preset_names(model):
            yield f"preset {name}.{preset}", {}
            for key, value in model(**load_preset(model, preset).values):
                yield f"preset {name}.{preset}{OF}{key}", {"value": _plain(value)}
    records = {f"experiment {name}": EXPERIMENTS[name] for name in EXPERIMENTS}
    records |= {f"generator {name}": GENERATORS[name] for name in GENERATORS}
    records |= {"own experiment": CustomExperiment, "train settings": Recipe}
    for name, record in records.items():
        yield name, {}
        yield from _fields(name, record)
    yield "fmri options", {}
    for record in (Timing, Glm):
        yield from _fields("fmri options", record)
    for name in Layout.names():
        yield f"fit options{OF}{name}", {}


class _Still(spikecat.Learner):
    def respond(self, stimulus):
        return 0

    def learn(self, stimulus, category):
        pass


class _Stone(spikecat.Model):
    def learner(self, task, context):
        return _Still(task)


def studies():
    """Each study's conditions, columns and claims, from a run of a model that costs nothing."""
    for name in EXPERIMENTS:
        study = EXPERIMENTS[name]
        small = {"pool": 4} if "pool" in study.model_fields else {}
        run = spikecat.run(name, _Stone(), subjects=1, jobs=1, progress=False, **small)
        yield f"study {name}", {"model": study.default_model, "subjects": study.default_subjects}
        yield f"study {name}{OF}conditions", {"names": list(run.info["conditions"])}
        yield f"study {name}{OF}trials", {"names": list(run.trials)}
        yield f"study {name}{OF}summary", {"names": list(run.summary)}
        for claim in run.claims:
            yield f"study {name}{OF}claim {claim}", {}


def commands():
    """Commands, with their flags and positional arguments."""
    top = _parser("--help")
    yield from _flags("command spikecat", top, deep=False)
    for name in _subcommands(top):
        yield from _flags(f"command spikecat {name}", _subcommands(_parser(name))[name])


def routes():
    """The app's addresses. This part needs the extra `app`."""
    from spikecat.app.web.server import create_app

    for rule in create_app(mock.Mock()).url_map.iter_rules():
        for method in sorted(rule.methods - {"HEAD", "OPTIONS"}):
            for address in _spelled_out(rule.rule):
                yield f"route {method} {address}", {}


def packaging():
    """Entry points, by what they load and not by where it lives, and extras."""
    text = (Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8")
    project = tomllib.loads(text)["project"]
    known = {cli.main: "the command line", spikecat.Simulator: "spikecat.Simulator"}
    for group, points in {"console_scripts": project["scripts"], **project["entry-points"]}.items():
        for name, target in points.items():
            loaded = EntryPoint(name, target, group).load()
            yield f"entry point {group}{OF}{name}", {"loads": known.get(loaded)}
    if find_spec("spikecat.__main__"):
        yield "python -m spikecat", {}
    for name in project["optional-dependencies"]:
        yield f"extra {name}", {}


PARTS = {part.__name__: part for part in (names, parameters, studies, commands, routes, packaging)}


def today(part):
    """One part of the present surface, to compare with a stored one."""
    return dict(names(inherited=True) if part == "names" else PARTS[part]())


def broken(released, now):
    """One line for each way in which `now` fails a program that was written for `released`."""
    faults = []
    for name, facts in released.items():
        if name not in now:
            faults.append(f"{name} is gone")
            continue
        for fact, old in facts.items():
            new = now[name].get(fact, "absent")
            if not _KEEPS.get(fact, _same)(old, new):
                faults.append(f"{name}: {fact} was {old!r} and is now {new!r}")
    for name, facts in now.items():
        was_required = released.get(name, {}).get("required")
        if facts.get("required") and not was_required and name.rpartition(OF)[0] in released:
            faults.append(f"{name} is newly required")
    return faults


def _same(old, new):
    return old == new


def _grown(old, new):
    return isinstance(new, list) and all(each in new for each in old)


def _accepts(old, new):
    """Whether the JSON Schema `new` takes all that `old` did."""
    return all(
        any(_covers(before, after) for after in new.get("anyOf", [new]))
        for before in old.get("anyOf", [old])
    )


def _covers(old, new):
    def limit(schema, sign, closed, opened):
        if opened in schema:
            return sign * schema[opened], 0
        return (sign * schema[closed], 1) if closed in schema else (math.inf, 1)

    limits = [(-1, "minimum", "exclusiveMinimum"), (1, "maximum", "exclusiveMaximum")]
    limits += [(-1, "minItems", None), (1, "maxItems", None)]
    limits += [(-1, "minLength", None), (1, "maxLength", None)]
    kinds = (old.get("type"), new.get("type"))
    return (
        (kinds[1] in (None, kinds[0]) or kinds == ("integer", "number"))
        and all(limit(new, *each) >= limit(old, *each) for each in limits)
        and all(new[key] == old.get(key) for key in new.keys() & {"pattern", "multipleOf"})
        and ("enum" not in new or ("enum" in old and _grown(old["enum"], new["enum"])))
        and ("items" not in new or _accepts(old.get("items", {}), new["items"]))
        and all(
            key in new["properties"] and _accepts(schema, new["properties"][key])
            for key, schema in (old.get("properties", {}) if "properties" in new else {}).items()
        )
    )


_KEEPS = {
    "accepts": lambda old, new: isinstance(new, dict) and _accepts(old, new),
    "backends": _grown,
    "bases": _grown,
    "choices": lambda old, new: new == "absent" or _grown(old, new),
    "default_preset": lambda old, new: new != "absent",  # the old one stays, under its name
    "names": _grown,
    "required": lambda old, new: True,
    "values": lambda old, new: old == new or (old, new) in {(1, "?"), (1, "+"), ("+", "*")},
}
"""The facts that may loosen. Any other must stay as it was."""


def _is_ours(owner):
    return owner.__module__.partition(".")[0] == "spikecat"


def _is_foreign(base):
    return base in (ValueError, nengo.Network, nengo.Simulator, tuple)


def _plain(value):
    def other(thing):
        return thing.__name__ if isinstance(thing, type) else repr(thing)

    return json.loads(to_json(value, fallback=other), parse_constant=str)


def _arguments(owner, function, skip=0):
    for place, argument in enumerate(list(inspect.signature(function).parameters.values())[skip:]):
        if argument.kind in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD):
            yield f"{owner}{OF}({'*' if argument.kind is argument.VAR_POSITIONAL else '**'})", {}
            continue
        facts = {} if argument.kind is argument.KEYWORD_ONLY else {"position": place}
        facts |= {} if argument.kind is argument.POSITIONAL_ONLY else {"keyword": True}
        if argument.default is argument.empty:
            facts["required"] = True
        else:
            facts["default"] = _plain(argument.default)
        yield f"{owner}{OF}({argument.name})", facts


def _constructor(name, record):
    if issubclass(record, BaseModel):
        yield from _fields(name, record)
    elif issubclass(record, tuple):
        yield from _arguments(name, record)
    elif inspect.isfunction(record.__init__):
        yield from _arguments(name, record.__init__, skip=1)


def _members(name, record, inherited):
    owners = [owner for owner in record.__mro__ if inherited or _is_ours(owner)]
    found = {key for owner in owners for key in (*vars(owner), *inspect.get_annotations(owner))}
    if issubclass(record, BaseModel):
        found -= {*dir(BaseModel), *record.model_fields}
    for key in sorted(key for key in found if key in PROTOCOLS or not key.startswith("_")):
        member, entry = inspect.getattr_static(record, key, None), f"{name}{OF}.{key}"
        facts = {"required": True} if key in getattr(record, "__abstractmethods__", ()) else {}
        if inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
            yield entry, facts | {"callable": True}
            yield from _arguments(entry, getattr(record, key), skip=inspect.isfunction(member))
        else:
            yield entry, facts


def _instances():
    """Objects whose attributes their constructors set."""
    with nengo.Network() as network:
        cortex = nengo.Ensemble(4, 1)
    with spikecat.Simulator(network, progress_bar=False) as simulator:
        return {
            "Simulator": simulator,
            "VisionNetwork": spikecat.VisionNetwork(),
            "MemoryNetwork": spikecat.MemoryNetwork(np.eye(2, 4)),
            "StriatumNetwork": spikecat.StriatumNetwork(cortex),
        }


def _fields(owner, record):
    schema = record.model_json_schema()

    def bare(part):
        if isinstance(part, list):
            return [bare(each) for each in part]
        if not isinstance(part, dict):
            return part
        if "$ref" in part:
            return bare(schema["$defs"][part["$ref"].rpartition("/")[2]])
        kept = {key: part[key] for key in part if key not in ("title", "description", "default")}
        if "const" in kept:
            kept["enum"] = [kept.pop("const")]
        return {key: bare(value) for key, value in kept.items()}

    for name, field in record.model_fields.items():
        facts = {"required": True}
        if not field.is_required():
            facts = {"default": _plain(field.get_default(call_default_factory=True))}
        facts["accepts"] = bare(schema["properties"][name])
        if any(isinstance(mark, spikecat.Search) for mark in field.metadata):
            facts["can_be_fitted"] = True
        yield f"{owner}{OF}{name}", facts


def _spelled_out(rule):
    """A rule once for each word of its `any(...)`, and without its variables' names."""
    if choice := re.search(r"<any\((.*?)\):\w+>", rule):
        for word in choice[1].split(","):
            yield from _spelled_out(rule.replace(choice[0], word.strip()))
    else:
        yield re.sub(r"<(?:(\w+):)?\w+>", lambda found: f"<{found[1] or 'string'}>", rule)


def _parser(word):
    """The parser that the command line builds when its first argument is `word`."""

    class Built(Exception):
        pass

    def stop(parser, *_):
        raise Built(parser)

    with mock.patch.object(argparse.ArgumentParser, "parse_args", stop):
        try:
            cli.main([word])
        except Built as built:
            return built.args[0]
    raise AssertionError("The command line parsed no arguments.")


def _subcommands(parser):
    groups = [each for each in parser._actions if isinstance(each, argparse._SubParsersAction)]
    return groups[0].choices if groups else {}


def _flags(owner, parser, deep=True):
    yield owner, {}
    positional = [action for action in parser._actions if not action.option_strings]
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items() if deep else ():
                yield from _flags(f"{owner} {name}", inner)
            continue
        unset = action.default is False or action.default in (argparse.SUPPRESS, None, [])
        facts = {
            "values": 1 if action.nargs is None else action.nargs,
            "default": None if unset else _plain(action.default),
        }
        # Before Python 3.12, argparse calls a positional argument with `*` required.
        facts |= {"required": True} if action.required and action.nargs != "*" else {}
        facts |= {"choices": list(action.choices)} if action.choices else {}
        facts |= {"alone": action.const} if action.nargs == "?" and action.const else {}
        facts |= {"repeats": True} if isinstance(action, argparse._AppendAction) else {}
        for flag in action.option_strings or [f"argument {positional.index(action) + 1}"]:
            yield f"{owner}{OF}{flag}", facts


def as_text(surface):
    """JSON with one entry a line."""
    parts = []
    for part, entries in surface.items():
        lines = (f"  {json.dumps(name)}: {json.dumps(facts)}" for name, facts in entries.items())
        parts.append(f' "{part}": {{\n' + ",\n".join(lines) + "\n }")
    return "{\n" + ",\n".join(parts) + "\n}"


if __name__ == "__main__":
    print(as_text({name: dict(part()) for name, part in PARTS.items()}))
