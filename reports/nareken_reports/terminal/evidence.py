"""One result with its evidence: in short as a finding, or with the whole argument."""

from collections.abc import Collection, Iterator
from decimal import Decimal

import sympy as sp
from rich.text import Text

from nareken_reports.findings import changes
from nareken_reports.terminal.lines import Line, padded, text
from nareken_symbolic.check.results import Distance, Result, Verdict, Witness
from nareken_symbolic.core.claims import Number
from nareken_symbolic.core.errors import listed
from nareken_symbolic.syntax.printing import plain
from nareken_symbolic.syntax.statements import as_given

STYLES = {
    Verdict.PROVED: "green",
    Verdict.REFUTED: "bold red",
    Verdict.SUPPORTED: "cyan",
    Verdict.UNDECIDED: "yellow",
}
LABEL_WIDTH = 11
_LONGEST_FACT = 600
_LONGEST_FRACTION = 12  # characters; a longer one says less than its decimals
_RECONSTRUCTED = "This is a reading of damaged text: the fault may lie in the scan or the reading."
_DISTANCES = {
    Distance.NEAR: "It fails near the paper's numbers, but not at them.",
    Distance.FAR: "It fails only far from the paper's numbers: a missing assumption, not a slip.",
}

Fact = tuple[str, object]


def verdict_word(verdict: Verdict) -> Text:
    """A refutation stands out without colour too."""
    return text(verdict.upper() if verdict is Verdict.REFUTED else verdict, STYLES[verdict])


def heading(result: Result, name: str | None = None) -> Line:
    claim = result.claim
    where = ", ".join(str(part) for part in (claim.place, claim.location) if part)
    title = text(name or result.id, "bold") + text(f"  ({where})" if where else "", "dim")
    return Line(Text.assemble("  ", padded(verdict_word(result.verdict), LABEL_WIDTH)), title)


def finding(result: Result, told: Collection[Fact] = ()) -> Iterator[Line]:
    """What the paper prints, what is true instead, and how to see that; without what is `told`."""
    yield heading(result)
    outcome = [*([] if result.truth else [_closed_form(result)]), *_outcome(result)]
    short = [(label, value if label == "witness" else _cut(value)) for label, value in outcome]
    yield from facts([f for f in (*_statement(result), *short, *remarks(result)) if f not in told])


def argument(result: Result) -> Iterator[Line]:
    """All that is known about one claim."""
    steps = [("" if k else "argument", f"{k + 1}. {s}") for k, s in enumerate(result.argument)]
    outcome = [_closed_form(result), *_outcome(result)]
    yield heading(result)
    yield from facts(
        [
            *_statement(result),
            *outcome,
            ("method", result.method),
            *steps,
            _audit(result),
            *remarks(result),
        ]
    )


def facts(labelled: list[Fact]) -> Iterator[Line]:
    for label, value in labelled:
        if value:
            yield Line(Text("  ") + padded(text(f"  {label}", "dim"), LABEL_WIDTH), text(value))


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
    """The derived value, in the style of the printed number."""
    statement = result.claim.statement
    if result.value is None or not isinstance(statement, Number):
        return ""
    return statement.printed.like(result.value)


def caveat(result: Result) -> str:
    """What a reader should know before relying on a verdict other than refuted."""
    notes = [result.reason, f"provided {provisos(result)}" if result.conditions else ""]
    statement, value = result.claim.statement, result.value
    if result.verdict is Verdict.PROVED and isinstance(statement, Number) and value is not None:
        is_off = abs(value - statement.printed.value) > statement.printed.step / 2
        notes.append("within the rounding of its inputs" if is_off else "")
    return "; ".join(filter(None, notes))


def _statement(result: Result) -> Iterator[Fact]:
    yield "about", result.claim.about
    yield "quote", result.claim.quote
    is_reading = result.claim.reconstructed or result.claim.ambiguous
    yield "read as" if is_reading else "printed", as_given(result.claim)


def _closed_form(result: Result) -> Fact:
    return "derived", "" if result.derived is None else plain(result.derived)


def _outcome(result: Result) -> Iterator[Fact]:
    yield "truth", result.truth
    yield "fails at", "" if result.link is None else plain(result.link)
    yield "size", _size(result)
    for formula in ("printed", "derived"):
        if ids := [id for id, agrees in result.follows.items() if agrees == formula]:
            yield "numbers", f"only the {formula} formula gives {listed(ids)}"
    if result.truth is None:
        yield "value", derived_number(result)
        if result.positive_if is not None:
            yield "sign", f"positive if and only if {plain(result.positive_if)}"
    yield "inputs", ", ".join(_setting(*pair) for pair in result.inputs.items())
    for witness in result.witnesses:
        if witness.point and not (result.inputs and result.inputs.items() <= witness.point.items()):
            yield "witness", _witness(result, witness)
            yield "gives", ", ".join(_reading(*pair) for pair in witness.values.items())
    yield "where", _DISTANCES.get(result.fails or Distance.AT, "")
    if result.repair is not None:
        yield "repair", plain(result.repair)
    yield "provided", provisos(result)
    yield "why", result.reason


def _audit(result: Result) -> Fact:
    if (audit := result.audit) is None or not audit.points:
        return "audit", audit and audit.reason and f"none: {audit.reason}"
    return "audit", f"agrees at {audit.points} point{'s' * (audit.points != 1)}"


def _witness(result: Result, witness: Witness) -> str:
    moved = changes(result, witness)
    point = {x: v for x, v in witness.point.items() if x.is_Symbol or x in moved}
    values = ", ".join(_setting(*pair) for pair in point.items())
    if result.fails is None:
        return values
    return f"{values} (the calibration{f', but for {listed(map(plain, moved))}' if moved else ''})"


def _size(result: Result) -> str:
    if result.impact is None or result.kind == "number":
        return ""
    printed, derived = result.impact["printed"], result.impact["derived"]
    if printed == derived:
        return ""
    share = f" ({100 * (printed / derived - 1):+.3g}%)" if printed * derived > 0 else ""
    return (
        f"printed {printed:.7g}, derived {derived:.7g}, difference {printed - derived:.4g}{share}"
    )


def _bracketed(condition: sp.Basic) -> str:
    return plain(condition) if isinstance(condition, sp.Rel) else f"({plain(condition)})"


def _setting(name: sp.Expr, value: sp.Expr) -> str:
    """A calibrated value as it was typed: 0.03, not 3/100."""
    is_decimal = value.is_Rational and 10**_LONGEST_FRACTION % value.q == 0
    digits = f"{Decimal(value.p) / value.q:f}" if is_decimal else plain(value)
    return f"{plain(name)} = {digits}"


def _reading(name: sp.Expr, value: sp.Expr) -> str:
    is_long = value.is_number and len(plain(value)) > _LONGEST_FRACTION
    if is_long or value.is_Float:
        return f"{plain(name)} ~ {plain(value.evalf(6))}"
    return f"{plain(name)} = {plain(value)}"


def _cut(value: object) -> str:
    words = str(value or "")
    if len(words) <= _LONGEST_FACT:
        return words
    return f"{words[: _LONGEST_FACT // 2]}... (--claim shows all of it)"
