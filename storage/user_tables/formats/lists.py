"""Lists in cells, as PsychoPy writes keys, clicks and their times."""

import re

_ONE_ITEM = re.compile(
    r"""\[\s*(?:(?:np|numpy)\.\w+\()?(?:u?'([^']*)'|"([^"]*)"|([-+]?[\d.][-+\d.e]*|None)|)\)?\s*\]"""
)


def only_item(cell: str) -> str:
    """`B` for the `cell` `['B']`, and nothing for `[]`. Other cells stay as they are."""
    found = _ONE_ITEM.fullmatch(cell) if cell.startswith("[") else None
    return (found[1] or found[2] or found[3] or "") if found else cell
