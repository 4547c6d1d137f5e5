"""Calls of declared and built-in functions, whichever way their arguments are written."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.reading.grammar.notation import VISIBLE_BRACKETS
from nareken_symbolic.reading.grammar.operations import OPERATIONS
from nareken_symbolic.reading.grammar.stream import Lexeme, Lexemes, Stream, bracketed, built_in
from nareken_symbolic.reading.grammar.tokens import Kind, Token, key, run_end, split
from nareken_symbolic.system import Function, System, Tabulated


@dataclass
class _Scripts:
    lower: Sequence[Token] = ()
    upper: Sequence[Token] = ()
    primes: list[Token] = field(default_factory=list)


def declared_call(stream: Stream, function: Function, where: Token) -> Lexemes:
    """l(x), l_x, A_t(h), u'(c) or f^2(x), from just after the function's name."""
    scripts = _scripts(stream)
    count = arity(function, stream.system)
    arguments = stream.arguments(scripts.lower, count) if scripts.lower else []
    orders: tuple[int, ...] = (len(scripts.primes),) if scripts.primes else ()
    group = _brackets(stream.peek())
    is_typeset_by_sympy = stream.peek().text == "{"
    if group and (not arguments or _takes_more(stream, function, len(arguments), count, group)):
        stream.take()
        inside = stream.arguments(group.inner, count and count - len(arguments))
        names = [key(argument) for argument in inside]
        if arguments and count == len(inside) and (by := key(scripts.lower)) in names:
            arguments, orders = [], tuple(int(name == by) for name in names)
        arguments += inside
        if partials := re.fullmatch(r"\((\d\d?(?:,\d\d?)+)\)", _upper_in_brackets(scripts)):
            scripts.upper, orders = (), tuple(map(int, partials[1].split(",")))
        elif scripts.upper and not (key(scripts.upper).isdigit() or is_typeset_by_sympy):
            raise _unclear_superscript(stream, function, scripts.upper[0])
    elif scripts.upper and re.fullmatch(r"\(\w+\)|\*+", key(scripts.upper)):
        raise _unclear_superscript(stream, function, scripts.upper[0])
    _check_arguments(stream, function, where, len(arguments), orders)
    call = [Lexeme("FUNCTION", where.start, (function, orders))]
    return [*call, *stream.enclosed(where, *arguments), *_raised(stream, scripts.upper)]


def built_in_call(stream: Stream, name: str, where: Token) -> Lexemes:
    r"""exp(x), \ln x, \log_2 x or \max\{a, b\}, from just after the operation's name."""
    scripts = _scripts(stream)
    if stream.peek().text == "{" and not _brackets(stream.peek()):
        group: Token | None = stream.peek()
    else:
        group = _brackets(stream.peek())
    stray = [*scripts.primes, *(scripts.lower if name != "log" else ())]
    if stray or (scripts.upper and not (key(scripts.upper).isdigit() or stream.peek().text == "{")):
        raise stream.error(where, f"A script on {name} cannot be read.", "Write it without one.")
    base = [stream.read(scripts.lower)] if scripts.lower else []
    if group is None or (group.text == "{" and len(split(group.inner, "+", "-", ",")) == 1):
        if not (base or scripts.upper):
            return [Lexeme("OPERATOR", where.start, name)]
        operand = stream.read(stream.script())
        if stream.peek().kind is not Kind.SIGN or stream.peek().text in ("^", "/", "."):
            raise stream.error(where, f"It is unclear what {name} applies to.", "Add brackets.")
        return [*built_in(name, where, operand, *base), *_raised(stream, scripts.upper)]
    is_command = stream.source.text[where.start] == "\\"
    if (
        stream.take() is group
        and stream.peek().text == "^"
        and is_command
        and name in ("ln", "log")
    ):
        raise stream.error(
            stream.peek(),
            "This could be a power of the logarithm or of its argument.",
            "Add brackets.",
        )
    arguments = _built_in_arguments(stream, name, group, is_command)
    lexemes = built_in(name, where, *map(stream.read, arguments), *base)
    return [*lexemes, *_raised(stream, scripts.upper)]


def called_derivative(stream: Stream, where: Token) -> Lexemes:
    """diff(y, x, (t, 2)) as the partial derivative that it stands for, from just after the name."""
    of, *steps = split(stream.take().inner, ",")
    if not steps:
        raise stream.error(where, "Write this as diff(y, x).")
    lexemes = stream.enclosed(where, of)
    for step in steps:
        by, *order = split(step[0].inner, ",") if len(step) == 1 and step[0].inner else [step]
        times = [Lexeme("CARET", where.start), *stream.enclosed(where, *order)] if order else []
        sign = Lexeme("D", where.start, "∂")
        above = bracketed(where, [sign, *times, *lexemes])
        below = bracketed(where, [sign, *stream.enclosed(where, by), *times])
        lexemes = [Lexeme("FRACTION", where.start), *above, *below]
    return lexemes


def arity(function: Function, system: System) -> int | None:
    """How many arguments the function takes, if its body, its data or the model's use tells."""
    known = function.body or system.settings.get(function.name)
    if isinstance(known, sp.Lambda):
        return len(known.variables)
    if isinstance(known, Tabulated):
        return 1
    formulas = [
        *(side for equation in system.equations for side in (equation.left, equation.right)),
        *(assumption.relation for assumption in system.assumptions),
        *(other.body for other in system.functions if other.body is not None),
        *system.definitions.values(),
    ]
    calls = (call for formula in formulas for call in formula.atoms(AppliedUndef))
    return next((len(call.args) for call in calls if call.name == function.name), None)


def _scripts(stream: Stream) -> _Scripts:
    scripts = _Scripts()
    while True:
        mark = stream.peek().text
        if mark == "'":
            scripts.primes.append(stream.take())
        elif mark == "_" and not scripts.lower:
            stream.take()
            scripts.lower = stream.script()
        elif mark == "^" and not scripts.upper and _is_plain_script(stream, scripts):
            stream.take()
            is_orders = stream.peek().text == "(" and not scripts.lower
            scripts.upper = [stream.take()] if is_orders else stream.script()
        else:
            return scripts


def _is_plain_script(stream: Stream, scripts: _Scripts) -> bool:
    """After l_x the grammar reads a power such as ^-1 or ^0.5, unless more of the call follows."""
    if not scripts.lower or stream.peek(1).text in ("{", "*"):
        return True
    after = stream.tokens[run_end(stream.tokens, stream.position + 1) :][:1]
    return stream.source.is_latex and bool(after) and after[0].text == "("


def _brackets(token: Token) -> Token | None:
    """The brackets that the token is, or that it holds in braces as sympy prints them."""
    if token.text == "{" and len(token.inner) == 1:
        token = token.inner[0]
    return token if token.text in VISIBLE_BRACKETS else None


def _takes_more(
    stream: Stream, function: Function, given: int, count: int | None, group: Token
) -> bool:
    """Whether the brackets in A_t(h) hold more arguments, rather than a factor."""
    if group.text != "(":
        return False
    if count is not None and given < count:
        return True
    is_lone = key(group.inner).isalnum() or len(split(group.inner, ",")) > 1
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


def _built_in_arguments(
    stream: Stream, name: str, group: Token, is_command: bool
) -> list[list[Token]]:
    if name == "Piecewise":
        pairs = [part[0].inner if len(part) == 1 else part for part in split(group.inner, ",")]
        return [part for pair in pairs for part in stream.arguments(pair, 2)]
    takes = OPERATIONS[name].takes
    arguments = stream.arguments(group.inner, 1 if takes in ("q", "qq?") else None)
    could_be_base = len(split(group.inner, ",")) > len(arguments) == 1
    if name == "log" and could_be_base and not is_command and stream.source.decimal != ",":
        raise stream.unclear_comma(group)
    return arguments


def _upper_in_brackets(scripts: _Scripts) -> str:
    return "" if scripts.lower or scripts.primes else key(scripts.upper)


def _raised(stream: Stream, upper: Sequence[Token]) -> Lexemes:
    if not upper:
        return []
    if stream.peek().text in ("^", "**"):
        raise stream.error(stream.peek(), "This is a second superscript.", "Add brackets.")
    return [Lexeme("CARET", upper[0].start), *bracketed(upper[0], stream.read(upper))]


def _unclear_superscript(stream: Stream, function: Function, token: Token) -> Exception:
    return stream.error(
        token,
        f"This superscript on {function.name} could be a power, an inverse or part of a name.",
        f"Write a power as ({function.name}(x))^n, or declare a function with this tex=.",
    )
