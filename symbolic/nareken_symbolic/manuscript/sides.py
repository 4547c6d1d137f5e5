"""One side of a formula as sympy, under each reading that is plausible."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.printed_numbers import PrintedNumber
from nareken_symbolic.core.trees import BINDERS, substituted
from nareken_symbolic.manuscript.explicit.rewriter import Rewriter
from nareken_symbolic.manuscript.names import Tokens
from nareken_symbolic.syntax.reading.formulas import read_tokens
from nareken_symbolic.syntax.reading.grammar.operations import Refused
from nareken_symbolic.syntax.reading.numbers import read_number


@dataclass(frozen=True)
class Side:
    """`text` is the author's LaTeX, and `value` its likeliest reading.

    `other` is what else it may mean. `loose` is the value with a symbol for each number that may
    have been rounded, as listed in `inputs`. If the side is one number, that is `number`.
    """

    text: str
    value: sp.Expr
    other: sp.Expr | None = None
    loose: sp.Expr | None = None
    inputs: Mapping[str, PrintedNumber] = field(default_factory=dict)
    number: PrintedNumber | None = None


def read_side(tokens: Tokens, text: str, rewrite: Rewriter) -> Side:
    value = read_quantity(tokens, rewrite)
    side = Side(text, value)
    if rewrite.in_doubt:
        with suppress(ReadError):
            side = replace(side, other=read_part(tokens, replace(rewrite, contrary=True)))
    if any(map(may_be_rounded, rewrite.numbers)):
        loose = replace(rewrite, is_rounded=may_be_rounded, inputs={})
        with suppress(ReadError):
            side = replace(side, loose=read_part(tokens, loose), inputs=loose.inputs)
    if value.is_Rational and rewrite.numbers:
        with suppress(ReadError):
            number = read_number(text, rewrite.source.decimal)
            side = replace(side, number=number if number.value == value else None)
    return side


def read_quantity(tokens: Tokens, rewrite: Rewriter) -> sp.Expr:
    value = read_part(tokens, rewrite)
    if not isinstance(value, sp.Expr):
        raise ReadError("It has a relation where a quantity is needed.")
    return value


def read_part(tokens: Tokens, rewrite: Rewriter) -> sp.Basic:
    if not tokens:
        raise ReadError("One of its sides is missing.")
    try:
        value = read_tokens(rewrite.source, rewrite(tokens))
        return value.replace(lambda part: isinstance(part, BINDERS), _with_own_index)
    except (RecursionError, IndexError, Refused, TypeError, ValueError):
        raise ReadError("Its parts do not fit together.") from None


def is_one_name(formula: sp.Basic) -> bool:
    return bool(formula.is_Symbol) or isinstance(formula, AppliedUndef)


def may_be_rounded(number: PrintedNumber) -> bool:
    """0.673 and 878468 may be. Rates such as 0.05, 1.02 and 2.25% are chosen, not computed."""
    digits = str(abs(number.value / number.step))
    if number.step >= number.unit:
        return len(digits) > 3 and not digits.endswith("00")
    is_rate = re.fullmatch(r"\d|10\d5?|1\d|\d5|\d[27]5|\d0", digits) is not None
    return not (is_rate or (number.unit != 1 and len(digits) < 3))


def _with_own_index(series: sp.Expr) -> sp.Expr:
    """Every name is read as a real number, but a sum runs over whole ones."""
    whole = {sp.Symbol(index.name, real=True): index for index in series.variables}
    limits = (
        sp.Tuple(index, *sp.Tuple(*ends).xreplace(whole)) for index, *ends in series.limits[:-1]
    )
    return series.func(substituted(series.function, whole), *limits, series.limits[-1])
