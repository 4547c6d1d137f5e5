"""The exported function, typeset by latexify-py; as code, where that is not installed."""

from collections.abc import Iterator, Mapping
from functools import partial

from nareken_numeric.exports.algorithm import algorithm_source
from nareken_reports.blocks import Algorithm, Block, Heading, Paragraph
from nareken_reports.content.notation import Notation, listing
from nareken_reports.language import (
    own,
    phrase,
    words,
)
from nareken_symbolic.check.time_limits import optional
from nareken_symbolic.core.errors import NarekenError
from nareken_symbolic.declare.paper import Outputs

_MOST_LINES = 100


def exported(outputs: Mapping[str, Outputs]) -> Iterator[Block]:
    """The function that `nareken export` writes by default."""
    name, offered = next(iter(outputs.items()), ("", None))
    if offered is None or not offered.quantities:
        return
    try:
        source = optional(
            "the listing of the export",
            partial(algorithm_source, offered.system, dict(offered.quantities)),
        )
    except NarekenError:
        return  # a model of unspecified functions, or with several solutions, has none
    yield Heading(1, words("The exported function"), "function")
    notation = Notation(offered.system)
    names = listing(
        (notation.math(quantity) if label == str(quantity) else own(label),)
        for label, quantity in offered.quantities.items()
    )
    text = phrase(
        "The export “{}” computes {} by these steps, after checking its inputs.", name, names
    )
    yield Paragraph(text, introduces=True)
    is_long = source.count("\n") > 2 * _MOST_LINES  # typesetting all of it would take seconds
    listed = (None if is_long else _typeset(source, name, notation)) or _listing(source)
    yield Algorithm(listed.lines[:_MOST_LINES], listed.is_code)
    if (more := len(listed.lines) - _MOST_LINES) > 0:
        yield Paragraph(phrase("The export has {} more lines.", more))


def _listing(source: str) -> Algorithm:
    lines = ((len(line) - len(line.lstrip()), line.strip()) for line in source.splitlines())
    return Algorithm(tuple((spaces // 4, (code,)) for spaces, code in lines), is_code=True)


def _typeset(source: str, name: str, notation: Notation) -> Algorithm | None:
    try:
        from nareken_reports.content.latexified import latexified
    except ImportError:
        return None
    return latexified(source, name, notation)
