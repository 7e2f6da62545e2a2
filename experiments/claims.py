"""Claims that can fail: a model must show people's effects at something like their size."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

SHARE = 0.5
"""The least share of people's effect that a model must show."""
ROUNDING = 1e-9


@dataclass(frozen=True)
class Cells:
    """The value of each cell, for a model or for people."""

    values: Mapping[tuple, float]
    """By the cell's labels, in the order of the experiment's `cells`."""

    def mean(self, *labels: object) -> float:
        """The mean of some cells, or NaN if there are none.

        Args:
            *labels: For each column in turn: a label, a tuple, list or range of them, or `...`
                for any. Columns that are left off the end may have any label.
        """
        found = list(self.values.items())
        for column, label in enumerate(labels):
            if label is not ...:
                wanted = label if isinstance(label, tuple | list | range) else (label,)
                found = [(key, value) for key, value in found if key[column] in wanted]
        return sum(value for _, value in found) / len(found) if found else math.nan


Contrast = Callable[[Cells], float | Sequence[float]]
"""Measures one difference between cells, or several."""


@dataclass(frozen=True)
class Verdict:
    """How a model did on one claim. Of a claim with several parts, it gives the weakest."""

    holds: bool
    """Whether the model does what the claim says."""
    shortfall: float
    """0 if it holds. It grows smoothly as the model falls short: an absent effect gives 1."""
    model: float | None = None
    """The model's effect, in the study's measure."""
    human: float | None = None
    """People's effect."""
    needs: str = ""
    """What the model's effect has to be, in words."""


@dataclass(frozen=True)
class Effect:
    """A claim that holds if the model's effect is at least half of people's."""

    name: str
    """The finding, as a sentence."""
    contrast: Contrast
    """Positive when the finding is so. If it gives several differences, each must hold."""

    def judge(self, model: Cells, people: Cells) -> Verdict:
        """The verdict on the cells of a `model`, given those of `people`."""
        verdicts = []
        for ours, theirs in _parts(self.contrast, model, people):
            if theirs > 0:
                least = SHARE * theirs
                holds, needs = ours >= least - ROUNDING, f"at least {least:.3f}"
                if not holds and round(ours, 3) == round(least, 3):  # they would print alike
                    needs += f", which it misses by {least - ours:.1g}"
                ratio = ours / least
            else:  # people give no size to go by, so the direction must do
                holds, needs = ours > ROUNDING, "above 0"
                ratio = float(holds) + ours
            verdict = Verdict(holds, 0 if holds else 1 - ratio, ours, _known(theirs), needs)
            verdicts.append((ratio, verdict))
        return min(verdicts, key=lambda pair: (pair[1].holds, pair[0]))[1]


@dataclass(frozen=True)
class Equality:
    """A claim that cells are about equal, in a model that also shows some effect."""

    name: str
    """The finding, as a sentence."""
    contrast: Contrast
    """The difference, or several, that must lie within the margin of 0."""
    margin: float
    """The largest difference that counts as equal, in the study's measure."""
    given: Effect
    """Must hold too, since all cells are equal in a model that guesses or never errs."""

    def judge(self, model: Cells, people: Cells) -> Verdict:
        """The verdict on the cells of a `model`, given those of `people`."""
        ours, theirs = max(_parts(self.contrast, model, people), key=lambda pair: abs(pair[0]))
        given = self.given.judge(model, people)
        equal = abs(ours) <= self.margin + ROUNDING
        excess = 0 if equal else abs(ours) / self.margin - 1
        condition = self.given.name[0].lower() + self.given.name[1:]
        needs = f"within {self.margin:g} of 0, given that {condition}"
        if not given.holds:
            needs += f", which fails: {given.model:.3f} is not {given.needs}"
        holds = equal and given.holds
        return Verdict(holds, excess + given.shortfall, ours, _known(theirs), needs)


Claim = Effect | Equality


def judge(
    claims: Sequence[Claim], model: Mapping[tuple, float], people: Mapping[tuple, float]
) -> dict[str, Verdict]:
    """The verdict on each claim that the model's cells can speak to.

    A protocol that was cut short or drawn out is judged on the cells that both sides have.

    Args:
        claims: The study's findings.
        model: The model's value in each cell.
        people: People's value in each cell.
    """
    shared = [key for key in people if key in model]
    ours = Cells({key: float(model[key]) for key in shared or model})
    theirs = Cells({key: people[key] for key in shared})
    return {claim.name: claim.judge(ours, theirs) for claim in claims if _measurable(claim, ours)}


def _measurable(claim: Claim, cells: Cells) -> bool:
    if isinstance(claim, Equality) and not _measurable(claim.given, cells):
        return False
    return all(math.isfinite(part) for part in _measure(claim.contrast, cells))


def _measure(contrast: Contrast, cells: Cells) -> list[float]:
    measured = contrast(cells)
    return [float(part) for part in (measured if isinstance(measured, Sequence) else [measured])]


def _parts(contrast: Contrast, model: Cells, people: Cells) -> list[tuple[float, float]]:
    return list(zip(_measure(contrast, model), _measure(contrast, people), strict=True))


def _known(value: float) -> float | None:
    return value if math.isfinite(value) else None
