"""Claims that a formula states in its own notation: a limit, or a rounded number."""

import re

import sympy as sp

from nareken_symbolic.core.claims import Holds, Limit
from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.syntax.inputs import Formula
from nareken_symbolic.syntax.reading.grammar.quantifiers import is_quantified
from nareken_symbolic.syntax.reading.manuscript import Excerpt

_ROUNDED = re.compile(
    r"(?P<of>.+)(?:\\approx|\\simeq|≈)\s*(?P<number>[-−]?\s*\d(?:[\d.,\s]|\{,\}|\\,)*?(?:\\?%)?)"
    r"[\s.,;$]*",
    re.DOTALL,
)


def limit_or_relation(relation: sp.Basic) -> tuple[Holds | Limit, sp.Basic]:
    """The claim that the relation makes, and the side to which it keeps a limit."""
    for limit, value in (relation.args, relation.args[::-1]) if relation.is_Equality else ():
        if isinstance(limit, sp.Limit) and not value.has(sp.Limit):
            of, variable, to, side = limit.args
            sides = {"+": sp.Gt, "-": sp.Lt} if to.is_finite is not False else {}
            near = sides[side.name](variable, to) if side.name in sides else sp.true
            return Limit(of, variable, to, value), near
    return Holds(relation), sp.true


def rounded_number(printed: Formula) -> tuple[str, str] | None:
    """The two sides of x ≈ 0.53."""
    found = _ROUNDED.fullmatch(_text(printed))
    return (found["of"], found["number"]) if found else None


def is_for_all(printed: Formula) -> bool:
    return is_quantified(_text(printed))


def refuse_for_all(printed: Formula) -> None:
    if is_for_all(printed):
        raise ModelError(
            f'{_text(printed)} says "for all" where only one point is meant.\n'
            "State it with claims.holds, or assume it with model.assume."
        )


def _text(printed: Formula) -> str:
    return (
        printed.text
        if isinstance(printed, Excerpt)
        else printed
        if isinstance(printed, str)
        else ""
    )
