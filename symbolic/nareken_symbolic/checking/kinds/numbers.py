"""Printed numbers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.calls import Call
from nareken_symbolic.algebra.definedness import without_fractions
from nareken_symbolic.algebra.points import ImpreciseError, NoValueError, Point
from nareken_symbolic.algebra.trees import UnsupportedError, nodes, sorted_symbols
from nareken_symbolic.analysis.sums import Closer
from nareken_symbolic.checking.calibration import Calibration
from nareken_symbolic.checking.inquiry import Inquiry
from nareken_symbolic.checking.replay import confirms
from nareken_symbolic.claims import Number
from nareken_symbolic.domains.domain import Domain, within
from nareken_symbolic.errors import listed
from nareken_symbolic.proving.prover import Prover
from nareken_symbolic.results import Result, Verdict, Witness
from nareken_symbolic.sentences import say
from nareken_symbolic.solving.closure import Notes

_DIGITS = 100
_HALVINGS = 60


@dataclass(frozen=True)
class Level:
    """A quantity at one calibration. `formula` is closed; `value` is exact or good to 100 digits."""

    calibration: Calibration
    formula: sp.Expr
    value: sp.Expr
    is_explicit: bool

    @property
    def inputs(self) -> dict[sp.Symbol, sp.Expr]:
        return {s: v for s, v in self.calibration.numbers.items() if self.formula.has(s)}


def check_number(inquiry: Inquiry, number: Number) -> Result:
    system, printed = inquiry.solution.system, number.printed
    changes = [inquiry.claim.at or (), *([] if number.minus is None else [number.minus])]
    inquiries = [replace(inquiry.quietly, calibration=Calibration.of(system, c)) for c in changes]
    levels = [_level(each, number.of) for each in inquiries]
    value = _combined(number, [level.value for level in levels])
    is_close = bool(
        abs(value - printed.value)
        <= printed.step / 2 * (1 if value.is_Rational else 1 + sp.Rational(1, 10**90))
    )
    inputs = {s: v for level in reversed(levels) for s, v in level.inputs.items()}
    shown = printed.like(sp.Rational(value))
    result = inquiry.result(
        Verdict.PROVED if is_close else Verdict.REFUTED,
        method="exact arithmetic" if value.is_Rational else "interval arithmetic",
        argument=(say("The model gives {}.", shown),),
        inputs=inputs,
        value=value if value.is_Rational else value.evalf(20),
        derived=inquiry.shown(number.of),
    )
    for each, level in zip(inquiries, levels, strict=True):
        if not level.is_explicit and (doubt := _unless_unique(each, number, level, is_close)):
            return replace(
                result, verdict=doubt.verdict, reason=doubt.reason, witnesses=doubt.witnesses
            )
    if is_close:
        return result
    witness = Witness(
        levels[0].calibration.numbers,
        {number.of: value.evalf(20) if not value.is_Rational else value},
    )
    result = replace(result, witnesses=(witness,), truth=say("{}", shown), argument=())
    used = inquiries[0].rests_on(number.of)
    given = [(s, i) for level in levels for s, i in level.calibration.inputs.items() if s in used]
    if rounded := [symbol for symbol, setting in given if setting.step]:
        result = _with_rounding(inquiry, result, number, levels, list(dict.fromkeys(rounded)))
    assumed = [symbol for symbol, setting in given if setting.assumed]
    if assumed and result.verdict is Verdict.REFUTED:
        gap = printed.like(sp.Rational(value - printed.value))
        reason = f"the model gives {shown}, a distance of {gap}, but the paper does not print {listed(dict.fromkeys(assumed))}"
        return replace(result, verdict=Verdict.UNDECIDED, reason=reason, witnesses=(), truth=None)
    return result


def _level(inquiry: Inquiry, quantity: sp.Expr) -> Level:
    level = _directly(inquiry, quantity)
    if level is not None:
        return level
    # Whatever is wrong with the calibration, such as a broken assumption, shows here.
    exists = inquiry.holds(sp.Eq(quantity, quantity, evaluate=False))
    if exists.verdict is not Verdict.PROVED:
        raise UnsupportedError(exists.reason or "it has no real value at the calibration")
    cases = inquiry.cases(sp.Eq(quantity, 0, evaluate=False))
    if not any(case.sample for case in cases) and (afresh := inquiry.at_the_pole(cases[0])):
        return replace(
            _level(afresh, quantity),
            calibration=inquiry.calibration,
            formula=cases[0].closure.closed(quantity),
        )
    for case, point in ((case, case.sample) for case in cases if case.sample):
        closed = Closer(case.domain).closed(case.closed(quantity))
        residuals = [
            r for unknowns, rs in case.closure.implicit if closed.has(*unknowns) for r in rs
        ]
        formula = case.closure.closed(quantity)
        stated = nodes(closed, *map(inquiry.calibration.applied, residuals))
        missing = {
            n.name for n in stated if n in case.closure.system.parameters or isinstance(n, Call)
        }
        if missing:
            raise UnsupportedError(f"the calibration has no value for {listed(sorted(missing))}")
        everything = sp.Tuple(formula, *residuals) if residuals else formula
        return Level(inquiry.calibration, everything, point.shown(closed, _DIGITS), False)
    raise UnsupportedError("no solution was found at the calibration")


def _directly(inquiry: Inquiry, quantity: sp.Expr) -> Level | None:
    """The usual case: one closed form, and a calibration that is plainly inside the domain."""
    calibration, branches = inquiry.calibration, inquiry.solution.branches
    region, notes = branches[0].region, Notes()
    if len(branches) > 1 or region.closure.implicit or inquiry.claim.given is not None:
        return None
    formula = calibration.with_formulas(region.closure.closed(quantity, notes))
    wanted = (*notes.needs.both, *notes.edges)
    facts = [
        *(limitation.fact for limitation in region.limitations),
        *map(without_fractions, wanted),
    ]
    try:
        if notes.moves or not all(
            calibration.point.holds(logic.mapped(f, calibration.with_formulas)) for f in facts
        ):
            return None
        value = calibration.point.shown(formula, _DIGITS)
    except (ImpreciseError, NoValueError, UnsupportedError):
        return None
    margin = sp.Rational(abs(value)) / 10**20 + sp.Rational(1, 10**25)
    agrees = sp.Le(abs(quantity - sp.Rational(value)), margin, evaluate=False)
    if not confirms(region.closure, calibration.point, calibration.settings, agrees, whole=False):
        raise UnsupportedError("a second evaluation gives another value")
    return Level(calibration, formula, value, True)


def _combined(number: Number, values: list[sp.Expr]) -> sp.Expr:
    step = number.printed.step
    if number.round_first:
        values = [sp.sign(v) * sp.floor(abs(v) / step + sp.S.Half) * step for v in values]
    return values[0] - sp.Add(*values[1:])


def _unless_unique(inquiry: Inquiry, number: Number, level: Level, is_close: bool) -> Result | None:
    """The verdict, if another solution might give another number."""
    if number.minus is None and not is_close:
        return None
    centre, room = number.printed.value, number.printed.step / 2
    if number.minus is not None:
        centre, room = (
            sp.Rational(f"{level.value.evalf(15)}"),
            (abs(sp.Rational(level.value)) + room) / 10**10,
        )
    ends = (
        sp.Ge(number.of, centre - room, evaluate=False),
        sp.Le(number.of, centre + room, evaluate=False),
    )
    result = inquiry.holds(sp.And(*ends))
    if result.verdict is Verdict.REFUTED and number.minus is not None:
        raise UnsupportedError("the model has several solutions at the calibration")
    if result.verdict is Verdict.SUPPORTED:
        return replace(result, reason="one solution agrees, but there may be others")
    return None if result.verdict is Verdict.PROVED else result


def _with_rounding(
    inquiry: Inquiry, result: Result, number: Number, levels: list[Level], rounded: list[sp.Symbol]
) -> Result:
    """Inputs that were printed rounded may be anything that rounds to them."""
    undecided = replace(result, verdict=Verdict.UNDECIDED, witnesses=(), truth=None)
    reason = (
        f"the model gives {result.truth}, and the rounding of {listed(rounded)} may explain that"
    )
    spans = {s: [level.calibration.spans.get(s) for level in levels] for s in rounded}
    if not all(level.is_explicit for level in levels) or any(
        len(set(found)) > 1 for found in spans.values()
    ):
        return replace(undecided, reason=reason)
    domain = Domain({}).given(*(within(s, found[0]) for s, found in spans.items() if found[0]))
    forms = [replace(level.calibration, loose=True).applied(level.formula) for level in levels]
    gap = _combined(number, forms) - number.printed.value
    half = number.printed.step / 2
    agrees = logic.every(
        logic.signed(half - gap, logic.NONNEGATIVE), logic.signed(half + gap, logic.NONNEGATIVE)
    )
    for point in _towards(gap, forms[0] - sp.Add(*forms[1:]), domain, levels[0].calibration):
        if point.holds(agrees):
            limitations = inquiry.solution.branches[0].region.limitations
            moved = [
                Point({**v.calibration.numbers, **point.values}, v.calibration.tables)
                for v in levels
            ]
            if not all(other.holds(x.fact) for other in moved for x in limitations):
                return replace(undecided, reason=reason)
            found = [sp.Eq(s, v, evaluate=False) for s, v in point.values.items()]
            step = say(
                "At the printed inputs the model gives {}. It needs their rounding: {} agrees.",
                result.truth,
                found,
            )
            return replace(
                undecided, verdict=Verdict.PROVED, method="rounded inputs", argument=(step,)
            )
    if Prover(1)(domain, logic.negation(agrees)) is None:
        return replace(undecided, reason=reason)
    return replace(result, argument=(say("No rounding of {} explains the difference.", rounded),))


def _towards(
    gap: sp.Expr, smooth: sp.Expr, domain: Domain, calibration: Calibration
) -> Iterator[Point]:
    """Bisect between the printed inputs and the corner that closes the gap fastest."""
    centre = {s: calibration.inputs[s].value for s in sorted_symbols(gap)}
    side = Point(centre).sign(gap) or 1
    corner = {}
    for symbol in centre:
        rises = (Point(centre).sign(derivative(smooth, symbol)) or 0) * side > 0
        span = domain.box[symbol]
        end, is_open = (span.low, span.low_open) if rises else (span.high, span.high_open)
        corner[symbol] = (
            centre[symbol] if is_open or symbol.is_integer else sp.Rational(Fraction(end))
        )
    near, far = sp.S.Zero, sp.S.One
    for _ in range(_HALVINGS):
        share = (near + far) / 2
        point = Point({s: centre[s] + share * (corner[s] - centre[s]) for s in centre})
        yield point
        near, far = (share, far) if point.sign(gap) == side else (near, share)
    yield Point(corner)
