"""The value of a mean, a conditional mean or a quantile whose parts are plain terms."""

from collections.abc import Callable
from dataclasses import replace

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import NONZERO, POSITIVE, signed
from nareken_symbolic.algebra.normal import is_zero
from nareken_symbolic.algebra.obligations import NONE, Kind, Obligations
from nareken_symbolic.analysis.conditional_means import Conditioning
from nareken_symbolic.analysis.expectations import Averaging
from nareken_symbolic.analysis.quantiles import quantile
from nareken_symbolic.core.means import Laws
from nareken_symbolic.core.operators import ConditionalMean, Quantile, Statistic
from nareken_symbolic.core.system import Distribution, Variable
from nareken_symbolic.core.trees import is_rational_function
from nareken_symbolic.domains.constraints import within
from nareken_symbolic.domains.domain import Domain


def statistic(
    kind: type[Statistic], parts: sp.Tuple, laws: Laws, domain: Domain, stated: Domain
) -> tuple[sp.Expr, Obligations]:
    """With what it needs beyond its parts. What is `stated` of a shock holds for each outcome."""
    averaging, (of, *rest) = Averaging(laws, domain, _support(laws, stated)), parts
    if kind is ConditionalMean:
        conditioning = Conditioning(averaging, of, rest)
        value, divisors = conditioning.value(), conditioning.divisors
        return value, Obligations.stating(Kind.REGULAR, *(signed(x, NONZERO) for x in divisors))
    if kind is Quantile:
        inside = signed(rest[0], POSITIVE), signed(1 - rest[0], POSITIVE)
        return quantile(averaging, of, *rest), Obligations.stating(Kind.REAL, *inside)
    return averaging.mean(of), NONE


def law_of(shock: Variable, closed: Callable[[sp.Expr], sp.Expr], domain: Domain) -> Distribution:
    """The largest variance that a range allows puts all the weight on its two ends."""
    assert shock.distribution is not None
    law, low, high = shock.distribution.mapped(closed), shock.range.low, shock.range.high
    if law.outcomes or law.deviation is None or not (high - low).is_finite:
        return law
    slack = (high - law.mean) * (law.mean - low) - law.deviation**2
    if high == low or not is_zero(slack, domain.near(slack)):
        return law
    top = (law.mean - low) / (high - low)
    return replace(law, outcomes=((low, 1 - top), (high, top)))


def _support(laws: Laws, stated: Domain) -> tuple[sp.Basic, ...]:
    """Linear bounds on one shock at a time, so that each lies in an interval."""
    found = []
    for shock in (x for x, law in laws.items() if not law.outcomes and x in stated.box):
        for fact in (*logic.conjuncts(within(shock, stated.box[shock])), *stated.facts):
            is_bound = isinstance(fact, logic.Signed) and fact.signs != NONZERO
            if is_bound and logic.mentioned(fact) & laws.keys() == {shock}:
                (value,) = logic.values(fact)
                if is_rational_function(value) and not value.diff(shock).has(shock):
                    found.append(logic.as_relation(fact))
    return tuple(found)
