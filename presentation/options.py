"""The options of `spikecat present`."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ..core.controls import flag_name
from ..core.errors import SpikecatError
from ..core.params import COMMAS, Parameters
from ..core.random import MAX_SEED
from ..stimuli.colours import Colour

Names = Annotated[tuple[str, ...], COMMAS]
Task = Annotated[
    Literal["categorisation", "habituation", "dual-choice", "match"],
    BeforeValidator(lambda name: "categorisation" if name == "categorization" else name),
]

NAMED_KEYS = ("left", "right", "up", "down", "space", "return")
"""As PsychoPy spells them. Any other key is one character."""

_ONLY_FOR = {
    ("categorisation", "match"): ("blocks", "criterion"),
    ("habituation",): ("habituation", "dishabituation", "cycles"),
    ("dual-choice",): ("pairs", "target"),
    ("dual-choice", "match"): ("layout",),
    ("match",): ("protocol", "match_to", "trials", "sample", "delay"),
}


class Options(Parameters):
    """What a person is shown, and how they answer. Times are in seconds."""

    task: Task = Field(default="categorisation", description="The paradigm.")
    title: str = Field(default="Experiment", max_length=200, description="The page's heading.")
    instructions: str | None = Field(
        default=None, max_length=20_000, description="Text in place of the task's usual one."
    )
    keys: Names = Field(
        default=(),
        description="One key for each answer, in order: characters, or left, right, up, down, "
        "space and return. Unset, f and j, digits, or arrows.",
    )
    advance: Literal["key", "timed"] = Field(
        default="key", description="Whether a trial ends at a key, or after its duration."
    )
    duration: float | None = Field(
        default=None,
        ge=0.001,
        le=3600,
        description="Seconds that a stimulus is visible. Unset, until the key, or 2 if timed.",
    )
    pause: float = Field(default=0.5, ge=0, le=3600, description="Seconds between trials.")
    feedback: float | None = Field(
        default=None,
        ge=0,
        le=60,
        description="Seconds of feedback. Unset, 0.8 in training and matching, else none.",
    )
    order: Literal["auto", "listed", "shuffled"] = Field(
        default="auto",
        description="Within a block. auto shuffles for each person, unless a table lists trials.",
    )
    width_cm: float | None = Field(
        default=None, gt=0, le=1000, description="An image's true width. Unset, the set's own."
    )
    background: Colour | None = Field(
        default=None, description="The screen's colour. Unset, that of the first image's corner."
    )

    blocks: int = Field(
        default=5, ge=1, le=1000, description="Training passes, or blocks of matching."
    )
    criterion: float | None = Field(
        default=None,
        gt=0,
        le=1,
        description="The accuracy in a block that ends training or, in matching, doubles the set "
        "(unset, 0.8).",
    )

    group: str = Field(
        default="category",
        description="Except in categorisation: the column that sorts stimuli into groups; "
        "`set` tells several sources apart.",
    )
    use: Names = Field(
        default=(),
        description="The groups to compare; or to habituate to and then to change to. Unset, all, "
        "or the first two.",
    )
    habituation: int = Field(
        default=10, ge=1, le=10_000, description="Habituation trials per cycle."
    )
    dishabituation: int = Field(default=1, ge=0, le=10_000, description="Novel trials after them.")
    cycles: int = Field(default=1, ge=1, le=1000, description="Cycles of both.")
    pairs: int = Field(
        default=20, ge=1, le=10_000, description="Dual choice: trials for each pair of groups."
    )
    target: str = Field(
        default="more",
        description="Dual choice: the right answer. more, fewer, a group's name, or none.",
    )
    layout: Literal["horizontal", "vertical"] = Field(
        default="horizontal", description="Dual choice and matching: how the two are placed."
    )
    protocol: Literal["prototype", "exemplar"] = Field(
        default="prototype",
        description="Matching: start from the prototypes and double the set at the criterion, or "
        "draw from all the other stimuli throughout.",
    )
    match_to: Literal["category", "sample"] = Field(
        default="category",
        description="Matching: the right choice is another of the sample's group, once the set "
        "has grown, or always the sample itself.",
    )
    trials: int = Field(default=20, ge=1, le=10_000, description="Matching: trials per block.")
    sample: float = Field(
        default=1.0, ge=0.001, le=3600, description="Matching: seconds that the sample is visible."
    )
    delay: float = Field(
        default=1.0, ge=0, le=3600, description="Matching: seconds from then to the choice."
    )
    seed: int = Field(default=0, ge=0, le=MAX_SEED, description="Settles which stimuli are used.")

    @model_validator(mode="after")
    def _agrees(self) -> Self:
        fields = type(self).model_fields
        for tasks, names in _ONLY_FOR.items():
            given = [name for name in names if getattr(self, name) != fields[name].default]
            if given and self.task not in tasks:
                raise SpikecatError(
                    f"{flag_name(given[0])} belongs to --task {' or '.join(tasks)}. Add that, or "
                    "drop it."
                )
        if self.protocol == "exemplar" and self.criterion:
            raise SpikecatError("With --protocol exemplar the set never grows. Drop --criterion.")
        if self.task == "categorisation" and (self.use or self.group != "category"):
            raise SpikecatError("Categorisation takes no --use or --group. Choose with --where.")
        keys = [key.lower() for key in self.keys]
        if len(set(keys)) < len(keys) or any(len(k) > 1 and k not in NAMED_KEYS for k in keys):
            named = ", ".join(NAMED_KEYS)
            raise SpikecatError(f"Give --keys that differ, each one character or one of: {named}.")
        return self
