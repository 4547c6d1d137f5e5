"""Claims on matrices of any size: proved in a normal form, and refuted by small matrices."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice, product

import sympy as sp

from nareken_symbolic.algebra.noncommutative import MatrixAlgebra
from nareken_symbolic.algebra.normal import is_zero
from nareken_symbolic.check.auditing import audited
from nareken_symbolic.check.inquiry import Inquiry, negated
from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.core import claims
from nareken_symbolic.core.claims import Claim
from nareken_symbolic.core.errors import ModelError, UnsupportedError
from nareken_symbolic.core.matrices import by_entries, has_matrices, is_matrix, sizes_in
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Assumption, Role, System, Variable
from nareken_symbolic.elaborate.calibration import Calibration, specialised
from nareken_symbolic.solve.solver import solve
from nareken_symbolic.syntax.sentences import equal, say

_SIZES = tuple(map(sp.Integer, (2, 1, 3)))
_MOST_TRIED = 6


def is_on_matrices(claim: Claim) -> bool:
    given = () if claim.given is None else (claim.given,)
    return has_matrices(*claims.formulas(claim.statement), *given)


def check_matrices(system: System, claim: Claim, tell: Callable[[Result], None]) -> Result:
    said = claim.statement
    if not isinstance(said, claims.Identity | claims.Holds | claims.Possible) or claim.at:
        raise UnsupportedError("on matrices of any size, only formulas and relations are checked")
    if isinstance(said, claims.Identity):
        relation = sp.And(*(equal(said.of, side) for side in said.printed))
    else:
        relation = negated(said.relation) if isinstance(said, claims.Possible) else said.relation
    given = [
        *system.matrix_assumptions,
        *(() if claim.given is None else sp.And.make_args(claim.given)),
    ]
    first = [*islice(_small(system, relation, given), 1)]
    verdicts = [Verdict.REFUTED, Verdict.PROVED][:: -1 if isinstance(said, claims.Possible) else 1]

    def failing(inquiries: Iterable[Inquiry]) -> Result | None:
        for inquiry in inquiries:
            if found := inquiry.example(negated(*claims.formulas(inquiry.claim.statement)), 0):
                refuted = Result(claim, Verdict.REFUTED, "small matrices", witnesses=(found,))
                return _audited(inquiry, refuted, verdicts[0])
        return None

    if result := failing(first):
        return result
    has_a_point = next(filter(_has_a_point, chain(first, _small(system, relation, given))), None)
    if has_a_point and _is_identity(system, relation, given):
        step = say("For every size, the two sides have the same normal form as sums of products.")
        inverses = (p.base for p in relation.atoms(sp.MatPow) if p.exp.is_negative)
        conditions = tuple(
            sp.Ne(sp.Determinant(x), 0, evaluate=False) for x in sorted(inverses, key=str)
        )
        proved = Result(claim, Verdict.PROVED, "matrix algebra", (step,))
        return replace(_audited(has_a_point, proved, verdicts[1]), conditions=conditions)
    tell(
        open_result := Result(claim, Verdict.UNDECIDED, reason="no proof for every size was found")
    )
    return failing(islice(_small(system, relation, given), 1, None)) or open_result


def _has_a_point(small: Inquiry) -> bool:
    """One at which the assumptions hold and the inverses exist."""
    return any(case.problem.sample for case in small.cases(*claims.formulas(small.claim.statement)))


def _audited(small: Inquiry, result: Result, verdict: Verdict) -> Result:
    """The audit takes the matrices by their entries."""
    (relation,) = claims.formulas(small.claim.statement)
    poles = (p.base for p in relation.atoms(sp.Pow) if p.exp.is_negative)
    conditions = tuple(sp.Ne(x, 0, evaluate=False) for x in poles)
    found = audited(
        small.solution.system, replace(result, claim=small.claim, conditions=conditions)
    )
    verdict = verdict if found.verdict is result.verdict else found.verdict
    return replace(found, claim=result.claim, verdict=verdict, conditions=())


def _is_identity(system: System, relation: sp.Basic, given: list[sp.Basic]) -> bool:
    goals = sp.And.make_args(relation)
    if not all(isinstance(goal, sp.Eq) for goal in goals):
        return False
    algebra = MatrixAlgebra([g for g in given if isinstance(g, sp.Eq) and is_matrix(g.lhs)])
    gaps = [gap for goal in goals for gap in algebra.differences(*goal.args)]
    plain = Claim("", claims.Holds(sp.true), sp.And(*(g for g in given if not has_matrices(g))))
    inquiry = Inquiry(solve(system), plain, Calibration(system), lambda _: None)
    problems = [case.problem for case in inquiry.cases(sp.true)]
    return all(is_zero(x := p.closed(gap), p.domain.about(x)) for p in problems for gap in gaps)


def _small(system: System, relation: sp.Basic, given: list[sp.Basic]) -> Iterator[Inquiry]:
    """The claim for a few small sizes, in a model that has each entry as a parameter."""
    stated = sp.Tuple(relation, *given)
    sizes = sizes_in(stated)
    options = product(*([n for n in _SIZES if n in system.by_symbol[x].range] for x in sizes))
    for chosen in sorted(options, key=lambda own: sum(map(_SIZES.index, own)))[:_MOST_TRIED]:
        with suppress(ModelError):  # at this size, an inverse or an assumption is impossible
            yield _sized(system, relation, given, dict(zip(sizes, chosen, strict=True)))


def _sized(
    system: System, relation: sp.Basic, given: list[sp.Basic], sizes: dict[sp.Symbol, sp.Integer]
) -> Inquiry:
    sized = specialised(system, sizes)
    for matrix in sorted(sp.Tuple(relation, *given).atoms(sp.MatrixSymbol), key=str):
        for x in by_entries(matrix, sizes):
            if x not in sized.by_symbol:
                sized = sized.with_variable(Variable(x, Role.PARAMETER, Range(), x.name))
    known = (part for g in given for part in sp.And.make_args(by_entries(g, sizes)))
    own = [Assumption(part) for part in known if not (part.is_Equality and part.lhs == part.rhs)]
    sized = replace(sized, assumptions=(*sized.assumptions, *own))
    claim = Claim("", claims.Holds(by_entries(relation, sizes)))
    return Inquiry(solve(sized), claim, Calibration(sized), lambda _: None)
