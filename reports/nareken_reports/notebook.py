"""Models, solutions and results as mathematics in a notebook."""

from collections.abc import Iterator
from itertools import islice

from nareken_reports.blocks import Block, Link, Paragraph, Strong, Table
from nareken_reports.content import evidence, findings, tables
from nareken_reports.content.derivation import closed_forms
from nareken_reports.content.models import Presentation
from nareken_reports.content.notation import Notation
from nareken_reports.language import (
    localised,
)
from nareken_reports.typesetting.html import embedded
from nareken_symbolic.check.results import Result, Results, SignTable
from nareken_symbolic.declare.model import Model
from nareken_symbolic.solve.solution import Solution


def html(thing: Model | Solution | SignTable | Result | Results) -> str:
    """An HTML element with MathML and its own style."""
    content: list[Block]
    match thing:
        case Model():
            model = Presentation(thing.system, Link("model", thing.title), [])
            content = [_title(thing.title), *model.told()]
        case Solution():
            content = [_title(thing.system.title), *closed_forms(thing)]
        case SignTable():
            content = list(_sign_table(thing))
        case Result():
            content = [evidence.entry(thing, Notation(thing.system))]
        case Results():
            with localised(thing.document):
                content = [_title(thing.document.title), findings.tally(thing)]
                content += [*findings.summary(thing, {}), *_claims(thing)]
    return embedded(content)


def _title(title: str) -> Paragraph:
    return Paragraph((Strong(title),))


def _sign_table(table: SignTable) -> Iterator[Block]:
    notation = Notation(table.solution.system)
    cells = tables.sign_grid(table, notation)
    yield tables.derived_only(cells)
    if table.sizes:
        sizes = ((f"{table.sizes[of, by]:.4g}",) for by in table.by for of in table.of)
        rows = tuple(((notation.math(by),), *islice(sizes, len(table.of))) for by in table.by)
        header = (("At the calibration",), *((notation.math(of),) for of in table.of))
        yield Table(header, rows, "l" + "r" * len(table.of))
    if conditions := tables.flips(cells, notation):
        yield conditions
    if provisos := tables.provisos(list(cells.values()), notation):
        yield Paragraph(("Provided ", *provisos, "."))
    for (row, column), result in cells.items():
        if result.reason:
            effect = ("The effect of ", *row, " on ", *column)
            yield Paragraph((*effect, f" is {result.verdict}: {result.reason}"))


def _claims(results: Results) -> Iterator[Block]:
    rows = tuple(
        ((id,), (result.verdict,), evidence.statement(result, Notation(result.system))[1])
        for id, result in results.items()
    )
    if rows:
        yield Table((("Claim",), ("Verdict",), ("Statement",)), rows, "lll")
