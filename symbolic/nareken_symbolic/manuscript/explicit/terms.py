"""Tokens that say outright what they are, and what factors side by side mean."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import sympy as sp

from nareken_symbolic.syntax.reading.grammar.operations import Operation
from nareken_symbolic.syntax.reading.grammar.tokens import Kind, Space, Token


@dataclass
class Unit:
    """A factor or a sign.

    One that `applies`, such as log or E with no brackets, takes the factors after it. Its `reach`
    is one factor for None, the names that follow for True, and the rest of the term for False.
    """

    tokens: list[Token]
    is_operand: bool = True
    is_number: bool = False
    is_name: bool = False
    is_mean: bool = False
    is_differential: bool = False
    opens: bool = False
    applies: Callable[[list[Token]], list[Token]] | None = None
    reach: bool | None = False


def sign(where: Token, text: str) -> Token:
    return Token(Kind.SIGN, text, where.start, where.end, Space.NARROW)


def word(where: Token, text: str, meaning: object = None) -> Token:
    return Token(Kind.WORD, text, where.start, where.end, Space.NARROW, meaning=meaning)


def number_token(where: Token, value: sp.Rational | int) -> Token:
    return word(where, "0", sp.Rational(value))


def grouped(where: Token, tokens: Sequence[Token]) -> Token:
    return Token(Kind.GROUP, "(", where.start, where.end, Space.NARROW, tuple(tokens), ")")


def listed(where: Token, parts: Iterable[Sequence[Token]]) -> Token:
    return grouped(where, [token for part in parts for token in (sign(where, ";"), *part)][1:])


def call(
    where: Token,
    apply: Callable[..., sp.Basic],
    arguments: Iterable[Sequence[Token]],
    takes: str = "q+",
) -> list[Token]:
    return [word(where, "f", Operation(apply, takes)), listed(where, arguments)]


def joined_units(units: list[Unit], either: Callable[[bool], bool]) -> list[Token]:
    """The units with a sign for each product. `either` settles a reading that is in doubt."""
    tokens: list[Token] = []
    previous = Unit([], is_operand=False)
    for unit in _with_denominators(_applied(units, either), either):
        if previous.is_operand and (unit.is_operand or unit.opens) and not unit.is_differential:
            tokens.append(sign(unit.tokens[0], "×"))
        tokens += [sign(t, t.text) if t.kind is Kind.SIGN else t for t in unit.tokens]
        previous = unit
    return tokens


def _applied(units: list[Unit], either: Callable[[bool], bool]) -> list[Unit]:
    """From the right, so that the operand of each is already whole."""
    done: list[Unit] = []
    for unit in reversed(units):
        if unit.applies:
            count = _reach(unit, done, either)
            value = unit.applies(joined_units(done[:count], either))
            unit, done = Unit(value, is_mean=unit.is_mean), done[count:]
        done = [unit, *done]
    return done


def _reach(unit: Unit, after: list[Unit], either: Callable[[bool], bool]) -> int:
    ends = (n for n, u in enumerate(after) if u.is_differential or not (u.is_operand or u.opens))
    term = next(ends, len(after))
    names = next((n for n, u in enumerate(after[:term]) if n and not u.is_name), term)
    if unit.reach is False:
        others = (n for n, u in enumerate(after[:term]) if n and u.is_mean)
        return next(others, term)
    if names > 1 and (unit.reach or either(after[0].is_number)):
        return names
    return term if after and after[0].opens else min(term, 1)


def _with_denominators(units: list[Unit], either: Callable[[bool], bool]) -> list[Unit]:
    """a/bc is a/(bc), but 1/2 x is half of x."""
    units = list(units)
    for place in reversed(range(1, len(units) - 2)):
        if [token.text for token in units[place].tokens] == ["/"]:
            rest = units[place + 1 :]
            ends = (n for n, unit in enumerate(rest) if not unit.is_operand or unit.is_differential)
            count = next(ends, len(rest))
            is_fraction = units[place - 1].is_number and rest[0].is_number
            if count > 1 and either(
                not is_fraction and rest[1].is_name and (rest[0].is_name or rest[0].is_number)
            ):
                below = grouped(rest[0].tokens[0], joined_units(rest[:count], either))
                units[place + 1 : place + 1 + count] = [Unit([below])]
    return units
