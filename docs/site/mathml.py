"""Sets the pages' LaTeX as MathML, which browsers draw with no script and no web font."""

import re
from typing import Any

from docutils import nodes
from math_core import LatexError, LatexToMathML
from sphinx.util import logging

NUMBER = re.compile(r"\\qquad\s*(\([\d\w, ]+\))\s*$")
"""An equation's number, which the site moves to the margin."""

_converter = LatexToMathML(annotation=False, fancy_error=False)


def inline(writer: Any, node: nodes.math) -> None:
    """Have `writer` set `node` within its line of text."""
    writer.body.append(_convert(node.astext(), node, display=False))
    raise nodes.SkipNode


def block(writer: Any, node: nodes.math_block) -> None:
    """Have `writer` set `node` on a line of its own."""
    latex, *number = NUMBER.split(node.astext())
    margin = f"<span>{number[0]}</span>" if number else ""
    mathml = _convert(latex, node, display=True)
    writer.body.append(f'<div class="equation"><div>{mathml}</div>{margin}</div>\n')
    raise nodes.SkipNode


def _convert(latex: str, node: nodes.Element, *, display: bool) -> str:
    try:
        return _converter.convert_with_local_state(latex, displaystyle=display)
    except LatexError as error:
        logging.getLogger(__name__).warning("cannot set %s: %s", latex, error, location=node)
        return ""
