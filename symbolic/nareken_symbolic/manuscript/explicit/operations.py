"""Logarithms, optima, means, probabilities and the like, with or without their brackets."""

import re
from dataclasses import replace
from functools import partial

from nareken_symbolic.manuscript import matrices, operators
from nareken_symbolic.manuscript.explicit.rewriter import Found, Rewriter
from nareken_symbolic.manuscript.explicit.terms import (
    Unit,
    call,
    grouped,
    listed,
    number_token,
    sign,
    word,
)
from nareken_symbolic.manuscript.names import Tokens, Written, as_tex, script
from nareken_symbolic.manuscript.tidying import GIVEN
from nareken_symbolic.syntax.reading.grammar.conditions import INDICATORS
from nareken_symbolic.syntax.reading.grammar.notation import RELATIONS
from nareken_symbolic.syntax.reading.grammar.operations import OPERATIONS
from nareken_symbolic.syntax.reading.grammar.scripts import brackets
from nareken_symbolic.syntax.reading.grammar.tokens import Kind, Token, at, key, split

_MEANS = {
    **dict.fromkeys(("E", "E<double-struck>", "E<bold>"), operators.MEAN),
    **dict.fromkeys(("Var", "var", "V<double-struck>", "VAR"), operators.VARIANCE),
    **dict.fromkeys(("Cov", "cov", "COV"), operators.COVARIANCE),
    **dict.fromkeys(("Pr", "\\Pr", "Prob", "P<double-struck>", "P"), operators.PROBABILITY),
}
_TRIGONOMETRY = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
_OTHERS = (*operators.OPTIMA, "arctan", "arcsin", "arccos", "√", "det")
_EVENTS = (*RELATIONS, "∈", "\\cap")


def is_operation(name: str) -> bool:
    return name in _OTHERS or (name in OPERATIONS and name.islower() and name not in _MEANS)


def operation(
    rewrite: Rewriter, tokens: Tokens, name: str, place: int, lower: Tokens, upper: Tokens, end: int
) -> Found:
    """The operation that starts at the place, and whose scripts stop at the end."""
    where, group = tokens[place], _operand(tokens, end)
    if name in operators.OPTIMA and (lower or not group or len(split(group.inner, ",")) == 1):
        over = [rewrite(choice) for choice in _choices(lower)]
        build = partial(operators.built, name, "", len(over), 0)
        return [Unit(call(where, build, [*over, rewrite(tokens[end:])]))], len(tokens)
    if name in _TRIGONOMETRY and key(upper) == "-1":
        name, upper = f"a{name}", ()

    def applied(*arguments: list[Token]) -> list[Token]:
        if name == "det":
            return call(where, matrices.Determinant, arguments)
        inside = listed(where, [*arguments, *([rewrite(lower)] if lower else [])])
        return rewrite.raised([sign(where, f"\\{name}"), inside], upper)

    is_raised = name in ("ln", "log") and at(tokens, end + 1).text == "^"
    if group and not (is_raised and rewrite.either(key(script(tokens, end + 2)[0]) != "2")):
        return [Unit(applied(*map(rewrite, rewrite.arguments(group.inner))))], end + 1
    return [Unit([], False, applies=applied, reach=name in _TRIGONOMETRY or None)], end


def mean(rewrite: Rewriter, tokens: Tokens, name: Written) -> Found | None:
    """A mean, a variance or a probability, if that is what the name is."""
    kind, where, group = _MEANS.get(name.head), name.first, _operand(tokens, name.end)
    if kind is None or not _is_operator(rewrite, name, group, at(tokens, name.end)):
        return None
    lower, is_power = key(name.lower), key(name.upper).isdecimal()
    is_dated = re.fullmatch(r"[t0s](?:[-+]\w)?|T", lower) is not None
    is_law = not (is_dated or re.match("[A-OR-ZΘΛ]", lower))  # E_N only says what varies
    label = as_tex(key(name.upper) * (not is_power) + lower * is_law)
    under = [rewrite(name.lower)] if is_dated else []

    def applied(*of: list[Token], given: tuple[list[Token], ...] = ()) -> list[Token]:
        build = partial(operators.built, kind, label, len(under), len(given))
        value = call(where, build, [*under, *given, *of], "[qs]+")
        return rewrite.raised(value, name.upper if is_power else ())

    if group is None:
        return [Unit([], False, applies=applied, is_mean=True)], name.end
    of, *sides = split(group.inner, GIVEN)
    given = tuple(rewrite(part) for side in sides for part in rewrite.arguments(side))
    parts = [rewrite(event) for part in rewrite.arguments(of) for event in split(part, "\\cap")]
    end = name.end + 1
    mark, (power, after) = at(tokens, end).text, script(tokens, end + 1)
    if kind == operators.MEAN and len(parts) == 1 and mark in ("^", "_"):
        if key(power) == "+":  # E(X - d)_+
            parts, end = [rewrite([grouped(where, of), *tokens[end:after]])], after
        elif mark == "^" and _is_power_inside(rewrite, group.text, of):
            parts, end = [rewrite.raised(parts[0], power)], after  # E(X - m)^2
    return [Unit(applied(*parts, given=given), is_mean=True)], end


def _is_power_inside(rewrite: Rewriter, bracket: str, of: Tokens) -> bool:
    """The brackets of E(X - m)^2 may be those of the power. In E[X]^2 they can only be E's own."""
    is_sum, first = len(split(of, "+", "-")) > 1, rewrite.written(of)
    is_name = first is not None and first.end == len(of)
    is_round = bracket == "("
    return not is_name and rewrite.either(is_round and is_sum, is_round or is_sum)


def indicator(rewrite: Rewriter, name: Written) -> Found | None:
    inner = name.lower or (name.group.inner if name.group else ())
    while len(inner) == 1 and inner[0].inner:
        inner = inner[0].inner
    if name.head not in INDICATORS or not any(token.text in RELATIONS for token in inner):
        return None
    where = name.first
    rows = [number_token(where, 1), sign(where, "&"), *rewrite(inner), sign(where, "\\\\")]
    rows += [number_token(where, 0), sign(where, "&"), word(where, "else")]
    cases = replace(grouped(where, rows), text="\\begin{cases}")
    return [Unit([cases])], name.end + (not name.lower)


def _operand(tokens: Tokens, place: int) -> Token | None:
    token = at(tokens, place)
    return brackets(token) or (token if token.text == "{" and token.inner else None)


def _is_operator(rewrite: Rewriter, name: Written, group: Token | None, following: Token) -> bool:
    """A plain E or P is as often a quantity."""
    inner = {token.text for token in group.inner} if group else set()
    if name.head == "P":
        return not inner.isdisjoint(_EVENTS) or (GIVEN in inner and not name.lower)
    has_operand = following.kind is not Kind.SIGN or following.text in ("∑", "∏", "∫", "\\frac")
    if name.first.kind is Kind.WORD or len(name.head) > 1:
        return has_operand
    if not (group or (key(name.lower).startswith("t") and has_operand)):
        return False
    is_number = rewrite.notation.is_number(name, rewrite.place)
    return not is_number or rewrite.either(group is not None and group.text == "[")


def _choices(lower: Tokens) -> list[Tokens]:
    """What is chosen under a max: the c of 0 ≤ c ≤ w, or of {c_t}."""
    if at(lower, 0).text == "\\{":
        return _choices(lower[0].inner)
    parts = (split(part, *RELATIONS, "∈") for part in split(split(lower, ":")[0], ",") if part)
    return [sides[len(sides) // 3] for sides in parts]
