"""Means and probabilities as ordinary unknown functions, using only that a mean is linear.

Nothing is taken to be independent: E[XY] is a quantity of its own.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.core.trees import contains, layers, nodes, rewritten, size
from nareken_symbolic.manuscript import operators
from nareken_symbolic.manuscript.operators import Operator
from nareken_symbolic.manuscript.symbols import Symbols

STAND_IN = "quantity_"

_LARGEST_EXPANDED = 60
_NOISE = ("ε", "ϵ")


@dataclass
class Moments:
    """`random` holds the names of the random variables. `origins` explains each new name."""

    symbols: Symbols
    random: set[str] = field(default_factory=set)
    origins: dict[str, sp.Lambda | sp.Expr] = field(default_factory=dict)
    _names: dict[sp.Basic, str] = field(default_factory=dict)

    def learn(self, formulas: Collection[sp.Basic], steady: Collection[str]) -> None:
        """What a mean is taken of is random: if several things are, those that look it."""
        for node in nodes(*formulas):
            if isinstance(node, Operator) and node.name not in operators.OPTIMA:
                for part in node.of:
                    names = names_in(part, enters=False)
                    likely = {name for name in names if self._looks_random(name)} - set(steady)
                    self.random |= (
                        (names & (self.symbols.random | self.random)) | likely
                        or names - set(steady)
                        or names
                    )

    def spread(self, equations: Collection[tuple[sp.Expr, sp.Expr]]) -> None:
        """A name that equals something random is random. So is some part of what it equals."""
        pairs = [
            (name.name, _outside_means(formula), formula)
            for sides in (equations if self.random else ())
            for name, formula in (sides, sides[::-1])
            if name.is_Symbol or isinstance(name, AppliedUndef)
        ]
        for _ in pairs:
            self.random |= {name for name, parts, _ in pairs if parts & self.random}
        for name, parts, formula in pairs:
            if name in self.random and not parts & self.random and len(parts) == 1 and formula.args:
                self.random |= parts & names_in(formula, enters=False)

    def plain(self, formula: sp.Expr) -> sp.Expr:
        if not contains(Operator, formula):
            return formula
        return rewritten(formula, lambda n: self._plain(n) if isinstance(n, Operator) else None)

    def opaque(self, whole: sp.Expr, is_fixed: Callable[[sp.Basic], bool]) -> sp.Expr:
        """A function of those parts of the whole that are not fixed: Pr(X < d + 1) is g(d + 1)."""
        arguments: list[sp.Expr] = []

        def slotted(part: sp.Basic) -> sp.Basic:
            if isinstance(part, sp.Expr) and part is not whole and not is_fixed(part):
                arguments.append(part)
                return sp.Symbol(f"slot_{len(arguments)}", real=True)
            if part.is_Pow and part.exp.is_Integer:
                return slotted(part.base) ** part.exp
            if isinstance(part, sp.Sum | sp.Product | sp.Integral):
                return part
            return part.func(*map(slotted, part.args)) if part.args else part

        pattern = slotted(whole)
        name = self._names.setdefault(pattern, f"{STAND_IN}{len(self._names) + 1}")
        slots = sp.symbols(f"slot_1:{len(arguments) + 1}", real=True)
        self.origins[name] = sp.Lambda(slots, pattern) if arguments else pattern
        return sp.Function(name, real=True)(*arguments) if arguments else sp.Symbol(name, real=True)

    def _looks_random(self, name: str) -> bool:
        known = self.symbols.names.get(name)
        if known is None:
            return False
        return known.head[0] in _NOISE or (known.head[0].isupper() and known.head[0].isascii())

    def _plain(self, node: Operator) -> sp.Expr:
        def mean(of: sp.Expr) -> sp.Expr:
            return self._mean(node, of)

        if node.name in operators.OPTIMA:
            return self.opaque(node, lambda part: part.has(*node.under) if node.under else True)
        if node.name == operators.PROBABILITY:
            return self._probability(node)
        one, other = node.of[0], node.of[-1]
        return (
            mean(one)
            if node.name == operators.MEAN
            else mean(one * other) - mean(one) * mean(other)
        )

    def _probability(self, node: Operator) -> sp.Expr:
        event = node.of[0]
        if len(node.of) == 1 and isinstance(event, sp.Gt | sp.Ge):
            rest = Operator.make(node.name, node.label, [event.negated], node.under, node.given)
            return 1 - self._probability(rest)
        return self.opaque(node, lambda part: not self.random.isdisjoint(names_in(part)))

    def _mean(self, under: Operator, of: sp.Expr) -> sp.Expr:
        def varies(part: sp.Basic) -> bool:
            return self._varies(part, under)

        if not varies(of):
            return self.plain(of)
        if isinstance(of, Operator) and of.name != operators.PROBABILITY and _knows_more(of, under):
            if of.name == operators.MEAN:
                return self._mean(under, of.of[0])
            if of.name == operators.VARIANCE:
                return self._mean(under, of.of[0] ** 2 - of.mean(of.of[0]) ** 2)
        if isinstance(of, sp.Sum) and not varies(sp.Tuple(*of.limits[-1][1:])):
            term, *limits = layers(of)
            return sp.Sum(self._mean(under, term), tuple(limits))
        if size(of) < _LARGEST_EXPANDED:
            inner = {n: sp.Dummy() for n in nodes(of, skip=_WHOLE) if isinstance(n, _WHOLE)}
            of = sp.expand(of.xreplace(inner), log=False).xreplace({d: n for n, d in inner.items()})
        if of.is_Add:
            return sp.Add(*(self._mean(under, term) for term in of.args))
        steady = sp.Mul(*(factor for factor in sp.Mul.make_args(of) if not varies(factor)))
        if steady != 1:
            return self.plain(steady) * self._mean(under, of / steady)
        given = under.given
        return self.opaque(under.mean(of), lambda part: varies(part) or part in given)

    def _varies(self, part: sp.Basic, under: Operator) -> bool:
        if part in under.given:
            return False
        if isinstance(part, Operator):
            return _knows_more(part, under) and (part.given, part.under) != (
                under.given,
                under.under,
            )
        if isinstance(part, AppliedUndef) and under.under and self._is_dated(part):
            lead = sp.expand(part.args[self.symbols.names[part.name].scripted - 1] - under.under[0])
            return not (lead.is_number and lead <= 0)
        if (part.is_Symbol or isinstance(part, AppliedUndef)) and part.name in self.random:
            return True
        return any(self._varies(argument, under) for argument in part.args)

    def _is_dated(self, call: AppliedUndef) -> bool:
        known = self.symbols.names.get(call.name)
        return known is not None and known.scripted > 0


_WHOLE = (Operator, AppliedUndef, sp.Sum, sp.Product, sp.Integral)


def _outside_means(formula: sp.Expr) -> set[str]:
    found = nodes(formula, skip=(Operator, sp.Integral))
    return {node.name for node in found if node.is_Symbol or isinstance(node, AppliedUndef)}


def _knows_more(inner: Operator, outer: Operator) -> bool:
    """Whether the inner mean is given all that the outer is, so that the two can be iterated."""
    if inner.name in operators.OPTIMA or not (inner.given or inner.under):
        return inner.name in operators.OPTIMA
    later = sp.expand(inner.under[0] - outer.under[0]) if inner.under and outer.under else sp.S.Zero
    is_later = bool(later.is_number and later >= 0) and len(inner.under) >= len(outer.under)
    return is_later and set(outer.given) <= set(inner.given) and inner.label == outer.label


def names_in(formula: sp.Basic, enters: bool = True) -> set[str]:
    """The names of its symbols and functions. Unless it `enters` them, not those in subscripts."""
    found = nodes(formula, skip=() if enters else (AppliedUndef, Operator))
    bound = {node.name for node in found if node.is_Symbol and node.is_integer}
    return {n.name for n in found if n.is_Symbol or isinstance(n, AppliedUndef)} - bound
