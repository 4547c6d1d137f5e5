"""One wrong claim, for its authors: what is printed, the problem, its size, and the fix."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal

import sympy as sp

from nareken_reports.blocks import Math, Text
from nareken_reports.content import evidence, numbers
from nareken_reports.content.evidence import Row
from nareken_reports.content.notation import Notation, decimal, joined, listing
from nareken_reports.findings import changes
from nareken_reports.language import own, phrase, with_mark, words
from nareken_symbolic.check.explain.impact import wrong_formula
from nareken_symbolic.check.results import Distance, Result, Results, Verdict, Witness
from nareken_symbolic.core.claims import Effect, Number, Possible
from nareken_symbolic.core.signs import Sign

_DIGITS = 4
_LONGEST_FIX = 40  # operations; a longer closed form is left to the full report


def rows(result: Result, corrections: Sequence[Result], results: Results) -> Iterator[Row]:
    notation = Notation(result.system, result.claim)
    label, statement = evidence.statement(result, notation)
    about = own(result.claim.about)
    yield label, (*statement, f". {about}") if about else statement
    if result.reason:
        yield words("Caution"), (evidence.reason(result),)
    if result.verdict is not Verdict.REFUTED:
        return
    yield words("Problem"), _problem(result, notation)
    yield words("Size"), joined([size(result), *_inherited(result, results)], " ")
    yield words("Fix"), _fix(result, corrections, notation)


def size(result: Result) -> Text:
    """Printed beside right at the paper's own numbers, and the difference."""
    if result.impact is None or result.impact["printed"] == result.impact["derived"]:
        return _size_at_the_witness(result)
    printed, derived = result.impact["printed"], result.impact["derived"]
    said = result.claim.statement
    shown: list[Math | str]
    if isinstance(said, Number):
        shown = [numbers.as_printed(said.printed), numbers.as_derived(result)]
        gap: Text = (numbers.styled(said.printed, sp.Rational(abs(printed - derived))),)
    else:
        apart = math.log10(max(abs(printed), abs(derived)) / abs(printed - derived))
        digits = min(_DIGITS + max(round(apart), 0), 12)
        shown = [Math(decimal(value, digits)) for value in (printed, derived)]
        gap = (Math(decimal(abs(printed - derived), _DIGITS)),)
    if printed * derived > 0 and not (isinstance(said, Number) and said.printed.unit != 1):
        gap += (f" ({_percentage(printed / derived - 1)})",)
    if printed > derived:
        return phrase("Printed {}, derived {}: too high by {}.", *shown, gap)
    return phrase("Printed {}, derived {}: too low by {}.", *shown, gap)


def _size_at_the_witness(result: Result) -> Text:
    formula, values = wrong_formula(result), result.witnesses[0].values if result.witnesses else {}
    if formula is None or not all(side in values and values[side].is_number for side in formula):
        return ()
    derived, printed = (float(values[side]) for side in formula)
    if not (printed > 0 and derived > 0) or printed == derived:
        return ()
    if printed > derived:
        return phrase(
            "At that point the formula is {} too high.", _percentage(printed / derived - 1)
        )
    return phrase("At that point the formula is {} too low.", _percentage(printed / derived - 1))


def _percentage(share: float) -> str:
    return with_mark(f"{Decimal(f'{100 * abs(share):.2g}'):f}%")


def _problem(result: Result, notation: Notation) -> Text:
    if result.kind == "number" and result.value is not None:
        return phrase("It does not follow from the paper's own inputs.")
    if _is_told_by_truth(result):
        return evidence.truth(result, notation)
    sentences = []
    if result.link is not None:
        sentences.append(phrase("What fails is {}.", notation.as_typed(result.link)))
    if result.witnesses:
        sentences.append(_where(result, result.witnesses[0], notation))
    return joined(sentences, " ") or evidence.truth(result, notation)


def _is_told_by_truth(result: Result) -> bool:
    """Where there is no value, or the claim is about some point, one witness tells little."""
    said = result.claim.statement
    is_about_some = isinstance(said, Possible) or (
        isinstance(said, Effect) and said.sign is Sign.BOTH
    )
    return result.truth is not None and (result.lacks_value or is_about_some)


def _where(result: Result, witness: Witness, notation: Notation) -> Text:
    point = notation.point(changes(result, witness))
    values = evidence.values_at(witness, result, notation)
    if result.fails is Distance.AT:
        text = phrase("It fails at the paper's own numbers")
        text = phrase("{}, with {}", text, point) if point else text
    elif result.fails is None or not point:
        text = phrase("It fails at {}", point) if point else phrase("It fails")
    elif result.fails is Distance.EXCLUDED:
        text = phrase("It fails with {} and otherwise the paper's numbers", point)
    else:
        text = phrase("It holds at the paper's numbers, but not with {}", point)
    if values and not (result.fails is Distance.AT and result.impact):
        text = phrase("{}: there {}", text, values)
    return (*text, ".")


def _inherited(result: Result, results: Results) -> Iterator[Text]:
    """Which of the paper's numbers were computed with which formula."""

    def named(formula: str) -> Text:
        agreeing = (results[id] for id, which in result.follows.items() if which == formula)
        return listing(
            (f"{numbers.as_printed(said.printed)} {_bracketed(own(r.claim.place) or r.id)}",)
            for r in agreeing
            if isinstance(said := r.claim.statement, Number)
        )

    if wrong := named("printed"):
        yield phrase("The error carries over to {}.", wrong)
    if right := named("derived"):
        yield phrase("The right formula, not the printed one, gives the paper's {}.", right)


def _bracketed(place: str) -> str:
    return f"[{place}]" if "(" in place else f"({place})"


def _fix(result: Result, corrections: Sequence[Result], notation: Notation) -> Text:
    """The paper file's own correction; else a repair; else what was derived."""
    stated = (
        evidence.statement(other, Notation(other.system, other.claim))[1]
        for other in corrections
        if other.claim.corrects == result.id
    )
    if text := joined(stated, "; ") or evidence.repair(result, notation):
        return text
    if isinstance(said := result.claim.statement, Number) and result.value is not None:
        rounded = (result.value / said.printed.step + sp.S.Half) // 1 * said.printed.step
        return phrase("Print {}.", numbers.styled(said.printed, sp.Rational(rounded), 0))
    if _is_told_by_truth(result):
        return evidence.derived(result, notation) if result.lacks_value else ()
    if result.kind in ("formula", "relation") and _is_long(result.derived):
        return ()
    return evidence.truth(result, notation) or evidence.derived(result, notation)


def _is_long(formula: sp.Basic | None) -> bool:
    return formula is not None and sp.count_ops(formula) > _LONGEST_FIX
