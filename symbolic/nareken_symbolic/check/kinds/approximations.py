"""Approximations that are good to an order, or within a bound."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import sympy as sp

from nareken_symbolic.algebra.normal import tidy
from nareken_symbolic.analysis.limits import Asymptotics, Lead
from nareken_symbolic.check.inquiry import Inquiry
from nareken_symbolic.check.kinds.leading import Quantity, weakest
from nareken_symbolic.check.kinds.limit_paths import require_valid_along
from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.core.claims import Approximation
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.trees import substituted
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.syntax.sentences import Sentence, equal, say


def check_approximation(inquiry: Inquiry, claim: Approximation) -> Result:
    error = claim.printed - claim.of
    results = list(_orders(inquiry, claim, error)) if claim.small else []
    if claim.within is not None:
        box = [relation for symbol, bounds in claim.box for relation in bounds.relations(symbol)]
        sides = (sp.Le(side * error, claim.within, evaluate=False) for side in (1, -1))
        results.append(inquiry.holds(sp.And(*sides), sp.And(*box)))
    result = weakest(results)
    inquiry.tell(result)
    exact = inquiry.shown(error)
    size = say("") if exact is None else say("The error, printed less true, is exactly {}. ", exact)
    first_note = [each.truth for each in results if each.truth][:1]
    return replace(result, derived=exact, truth=say("{}{}", size, first_note))


def _orders(inquiry: Inquiry, claim: Approximation, error: sp.Expr) -> Iterator[Result]:
    """All the small parameters shrink at one rate, in any proportion."""
    quantity = Quantity.of(inquiry, error)
    if quantity.is_implicit:
        raise UnsupportedError("an order of error needs a closed form, and there is none")
    domain = quantity.domain
    for symbol in claim.small:
        if not domain.box[symbol].low <= 0 <= domain.box[symbol].high:
            raise UnsupportedError(f"{symbol} cannot be small within its range")

    def examined(asymptotics: Asymptotics, value: sp.Expr) -> tuple[Lead, bool]:
        lead = asymptotics.lead(value)
        return lead, asymptotics.is_smaller(lead, claim.order)

    path = partial(substituted, values={symbol: symbol / quantity.far for symbol in claim.small})
    require_valid_along(inquiry, quantity, path)
    asking = quantity.needing(inquiry, claim.small)
    for part in quantity.along(path, examined):
        lead, is_good = part.found
        too_large = sp.S.Zero if is_good else lead.coefficient
        result = asking.holds(equal(too_large, sp.S.Zero), part.where)
        if result.lacks_value:
            yield result
            return
        if not is_good and result.verdict is not Verdict.REFUTED:
            raise UnsupportedError("the error's leading term may be zero")
        if result.witnesses and not quantity.stays_inside(path, result.witnesses[0]):
            raise UnsupportedError("the error is too large, but not on a path inside the domain")
        truth = _described(lead, claim, domain)
        explained = replace(result, method="leading term", argument=(truth,), truth=truth)
        yield replace(
            explained, conditions=tuple(dict.fromkeys((*result.conditions, *part.conditions)))
        )


def _described(lead: Lead, claim: Approximation, domain: Domain) -> Sentence:
    rate, power, logs = lead.scale
    if lead.coefficient == 0:
        return say("It is exact.")
    if rate != 0:
        return say("It is exponential in the inverse of {}.", claim.small)
    if logs != 0:
        return say("It is of order {} in {}, times a power of a logarithm.", -power, claim.small)
    term = tidy(lead.coefficient, domain)
    return say("Its leading term is {}, of order {} in {}.", term, -power, claim.small)
