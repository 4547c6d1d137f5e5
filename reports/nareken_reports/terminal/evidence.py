"""One result with its evidence: in short as a finding, or with the whole argument."""

from collections.abc import Iterator, Mapping

import sympy as sp
from rich.text import Text

from nareken_reports.terminal.lines import Line, padded, text
from nareken_symbolic.claims import Number
from nareken_symbolic.printing import plain
from nareken_symbolic.results import Result, Verdict, Witness

STYLES = {
    Verdict.PROVED: "green",
    Verdict.REFUTED: "bold red",
    Verdict.SUPPORTED: "cyan",
    Verdict.UNDECIDED: "yellow",
}
_LABEL_WIDTH = 11
_LONGEST_FRACTION = 12  # characters; a longer one says less than its decimals
_RECONSTRUCTED = "This is a reading of damaged text: the fault may lie in the scan or the reading."

Fact = tuple[str, object]


def verdict_word(verdict: Verdict) -> Text:
    """A refutation stands out without colour too."""
    return text(verdict.upper() if verdict is Verdict.REFUTED else verdict, STYLES[verdict])


def heading(result: Result, name: str | None = None) -> Line:
    claim = result.claim
    where = ", ".join(str(part) for part in (claim.place, claim.location) if part)
    title = text(name or result.id, "bold") + text(f"  ({where})" if where else "", "dim")
    return Line(Text.assemble("  ", padded(verdict_word(result.verdict), _LABEL_WIDTH)), title)


def finding(result: Result) -> Iterator[Line]:
    """What the paper prints, what is true instead, and how to see that."""
    yield heading(result)
    yield from facts([*_statement(result), *_outcome(result), *remarks(result)])


def argument(result: Result) -> Iterator[Line]:
    """All that is known about one claim."""
    steps = [("" if k else "argument", f"{k + 1}. {s}") for k, s in enumerate(result.argument)]
    outcome = list(_outcome(result))
    if result.derived is not None:
        outcome = [fact for fact in outcome if fact[0] != "derived"]
        outcome.insert(0, ("derived", plain(result.derived)))
    yield heading(result)
    yield from facts(
        [*_statement(result), *outcome, ("method", result.method), *steps, *remarks(result)]
    )


def facts(labelled: list[Fact]) -> Iterator[Line]:
    for label, value in labelled:
        if value:
            yield Line(Text("  ") + padded(text(f"  {label}", "dim"), _LABEL_WIDTH), text(value))


def remarks(result: Result) -> Iterator[Fact]:
    if result.verdict is Verdict.REFUTED and result.claim.reconstructed:
        yield "note", _RECONSTRUCTED
    if result.erratum is not None:
        yield "erratum", result.erratum or "recorded"
        if result.verdict is Verdict.PROVED:
            yield "note", "The claim is true as stated. Remove the erratum, or restate the claim."


def provisos(result: Result) -> str:
    return " and ".join(_bracketed(condition) for condition in result.conditions)


def derived_number(result: Result) -> str:
    """The derived value, in the style of the printed number if there is one."""
    if result.estimate is not None:
        found = result.estimate
        error = f" with standard error {found.standard_error:.2g}" if found.standard_error else ""
        return f"{found.mean:.6g}{error}" + (f" over {found.paths} paths" if error else "")
    if result.value is None:
        return ""
    statement = result.claim.statement
    if isinstance(statement, Number):
        return statement.printed.like(result.value)
    return _shortened(result.value)


def point(witness: Witness) -> str:
    """The exact point, and what the claim's quantities come to there."""
    at = ", ".join(f"{plain(name)} = {plain(value)}" for name, value in witness.point.items())
    there = assignments(witness.values)
    return f"{at}, where {there}" if at and there else at or there


def assignments(values: Mapping[sp.Expr, sp.Expr]) -> str:
    return ", ".join(f"{plain(name)} = {_shortened(value)}" for name, value in values.items())


def _statement(result: Result) -> Iterator[Fact]:
    yield "about", result.claim.about
    yield "read as" if result.claim.reconstructed else "printed", result.claim.sentence()


def _outcome(result: Result) -> Iterator[Fact]:
    yield "truth", result.truth
    if result.truth is None:
        closed_form = "" if result.derived is None else plain(result.derived)
        yield "derived", closed_form
        yield "value", derived_number(result)
        if result.positive_if is not None:
            yield "sign", f"positive if and only if {plain(result.positive_if)}"
    yield "inputs", assignments(result.inputs)
    for witness in result.witnesses:
        if witness.point and witness.point != result.inputs:
            yield "witness", point(witness)
    if result.repair is not None:
        yield "repair", plain(result.repair)
    yield "provided", provisos(result)
    yield "why", result.reason


def _bracketed(condition: sp.Basic) -> str:
    return plain(condition) if isinstance(condition, sp.Rel) else f"({plain(condition)})"


def _shortened(value: sp.Expr) -> str:
    exact = plain(value)
    if len(exact) <= _LONGEST_FRACTION or not value.is_number:
        return exact
    return f"{plain(value.evalf(6))}..."
