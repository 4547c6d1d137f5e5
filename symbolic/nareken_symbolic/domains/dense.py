"""Points of a domain with many polynomial equations, where elimination would never end."""

from collections.abc import Iterator

from nareken_symbolic.algebra.facts import FALSE, values
from nareken_symbolic.algebra.points import Point, Values
from nareken_symbolic.core.limits import MANY_EQUATIONS
from nareken_symbolic.core.trees import degree, is_rational_function
from nareken_symbolic.domains import smt
from nareken_symbolic.domains.constraints import Constraints
from nareken_symbolic.domains.draws import plainest


def is_dense(domain: Constraints) -> bool:
    nonlinear = sum(degree(equation) > 1 for equation in domain.equations)
    if domain.implicit or nonlinear < MANY_EQUATIONS:
        return False
    return all(map(is_rational_function, values(*domain.facts)))


def completed(domain: Constraints, given: Values) -> Iterator[Point]:
    """The point with these values and plain ones for the rest, if it lies in the domain."""
    plain = {variable: plainest(variable, interval) for variable, interval in domain.box.items()}
    point = Point({**plain, **given})
    if point.lies_in(domain.box) and all(map(point.holds, domain.facts)):
        yield point


def hinted(domain: Constraints) -> Iterator[Point]:
    for hint in domain.hints:
        yield from completed(domain, hint.values)


def solved(domain: Constraints) -> Iterator[Point]:
    if (model := smt.example(domain, FALSE, smt.THOROUGH)) is not None:
        yield from completed(domain, model)
