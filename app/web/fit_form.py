"""The form of "Fit my data": its fields, what it asks for, and messages in its own words."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

from pydantic import Field

from ...analysis.fitting.layout import Layout
from ...core.controls import Flag, flag_name
from ...core.errors import SpikecatError, unknown
from ...core.params import Parameters
from ...core.random import MAX_SEED
from ...core.text import comma_list
from ...models import MODELS
from ...models.percept_features import FeatureChoice, PerceptFeatures
from .catalogue import offered, purpose
from .forms import Refusal, command, describe, posted, typed
from .uploads import Uploads, checked_name

MAX_STARTS, MAX_REPEATS = 20, 20

SECTIONS = {
    "Columns": ("features", "category", "response", "subject", "problem"),
    "Responses and feedback": (
        *("keys", "correct", "feedback", "feedback_kind", "test", "categories"),
    ),
    "Stimuli and images": ("image", "stimuli", "stimulus", "digits", "numbers"),
    "Rows and their order": ("where", "order", "missing", "not_missing"),
}
"""Every other option comes after these, under "Files"."""

_HINTS = {
    "problem": "If people learned several sets of categories: the columns that say which.",
    "where": "Keep only these rows: phase=train, block=1..8 or trial>=9. One on each line.",
    "test": "The trials that gave no feedback, written as in Where, such as phase=test.",
    "missing": "More values that mean none, such as -,timeout or rt=0.",
}
_PATTERN = {"name": "pattern", "help": "Read only the files that match, such as data/p*.csv."}
_FOR_A_SHELL = " (in quotation marks, to keep it from the shell)"
_MENTION = re.compile(
    r"""(?<!\w)('[^']*'|"[^"]*")(?!\w)"""  # a user's own text, which stays as it is
    r"|(?<![\w/.-])--(?P<flag>[a-z]+(-[a-z]+)*)(?P<equals>=)?"
    r"|^(?P<record>[A-Z]\w+)\.(?P<field>\w+)(?= cannot be)"
    r"|(?<=\b[aA] )(?P<pattern>pattern)(?= that| can)"
)


class Searching(Parameters):
    """How the models are fitted."""

    free: str = Field(
        default="", description="Fit only these parameters, or `all`. By default, the usual ones."
    )
    starts: int = Field(
        default=2, ge=1, le=MAX_STARTS, description="Keep the best of this many searches."
    )
    recover: int = Field(
        default=0,
        ge=0,
        le=MAX_REPEATS,
        description="Simulate each participant this often and fit them again, to see which "
        "parameters the data can pin down.",
    )
    seed: int = Field(default=0, ge=0, le=MAX_SEED, description="The root of all randomness.")


FIELDS = (*Layout.names(), "pattern", *Searching.model_fields)


def reword(message: str, mentioned: list[str] | None = None) -> str:
    """A `message` with the form's fields in place of flags. It adds their names to `mentioned`."""

    def field(match: re.Match[str]) -> str:
        name = (match["flag"] or match["field"] or match["pattern"] or "").replace("-", "_")
        label = name.replace("_", " ").capitalize()
        if name not in FIELDS and not match["field"]:
            return match[0]
        if mentioned is not None:
            mentioned.append(name if name in FIELDS else f"{match['record'].lower()}.{name}")
        return f"“{label}” " if match["equals"] else f"“{label}”"

    return _MENTION.sub(field, message.replace(_FOR_A_SHELL, ""))


@contextmanager
def rewording() -> Iterator[None]:
    """Raise mistakes in the form's words, with the fields that they mention."""
    try:
        yield
    except Refusal:
        raise
    except SpikecatError as error:
        mentioned: list[str] = []
        raise Refusal(reword(str(error), mentioned), *dict.fromkeys(mentioned)) from None


def _flag(name: str) -> Flag:
    marks = Layout.model_fields[name].metadata
    return next((mark for mark in marks if isinstance(mark, Flag)), Flag())


@cache
def fit_form() -> dict[str, Any]:
    """All that the form shows, as plain data."""
    fields = {"pattern": _PATTERN | {"default": "", "choices": ()}}
    for control in describe(Layout):
        name, flag = control["name"], _flag(control["name"])
        picks = {"COL": "column", "COL,COL": "columns", "TABLE": "file"}.get(flag.metavar or "")
        text = _HINTS.get(name) or reword(control["help"])
        fields[name] = control | {"help": text, "picks": picks, "lines": flag.repeat}
    sections = {title: [fields.pop(name) for name in names] for title, names in SECTIONS.items()}
    percepts = offered(FeatureChoice) + offered(PerceptFeatures)
    return {
        "sections": sections | {"Files": list(fields.values())},
        "models": dict(_models()),
        "searching": describe(Searching),
        "percepts": percepts,
    }


def _models() -> Iterator[tuple[str, dict[str, Any]]]:
    from ...analysis.fitting.candidates import choose_candidates

    for name in MODELS:
        with suppress(SpikecatError):  # it has no likelihood
            (candidate,) = choose_candidates([name], {}, None)
            model, fitted = candidate.model, {"default": "", "placeholder": "fitted"}
            controls = [c | fitted for c in offered(MODELS[name]) if c["name"] in candidate.ranges]
            controls += [
                control
                for control in offered(type(model), dict(model))
                if control["name"] not in candidate.ranges
                and (control["choices"] or "images" not in model.needs)  # leave out spikes' wiring
            ]
            facts = {"purpose": purpose(MODELS[name]), "images": "images" in model.needs}
            yield name, facts | {"controls": controls}


@dataclass(frozen=True)
class Reading:
    """Which of the uploads to read, and how."""

    sources: tuple[str, ...]
    """Files, folders or a pattern, all within the uploads' folder."""
    options: dict[str, Any]
    """For a `Layout`: text, or a list of it where a flag may be repeated."""

    @classmethod
    def posted(cls, uploads: Uploads) -> "Reading":
        """What the request's `layout` says of these `uploads`."""
        if not uploads.sizes:
            raise Refusal("Give your files first.", "files")
        options: dict[str, Any] = typed("layout", [*Layout.names(), "pattern"])
        stimuli, pattern = options.get("stimuli"), options.pop("pattern", None)
        if stimuli and stimuli not in uploads.sizes:
            raise Refusal(f"{stimuli[:120]!r} is not among your files. Add it.", "stimuli")
        try:
            checked_name(re.sub(r"[*?]", "x", pattern or "x").rstrip("/"))
        except SpikecatError:
            message = "A pattern chooses among your files, as data/p*.csv does."
            raise Refusal(message, "pattern") from None
        for name in [name for name in options if _flag(name).repeat]:
            options[name] = [line.strip() for line in options[name].splitlines() if line.strip()]
        sources = [pattern] if pattern else uploads.sources(stimuli)
        return cls(tuple(sources), options)

    def command(self, *verb: str, more: dict[str, Any] | None = None) -> str:
        """The command that begins with `verb` and reads the same, with any `more` options."""
        words = [f"./{name}" if name.startswith("-") else name for name in self.sources]
        options = {name: self.options[name] for name in FIELDS if name in self.options}
        for name, values in (options | (more or {})).items():
            for value in map(str, values if isinstance(values, list) else [values]):
                flag = flag_name(name)
                words += [f"{flag}={value}"] if value.startswith("-") else [flag, value]
        return command(*verb, *words)


@dataclass(frozen=True)
class Fitting:
    """Which models to fit, and how."""

    models: list[str]
    """Names from the form."""
    settings: dict[str, str]
    """The parameters to hold fixed, as `--set` takes them."""
    options: dict[str, Any]
    """Those of `Searching` that the user changed."""

    @classmethod
    def posted(cls) -> "Fitting":
        """What the request's `models`, `settings` and `searching` say."""
        form, models = fit_form(), [*dict.fromkeys(map(str, posted("models", list)))]
        if not models:
            raise Refusal("Choose at least one model.", "models")
        if strange := [name for name in models if name not in form["models"]]:
            raise Refusal(str(unknown("model", strange[0][:80], form["models"])), "models")
        names = ["features", *(f"percepts.{each['name']}" for each in form["percepts"][1:])]
        for model in models:
            names += [f"{model}.{each['name']}" for each in form["models"][model]["controls"]]
        searching = Searching(**typed("searching", Searching.model_fields))
        options = searching.model_dump(exclude_defaults=True)
        if "free" in options:
            options["free"] = ",".join(comma_list(options["free"]))
        return cls(models, typed("settings", names), options)

    def command(self, reading: Reading) -> str:
        """The command that does this fit to what `reading` reads."""
        held = [f"{name}={value}" for name, value in self.settings.items()]
        return reading.command("fit", ",".join(self.models), more={"set": held, **self.options})
