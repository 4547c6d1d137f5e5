"""A model at one point, rigorously and with no closed form: exact fractions, or else balls.

A block that is not linear is solved by Newton's method. One step of interval Newton then proves
that a small box around the result holds a root.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache

import sympy as sp
from flint import arb, ctx, fmpq

from nareken_symbolic.algebra.balls import ImpreciseError, NoValueError, Number, sign
from nareken_symbolic.algebra.calculus import with_calls
from nareken_symbolic.algebra.facts import All, Fact, Signed, as_fact
from nareken_symbolic.algebra.points import Point
from nareken_symbolic.core.errors import UnsupportedError, listed
from nareken_symbolic.core.operators import At
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Tabulated
from nareken_symbolic.core.trees import contains, parts, symbols
from nareken_symbolic.solve import sparse
from nareken_symbolic.solve.jacobians import jacobian
from nareken_symbolic.solve.stages import AtPoint, Provided, Stage
from nareken_symbolic.solve.staging import Staging, in_range

_STARTS = (0, 1, -1, 2, -2, 4, -4, 8, -8)  # from the middle of the ranges, on a logarithmic scale
_NEWTON_STEPS, _HALVINGS = 100, 12
_TOWARDS_END = fmpq(1, 10)
_LONGEST_FRACTION = 2000  # bits; in a recursion the length may double with each step

_with_calls = lru_cache(maxsize=20_000)(with_calls)


class OutsideError(UnsupportedError):
    """The point lies outside the domain of the model."""


class Enclosures(AtPoint[Number]):
    """Values at FLINT's working precision. ImpreciseError asks for more of it.

    `searches` lists the blocks that were solved by a search, each with the point where that was.
    A search passes over a root that has all the `avoided` values of its unknowns.
    """

    def __init__(self, staging: Staging, inputs: Mapping[sp.Basic, Number]) -> None:
        super().__init__(staging.stages, inputs)
        self.staging = staging
        self.avoided: dict[sp.Symbol, Number] = {}
        self.searches: list[tuple[Stage, Enclosures]] = []
        settings = staging.system.settings.items()
        self.tables = {name: data for name, data in settings if isinstance(data, Tabulated)}

    def computed(self, expression: sp.Basic) -> Number:
        if expression.is_Rational:
            return fmpq(expression.p, expression.q)
        if expression.is_Symbol:
            raise UnsupportedError(f"the calibration has no value for {expression}")
        if isinstance(expression, Provided):
            value, _ = map(self, expression.args)
            return value
        if isinstance(expression, At):
            of, *moves = expression.args
            there = self.given({parameter: self(value) for parameter, value in moves})
            there.require_domain([parameter for parameter, _ in moves])
            return there(of)
        return self._point(expression).value(_with_calls(expression), ctx.prec)

    def kept(self, formula: sp.Expr) -> Number:
        value = self(formula)
        is_long = isinstance(value, fmpq) and value.height_bits() > _LONGEST_FRACTION
        return arb(value) if is_long else value

    def holds(self, relation: sp.Basic) -> bool:
        """ImpreciseError if that cannot be told."""
        return self._holds(as_fact(relation))

    def _holds(self, fact: Fact) -> bool:
        if isinstance(fact, Signed):
            return sign(self(fact.value)) in fact.signs
        return (all if isinstance(fact, All) else any)(map(self._holds, fact.parts))

    def require_domain(self, moved: Sequence[sp.Symbol] = ()) -> None:
        """That the model has a solution here. With `moved`, as far as that depends on them."""
        system = self.staging.system
        for unknown in system.unknowns:
            if not moved or self.stages.rests_on(unknown, moved):
                self(unknown)
        ranged = (system.by_symbol[x] for x in moved)
        stated = [(in_range(v), f"{v.name} in {v.range}") for v in ranged]
        for relation, label in (*stated, *self.staging.conditions):
            is_asked = not moved or self.stages.is_moved_by(relation, moved)
            if is_asked and not self.holds(relation):
                if moved:
                    raise OutsideError(f"{label} does not hold at the other parameters")
                raise OutsideError(f"{label} does not hold at the calibration")

    def solved(self, block: Stage) -> Sequence[Number]:
        if self.stages.is_linear(block):
            try:
                return self._move(block, [fmpq(0)] * len(block.unknowns))
            except ZeroDivisionError:
                raise ImpreciseError from None
        variables = [self.staging.system.by_symbol[unknown] for unknown in block.unknowns]
        if any(variable.integer for variable in variables):
            raise UnsupportedError(f"no search applies to the whole {listed(block.unknowns)}")
        if all(variable.start is not None for variable in variables):  # which defines the root
            start = [arb(self(variable.start)).mid() for variable in variables]
            try:
                return self._verified(block, self._newton(block, start))
            except ZeroDivisionError:
                raise ImpreciseError from None
        wanted = [*map(in_range, variables), *self.conditions_on(block)]
        for start in _starts([variable.range for variable in variables]):
            with suppress(ImpreciseError, NoValueError, ZeroDivisionError):
                root = self._verified(block, self._newton(block, start))
                pairs = zip(block.unknowns, root, strict=True)
                is_new = not all(
                    x in self.avoided and v.overlaps(self.avoided[x]) for x, v in pairs
                )
                if is_new and all(map(self._at(block, root).holds, wanted)):
                    self.searches.append((block, self))
                    return root
        raise ImpreciseError

    def conditions_on(self, block: Stage) -> list[sp.Basic]:
        return self.stages.deciding(block, [relation for relation, _ in self.staging.conditions])

    def last_index(self, series: sp.Expr) -> int:
        return self._point(series).last_index(_with_calls(series))

    def _point(self, expression: sp.Basic) -> Point:
        return Point({_with_calls(x): self(x) for x in _outermost(expression)}, self.tables)

    def _at(self, block: Stage, point: Sequence[Number]) -> "Enclosures":
        return self.given(dict(zip(block.unknowns, point, strict=True)))

    def _move(
        self, block: Stage, point: Sequence[Number], around: Sequence[Number] = ()
    ) -> list[Number]:
        """Newton's step from the point, with all the slopes in the box `around` it, if given."""
        there = self._at(block, point)
        slopes = jacobian(block, self._at(block, around) if around else there)
        return sparse.enclosed(slopes, [-there(r) for r in block.residuals])[: len(point)]

    def _newton(self, block: Stage, point: list[arb]) -> list[arb]:
        """Damped steps that stay in the ranges, until half of the digits are right."""
        ranges = [self.staging.system.by_symbol[unknown].range for unknown in block.unknowns]
        there = self._at(block, point)
        for _ in range(_NEWTON_STEPS):
            values = [-there(residual) for residual in block.residuals]
            slopes = [{c: arb(x).mid() for c, x in row.items()} for row in jacobian(block, there)]
            move = [arb(dx).mid() for dx in sparse.enclosed(slopes, [arb(v).mid() for v in values])]
            if _norm(move[: len(point)]) <= (1 + _norm(point)) * _small(4):
                return [(x + dx).mid() for x, dx in zip(point, move, strict=False)]
            for halving in range(_HALVINGS):
                trial = [
                    _moved(x, dx / 2**halving, r)
                    for x, dx, r in zip(point, move, ranges, strict=False)
                ]
                there = self._at(block, trial)
                with suppress(ImpreciseError, NoValueError):
                    if _norm([there(residual) for residual in block.residuals]) < _norm(values):
                        point = trial
                        break
            else:
                break
        raise ImpreciseError

    def _verified(self, block: Stage, centre: list[arb]) -> list[Number]:
        """If Newton's step for a whole box ends inside it, the box holds exactly one root."""
        radius = ((1 + _norm(centre)) * _small(3)).upper()
        box = [arb(x, radius) for x in centre]
        for residual in block.residuals:  # it has to have a value throughout
            self._at(block, box)(residual)
        root = [x + dx for x, dx in zip(centre, self._move(block, centre, box), strict=True)]
        if not all(outer.contains_interior(inner) for outer, inner in zip(box, root, strict=True)):
            raise ImpreciseError
        return root


def _outermost(expression: sp.Basic) -> list[sp.Basic]:
    """The symbols, values elsewhere and derivatives from which it is computed."""
    if expression.is_Symbol or isinstance(expression, At | Provided):
        return [expression]
    if not contains((At, Provided), expression) or not parts((At, Provided), expression):
        return list(symbols(expression))
    return [part for argument in expression.args for part in _outermost(argument)]


def _small(fraction: int) -> arb:
    """A number with this fraction of the working precision in leading zeros."""
    return arb(2) ** -(ctx.prec // fraction)


def _norm(values: Sequence[Number]) -> arb:
    return sum((abs(arb(value).mid()) for value in values), arb(0)).mid()


def _ends(bounds: Range) -> list[arb | None]:
    return [arb(fmpq(x.p, x.q)) if x.is_finite else None for x in (bounds.low, bounds.high)]


def _starts(ranges: Sequence[Range]) -> Iterator[list[arb]]:
    def at(position: float, low: arb | None, high: arb | None) -> arb:
        rising, falling = arb(position).exp(), arb(-position).exp()
        if low is None:
            return rising - falling if high is None else high - falling
        return low + rising if high is None else low / (1 + rising) + high / (1 + falling)

    for start in _STARTS:  # a little apart, and off the middle, where formulas tend to be singular
        yield [at(start + (n + 2) ** 0.51 % 1 / 8, *_ends(r)).mid() for n, r in enumerate(ranges)]


def _moved(x: arb, move: arb, bounds: Range) -> arb:
    """A move that would leave the range goes most of the way to its end instead."""
    low, high = _ends(bounds)
    if low is not None and x + move < low:
        return (low + (x - low) * _TOWARDS_END).mid()
    if high is not None and x + move > high:
        return (high + (x - high) * _TOWARDS_END).mid()
    return (x + move).mid()
