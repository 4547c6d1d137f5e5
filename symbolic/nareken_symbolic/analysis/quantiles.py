"""The least value that a quantity stays at or below with a given chance."""

from itertools import accumulate, product

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import NONNEGATIVE, NONPOSITIVE
from nareken_symbolic.algebra.kinks import jump_tests
from nareken_symbolic.algebra.obligations import needs
from nareken_symbolic.analysis.expectations import Averaging
from nareken_symbolic.analysis.normal_laws import combination, covariance, deviation_of, direction
from nareken_symbolic.core import limits
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.operators import indicator
from nareken_symbolic.core.system import Distribution
from nareken_symbolic.core.trees import fresh, substituted, symbols
from nareken_symbolic.domains.domain import Domain


def quantile(averaging: Averaging, of: sp.Expr, level: sp.Expr) -> sp.Expr:
    laws = {x: law for x, law in averaging.laws.items() if x in symbols(of)}
    if symbols(level) & averaging.laws.keys():
        raise UnsupportedError("the level of a quantile depends on a shock")
    if all(law.outcomes for law in laws.values()):
        return _of_outcomes(of, level, laws)
    if all(law.normal for law in laws.values()):
        return _of_normal(of, level, laws, averaging.domain)
    raise UnsupportedError(f"a quantile of {of} does not follow from what is known of its shocks")


def _of_outcomes(of: sp.Expr, level: sp.Expr, laws: dict[sp.Symbol, Distribution]) -> sp.Expr:
    chances = {of: sp.S.One}
    for shock, law in laws.items():
        before, chances = chances, {}
        for (value, p), (x, q) in product(before.items(), law.outcomes):
            outcome = substituted(value, {shock: x})
            chances[outcome] = chances.get(outcome, 0) + p * q
        if len(chances) > limits.MOST_OUTCOMES_RANKED:
            raise UnsupportedError("a quantile runs over too many outcomes")
    if len(chances) == 1:
        return next(iter(chances))
    highest = sp.Max(*chances, evaluate=False)

    def if_reached(value: sp.Expr) -> sp.Expr:
        below = (p * indicator(sp.Le(x, value, evaluate=False)) for x, p in chances.items())
        return sp.Piecewise((value, sp.Ge(sp.Add(*below), level, evaluate=False)), (highest, True))

    if not all(value.is_Rational for value in chances):
        return sp.Min(*map(if_reached, chances), evaluate=False)
    *lower, top = sorted(chances)
    totals = accumulate(chances[value] for value in lower)
    tests = (sp.Ge(p, level, evaluate=p.is_Rational and level.is_Rational) for p in totals)
    return sp.Piecewise(*zip(lower, tests, strict=True), (top, True))


def _of_normal(
    of: sp.Expr, level: sp.Expr, laws: dict[sp.Symbol, Distribution], domain: Domain
) -> sp.Expr:
    """A continuous monotone function of a normal quantity has its quantiles there."""
    z = fresh("z", [*domain.box, of, level])
    if (found := direction(of, laws, z, domain)) is not None and not jump_tests(of):
        (weights, formula), line = found, domain.about(z)
        slopes = _signs(derivative(formula, z), line)
        wanted = (fact for fact in needs(formula).both if z in logic.mentioned(fact))
        if (slopes <= NONNEGATIVE or slopes <= NONPOSITIVE) and all(map(line.knows, wanted)):
            centre = combination(weights, {x: law.mean for x, law in laws.items()})
            spread = deviation_of(covariance(weights, weights, laws), domain)
            side = 1 if slopes <= NONNEGATIVE else -1
            score = sp.sqrt(2) * sp.erfinv(2 * level - 1)
            return substituted(formula, {z: centre + side * spread * score})
    raise UnsupportedError(f"{of} is not known to be monotone in one normal quantity")


def _signs(slope: sp.Expr, domain: Domain) -> logic.Signs:
    if isinstance(slope, sp.Piecewise):
        return frozenset().union(*(_signs(pair.expr, domain) for pair in slope.args))
    return domain.signs(slope)
