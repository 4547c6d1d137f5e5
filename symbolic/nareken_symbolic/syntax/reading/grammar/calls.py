"""Calls of declared functions, whichever way their arguments are written."""

import re
from collections.abc import Iterator, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.core.system import Function, Role, System, Tabulated, Variable
from nareken_symbolic.syntax.reading.grammar.notation import SLOT
from nareken_symbolic.syntax.reading.grammar.scripts import Scripts, brackets, raised, take_scripts
from nareken_symbolic.syntax.reading.grammar.stream import Lexeme, Lexemes, Stream
from nareken_symbolic.syntax.reading.grammar.tokens import Token, key, split

_SMOOTH_LETTERS = ("u", "U", "f", "F")


def declared_call(stream: Stream, function: Function, where: Token) -> Lexemes:
    """l(x), l_x, A_t(h), u'(c) or f^2(x), from just after the function's name."""
    scripts = take_scripts(stream)
    count = arity(function, stream.system)
    arguments = stream.arguments(scripts.lower, count) if scripts.lower else []
    orders: tuple[int, ...] = (len(scripts.primes),) if scripts.primes else ()
    group = brackets(stream.peek())
    is_typeset_by_sympy = stream.peek().text == "{"
    if group and (not arguments or _takes_more(stream, function, scripts.lower, group)):
        stream.take()
        inside = stream.arguments(group.inner, count and count - len(arguments))
        is_complete = count in (None, len(inside))
        if is_complete and (named := _named_orders(scripts.lower, inside, count)):
            arguments, orders = [], named
        arguments += inside
        if partials := re.fullmatch(r"\((\d\d?(?:,\d\d?)+)\)", _upper_in_brackets(scripts)):
            scripts.upper, orders = (), tuple(map(int, partials[1].split(",")))
        elif scripts.upper and not (key(scripts.upper).isdigit() or is_typeset_by_sympy):
            raise _unclear_superscript(stream, function, scripts.upper[0])
    elif scripts.upper and re.fullmatch(r"\(\w+\)|\*+", key(scripts.upper)):
        raise _unclear_superscript(stream, function, scripts.upper[0])
    elif _could_be_partial(stream, function, scripts.lower):
        name, by = function.name, key(scripts.lower)
        raise stream.error(
            where,
            f"This could be {name} at {by}, or its derivative.",
            f'Write {name}({by}) or {name}\'({by}); for a sequence, declare tex=r"{name}_\\cdot".',
        )
    _check_arguments(stream, function, where, len(arguments), orders)
    call = [Lexeme("FUNCTION", where.start, (function, orders))]
    return [*call, *stream.enclosed(where, *arguments), *raised(stream, scripts.upper)]


def arity(function: Function, system: System) -> int | None:
    """How many arguments the function takes, if its body, data, tex or use tells."""
    known = function.body or system.settings.get(function.name)
    if isinstance(known, sp.Lambda):
        return len(known.variables)
    if isinstance(known, Tabulated):
        return known.arity
    if slots := len(SLOT.findall(function.tex)):
        return slots
    calls = _used(AppliedUndef, system)
    return next((len(call.args) for call in calls if call.name == function.name), None)


def _used(kind: type, system: System) -> Iterator[sp.Expr]:
    formulas = [
        *(side for equation in system.equations for side in (equation.left, equation.right)),
        *(assumption.relation for assumption in system.assumptions),
        *(other.body for other in system.functions if other.body is not None),
        *system.definitions.values(),
    ]
    return (part for formula in formulas for part in formula.atoms(kind))


def _named_orders(
    subscript: Sequence[Token], arguments: list[list[Token]], count: int | None
) -> tuple[int, ...]:
    """The orders, if this is a partial derivative such as F_K(K, L) or F_{12}(K, L)."""
    names, text = [key(argument) for argument in arguments], key(subscript)
    if text.isdigit() and text not in names:
        names = [str(place) for place in range(1, len(names) + 1)] if (count or 0) > 1 else []
    parts = [text] if text in names else [token.key for token in subscript]
    is_named = parts and set(parts) <= set(names) and len(set(names)) == len(names)
    return tuple(map(parts.count, names)) if is_named else ()


def _could_be_partial(stream: Stream, function: Function, subscript: Sequence[Token]) -> bool:
    """l_x is a term of a sequence, but to most economists u_c is a derivative."""
    match = stream.vocabulary.longest(stream.source, subscript, 0) if subscript else None
    by = stream.system.declared.get(match.spelling.name) if match else None
    if not (match and match.end == len(subscript) and isinstance(by, Variable)) or by.integer:
        return False
    is_smooth = any(part.has(function.symbol) for part in _used(sp.Derivative, stream.system))
    is_customary = function.name in _SMOOTH_LETTERS and by.name != "t"
    return is_smooth or is_customary or by.role is Role.UNKNOWN


def _takes_more(stream: Stream, function: Function, lower: Sequence[Token], group: Token) -> bool:
    """Whether the brackets in A_t(h) hold more arguments, rather than a factor."""
    if group.text != "(":
        return False
    count = arity(function, stream.system)
    given = len(stream.arguments(lower, count))
    inside = split(group.inner, ",")
    if given < (count or 0) or (
        count in (None, len(inside)) and _named_orders(lower, inside, count)
    ):
        return True
    is_lone = key(group.inner).isalnum() or len(inside) > 1
    if is_lone or (count is None and not group.space):
        name = function.name
        raise stream.error(
            group,
            f"This could be a factor, or one more argument of {name}.",
            rf"Write \cdot before it, or all arguments in brackets: {name}(t, h).",
        )
    return False


def _check_arguments(
    stream: Stream, function: Function, where: Token, given: int, orders: tuple[int, ...]
) -> None:
    name, count = function.name, arity(function, stream.system)
    if not given:
        raise stream.error(where, f"{name} is a function.", f"Give it an argument: {name}(x).")
    if count not in (None, given):
        raise stream.error(
            where, f"{name} takes {count} argument{'s' * (count != 1)}, not {given}."
        )
    if orders and len(orders) != given:
        raise stream.error(
            where,
            f"It is unclear in which argument {name} is differentiated.",
            rf"Write \frac{{\partial {name}(x, y)}}{{\partial x}}.",
        )


def _upper_in_brackets(scripts: Scripts) -> str:
    return "" if scripts.lower or scripts.primes else key(scripts.upper)


def _unclear_superscript(stream: Stream, function: Function, token: Token) -> Exception:
    return stream.error(
        token,
        f"This superscript on {function.name} could be a power, an inverse or part of a name.",
        f"Write a power as ({function.name}(x))^n, or declare a function with this tex=.",
    )
