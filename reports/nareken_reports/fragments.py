"""One formula or table as LaTeX for a user's own manuscript, which needs amsmath and amssymb.

A fragment holds what was derived, which is not always what was printed. A comment on its first
line gives the verdict.
"""

from dataclasses import replace

import sympy as sp

from nareken_reports.blocks import Math, Text
from nareken_reports.content import evidence, exhibits, numbers, tables
from nareken_reports.content.derivation import closed_form, implicit_equations
from nareken_reports.content.notation import Notation
from nareken_reports.language import (
    localised,
)
from nareken_reports.typesetting import plain_latex
from nareken_symbolic.check.results import Result, Results, SignTable, Verdict
from nareken_symbolic.core import claims
from nareken_symbolic.core.errors import OutputError, suggestion
from nareken_symbolic.core.exhibits import ValueTable
from nareken_symbolic.solve.solution import Solution
from nareken_symbolic.syntax import inputs


def fragment(
    thing: Results | Result | SignTable | Solution, id: str | sp.Expr | None = None
) -> str:
    """`id` picks a claim or table of the results, or a symbol of the solution."""
    if isinstance(thing, Results | Solution):
        if id is None:
            what = "a claim or table" if isinstance(thing, Results) else "a symbol"
            raise OutputError(f"A fragment is one formula or table.\nName {what} as well.")
        if isinstance(thing, Solution):
            return _solved(thing, id)
        with localised(thing.document):
            return _of_paper(thing, str(id))
    if id is not None:
        raise OutputError(f"This is one result or table, with no part {id}.\nLeave that out.")
    if isinstance(thing, Result):
        return _claim(thing, Notation(thing.system))
    notation = Notation(thing.solution.system)
    return _table(tables.sign_grid(thing, notation), notation)


def _solved(solution: Solution, symbol: str | sp.Expr) -> str:
    notation = Notation(solution.system)
    quantity = inputs.as_expression(symbol, solution.system)
    form = closed_form(solution, quantity)
    roots = [
        plain_latex.display((notation.math(root),)) for root in implicit_equations(solution, form)
    ]
    if form == quantity and roots:
        return "".join(roots)
    return "where\n".join(
        filter(None, [plain_latex.display(notation.chain(quantity, form)), "".join(roots)])
    )


def _of_paper(results: Results, id: str) -> str:
    known = list(results)
    for part in results.document.parts:
        notation = Notation(part.system)
        if any(claim.id == id for claim in part.claims):
            return _claim(results[id], notation)
        if cells := [results[c.id] for c in part.claims if c.cell and c.cell.table == id]:
            tally = tables.tally(cells)
            comment = plain_latex.comment(f"{id} as derived; of the printed cells, {tally}")
            return comment + _table(tables.grid(cells, notation), notation)
        value_tables = {e.id: e for e in part.exhibits if isinstance(e, ValueTable)}
        if id in value_tables:
            return plain_latex.tabular(exhibits.value_table(value_tables[id], notation))
        known += [*value_tables, *(claim.cell.table for claim in part.claims if claim.cell)]
    raise OutputError(
        f"The paper has no claim or table {id}.{suggestion(id, known)}\n"
        "Give an id as the report shows it."
    )


def _table(cells: tables.Grid, notation: Notation) -> str:
    parts = [plain_latex.tabular(tables.derived_only(cells))]
    if conditions := tables.flips(cells, notation):
        parts.append(plain_latex.tabular(conditions))
    if provisos := tables.provisos(list(cells.values()), notation):
        parts.append(plain_latex.running(("Provided ", *provisos, ".")))
    return "\n\\medskip\n".join(parts)


def _claim(result: Result, notation: Notation) -> str:
    claim = replace(result.claim, typed=())  # a fragment is laid out afresh
    text = _what_holds(replace(result, claim=claim), notation)
    status = f"{claim.id}: {result.verdict}"
    if result.verdict is Verdict.REFUTED:
        status += " as printed; this holds instead"
    is_formula = len(text) == 1 and isinstance(text[0], Math)
    tex = plain_latex.display(text) if is_formula else plain_latex.running(text)
    if result.conditions:
        tex += plain_latex.running(("provided ", *notation.formulas(result.conditions)))
    return plain_latex.comment(status) + tex


def _what_holds(result: Result, notation: Notation) -> Text:
    claim, said = result.claim, result.claim.statement
    if isinstance(said, claims.Number) and result.value is not None:
        return (*numbers.calculation(result, said, notation), *evidence.scope(claim, notation))
    if result.verdict is not Verdict.REFUTED:
        return evidence.statement(result, notation)[1]
    if result.repair is not None:
        text = evidence.repair(result, notation)
    elif isinstance(said, claims.Identity) and result.derived is not None:
        text = notation.chain(said.of, result.derived)
    elif result.truth is not None:
        text = notation.sentence(result.truth)
    else:
        raise OutputError(
            f"{claim.id} is refuted, and nothing was derived in its place.\n"
            "See its witness in the report, and restate the claim."
        )
    return (*text, *evidence.scope(claim, notation))
