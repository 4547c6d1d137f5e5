"""Printed numbers, and the calculations behind the derived ones."""

import math
import re

import sympy as sp

from nareken_reports.blocks import Math, Text
from nareken_reports.content.notation import Notation, counted, decimal, equated
from nareken_reports.mathtex import parse, width
from nareken_symbolic.claims import Number, Simulated
from nareken_symbolic.reading.numbers import PrintedNumber
from nareken_symbolic.results import Result

_WIDEST_FILLED = 100  # em: past this, a list of the inputs is easier to follow


def as_printed(number: PrintedNumber) -> str:
    """As a reader sees it, also where it was given as LaTeX."""
    is_markup = re.search(r"[\\{}~]|\$.*\$", number.text)
    return _with_minus(number.like(number.value, 0) if is_markup else number.text)


def as_derived(result: Result, extra_digits: int = 2) -> str:
    """The derived number in the style of the printed one, with more digits."""
    said = result.claim.statement
    if not isinstance(said, Number) or result.value is None or not result.value.is_finite:
        return "?"
    return _with_minus(said.printed.like(result.value, extra_digits))


def statement(said: Number, notation: Notation) -> Text:
    verb = " is " if said.minus is None else " changes by "
    return (notation.math(said.of), verb, as_printed(said.printed), *precision(said))


def precision(said: Number) -> Text:
    """What the digits do not tell about how a number was rounded."""
    step = said.printed.step / said.printed.unit
    is_coarse = step > 1 or not sp.log(step, 10).is_Integer
    text: Text = ()
    if is_coarse and not said.printed.style.scientific:
        text += (" to the nearest ", Math(decimal(step)))
    return text + (", between rounded levels",) * said.round_first


def calculation(result: Result, said: Number, notation: Notation) -> Text:
    """The formula, the values filled in, and the outcome."""
    if result.value is None:
        return () if result.derived is None else notation.chain(said.of, result.derived)
    outcome = as_derived(result)
    formula = said.of if result.derived is None else result.derived
    if said.minus is not None:
        return (*notation.chain(said.of, formula), " changes by ", outcome)
    used = {s: value for s, value in result.inputs.items() if formula.has(s)}
    filled = notation.filled(formula, used)
    is_readable = isinstance(filled, Math) and width(parse(filled.tex)) <= _WIDEST_FILLED
    if is_readable and not formula.is_Atom:
        sides, inputs = (said.of, formula, filled), ()
    else:
        values = (
            part
            for s, v in used.items()
            for part in (", ", *equated(notation.math(s), Math(decimal(v))))
        )
        sides, inputs = (said.of, formula), tuple(values)[1:] * (not formula.is_Atom)
    exact = said.printed.step / 100
    sign = "=" if (result.value / exact).is_Integer else r"\approx"
    text = (*notation.chain(*sides), " ", Math(sign), f"\xa0{outcome}")
    return (*text, ", with ", *inputs) if inputs else text


def estimate(result: Result) -> Text:
    """What a simulation found."""
    said, found = result.claim.statement, result.estimate
    if found is None or not isinstance(said, Simulated):
        return ()

    def shown(value: float) -> Math | str:
        if not math.isfinite(value):
            return str(value)
        if isinstance(said.printed, PrintedNumber):
            return _with_minus(said.printed.like(sp.Rational(value)))
        return Math(decimal(value, 3))

    if not found.standard_error:
        return (shown(found.mean),)
    paths = f" over {counted(found.paths, 'path')}"
    return (shown(found.mean), ", with standard error ", shown(found.standard_error), paths)


def _with_minus(number: str) -> str:
    return number.strip().replace("-", "−").replace(" ", "\xa0")
