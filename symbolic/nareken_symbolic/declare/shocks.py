"""What a user says of a shock, as a distribution and as assumptions."""

from collections.abc import Mapping

import sympy as sp

from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Distribution, Role, System
from nareken_symbolic.syntax.inputs import Formula, as_expression


def discrete(name: str, values: Mapping[Formula, Formula], system: System) -> Distribution:
    if not isinstance(values, Mapping) or not values:
        raise ModelError(
            f"The values= of {name} are not a dict of outcomes with their probabilities.\n"
            "Write one such as {1: p, 0: 1 - p}."
        )
    outcomes = tuple(
        (as_expression(x, system), as_expression(p, system)) for x, p in values.items()
    )
    total = sp.cancel(sp.Add(*(p for _, p in outcomes)))
    if total.is_number and total != 1:
        raise ModelError(
            f"The probabilities of {name} add up to {total}.\n"
            'Make them add up to 1; write a third as "1/3".'
        )
    if any(p.is_number and p < 0 for _, p in outcomes):
        raise ModelError(f"{name} has a negative probability.\nWrite {{outcome: probability}}.")
    mean = sp.Add(*(p * x for x, p in outcomes))
    variance = sp.Add(*(p * (x - mean) ** 2 for x, p in outcomes))
    return Distribution(mean, sp.sqrt(variance), False, outcomes)


def hull(law: Distribution) -> str | None:
    """The range from the lowest outcome to the highest, if they are numbers."""
    values = [x for x, _ in law.outcomes]
    is_plain = len(set(values)) > 1 and all(x.is_Rational for x in values)
    return f"[{min(values)}, {max(values)}]" if is_plain else None


def implied(name: str, bounds: Range, law: Distribution) -> list[sp.Basic]:
    """The mean lies in the range, and the variance is at most (high - mean)(mean - low)."""
    if law.outcomes:
        return _of_outcomes(name, bounds, law)
    mean, deviation = law.mean, law.deviation
    moments = list(bounds.relations(mean))
    if deviation is not None and (bounds.high - bounds.low).is_finite:
        moments.append(deviation**2 <= (bounds.high - mean) * (mean - bounds.low))
    if any(moment.doit() == sp.false for moment in moments):
        raise ModelError(
            f"No shock in {bounds} has this mean and deviation.\nGive {name} a mean= in its range."
        )
    return [moment for moment in moments if moment.free_symbols]


def _of_outcomes(name: str, bounds: Range, law: Distribution) -> list[sp.Basic]:
    if outside := [x for x, _ in law.outcomes if x.is_number and x not in bounds]:
        raise ModelError(f"{name} = {outside[0]} lies outside {bounds}.\nLeave the range out.")
    found = [relation for x, _ in law.outcomes for relation in bounds.relations(x)]
    found += [sp.Ge(p, 0, evaluate=False) for _, p in law.outcomes]
    if (total := sp.cancel(sp.Add(*(p for _, p in law.outcomes)))) != 1:
        found.append(sp.Eq(total, 1, evaluate=False))
    return [relation for relation in found if relation.free_symbols]


def is_date(given: sp.Basic, system: System) -> bool:
    """Whether it is a quantity that tells nothing of any shock."""
    used = [system.by_symbol[x] for x in given.free_symbols if x in system.by_symbol]
    is_fixed = all(v.role in (Role.PARAMETER, Role.INDEX) and not v.distribution for v in used)
    return isinstance(given, sp.Expr) and is_fixed and not system.calls(given)
