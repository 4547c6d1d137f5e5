"""Claims about one point of a model that has no closed forms: numbers, and relations with `at`."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp
from flint import arb, ctx, fmpq

from nareken_symbolic.algebra.balls import ImpreciseError, NoValueError, Number, applied, sign
from nareken_symbolic.algebra.points import Point
from nareken_symbolic.check.auditing import FAULT, audited
from nareken_symbolic.check.results import Distance, Result, Verdict, Witness
from nareken_symbolic.core import claims
from nareken_symbolic.core.claims import Claim, Settings
from nareken_symbolic.core.errors import NarekenError, UnsupportedError, listed
from nareken_symbolic.core.limits import POINT_BITS, ROUNDING_HALVINGS, SHOWN_DIGITS, TIE_DIGITS
from nareken_symbolic.core.system import Input, Setting, System
from nareken_symbolic.core.valuations import Valuation
from nareken_symbolic.elaborate.calibrated_functions import require_fit
from nareken_symbolic.solve.enclosures import Enclosures, OutsideError
from nareken_symbolic.solve.staging import Staging, staging, with_settings
from nareken_symbolic.solve.uniqueness import is_only_root
from nareken_symbolic.syntax.sentences import say

_TIE = fmpq(1, 10**TIE_DIGITS)


@dataclass(frozen=True)
class Attempt:
    """Unless the result `is_final`, closed forms may do better."""

    result: Result
    is_final: bool


def is_large(system: System) -> bool:
    """Whether its closed forms are not worth waiting for."""
    with suppress(NarekenError):  # the solver explains what is wrong
        return bool((staged := _staged(system, system.settings)) and staged.is_large)
    return False


def is_about_one_point(system: System, claim: Claim) -> bool:
    is_relation = isinstance(claim.statement, claims.Holds) and claim.at is not None
    is_number = isinstance(claim.statement, claims.Number)
    return (is_number or is_relation) and not system.dynamics


def judge_at_calibration(system: System, claim: Claim, _: object) -> Attempt:
    reason = "no solution with a value was found at the calibration"
    for precision in POINT_BITS:
        try:
            with ctx.workprec(precision):
                result, hint = _judged(system, claim)
        except ImpreciseError:
            continue
        except (NoValueError, UnsupportedError) as error:
            undecided = Result(claim, Verdict.UNDECIDED, reason=str(error) or reason)
            return Attempt(undecided, isinstance(error, OutsideError))
        except NarekenError:
            raise
        except Exception as error:
            reason = f"{FAULT}: {type(error).__name__}: {error}"
            return Attempt(Result(claim, Verdict.UNDECIDED, reason=reason, is_fault=True), False)
        return Attempt(audited(system, result, [hint]), result.verdict is not Verdict.SUPPORTED)
    return Attempt(Result(claim, Verdict.UNDECIDED, reason=reason), False)


def _staged(system: System, settings: Mapping[str, Setting]) -> Staging | None:
    """The same for all numbers, so that the rows of a table share it."""
    functions = {name: s for name, s in settings.items() if not isinstance(s, Input)}
    return staging(with_settings(system, functions))


class _Calibrated:
    """The solved model. With `loose`, a rounded input is the ball of all that rounds to it."""

    def __init__(
        self, system: System, changes: Settings, loose: bool, avoided: Mapping[sp.Symbol, Number]
    ) -> None:
        self.settings = {**system.settings, **dict(changes)}
        require_fit(system, tuple(self.settings.items()))
        if (staged := _staged(system, self.settings)) is None:
            raise UnsupportedError("its equations need closed forms")
        given = ((system.lookup(name).symbol, s) for name, s in self.settings.items())
        self.inputs = {symbol: s for symbol, s in given if isinstance(s, Input)}
        self.formula, self._unknowns = staged.formula, system.unknowns
        self.point = Enclosures(staged, {x: _ball(s, loose) for x, s in self.inputs.items()})
        self.point.avoided.update(avoided)
        self.point.require_domain()
        self._is_only_root = lru_cache(is_only_root)

    def used_by(self, stated: sp.Basic) -> dict[sp.Symbol, Input]:
        formula, stages = self.formula(stated), self.point.stages
        reach = stages.reach(formula)
        return {x: given for x, given in self.inputs.items() if reach & stages.bits([x])}

    def doubtful_root(self, stated: sp.Basic) -> dict[sp.Symbol, Number]:
        """The first root behind it that may not be the only one; empty if there is none."""
        formula = self.formula(stated)
        for block, place in list(self.point.searches):
            is_used = self.point.stages.rests_on(formula, block.unknowns)
            if is_used and not self._is_only_root(block, place):
                return {unknown: place(unknown) for unknown in block.unknowns}
        return {}

    @property
    def valuation(self) -> Valuation:
        blocks = (s for s in self.point.stages.behind(self._unknowns) if s.residuals)
        roots = {x.name: _shown(arb(self.point(x))) for block in blocks for x in block.unknowns}
        return Valuation(roots).with_settings(self.settings)


@lru_cache(maxsize=8)
def _calibrated(system: System, changes: Settings, precision: int, loose: bool) -> _Calibrated:
    return _Calibrated(system, changes, loose, {})


def _judged(system: System, claim: Claim) -> tuple[Result, Valuation]:
    """The result, and the solution at which it was found."""
    said, (stated,) = claim.statement, claims.formulas(claim.statement)
    models = _models(system, claim, loose=False)
    if claim.given is not None and not all(m.point.holds(m.formula(claim.given)) for m in models):
        raise UnsupportedError("what is given does not hold at the calibration")
    if _holds(said, models) and not models[1:] and (root := models[0].doubtful_root(stated)):
        with suppress(ImpreciseError, NoValueError, UnsupportedError):
            other = _Calibrated(system, claim.at or (), False, root)
            if claim.given is None and not _holds(said, [other]):
                models = [other]
    used = {x: given for model in reversed(models) for x, given in model.used_by(stated).items()}
    inputs = {x: given.value for x, given in used.items()}
    result = Result(claim, Verdict.PROVED, method="interval arithmetic", inputs=inputs)
    if isinstance(said, claims.Number):
        result = _with_value(result, said, _value(said, models))
    holds = _holds(said, models)
    if (holds or models[1:]) and any(model.doubtful_root(stated) for model in models):
        if not holds:
            raise UnsupportedError("the model may have several solutions at the calibration")
        reason = "one solution agrees, but there may be others"
        result = replace(result, verdict=Verdict.SUPPORTED, reason=reason)
    elif not holds:
        result = _unless_inexact(system, _refuted(result, models[0]), used)
        if result.verdict is Verdict.UNDECIDED and not models[1:]:
            return _with_rounding(system, result, used) or (result, models[0].valuation)
    return result, models[0].valuation


def _models(system: System, claim: Claim, loose: bool) -> list[_Calibrated]:
    """At the claim's point, and at the one from which it measures a change."""
    minus = claim.statement.minus if isinstance(claim.statement, claims.Number) else None
    changes = [claim.at or (), *([] if minus is None else [minus])]
    return [_calibrated(system, own, ctx.prec, loose) for own in changes]


def _holds(said: claims.Statement, models: list[_Calibrated]) -> bool:
    if not isinstance(said, claims.Number):
        return models[0].point.holds(models[0].formula(*claims.formulas(said)))
    value, half = _value(said, models), _exact(said.printed.step) / 2
    room = half if isinstance(value, fmpq) else half * (1 + _TIE)
    return sign(room - abs(value - _exact(said.printed.value))) >= 0


def _value(number: claims.Number, models: list[_Calibrated]) -> Number:
    """The one level, or the change between two."""
    levels, step = [m.point(m.formula(number.of)) for m in models], _exact(number.printed.step)
    if number.round_first:
        levels = [sign(v) * applied(sp.floor, [abs(v) / step + fmpq(1, 2)]) * step for v in levels]
    return levels[0] - sum(levels[1:], fmpq(0))


def _with_value(result: Result, number: claims.Number, value: Number) -> Result:
    shown = _shown(value)
    words = say("The model gives {}.", number.printed.like(sp.Rational(shown)))
    method = "exact arithmetic" if shown.is_Rational and isinstance(value, fmpq) else result.method
    return replace(result, method=method, argument=(words,), value=shown)


def _unless_inexact(system: System, result: Result, used: Mapping[sp.Symbol, Input]) -> Result:
    """A mismatch is not the paper's fault if it may come from a rounded or unprinted input."""
    inexact, claim = [x for x, given in used.items() if given.assumed or given.step], result.claim
    if not any(given.assumed for given in used.values()):
        with suppress(ImpreciseError, NoValueError, UnsupportedError):
            if not (inexact and _holds(claim.statement, _models(system, claim, loose=True))):
                return result
    names = listed(inexact)
    reason = f"it fails at the calibration, but the paper does not print {names} exactly"
    return Result(claim, Verdict.UNDECIDED, reason=reason, inputs=result.inputs, value=result.value)


def _with_rounding(
    system: System, doubt: Result, used: Mapping[sp.Symbol, Input]
) -> tuple[Result, Valuation] | None:
    """A proof with inputs that round to the printed ones, by bisection towards the best corner."""
    claim, said = doubt.claim, doubt.claim.statement
    rounded = {x: given for x, given in used.items() if given.step and not x.is_integer}
    if not (rounded and isinstance(said, claims.Number)):
        return None

    def moved(shares: Mapping[sp.Symbol, sp.Expr]) -> Claim:
        values = (given.value + shares.get(x, 0) * given.step / 2 for x, given in rounded.items())
        changes = ((x.name, Input(value)) for x, value in zip(rounded, values, strict=True))
        return replace(claim, at=(*(claim.at or ()), *changes))

    def gap(shares: Mapping[sp.Symbol, sp.Expr]) -> Number:
        return _value(said, _models(system, moved(shares), False)) - _exact(said.printed.value)

    with suppress(ImpreciseError, NoValueError, UnsupportedError):
        start, near, far = gap({}), sp.S.Zero, sp.S.One
        corner = {x: 1 if (gap({x: sp.S.Half}) - start) * start < 0 else -1 for x in rounded}
        for _ in range(ROUNDING_HALVINGS):
            share = (near + far) / 2
            shares = {x: side * share for x, side in corner.items()}
            if abs(gap(shares)) <= _exact(said.printed.step) / 2:
                result, hint = _judged(system, trial := moved(shares))
                inputs = {
                    x: s.value
                    for x in rounded
                    if isinstance(s := dict(trial.at or ())[x.name], Input)
                }
                if all(value in system.by_symbol[x].range for x, value in inputs.items()):
                    step = say("It needs the rounding of {}.", list(rounded))
                    return replace(
                        doubt,
                        verdict=result.verdict,
                        reason=result.reason,
                        method="rounded inputs",
                        argument=(step,),
                        rounded_to=inputs,
                    ), hint
            near, far = (share, far) if gap(shares) * start > 0 else (near, share)
    return None


def _refuted(result: Result, model: _Calibrated) -> Result:
    said, point = result.claim.statement, {x: given.value for x, given in model.inputs.items()}
    refuted = replace(result, verdict=Verdict.REFUTED, argument=(), fails=Distance.AT)
    if not isinstance(said, claims.Number) or result.value is None:
        return replace(refuted, witnesses=(Witness(point, {}, model.valuation),))
    return replace(
        refuted,
        witnesses=(Witness(point, {said.of: result.value}, model.valuation),),
        truth=say("{}", said.printed.like(sp.Rational(result.value))),
        impact={"printed": float(said.printed.value), "derived": float(result.value)},
    )


def _exact(value: sp.Expr) -> Number:
    return fmpq(value.p, value.q) if value.is_Rational else Point({}).value(value, ctx.prec)


def _ball(given: Input, loose: bool) -> Number:
    value = _exact(given.value)
    return value + arb(0, _exact(given.step) / 2) if loose and given.step else value


def _shown(value: Number) -> sp.Expr:
    """Exact if it is rational, and else to 20 digits."""
    if isinstance(value, fmpq):
        return sp.Rational(int(value.p), int(value.q))
    if value.contains(0) and value.rad() < _TIE:
        return sp.S.Zero
    if value.rel_accuracy_bits() < 4 * SHOWN_DIGITS:
        raise ImpreciseError
    return sp.Float(value.str(SHOWN_DIGITS + 2, radius=False), SHOWN_DIGITS)
