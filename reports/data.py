"""A report's section on how the user's files were read."""

from collections import Counter
from collections.abc import Sequence

from .page import Section

_HEADINGS = ("Participants", "Accuracy", "Categories, in order", "Problems", "Features", "Order")


def data_section(lines: Sequence[str]) -> Section:
    """The summary's `lines`: facts and warnings under their headings, and the rest as text."""
    text, facts, seen = [], {}, Counter()
    for line in lines:
        heading, _, rest = line.partition(": ")
        if heading in (*_HEADINGS, "Warning"):
            seen[heading] += 1
            facts[heading if seen[heading] == 1 else f"{heading} {seen[heading]}"] = rest
        else:
            text.append(line)
    return Section("Data", " ".join(text), facts=facts)
