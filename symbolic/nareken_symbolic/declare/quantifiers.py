"""Whether an assumption is about the model's own point, or about all arguments of a function."""

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.core.system import Role, System
from nareken_symbolic.syntax.inputs import Formula


def running_symbols(formula: Formula, system: System) -> tuple[sp.Symbol, ...]:
    """Indices, and undeclared symbols that serve as a function's argument."""
    running = {variable.symbol for variable in system.variables if variable.role is Role.INDEX}
    if isinstance(formula, sp.Basic):
        running |= {s for s in _argument_symbols(formula) if s.name not in system.declared}
    return tuple(sorted(running, key=str))


def quantified(
    relation: sp.Basic, running: tuple[sp.Symbol, ...], everywhere: bool | None
) -> tuple[sp.Symbol, ...]:
    """The symbols for all of whose values an assumption is meant."""
    symbols = relation.free_symbols & set(running)
    if everywhere is None and not symbols:
        everywhere = _is_a_shape(relation)
    if everywhere:
        symbols |= _argument_symbols(relation)
    return tuple(sorted(symbols, key=str))


def _is_a_shape(relation: sp.Basic) -> bool:
    """An inequality on functions alone, all of the same symbols: D'(p) < 0, l(x + 1) <= l(x)."""
    if relation.has(sp.Sum, sp.Product, sp.Eq):
        return False
    holders = relation.atoms(sp.Subs, sp.Derivative, AppliedUndef)
    outside = relation.xreplace({holder: sp.Dummy() for holder in holders})
    if outside.free_symbols & relation.free_symbols:
        return False
    calls = relation.atoms(AppliedUndef)
    if any(call.free_symbols != relation.free_symbols for call in calls):
        return False
    return all(len(argument.free_symbols) <= 1 for call in calls for argument in call.args)


def _argument_symbols(formula: sp.Basic) -> set[sp.Symbol]:
    holders = formula.atoms(AppliedUndef, sp.Subs)
    return {s for holder in holders for s in holder.free_symbols & formula.free_symbols}
