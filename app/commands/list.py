"""`spikecat list`."""

import argparse
import shutil
import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING

from ...core.errors import unknown

if TYPE_CHECKING:
    from ...core.params import Parameters


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments on `parser`."""
    parser.add_argument("name", nargs="?", help="an experiment or model whose parameters to show")


def execute(arguments: argparse.Namespace) -> None:
    """Print the catalogue, or one entry's parameters, as the parsed `arguments` ask."""
    from ...experiments import EXPERIMENTS
    from ...models import MODELS
    from ...models.base import BACKENDS
    from ...models.parameter_file import load_preset, preset_names
    from ...models.percept_features import FeatureChoice, PerceptFeatures

    name = arguments.name
    if name is None:
        _print("Experiments", {name: _purpose(EXPERIMENTS[name]) for name in EXPERIMENTS})
        models = {name: MODELS[name] for name in MODELS}
        _print("Models", {n: f"{_purpose(m)} ({', '.join(m.backends)})" for n, m in models.items()})
        _print("Backends", BACKENDS)
        print("`spikecat list NAME` shows an experiment's or a model's parameters.")
    elif name in EXPERIMENTS:
        experiment = EXPERIMENTS[name]()
        facts = {
            "conditions": ", ".join(experiment.conditions()),
            "subjects": f"{experiment.default_subjects} per condition",
            "model": experiment.default_model,
            "source": experiment.citation,
        }
        _print(f"{name}: {_purpose(type(experiment))}", facts)
        _print_parameters("Parameters", experiment)
        _print_parameters("Parameters of every experiment", FeatureChoice(), PerceptFeatures())
    elif name in MODELS:
        model = MODELS[name]
        facts = {
            "needs": " and ".join(model.needs),
            "backends": ", ".join(model.backends),
            "presets": ", ".join(preset_names(model)),
            "source": model.citation,
        }
        _print(f"{name}: {_purpose(model)}", facts)
        title = f"Parameters, at preset={model.default_preset}"
        _print_parameters(title, model(**load_preset(model).values))
    else:
        raise unknown("experiment or model", name, [*EXPERIMENTS, *MODELS])


def _purpose(record: type) -> str:
    return (record.__doc__ or "").strip().partition("\n")[0].rstrip(".")


def _print_parameters(title: str, *records: "Parameters") -> None:
    from ...core.params import as_typed

    rows = {}
    for record in records:
        for name, value in record:
            rows[f"{name}={as_typed(value)}"] = type(record).model_fields[name].description or ""
    _print(title, rows)


def _print(title: str, rows: Mapping[str, str]) -> None:
    if not rows:
        return
    print(title)
    indent = min(max(map(len, rows)), 32) + 4
    width = max(shutil.get_terminal_size((100, 24)).columns, indent + 30)
    for name, text in rows.items():
        print(
            textwrap.fill(f"  {name}  ".ljust(indent) + text, width, subsequent_indent=" " * indent)
        )
    print()
