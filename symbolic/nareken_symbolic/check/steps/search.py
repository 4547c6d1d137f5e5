"""Finding, in floating point, a few facts from which a step appears to follow."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.check.steps.facts import Fact, calls_in, instances
from nareken_symbolic.check.steps.floats import FAILURES, Budget, Point, value_of
from nareken_symbolic.check.steps.matrices import (
    as_number,
    entries,
    has_matrices,
    is_written_out,
    solved_forms,
)
from nareken_symbolic.check.steps.moments import Moments, names_in
from nareken_symbolic.check.steps.points import Sampler, Sides, holds_at
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.trees import BINDERS, contains, nodes, rewritten, size, symbols
from nareken_symbolic.manuscript.operators import LINEAR, MEAN, Operator
from nareken_symbolic.manuscript.sides import is_one_name
from nareken_symbolic.manuscript.symbols import IMAGINARY_UNIT, Name, Symbols

_MOST_FACTS = 16
_MOST_TRIED = 45
_LARGEST = 600


@dataclass(frozen=True)
class Trial:
    """A goal and facts, which in plain terms are `sides` and `equations`. Those hold at `point`."""

    goal: Sides
    facts: tuple[Fact, ...]
    sides: Sides
    equations: tuple[Sides, ...]
    sampler: Sampler
    point: Point

    @property
    def sources(self) -> list[int]:
        return sorted({number for fact in self.facts for number in fact.sources})

    def another_point(self, skip: int) -> Point | None:
        start = self.sampler.start([*self.sides, *(s for e in self.equations for s in e)], skip)
        point = start and self.sampler.solved(self.equations, start)
        parts = _parts(self)
        if point and any(_is_special(p, point) and not _is_special(p, self.point) for p in parts):
            return None
        return point


@dataclass
class Search:
    """`fixed` symbols, such as rounded inputs, keep their values.

    The `nearest` facts are tried even if they bring in a name: a slip may have lost it.
    """

    symbols: Symbols
    moments: Moments
    budget: Budget
    ranges: Mapping[str, Range]
    fixed: Mapping[str, float] = field(default_factory=dict)
    nearest: int = 0
    _known: dict[tuple[object, ...], sp.Expr] = field(default_factory=dict)

    def trial(self, goal: Sides, facts: Sequence[Fact], near: Trial | None = None) -> Trial | None:
        """None if no point is found at which the facts hold."""
        rules = [fact for fact in facts if fact.is_everywhere]
        try:
            sides = self.plain(goal, rules)
            equations = tuple(self.plain(f.sides, rules) for f in facts if not f.is_everywhere)
        except FAILURES:  # such as matrices whose sizes do not fit
            return None
        formulas = [*sides, *(side for equation in equations for side in equation)]
        self.budget.spend(2000)
        if any(size(formula) > _LARGEST for formula in formulas):
            return None
        sampler = self._sampler(formulas)
        is_alike = near and (near.sampler.whole, near.sampler.fades) == (
            sampler.whole,
            sampler.fades,
        )
        for skip in range(-bool(is_alike), 1):
            start = near.point if near and skip < 0 else sampler.start(formulas)
            point = start and sampler.solved(equations, start)
            if point and all(value_of(side, point) is not None for side in sides):
                return Trial(goal, tuple(facts), sides, equations, sampler, point)
        return None

    def grown(self, goal: Sides, given: Sequence[Fact], offered: Sequence[Fact]) -> Iterator[Trial]:
        """Ever larger trials: each takes one more fact that bears on it and contradicts nothing."""
        trial, facts, tried = self.trial(goal, given), list(given), set(given)
        if trial:
            yield trial
        wanted = [*goal, *(side for known in given for side in known.sides)]
        bearing = _bearing(offered, wanted, self.nearest)
        for fact in [*bearing, *bearing]:
            if fact.chain and any(
                f.chain == fact.chain and f.sources != fact.sources for f in facts
            ):
                continue
            rules = [known for known in facts if known.is_everywhere]
            wanted = [*goal, *(side for known in facts for side in known.sides)]
            wanted += [_under(rules, side) for side in wanted if rules]
            for new in self._forms(fact, wanted):
                if new in tried or new.left == new.right or _clashes(new, rules):
                    continue
                tried.add(new)
                if len(tried) > _MOST_TRIED or len(facts) >= _MOST_FACTS:
                    return
                larger = self.trial(goal, [*facts, new], trial)
                if larger and not _collapses(larger, trial):
                    trial, facts = larger, [*facts, new]
                    yield trial

    def pruned(self, trial: Trial, holds: Callable[[Trial], bool]) -> Trial:
        """Without each fact that the goal can do without, the least likely first."""
        for fact in reversed(trial.facts):
            smaller = self.trial(trial.goal, [other for other in trial.facts if other != fact])
            if smaller and holds(smaller):
                trial = smaller
        return trial

    def plain(self, sides: Sides, rules: Sequence[Fact]) -> Sides:
        for side in sides:
            if (side, *rules) not in self._known:
                self._known[side, *rules] = self._plain(_under(rules, side))
        return self._known[sides[0], *rules], self._known[sides[1], *rules]

    def _plain(self, formula: sp.Expr) -> sp.Expr:
        formula = self.moments.plain(formula)
        if has_matrices(formula):
            formula = as_number(formula, self._product)
        if gamma := self.symbols.find(Name("Γ", brackets=1)):
            formula = formula.replace(sp.Function(gamma, real=True), sp.gamma)
        if contains((Total, sp.Derivative, sp.Subs), formula):
            formula = rewritten(formula, self._without_derivative)
        unit = self.symbols.find(IMAGINARY_UNIT)
        if unit and (i := sp.Symbol(unit, real=True)) in symbols(formula):
            # With i as a free symbol, a + b i = c + d i says that both parts agree.
            real, imaginary = formula.xreplace({i: sp.I}).as_real_imag()
            return real + i * imaginary
        return formula

    def _product(self, product: sp.Expr) -> sp.Expr:
        return self.moments.opaque(product, has_matrices)

    def _without_derivative(self, node: sp.Basic) -> sp.Basic | None:
        """The derivative of an unknown function is another unknown function."""
        if isinstance(node, Total):
            return self.moments.opaque(
                node,
                lambda part: (
                    (part.is_Symbol and part in node.args)
                    or isinstance(part, AppliedUndef | Total)
                    or part is node.args[0]
                ),
            )
        if isinstance(node, sp.Subs):
            inner = rewritten(node.expr, self._without_derivative)
            return inner.xreplace(dict(zip(node.variables, node.point, strict=True)))
        if isinstance(node, sp.Derivative) and isinstance(call := node.expr, AppliedUndef):
            counts = dict(node.variable_count)
            name = f"{call.name}_d{''.join(str(counts.get(a, 0)) for a in call.args)}"
            slots = sp.symbols(f"slot_1:{len(call.args) + 1}", real=True)
            orders = [
                (slot, counts[a]) for slot, a in zip(slots, call.args, strict=True) if a in counts
            ]
            self.moments.origins[name] = sp.Lambda(slots, sp.Derivative(call.func(*slots), *orders))
            return sp.Function(name, real=True)(
                *(rewritten(a, self._without_derivative) for a in call.args)
            )
        return None

    def _forms(self, fact: Fact, wanted: Sequence[sp.Expr]) -> Iterator[Fact]:
        if fact.is_everywhere:
            if fact.left.name in names_in(sp.Tuple(*wanted)):
                yield fact
            return
        if has_matrices(sp.Tuple(*fact.sides)):
            yield from self._matrix_forms(fact, wanted)
            return
        whole = self._sampler([*wanted, *fact.sides]).whole
        if fact.left.is_Symbol and fact.left.name in whole and not fact.right.has(fact.left):
            is_count = fact.right.is_Integer or all(s.name in whole for s in symbols(fact.right))
            if is_count and fact.left.name in names_in(sp.Tuple(*wanted)):
                yield replace(fact, is_everywhere=True)
            return
        for instance in instances(fact, wanted, self.symbols):
            yield from self._with_means(instance, wanted)

    def _matrix_forms(self, fact: Fact, wanted: Sequence[sp.Expr]) -> Iterator[Fact]:
        """A matrix can be put in for its name, but not be solved for like a number."""
        for instance in instances(fact, wanted, self.symbols):
            left, right = instance.sides
            if is_written_out(sp.Tuple(left, right)):
                with suppress(ValueError):
                    pairs = list(zip(entries(left), entries(right), strict=True))
                    yield from (replace(fact, left=a, right=b) for a, b in pairs)
                continue
            forms = [(left, right)] if left.is_Symbol and not right.has(left) else []
            forms += [pair for pair in solved_forms(left, right) if pair[0] in wanted[:2]]
            usable = [(a, b) for a, b in forms[::-1] if a.is_Symbol and not a.is_commutative]
            yield from (replace(fact, left=a, right=b, is_everywhere=True) for a, b in usable[:1])
            yield instance

    def _with_means(self, fact: Fact, wanted: Sequence[sp.Expr]) -> Iterator[Fact]:
        """An equation between random variables holds inside a mean, and for their means."""
        means = [n for n in nodes(*wanted) if isinstance(n, Operator) and n.name in LINEAR]
        inside = names_in(sp.Tuple(*(part for mean in means for part in mean.of)))
        is_plain = not contains(Operator, *fact.sides)
        if fact.is_everywhere or not is_plain or inside.isdisjoint(names_in(sp.Tuple(*fact.sides))):
            yield fact
        elif fact.left.is_Symbol and fact.left.name in inside and not fact.right.has(fact.left):
            self.moments.learn([means[0].mean(fact.right)], names_in(sp.Tuple(*wanted), False))
            yield replace(fact, is_everywhere=True)
        else:
            yield fact
            for mean in {m.mean(sp.S.One): m for m in means}.values():
                powers = (1, 2) if any(m.name != MEAN for m in means) else (1,)
                for power in powers:
                    left, right = (mean.mean(side**power) for side in fact.sides)
                    yield replace(fact, left=left, right=right)

    def _sampler(self, formulas: Sequence[sp.Expr]) -> Sampler:
        whole: set[str] = set()
        ends: set[str] = set()
        for formula in formulas:
            whole |= _counts(formula)
            ends |= _ends(formula)
            for call, _ in calls_in(formula):
                known = self.symbols.names.get(call.name)
                scripts = call.args[: known.scripted] if known else ()
                whole |= {symbol.name for symbol in symbols(sp.Tuple(*scripts))}
        fades = any(formula.has(sp.oo, -sp.oo) for formula in formulas)
        return Sampler(
            self.symbols, self.budget, whole | ends, ends, self.ranges, self.fixed, fades
        )


def appears_true(trial: Trial) -> bool:
    if not holds_at(trial.sides, trial.point):
        return False
    others = (trial.another_point(skip) for skip in (1, 2))
    other = next(filter(None, others), None)
    return other is None or holds_at(trial.sides, other)


def _bearing(offered: Sequence[Fact], wanted: Sequence[sp.Expr], nearest: int) -> list[Fact]:
    """Without each fact that brings in a name which nothing else can take out again."""
    own = names_in(sp.Tuple(*wanted, *(side for fact in offered[:nearest] for side in fact.sides)))
    kept = list(offered)
    while True:
        uses = Counter(name for fact in kept for name in names_in(sp.Tuple(*fact.sides)))
        fewer = [fact for fact in kept if all(uses[n] > 1 for n in _single_names(fact) - own)]
        if len(fewer) == len(kept):
            return kept
        kept = fewer


@lru_cache(maxsize=5000)
def _single_names(fact: Fact) -> set[str]:
    """The names that stand in it once. One that stands twice may cancel, as may dates."""
    whole = sp.Tuple(*fact.sides)
    calls = [call for call, _ in calls_in(whole)]
    names = Counter(n.name for n in sp.preorder_traversal(whole) if is_one_name(n))
    counted = {call.name for call in calls} if calls else names.keys()
    return {name for name in counted if names[name] == 1}


def _clashes(new: Fact, rules: Sequence[Fact]) -> bool:
    """Whether it is a second rule for one name, or closes a circle of rules."""
    if not new.is_everywhere:
        return False
    is_second = any(rule.left.name == new.left.name for rule in rules)
    return is_second or new.left.name in names_in(_under(rules, new.right)) - names_in(new.right)


def _collapses(trial: Trial, before: Trial | None) -> bool:
    """Whether the last fact holds only if something else is 0 or 1, as a rival definition does."""
    if not trial.equations or (before and len(before.equations) == len(trial.equations)):
        return False
    last = trial.equations[-1]
    stated = [side for pair in trial.equations for side in pair]
    if any(map(is_one_name, last)) and any(side.is_number for side in (*last, *stated[:-2])):
        return False  # it gives a name a value, or passes one on
    return any(
        _is_special(part, trial.point) and not (before and _is_special(part, before.point))
        for part in _parts(trial)
    )


def _parts(trial: Trial) -> list[sp.Expr]:
    """The names and sums inside its formulas."""
    whole = [*trial.sides, *(side for pair in trial.equations for side in pair)]
    inside = nodes(*whole, skip=(*BINDERS, sp.Limit, sp.Piecewise))
    return [part for part in inside if (part.is_Add or is_one_name(part)) and part not in whole]


def _is_special(part: sp.Expr, point: Point) -> bool:
    value = value_of(part, point)
    return value is not None and (
        abs(value) < 1e-5 or abs(value) > 1e8 or (is_one_name(part) and abs(value - 1) < 1e-5)
    )


def _under(rules: Sequence[Fact], formula: sp.Expr) -> sp.Expr:
    for rule in [*rules, *rules[:-1]]:
        formula = rule.applied_to(formula)
    return formula


@lru_cache(maxsize=5000)
def _ends(formula: sp.Expr) -> set[str]:
    series = (node for node in nodes(formula) if isinstance(node, sp.Sum | sp.Product))
    return {s.name for node in series for limit in node.limits for s in limit[-1].free_symbols}


@lru_cache(maxsize=5000)
def _counts(formula: sp.Expr) -> set[str]:
    """The symbols that only make sense as whole numbers."""
    counted: list[sp.Expr] = []
    for node in nodes(formula):
        if isinstance(node, sp.Sum | sp.Product):
            counted += [limit[1] for limit in node.limits]
        elif isinstance(node, sp.factorial | sp.binomial):
            counted += node.args
        elif node.is_Pow and node.base.is_negative:
            counted.append(node.exp)
    return {symbol.name for symbol in symbols(sp.Tuple(*counted))}
