"""Printed numbers, and the calculations behind the derived ones."""

import math
import re
from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_reports.blocks import Math, Text
from nareken_reports.content.exhibits import evaluated
from nareken_reports.content.notation import Notation, decimal
from nareken_reports.language import locale, phrase
from nareken_symbolic.check.results import Result
from nareken_symbolic.core.claims import Number
from nareken_symbolic.core.errors import NarekenError
from nareken_symbolic.core.operators import At, Statistic, Total
from nareken_symbolic.core.printed_numbers import PrintedNumber
from nareken_symbolic.core.system import Function, System
from nareken_symbolic.core.trees import applied

_LONGEST_FILLED = 60  # operations


def as_printed(number: PrintedNumber) -> str:
    """As a reader sees it, also where it was given as LaTeX."""
    is_markup = re.search(r"[\\{}~]|\$.*\$", number.text)
    return _with_minus(number.like(number.value, 0) if is_markup else number.text)


def as_derived(result: Result, extra_digits: int = 2) -> str:
    """The derived number in the style of the printed one, with more digits if it has them."""
    said = result.claim.statement
    if not isinstance(said, Number) or result.value is None or not result.value.is_finite:
        return "?"
    is_whole = (result.value / said.printed.step).is_Integer
    shown = styled(said.printed, sp.Rational(result.value), 0 if is_whole else extra_digits)
    has_plus = said.printed.text.startswith("+") and result.value > 0
    return "+" * bool(has_plus) + shown


def styled(like: PrintedNumber, value: sp.Rational, extra_digits: int = 2) -> str:
    """A value in the style of a printed number, with the paper's decimal mark."""
    if like.style.grouping != locale().decimal and like.style.mark not in like.text:
        like = replace(like, style=replace(like.style, mark=locale().decimal))
    return _with_minus(like.like(value, extra_digits))


def statement(said: Number, notation: Notation) -> Text:
    of, number = notation.as_typed(said.of), (as_printed(said.printed), *precision(said))
    if said.minus is None:
        return phrase("{} is {}", of, number)
    return phrase("{} changes by {}", of, number)


def precision(said: Number) -> Text:
    """What the digits do not tell about how a number was rounded."""
    step = said.printed.step / said.printed.unit
    is_coarse = step > 1 or not sp.log(step, 10).is_Integer
    text: Text = ()
    if is_coarse and not said.printed.style.scientific:
        text += phrase(" to the nearest {}", Math(decimal(step)))
    return text + phrase(", between rounded levels") * said.round_first


def calculation(result: Result, said: Number, notation: Notation) -> Text:
    """The formula, the values filled in, and the outcome."""
    formula = _formula(result, said, notation.system)
    sides = [notation.as_typed(said.of), *[notation.brief(formula)] * (formula != said.of)]
    if result.value is None:
        return notation.chain(*sides) if formula != said.of else ()
    if said.minus is not None:
        return phrase("{} changes by {}", notation.chain(*sides), as_derived(result))
    values = _values(formula, result, notation.system)
    if values and formula not in values and sp.count_ops(formula) <= _LONGEST_FILLED:
        sides.append(notation.filled(formula, values))
    is_exact = (100 * result.value / said.printed.step).is_Integer
    return (*notation.chain(*sides), f" {'=' if is_exact else '≈'}\xa0{as_derived(result)}")


def _formula(result: Result, said: Number, system: System) -> sp.Expr:
    """What a reader can follow with a calculator: a short closed form, or else the definition."""
    of, derived = said.of, result.derived
    if isinstance(of, AppliedUndef):
        declared = system.declared[of.name]
        body = declared.body if isinstance(declared, Function) else None
        return of if body is None else applied(body, of.args)
    if derived is None or not (of.is_Symbol or of.has(Total, At, Statistic)):
        return of
    is_plain = sp.count_ops(derived) <= _LONGEST_FILLED and not derived.has(sp.Sum, sp.Product)
    return derived if is_plain and derived != of else system.definitions.get(of, derived)


def _values(formula: sp.Expr, result: Result, system: System) -> dict[sp.Expr, sp.Expr | float]:
    """Of the formula's symbols and calls, at the claim's calibration."""
    if formula.is_Symbol or formula.has(Total, At, Statistic, sp.Derivative):
        return {}
    bound = formula.atoms(sp.Symbol) - formula.free_symbols
    calls = (call for call in formula.atoms(AppliedUndef) if not call.free_symbols & bound)
    parts = sorted({*formula.free_symbols, *calls}, key=str)
    values = {part: result.inputs[part] for part in parts if part in result.inputs}
    if others := [part for part in parts if part not in values]:
        try:
            computed = evaluated(system, result.claim.at or (), others, {})
        except NarekenError:
            return {}
        values |= dict(zip(others, map(float, computed), strict=True))
    return values if all(map(math.isfinite, values.values())) else {}


def _with_minus(number: str) -> str:
    return number.strip().replace("-", "−").replace(" ", "\xa0")
