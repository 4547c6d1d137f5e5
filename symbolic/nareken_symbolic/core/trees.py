"""Walking and rewriting expressions in a fixed order, each shared part once."""

import sys
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from itertools import count
from types import UnionType

import sympy as sp

Series = sp.Sum | sp.Product
BINDERS = (sp.Sum, sp.Product, sp.Integral)
Build = Callable[[sp.Basic, list[sp.Basic]], sp.Basic]
Kind = type | UnionType | tuple[type, ...]


_DEEPEST_CALL = 5000


def allow_deep_nesting() -> None:
    """A chain of equations nests its formulas deeper than Python allows by default."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _DEEPEST_CALL))


def nodes(*roots: sp.Basic, skip: type | tuple[type, ...] = ()) -> list[sp.Basic]:
    """All parts, inner ones first. Parts of the types in `skip` are listed but not entered."""
    found: dict[sp.Basic, None] = {}

    def visit(node: sp.Basic) -> None:
        if node not in found:
            if not isinstance(node, skip):
                for argument in node.args:
                    visit(argument)
            found[node] = None

    for root in roots:
        visit(root)
    return list(found)


def parts(kind: Kind, *roots: sp.Basic) -> list[sp.Basic]:
    """The parts of one kind that stand outside any sum or product, inner ones first."""
    return list(dict.fromkeys(part for root in roots for part in _parts(kind, root)))


@lru_cache(maxsize=50_000)
def _parts(kind: Kind, root: sp.Basic) -> list[sp.Basic]:
    return [node for node in nodes(root, skip=BINDERS) if isinstance(node, kind)]


def contains(kind: Kind, *roots: sp.Basic) -> bool:
    return any(issubclass(found, kind) for root in roots for found in _types(root))


@lru_cache(maxsize=50_000)
def _types(root: sp.Basic) -> frozenset[type]:
    own = frozenset({type(root), *getattr(root, "hidden_types", ())})
    return own.union(*map(_types, root.args))


@lru_cache(maxsize=50_000)
def symbols(expression: sp.Basic) -> frozenset[sp.Symbol]:
    """The free symbols. Unlike sympy's own, this visits a shared part only once."""
    if expression.is_Symbol or isinstance(expression, Series | sp.Integral | sp.Subs | sp.Lambda):
        return frozenset(expression.free_symbols)
    return frozenset().union(*map(symbols, expression.args))


def sorted_symbols(*expressions: sp.Basic) -> list[sp.Symbol]:
    return sorted(frozenset().union(*map(symbols, expressions)), key=lambda symbol: symbol.name)


@lru_cache(maxsize=50_000)
def size(expression: sp.Basic) -> int:
    """Roughly the number of symbols and numbers that a reader sees."""
    if expression is sp.S.NegativeOne:
        return 0
    return sum(map(size, expression.args)) if expression.args else 1


def rebuilt(node: sp.Basic, arguments: list[sp.Basic]) -> sp.Basic:
    """The node with other arguments. sympy decides a relation or a maximum only if it is plain."""
    if all(new is old for new, old in zip(arguments, node.args, strict=True)):
        return node
    if isinstance(node, sp.Piecewise) and _any_unreal(pair.cond for pair in arguments):
        return sp.nan
    if isinstance(node, sp.Max | sp.Min) and _any_unreal(arguments):
        return sp.nan
    if isinstance(node, sp.frac) and contains(sp.Sum, *arguments):  # sympy would try to add it up
        return node.func(*arguments, evaluate=False)
    if node.is_Relational or isinstance(node, sp.Max | sp.Min):
        is_plain = len(set(arguments)) == 1 or all(a.is_Rational for a in arguments)
        if not is_plain:
            return node.func(*arguments, evaluate=False)
    return node.func(*arguments)


def unevaluated(node: sp.Basic, arguments: list[sp.Basic]) -> sp.Basic:
    """The same, but nothing cancels: x/x keeps its pole, and exp(log(x)) its logarithm."""
    if isinstance(node, sp.Add | sp.Mul | sp.Pow | sp.exp | sp.log) and arguments != list(
        node.args
    ):
        return node.func(*arguments, evaluate=False)
    return rebuilt(node, arguments)


@lru_cache(maxsize=50_000)
def evaluated(node: sp.Basic) -> sp.Basic:
    """With all arithmetic as sympy writes it."""
    arguments = [evaluated(argument) for argument in node.args]
    is_arithmetic = node.is_Add or node.is_Mul or node.is_Pow
    return node.func(*arguments) if is_arithmetic else rebuilt(node, arguments)


def _any_unreal(parts: Iterable[sp.Basic]) -> bool:
    return any(part.has(sp.nan, sp.zoo, sp.I) for part in parts)


def rewritten(
    expression: sp.Basic, rule: Callable[[sp.Basic], sp.Basic | None], build: Build = rebuilt
) -> sp.Basic:
    """Apply the rule from the outside in; where it gives None, go on into the arguments."""
    done: dict[sp.Basic, sp.Basic] = {}

    def visit(node: sp.Basic) -> sp.Basic:
        if node not in done:
            new = rule(node)
            done[node] = build(node, [visit(a) for a in node.args]) if new is None else new
        return done[node]

    return visit(expression)


def layers(series: sp.Expr) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """The term, index, first and last value of the outermost sum or product."""
    *inner, (index, first, last) = series.limits
    return series.func(series.function, *inner) if inner else series.function, index, first, last


def fresh(stem: str, taken: Iterable[sp.Basic], integer: bool = False) -> sp.Symbol:
    """A symbol whose name is new. Dummies would sort differently from run to run."""
    names = {node.name for node in nodes(*taken) if node.is_Symbol}
    name = next(name for n in count(1) if (name := f"{stem}_{n}") not in names)
    return sp.Symbol(name, integer=True) if integer else sp.Symbol(name, real=True)


def is_rational_function(expression: sp.Basic) -> bool:
    return all(node.is_Symbol or is_arithmetic(node) for node in nodes(expression))


@lru_cache(maxsize=50_000)
def degree(expression: sp.Basic) -> int:
    """Roughly the degree of the polynomials that multiplying out would give."""
    if not is_arithmetic(expression):
        return max([1, *map(degree, expression.args)])
    if expression.is_Pow:
        return degree(expression.base) * abs(int(expression.exp))
    return (max if expression.is_Add else sum)([0, *map(degree, expression.args)])


def is_arithmetic(node: sp.Basic) -> bool:
    """Whether the node is a fraction, a sum, a product or a whole power."""
    return bool(
        node.is_Add or node.is_Mul or node.is_Rational or (node.is_Pow and node.exp.is_Integer)
    )


def applied(body: sp.Lambda, arguments: tuple[sp.Expr, ...], build: Build = rebuilt) -> sp.Expr:
    """The body at the arguments, with no argument captured by a sum inside the body."""
    return substituted(body.expr, dict(zip(body.variables, arguments, strict=True)), build)


def substituted(
    expression: sp.Basic, values: Mapping[sp.Basic, sp.Basic], build: Build = rebuilt
) -> sp.Basic:
    """Simultaneous substitution that leaves the index of a sum or product alone."""
    done = dict(values)

    def visit(node: sp.Basic) -> sp.Basic:
        if node not in done:
            if isinstance(node, sp.Sum | sp.Product | sp.Integral):
                done[node] = _substituted_in_series(node, values, build)
            elif isinstance(node, sp.Derivative | sp.Subs):
                done[node] = node.subs(values, simultaneous=True)
            else:
                done[node] = build(node, [visit(argument) for argument in node.args])
        return done[node]

    return visit(expression)


def _substituted_in_series(
    series: sp.Expr, values: Mapping[sp.Basic, sp.Basic], build: Build
) -> sp.Expr:
    """The index gets a new name if a value that comes in holds its old one."""
    *inner, (index, *ends) = series.limits
    term = series.func(series.function, *inner) if inner else series.function
    inside = {old: new for old, new in values.items() if not old.has(index) and term.has(old)}
    taken = {s.name for new in inside.values() for s in new.free_symbols}
    if index.name in taken:
        taken |= {symbol.name for symbol in term.atoms(sp.Symbol)}
        names = (f"{index.name}_{number}" for number in range(1, len(taken) + 2))
        inside[index] = sp.Symbol(next(n for n in names if n not in taken), **index.assumptions0)
    limits = (inside.get(index, index), *(substituted(end, values) for end in ends))
    moved = substituted(term, inside, build)
    if moved is term and limits == tuple(series.limits[-1]):
        return series
    return series.func(moved, limits)
