"""What was read from a user's files, as plain data and in words."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from ....core import notebook
from ....core.text import counted
from ..table import listing


@dataclass(frozen=True, repr=False)
class DataSummary:
    """What `spikecat.check` returns, and what a fit or a run keeps in `info["data"]`.

    Args:
        files: Those that held trials.
        trials: The number of trials, or of stimuli in a list.
        participants: For each: `name`, `trials`, `missed` and `accuracy`. Empty for a list.
        missed: Trials without a response, or None if the responses are not known.
        without_feedback: Trials that gave no feedback, or None if the categories are not known.
        accuracy: The share of responses that were the category, or None.
        categories: Sets of rival categories, each in order.
        problems: The names of the problems, if the categories change.
        features: For each: its `low` and `high`, and its `values` if they are few. A feature in
            words has the `words` for 0 and 1.
        order: How trials are ordered, and what a trial counter says of that.
        columns: While roles are still to be named: what each column without one holds.
        notes: What was merged, dropped, renamed or guessed.
        warnings: What the files contradict, each with the option that cures it.
    """

    files: list[str]
    trials: int
    participants: list[dict[str, Any]] = field(default_factory=list)
    missed: int | None = None
    without_feedback: int | None = None
    accuracy: float | None = None
    categories: list[list[str]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    features: dict[str, dict[str, Any]] = field(default_factory=dict)
    order: str = ""
    columns: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        return "\n".join(self.lines())

    def _repr_html_(self) -> str:
        import pandas as pd

        from .accuracy_picture import accuracy_png

        lines = replace(self, columns={}, warnings=[]).lines()
        people = pd.DataFrame(self.participants)
        others = pd.DataFrame({"column": list(self.columns), "holds": list(self.columns.values())})
        parts = [notebook.facts({f"Warning {n}": w for n, w in enumerate(self.warnings, 1)})]
        parts.append(notebook.paragraphs(*lines))
        if self.accuracy is not None and self.participants:
            chance = 1 / len(self.categories[0]) if self.categories else None
            drawn = accuracy_png([person["accuracy"] for person in self.participants], chance)
            parts.append(notebook.picture(drawn, "How accurate the participants were", 480))
        parts += [notebook.table(people, "Participants"), notebook.table(others, "Other columns")]
        return notebook.card("What was read", *parts)

    def to_dict(self) -> dict[str, Any]:
        """The summary as data that JSON can hold."""
        return asdict(self)

    def lines(self) -> list[str]:
        """The summary in sentences, with the warnings last."""
        lines = self._people() if self.participants else []
        if self.categories:
            sets = "; ".join(listing(each) for each in self.categories[:12])
            lines.append(f"Categories, in order: {sets}.")
        if self.problems:
            lines.append(f"Problems: {listing(self.problems)}.")
        if self.features:
            described = [f"{name} {_feature(facts)}" for name, facts in self.features.items()]
            more = f"; and {len(described) - 40:,} more" if len(described) > 40 else ""
            lines.append(f"Features: {'; '.join(described[:40])}{more}.")
        if self.order:
            lines.append(f"Order: {self.order}.")
        if self.columns:
            lines.append("Other columns:")
            lines += [f"  {name}: {holds}" for name, holds in self.columns.items()]
        lines += [*self.notes, *(f"Warning: {warning}" for warning in self.warnings)]
        return [line.replace("\x1b", "\\x1b") for line in lines]  # a cell may not steer a terminal

    def _people(self) -> list[str]:
        people = self.participants
        lacking = {"a response": self.missed, "feedback": self.without_feedback}
        counts = ", ".join(f"{n:,} without {what}" for what, n in lacking.items() if n is not None)
        read = f"Read {counted(self.trials, 'trial')} of {counted(len(people), 'participant')}"
        low, high = (pick(person["trials"] for person in people) for pick in (min, max))
        each = f"{low:,}" if low == high else f"{low:,} to {high:,}"
        names = listing((person["name"] for person in people), 8)
        lines = [f"{read}: {counts}." if counts else f"{read}."]
        if len(people) > 1:
            files = counted(len(self.files), "file")
            lines.append(f"Participants: {names}, with {each} trials each, from {files}.")
        scores = sorted((p["accuracy"], p["name"]) for p in people if p["accuracy"] is not None)
        if self.accuracy is not None:
            ends = (f"{score:.2f} ({name[:40]})" for score, name in (scores[0], scores[-1]))
            spread = f", from {' to '.join(ends)}" if len(scores) > 1 else ""
            lines.append(f"Accuracy: {self.accuracy:.2f}{spread}.")
        return lines


def _feature(facts: dict[str, Any]) -> str:
    if "words" in facts:
        return ", ".join(f"{code}={word}" for code, word in enumerate(facts["words"]))
    if "values" in facts:
        values = ", ".join(f"{value:g}" for value in facts["values"])
        return f"always {values}" if len(facts["values"]) == 1 else values
    return f"{facts['low']:g} to {facts['high']:g}"
