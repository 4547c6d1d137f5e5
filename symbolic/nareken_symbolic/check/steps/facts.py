"""What an earlier statement gives a step: its equation at the dates and arguments that matter."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.check.steps.moments import names_in
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.trees import (
    BINDERS,
    applied,
    contains,
    layers,
    nodes,
    rewritten,
    substituted,
    symbols,
)
from nareken_symbolic.manuscript.symbols import Symbols
from nareken_symbolic.syntax.sentences import Sentence

_MOST_INSTANCES = 5
_WINDOW = range(-2, 3)


@dataclass(frozen=True)
class Fact:
    """An equation that the statements with the numbers in `sources` give.

    A rule `is_everywhere`: its left side is a name or a call on plain symbols, which it replaces
    wherever that stands. `note` says how it was read, if that is more than the statement says.
    Of the facts of one `chain` with a link in doubt, only one is used at a time.
    """

    left: sp.Expr
    right: sp.Expr
    sources: tuple[int, ...] = ()
    is_everywhere: bool = False
    note: Sentence | None = None
    chain: int = 0

    @property
    def sides(self) -> tuple[sp.Expr, sp.Expr]:
        return self.left, self.right

    def applied_to(self, formula: sp.Expr) -> sp.Expr:
        return _with_rule(self.left, self.right, formula)


@lru_cache(maxsize=5000)
def _with_rule(left: sp.Expr, right: sp.Expr, formula: sp.Expr) -> sp.Expr:
    if left.name not in names_in(formula):
        return formula
    if left.is_Symbol:
        return substituted(formula, {left: right})
    body = sp.Lambda(left.args, right)

    def rule(node: sp.Basic) -> sp.Basic | None:
        if isinstance(node, sp.Subs | sp.Derivative):
            inner = rewritten(node.expr, rule)
            if isinstance(node, sp.Derivative):
                return inner.diff(*node.variable_count)
            return inner.subs(
                list(zip(node.variables, (rewritten(p, rule) for p in node.point), strict=True)),
                simultaneous=True,
            )
        if isinstance(node, AppliedUndef) and node.func == left.func and not right.has(node):
            return applied(body, tuple(rewritten(argument, rule) for argument in node.args))
        return None

    return rewritten(formula, rule)


@lru_cache(maxsize=5000)
def calls_in(formula: sp.Basic) -> tuple[tuple[AppliedUndef, bool], ...]:
    """Each call, and whether it is held: differentiated, or running with a sum or integral."""
    held = set()
    for node in nodes(formula):
        if isinstance(node, (*BINDERS, sp.Limit)):
            running = {node.args[1]} if isinstance(node, sp.Limit) else set(node.variables)
            held |= {call for call in node.atoms(AppliedUndef) if call.free_symbols & running}
        elif isinstance(node, sp.Derivative):
            held |= node.atoms(AppliedUndef)
    return tuple((node, node in held) for node in nodes(formula) if isinstance(node, AppliedUndef))


def instances(fact: Fact, wanted: Sequence[sp.Expr], known: Symbols) -> Iterator[Fact]:
    """The forms of the fact that share something with the wanted formulas."""
    calls = [pair for formula in wanted for pair in calls_in(formula)]
    for rule in (fact, replace(fact, left=fact.right, right=fact.left)):
        if _defines(*rule.sides) and any(held and c.func == rule.left.func for c, held in calls):
            yield replace(rule, is_everywhere=True)
            return
    general = _general(fact, known)
    own = [call for call, held in calls_in(sp.Tuple(*fact.sides)) if not held]
    moves: dict[tuple[tuple[sp.Symbol, sp.Expr], ...], int] = {}
    for mine, (theirs, held) in product(own, calls):
        if (
            mine.func == theirs.func
            and not held
            and (move := _match(mine, theirs, general)) is not None
        ):
            moves[move] = moves.get(move, 0) + 1
    shared = names_in(sp.Tuple(*wanted)) - {symbol.name for symbol in general}
    is_held = any(held and call.name in shared for call, held in calls_in(sp.Tuple(*fact.sides)))
    if is_held or any(symbol.name in shared for symbol in symbols(sp.Tuple(*fact.sides))):
        moves.setdefault((), 0)
    for move in sorted(moves, key=lambda move: -moves[move])[:_MOST_INSTANCES]:
        left, right = (substituted(side, dict(move)) for side in fact.sides)
        if not sp.Tuple(left, right).has(sp.zoo, sp.nan):
            yield replace(fact, left=left, right=right)


def _defines(left: sp.Expr, right: sp.Expr) -> bool:
    """Whether this is f(x, y) = a formula with no f, but for a fixed value such as f(0, 0)."""
    if not isinstance(left, AppliedUndef) or right in left.args:  # B(x) = x is a fixed point
        return False
    is_recursive = any(c.func == left.func and c.free_symbols for c, _ in calls_in(right))
    is_plain = all(a.is_Symbol for a in left.args) and len(set(left.args)) == len(left.args)
    return is_plain and not is_recursive


def _general(fact: Fact, known: Symbols) -> set[sp.Symbol]:
    """The symbols for all of whose values it is meant: dates, and the x of f(x) = x^2."""
    general: set[sp.Symbol] = set()
    for call, _ in calls_in(sp.Tuple(*fact.sides)):
        scripted = known.names[call.name].scripted if call.name in known.names else 0
        general |= symbols(sp.Tuple(*call.args[:scripted]))
        general |= {s for s in call.free_symbols if s.name == "t"}
    for side, other in (fact.sides, fact.sides[::-1]):
        if isinstance(side, AppliedUndef) and other not in side.args:
            plain = (argument.as_coeff_Add()[1] for argument in side.args)
            general |= {symbol for symbol in plain if symbol.is_Symbol and other.has(symbol)}
    ends = (limit[-1] for series in sp.Tuple(*fact.sides).atoms(sp.Sum) for limit in series.limits)
    horizons = {s for s in general if s.name in ("T", "N")} | (
        symbols(sp.Tuple(*ends)) - {s for s in general if s.name in "tn"}
    )
    return general - horizons


def _match(
    mine: AppliedUndef, theirs: AppliedUndef, general: set[sp.Symbol]
) -> tuple[tuple[sp.Symbol, sp.Expr], ...] | None:
    move: dict[sp.Symbol, sp.Expr] = {}
    for own, wanted in zip(mine.args, theirs.args, strict=False):
        free = [s for s in sp.Add.make_args(own) if s in general and s not in move]
        if free and own != wanted:
            move[free[0]] = sp.expand(wanted - (own - free[0]).xreplace(move))
        elif free:
            move.update({symbol: symbol for symbol in free})
        elif isinstance(own, AppliedUndef) and own.func == wanted.func:
            move.update(_match(own, wanted, general) or ())
    moved = {old: new for old, new in move.items() if old != new}
    return tuple(moved.items()) if mine.xreplace(moved) == theirs else None


def slope(of: sp.Expr, by: sp.Expr) -> sp.Expr:
    """The partial derivative. One term of a sequence is in only a few terms of a sum over it."""

    def near(node: sp.Basic) -> sp.Basic | None:
        if not isinstance(node, sp.Sum) or not isinstance(by, AppliedUndef):
            return None
        term, index, *_ = layers(node)
        calls = (call for call, _ in calls_in(term) if call.func == by.func)
        dates = [
            b for call in calls for a, b in zip(call.args, by.args, strict=True) if a.has(index)
        ]
        if not dates:
            return None
        terms = (rewritten(substituted(term, {index: dates[0] + k}), near) for k in _WINDOW)
        return sp.Add(*terms)

    moving = sp.Dummy(real=True)
    return rewritten(of, near).subs(by, moving).diff(moving).subs(moving, by).doit(deep=False)


def worked_out(
    formula: sp.Expr,
    definitions: Mapping[sp.Expr, Fact],
    sources: list[int],
    taken: Callable[[sp.Expr, sp.Expr], sp.Expr] = slope,
) -> sp.Expr:
    """With each derivative taken, through the definitions that lead to its variable.

    The statements that this uses are added to `sources`. A derivative of something that is not
    known to depend on the variable is left as it is.
    """

    def through(part: sp.Expr, by: sp.Expr, seen: frozenset[sp.Expr]) -> tuple[sp.Expr, list[int]]:
        values, used = {}, list[int]()
        for atom in nodes(part, skip=(AppliedUndef, Total)):
            for name, fact in definitions.items():
                is_rule = (
                    isinstance(atom, AppliedUndef)
                    and name.func == atom.func
                    and _defines(name, fact.right)
                )
                if (name == atom or is_rule) and atom != by and name not in seen and len(seen) < 4:
                    body = replace(fact, left=name).applied_to(atom) if is_rule else fact.right
                    value, more = through(body, by, seen | {name})
                    if _depends(value, by) and not contains(Total, value):
                        values[atom], used = value, [*used, *fact.sources, *more]
                        break
        return substituted(part, values), used

    def rule(node: sp.Basic) -> sp.Basic | None:
        if not isinstance(node, Total):
            return None
        inner, by = rewritten(node.args[0], rule), node.args[1]
        of, used = through(inner, by, frozenset())
        if not _depends(of, by) or contains(Total, of):
            return Total(inner, by)
        sources.extend(used)
        return taken(of, by)

    return rewritten(formula, rule) if contains(Total, formula) else formula


def _depends(formula: sp.Expr, by: sp.Expr) -> bool:
    return formula.has(by) or any(held and call.func == by.func for call, held in calls_in(formula))
