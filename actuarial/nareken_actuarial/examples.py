"""Realistic cases, which are tried first as counterexamples."""

from collections.abc import Callable, Iterator, Mapping
from itertools import product

import sympy as sp

from nareken_actuarial.symbols import Symbol
from nareken_actuarial.values import Basis, l, l_select
from nareken_symbolic.core.system import Input, Setting, System
from nareken_symbolic.core.trees import sorted_symbols

_X, _R = sp.symbols("age years", real=True)
_Q = sp.Rational
_RATE = _Q(1, 20)
NEVER_RISE = "survivors never rise"
_CASES = (
    {"x": 65, "y": 60, "n": 20, "h": 15, "u": 10, "t": 5, "r": 1, "m": 12},
    {"x": 40, "y": 70, "n": 3, "h": 2, "u": 2, "t": 1, "r": 0, "m": 2},
    {"x": 0, "y": 30, "n": 10, "h": 5, "u": 1, "t": 1, "r": 0, "m": 4},
)
"""A value for each kind of argument."""


def makeham(age: sp.Expr, childhood: sp.Expr = sp.S.Zero) -> sp.Expr:
    """The law of the Standard Ultimate Life Table, and mortality in childhood if that is given."""
    c = _Q(281, 250)
    ageing = _Q(27, 10**7) * (c**age - 1) / sp.log(c)
    return 100_000 * sp.exp(-_Q(22, 10**5) * age - ageing - childhood * (1 - _Q(1, 5) ** age))


def examples(
    system: System,
    stated: sp.Basic,
    basis: Basis,
    symbol_named: Callable[[str], Symbol | None],
) -> Iterator[Mapping[str, Setting]]:
    """None if the model assumes more of its tables than every table has."""
    on_tables = (a for a in system.assumptions if a.for_all and a.relation.has(l, l_select))
    if any(a.about != NEVER_RISE for a in on_tables):
        return
    kinds: dict[sp.Symbol, str] = {}
    calls = sorted(system.calls(stated), key=lambda call: (sp.count_ops(call), str(call)))
    for call in calls:
        symbol = symbol_named(call.name)
        letters = symbol.arguments if symbol else "x" if call.func == l else ""
        for letter, argument in zip(letters, call.args, strict=False):
            for parameter in sorted(sorted_symbols(argument), key=lambda s: s.name != letter):
                if parameter not in kinds:
                    is_first = argument.free_symbols.isdisjoint(kinds) or letter not in "xy"
                    is_second_life = is_first and letter == "x" and "x" in kinds.values()
                    kinds[parameter] = "y" if is_second_life else letter if is_first else "t"
    rate = {basis.i.name: Input(_RATE)} if _may_be(system, basis.i, _RATE) else {}
    for childhood, case in product((sp.S.Zero, _Q(1, 200)), _CASES):
        # A select life is as healthy as one who is two years younger.
        tables = {l.name: sp.Lambda(_X, makeham(_X, childhood))}
        if l_select.name in system.declared.keys():  # noqa: SIM118  # only if it was used
            tables[l_select.name] = sp.Lambda((_X, _R), makeham(_X + _R - 2, childhood))
        values = {x: _typical(system, x, case[kind]) for x, kind in kinds.items()}
        numbers = {x.name: Input(value) for x, value in values.items() if value is not None}
        yield {**tables, **rate, **numbers}


def _typical(system: System, parameter: sp.Symbol, whole: int) -> sp.Rational | None:
    """A fraction of a year is tried where the parameter allows it."""
    options = [sp.Integer(whole)] if parameter.is_integer else [whole + _Q(1, 4), _Q(1, 4)]
    return next((value for value in options if _may_be(system, parameter, value)), None)


def _may_be(system: System, symbol: sp.Expr, value: sp.Rational) -> bool:
    return symbol in system.parameters and value in system.by_symbol[symbol].range
