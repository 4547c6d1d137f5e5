"""The reference interpreter: a rule for each construct, and the state of a model at a point."""

from dataclasses import replace
from functools import lru_cache, reduce
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.audit import calls, operators, statistics, terms
from nareken_symbolic.audit.arithmetic import Number
from nareken_symbolic.audit.dependencies import dependencies
from nareken_symbolic.audit.state import Rule, State
from nareken_symbolic.core.operators import At, ConditionalMean, Expectation, Quantile, Total
from nareken_symbolic.core.primitives import PRIMITIVES
from nareken_symbolic.core.system import System, Variable
from nareken_symbolic.core.valuations import Valuation

_RULES: dict[Any, Rule] = {
    sp.Symbol: State.symbol,
    sp.Float: terms.decimal,
    sp.Add: lambda state, node: reduce(Number.__add__, map(state.value, node.args)),
    sp.Mul: terms.product_of,
    sp.Pow: terms.power,
    sp.Abs: terms.absolute,
    sp.Piecewise: terms.piecewise,
    tuple(PRIMITIVES): terms.primitive,
    AppliedUndef: calls.call_of,
    sp.Derivative: operators.partial_derivative,
    sp.Subs: operators.substitution,
    (sp.Sum, sp.Product): operators.series,
    sp.Integral: operators.integral,
    Total: operators.total_derivative,
    At: operators.at,
    Expectation: statistics.mean,
    ConditionalMean: statistics.conditional_mean,
    Quantile: statistics.quantile,
}


def state_at(system: System, point: Valuation) -> State:
    if point.outcomes:
        system = replace(system, variables=tuple(_with_law(v, point) for v in system.variables))
    formulas = ((name, f) for name, f in point.functions.items() if isinstance(f, sp.Lambda))
    model = dependencies(system, tuple((name, f) for name, f in formulas if f.free_symbols))
    empty = State(_rule, model, point.functions, {})
    numbers = {name: empty.value(value) for name, value in point.numbers.items()}
    guesses = {
        v.name: empty.value(sp.Float(v.start)) for v in system.variables if v.start is not None
    }
    guesses |= {name: numbers.pop(name) for name in model.block_of if name in numbers}
    inputs = {name: x for name, x in numbers.items() if name not in model.defined}
    return replace(empty.afresh(inputs), guess=lambda symbol: guesses.get(symbol.name))


def _with_law(shock: Variable, point: Valuation) -> Variable:
    if shock.distribution is None or shock.name not in point.outcomes:
        return shock
    law = replace(shock.distribution, outcomes=point.outcomes[shock.name])
    return replace(shock, distribution=law)


@lru_cache(maxsize=1000)
def _rule(kind: Any) -> Rule:
    return next((rule for kinds, rule in _RULES.items() if issubclass(kind, kinds)), terms.other)
