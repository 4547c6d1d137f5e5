"""A path may leave the assumptions, as long as the closed form does not rest on them."""

from contextlib import suppress
from dataclasses import replace

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.algebra.normal import is_zero
from nareken_symbolic.analysis.limits import Asymptotics
from nareken_symbolic.check.inquiry import Inquiry
from nareken_symbolic.check.kinds.leading import Path, Quantity
from nareken_symbolic.core.errors import ModelError, UnsupportedError
from nareken_symbolic.core.primitives import BY_CASES
from nareken_symbolic.core.trees import contains
from nareken_symbolic.domains.shapes import in_range
from nareken_symbolic.elaborate.definitions import definitions_of
from nareken_symbolic.elaborate.region import Source
from nareken_symbolic.solve.solver import solve


def require_valid_along(
    inquiry: Inquiry, quantity: Quantity, path: Path, known: tuple[Fact, ...] = ()
) -> None:
    if quantity.keeps_assumptions(path, known):
        return
    definitions = definitions_of(inquiry.solution.system)
    stated = definitions.expanded(definitions.written(quantity.stated))
    had_cases = contains(BY_CASES, definitions.sides(), *stated.atoms(sp.Sum, sp.Integral))
    if (
        had_cases
        or _loses_its_solution(inquiry, quantity, path)
        or not _has_same_form(inquiry, quantity, path)
    ):
        raise UnsupportedError("the path may leave the domain, where the closed form may change")


def _has_same_form(inquiry: Inquiry, quantity: Quantity, path: Path) -> bool:
    """Whether the model has the same solution without the assumptions that the path moves."""
    system = inquiry.solution.system
    definitions = definitions_of(system)
    stated = ((a, definitions.expanded(relation)) for a, relation in definitions.assumptions)
    moved = [a for a, relation in stated if path(relation) != relation]
    if not moved:
        return True
    wider = replace(system, assumptions=tuple(a for a in system.assumptions if a not in moved))
    with suppress(ModelError):
        widened = replace(inquiry, solution=solve(wider))
        again, region = Quantity.of(widened, quantity.stated), widened.merged.region
        real = (x.fact for x in region.limitations if x.source is Source.REAL)
        needed = logic.every(again.real, *real)
        closed = inquiry.merged.region.elaborator.closed(quantity.stated)
        is_same = is_zero(region.elaborator.closed(quantity.stated) - closed, region.fresh())
        return is_same and _eventually(inquiry, quantity, path, needed)
    return False


def _loses_its_solution(inquiry: Inquiry, quantity: Quantity, path: Path) -> bool:
    """Whether an unknown is sure to leave its range."""
    region = inquiry.merged.region
    for x in region.elaborator.formulas.keys() & set(region.elaborator.system.unknowns):
        inside = in_range(region.elaborator.closed(x), region.elaborator.system.by_symbol[x].range)
        with suppress(UnsupportedError):
            if not _eventually(inquiry, quantity, path, inside):
                return True
    return False


def _eventually(inquiry: Inquiry, quantity: Quantity, path: Path, fact: Fact) -> bool:
    along = logic.mapped(fact, lambda value: path(inquiry.calibration.applied(value)))
    return Asymptotics(quantity.domain, quantity.far).eventually(along)
