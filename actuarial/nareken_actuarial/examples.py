"""Realistic cases, which are tried first as counterexamples."""

from collections.abc import Callable, Iterator, Mapping

import sympy as sp

from nareken_actuarial.symbols import Symbol
from nareken_actuarial.values import Basis, l, l_select
from nareken_symbolic.core.system import Input, Setting, System
from nareken_symbolic.core.trees import sorted_symbols

_X, _R = sp.symbols("age years", real=True)
_Q = sp.Rational
_RATES = (_Q(1, 20), _Q(0), _Q(-1, 200))
NEVER_RISE = "survivors never rise"
_CASES = (
    {"x": 65, "y": 60, "n": 20, "h": 15, "u": 10, "t": 5, "r": 1, "m": 12},
    {"x": 40, "y": 70, "n": 3, "h": 2, "u": 2, "t": 1, "r": 0, "m": 2},
    {"x": 0, "y": 30, "n": 10, "h": 5, "u": 1, "t": 1, "r": 0, "m": 4},
)
"""A value for each kind of argument."""


def makeham(age: sp.Expr, childhood: sp.Expr = sp.S.Zero) -> sp.Expr:
    """The Standard Ultimate Life Table to three digits, with any mortality in childhood."""
    ageing = _Q(231, 10**7) * (_Q(281, 250) ** age - 1)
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
    rates = [{basis.i.name: Input(i)} for i in _RATES if _may_be(system, basis.i, i)] or [{}]
    trials = [(makeham(_X), case, rates[0]) for case in _CASES[:2]]
    trials += [(makeham(_X), _CASES[0], rate) for rate in rates[1:]]
    trials.append((makeham(_X, childhood=_Q(1, 200)), _CASES[2], rates[0]))
    if basis.fractional != "law":  # De Moivre's table, at its last age
        trials.append((1000 * sp.Max(0, 100 - _X), {**_CASES[1], "x": 99}, rates[0]))
    for law, case, rate in trials:
        tables = {l.name: sp.Lambda(_X, law)}
        if l_select.name in system.declared.keys():  # noqa: SIM118  # only if it was used
            # A select life is as healthy as one who is two years younger.
            tables[l_select.name] = sp.Lambda((_X, _R), law.subs(_X, _X + _R - 2))
        values = {x: _typical(system, x, case[kind]) for x, kind in kinds.items()}
        numbers = {x.name: Input(value) for x, value in values.items() if value is not None}
        yield {**tables, **rate, **numbers}


def _typical(system: System, parameter: sp.Symbol, whole: int) -> sp.Rational | None:
    """A fraction of a year is tried where the parameter allows it."""
    options = [sp.Integer(whole)] if parameter.is_integer else [whole + _Q(1, 4), _Q(1, 4)]
    return next((value for value in options if _may_be(system, parameter, value)), None)


def _may_be(system: System, symbol: sp.Expr, value: sp.Rational) -> bool:
    return symbol in system.parameters and value in system.by_symbol[symbol].range
