"""Calls of the functions that a model defines by a formula, written out."""

from functools import reduce

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.algebra.calculus import derivative, with_calls
from nareken_symbolic.core.operators import OPERATORS, At, Statistic, Total
from nareken_symbolic.core.system import Role, System
from nareken_symbolic.core.trees import (
    BINDERS,
    Build,
    contains,
    fresh,
    layers,
    nodes,
    rebuilt,
    rewritten,
    substituted,
    symbols,
)

Arguments = dict[sp.Symbol, sp.Expr]


def without_bodies(system: System, expression: sp.Basic, build: Build = rebuilt) -> sp.Basic:
    if not (system.families or any(f.body for f in system.functions)):
        return expression
    names = {call.name for call in nodes(expression) if isinstance(call, AppliedUndef)}
    bodies = {n: body for n in names if (body := getattr(system.declared.get(n), "body", None))}

    def rule(node: sp.Basic) -> sp.Basic | None:
        if isinstance(node, AppliedUndef) and node.name in bodies:
            values = tuple(rewritten(argument, rule, build) for argument in node.args)
            return _called(system, bodies[node.name], values, build)
        if isinstance(node, sp.Derivative) and getattr(node.expr, "name", None) in bodies:
            return _by_its_arguments(system, node)
        return None if contains(AppliedUndef, node) else node

    return rewritten(expression, rule, build) if bodies else expression


def _by_its_arguments(system: System, slope: sp.Derivative) -> sp.Expr:
    """f'(b) is the slope of f at b, also if the formula of f holds b itself."""
    slots = {x: sp.Symbol(f"{x}'", real=True) for x in slope.variables}
    value = with_calls(without_bodies(system, slope.expr.xreplace(slots)))
    if contains(OPERATORS, value):
        value = value.diff(*(slots[x] for x in slope.variables))
    else:
        value = reduce(derivative, (slots[x] for x in slope.variables), value)
    return substituted(value, {slot: without_bodies(system, x) for x, slot in slots.items()})


def _called(system: System, body: sp.Lambda, values: tuple[sp.Expr, ...], build: Build) -> sp.Expr:
    """An argument reaches into the body's definitions, and is not moved by the body itself."""
    arguments = {x: value for x, value in zip(body.variables, values, strict=True) if x != value}
    formula = _opened(system, body.expr, frozenset(body.variables), build)
    held: Arguments = {}

    def guarded(node: sp.Basic) -> sp.Basic | None:
        if moves := _moves(system, node, arguments):
            name = fresh("held", [formula, *values, *held, *system.by_symbol])
            others = {x: value for x, value in arguments.items() if x not in moves}
            held[name] = At(substituted(node, others), *map(sp.Tuple, moves, moves.values()))
            return name
        return _with_own_index(system, node, arguments) if isinstance(node, BINDERS) else None

    if contains((*OPERATORS, *BINDERS), formula):
        formula = rewritten(formula, guarded, build)
    value = substituted(formula, arguments, build)
    return rewritten(value, held.get, build) if held else value


def _opened(
    system: System, formula: sp.Expr, reaching: frozenset[sp.Symbol], build: Build = rebuilt
) -> sp.Expr:
    """With calls written out, and the definitions that hold one of these symbols."""
    formula = without_bodies(system, formula, build)
    if reaching.isdisjoint(system.by_symbol):
        return formula
    changes = {}
    for name in (symbols(formula) & system.definitions.keys()) - reaching:
        value = _opened(system, system.definitions[name], reaching, build)
        in_means = in_distributions(system) if value.has(Statistic) else frozenset()
        if (symbols(value) | in_means) & reaching:
            changes[name] = value
    return rewritten(formula, changes.get, build) if changes else formula


def _moves(system: System, node: sp.Basic, arguments: Arguments) -> Arguments:
    """The arguments that can only be put in once this operator has been worked out."""
    if isinstance(node, At | Total):
        slots = [node.args[1]] if isinstance(node, Total) else [x for x, _ in node.args[1:]]
        own = {*system.parameters, *symbols(sp.Tuple(*slots))}
    elif isinstance(node, Statistic) and in_distributions(system) & arguments.keys():
        own = {*system.parameters, *in_distributions(system)}
    else:
        return {}
    return {x: value for x, value in arguments.items() if x in own}


def in_distributions(
    system: System, shocks: frozenset[sp.Symbol] | None = None
) -> frozenset[sp.Symbol]:
    """The symbols on which the distributions of these shocks depend, or those of all."""
    chosen = (v for v in system.variables if shocks is None or v.symbol in shocks)
    laws = (v.distribution for v in chosen if v.distribution)
    found = symbols(sp.Tuple(*(m for law in laws for m in law.parts)))
    while more := symbols(sp.Tuple(*(system.definitions.get(s, s) for s in found))) - found:
        found |= more
    return found


def _with_own_index(system: System, series: sp.Expr, arguments: Arguments) -> sp.Expr | None:
    """A series over a symbol of the model would move it in the arguments as well."""
    if len(series.limits[-1]) != 3:
        return None
    term, index, first, last = layers(series)
    declared = system.declared.get(index.name)
    variable = system.by_symbol.get(declared.symbol) if declared else None
    if variable is None or variable.role is Role.INDEX:
        return None
    moved, unknowns = variable.symbol, frozenset(system.unknowns)
    incoming = sp.Tuple(*(v for x, v in arguments.items() if x != moved and term.has(x)))
    reach = unknowns | {moved}
    incoming, term = (_opened(system, part, reach) for part in (incoming, term))
    adjusting = symbols(term) & unknowns - arguments.keys() - {moved}
    if moved not in symbols(incoming) and (adjusting or not symbols(incoming) & unknowns):
        return None
    own = fresh(index.name, [*system.by_symbol, series, incoming], bool(index.is_integer))
    changes: Arguments = dict.fromkeys((index, moved), own)
    if variable.role is Role.PARAMETER:
        changes |= {x: At(x, sp.Tuple(moved, own)) for x in adjusting}

    def renamed(node: sp.Basic) -> sp.Basic | None:
        if isinstance(node, At | Total):
            return At(node.xreplace({index: moved}), sp.Tuple(moved, own))
        return substituted(node, changes) if isinstance(node, BINDERS) else changes.get(node)

    return series.func(rewritten(term, renamed), (own, first, last))
