"""The small edit that makes a wrong claim right. A repair is only given once it is proved."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.algebra.points import FAILURES
from nareken_symbolic.audit.dependencies import dependencies
from nareken_symbolic.check.explain.edits import KINDS, Vocabulary, evaluated, retyped
from nareken_symbolic.check.explain.probe import Probe, within
from nareken_symbolic.check.explain.side_questions import briefly
from nareken_symbolic.check.explain.sieve import Sieve
from nareken_symbolic.check.inquiry import Inquiry
from nareken_symbolic.check.results import Distance, Result, Verdict
from nareken_symbolic.core import claims, limits
from nareken_symbolic.core.errors import NarekenError
from nareken_symbolic.core.operators import At, Expectation, Total
from nareken_symbolic.core.system import Role
from nareken_symbolic.core.trees import BINDERS, contains, nodes, size, sorted_symbols
from nareken_symbolic.syntax.regrouping import without_leading_minus
from nareken_symbolic.syntax.sentences import equal

_MOST_EDITS, _MOST_PROOFS = 4000, 3  # of each kind
_MOST_FITTING = 40
_MOST_SYMBOLS, _MOST_PARTS, _LARGEST_PART = 24, 40, 16
_TURNS = {
    sp.Gt: (sp.Ge, sp.Lt, sp.Le),
    sp.Ge: (sp.Le,),
    sp.Lt: (sp.Le, sp.Gt, sp.Ge),
    sp.Le: (sp.Ge,),
}
_QUANTITIES = (sp.Symbol, Total, At, Expectation)  # a side that names something, and has no slip
_CLOSE = sp.Rational(1, 20)


def repair(inquiry: Inquiry, probe: Probe, result: Result) -> sp.Basic | None:
    """A formula, number or limit after one edit; or a whole relation or condition after one."""
    match said := inquiry.claim.statement:
        case claims.Number() if result.value is not None:
            return _retyped(said, result.value)
        case claims.Identity(of, printed):
            wrong = printed[0] if result.link is None else result.link.args[1]
            return _Repairer(inquiry, probe, result).formula(of, wrong)
        case claims.Limit(value=value) if (
            result.derived is not None and value.is_finite is not False
        ):
            return _Repairer(inquiry, probe, result).formula(result.derived, value)
        case claims.Holds(sp.Eq() as equation):
            repairer = _Repairer(inquiry, probe, result)
            if (right := repairer.formula(equation.lhs, equation.rhs)) is not None:
                return right
            left = None if equation.lhs.is_Atom else repairer.formula(equation.rhs, equation.lhs)
            return None if left is None else equal(left, equation.rhs)
        case claims.Holds(relation) if result.fails is not Distance.FAR:
            return _Repairer(inquiry, probe, result).relation(relation, None)
        case claims.Threshold(relation, condition):
            return _Repairer(inquiry, probe, result).relation(condition, relation)
    return None


def _retyped(number: claims.Number, value: sp.Expr) -> sp.Expr | None:
    printed = number.printed
    edits = (-printed.value, *retyped(printed.value))
    return next((edit for edit in edits if abs(edit - value) <= printed.step / 2), None)


@dataclass(frozen=True)
class _Repairer:
    inquiry: Inquiry
    probe: Probe
    result: Result

    def formula(self, of: sp.Expr, printed: sp.Expr) -> sp.Expr | None:
        """An edit of the printed formula that equals `of`, and does not merely say so."""
        known, stated = self._vocabulary(printed, of), partial(equal, of)

        def is_telling(edit: sp.Expr) -> bool:
            return edit != of and (of.is_number or printed.has(of) or not edit.has(of))

        with within(limits.STEPS_FOR_A_REPAIR):
            sieve = self._sieve(stated(printed))
            for kind in KINDS:
                found = self._proved(kind(printed, known), stated, sieve, is_telling)
                if found is not None:
                    return found
        with within(limits.STEPS_FOR_A_REPAIR // 4):
            completed = self._completed(of, printed)
            return self._proved(completed, stated, self._sieve(stated(printed)), is_telling)
        return None

    def relation(self, printed: sp.Basic, equivalent: sp.Basic | None) -> sp.Basic | None:
        """An edit that holds; or that is `equivalent` to another relation."""
        wrong = printed if self.result.link is None else self.result.link
        leaves = [leaf for leaf in nodes(wrong, skip=sp.Expr) if leaf.is_Relational]

        def stated(edit: sp.Basic) -> sp.Basic:
            return edit if equivalent is None else sp.Equivalent(equivalent, edit)

        def is_telling(edit: sp.Basic) -> bool:
            new = [r for r in nodes(edit, skip=sp.Expr) if r.is_Relational and not printed.has(r)]
            is_hollow = edit == equivalent or any(r.lhs == r.rhs or not r.free_symbols for r in new)
            return bool(new) and not is_hollow

        def is_sharp(edit: sp.Basic) -> bool:
            new = (r for r in nodes(edit, skip=sp.Expr) if type(r) in _TURNS and not printed.has(r))
            bounds = (r for r in new if not any(_is_shifted(r, leaf) for leaf in leaves))
            return is_telling(edit) and (
                equivalent is not None or any(map(self._is_reached, bounds))
            )

        with within(limits.STEPS_FOR_A_REPAIR):
            sieve = self._sieve(stated(printed))
            turned = (
                printed.xreplace({leaf: turn(*leaf.args, evaluate=False)})
                for leaf in leaves
                for turn in _TURNS.get(type(leaf), ())
            )
            if (found := self._proved(turned, stated, sieve, is_telling)) is not None:
                return found
            is_exact = all(isinstance(leaf, sp.Eq) for leaf in leaves)
            if not is_exact and contains(BINDERS, wrong):
                return None  # closing each edited sum can take minutes, and has no limit
            sides = [
                (side, other) for leaf in leaves for other, side in (leaf.args, leaf.args[::-1])
            ]
            sides = [
                (s, self._vocabulary(s, other))
                for s, other in sides
                if not isinstance(s, _QUANTITIES)
            ]
            for kind in KINDS:
                edits = (
                    _with_side(printed, side, edit)
                    for side, known in sides
                    for edit in kind(side, known)
                    if edit.is_number or not side.is_number
                )
                found = self._proved(edits, stated, sieve, is_telling if is_exact else is_sharp)
                if found is not None:
                    return found
        return None

    def _proved(
        self,
        edits: Iterable[sp.Basic],
        stated: Callable[[sp.Basic], sp.Basic],
        sieve: Sieve,
        is_wanted: Callable[[sp.Basic], bool],
    ) -> sp.Basic | None:
        """The shortest edit that passes the sieve and is then proved."""
        fitting = (e for e in dict.fromkeys(islice(edits, _MOST_EDITS)) if sieve.passes(stated(e)))
        unknowns = self.probe.system.unknowns
        found = sorted(_evaluated(fitting), key=lambda edit: (edit.has(*unknowns), size(edit)))
        passing = (edit for edit in found if sieve.passes(stated(edit)))
        for edit in islice(filter(is_wanted, islice(passing, 4 * _MOST_PROOFS)), _MOST_PROOFS):
            tried = briefly(self.inquiry, stated(edit))
            if tried.verdict is Verdict.PROVED:
                return without_leading_minus(edit)
            for witness in tried.witnesses:
                sieve.learn(witness.valuation)
        return None

    def _is_reached(self, bound: sp.Rel) -> bool:
        """Whether the sides come close somewhere. Any inequality can be mended by loosening it."""
        terms = (*sp.Add.make_args(bound.gts), *sp.Add.make_args(bound.lts))
        room = _CLOSE * sp.Add(*(sp.Abs(term, evaluate=False) for term in terms))
        with suppress(NarekenError, *FAILURES):
            return (
                self.inquiry.example(sp.Lt(bound.gts - bound.lts, room, evaluate=False)) is not None
            )
        return False

    def _completed(self, of: sp.Expr, printed: sp.Expr) -> Iterator[sp.Expr]:
        """With the factor that the formula or one of its terms lacks, if that is a short one."""
        for term in dict.fromkeys((printed, *sp.Add.make_args(printed))):
            rest = printed - term
            with suppress(NarekenError, *FAILURES):
                factor = None if term.is_number else self.inquiry.shown((of - rest) / term)
                if factor is None or size(factor) > _LARGEST_PART:
                    continue
                kept = sp.Mul.make_args(term * factor)
                if all(part.is_number or part in kept for part in sp.Mul.make_args(term)):
                    yield rest + term * factor

    def _sieve(self, stated: sp.Basic) -> Sieve:
        points = [*(w.valuation for w in self.result.witnesses), *self.inquiry.samples()]
        sieve = Sieve(replace(self.probe, hints=tuple(points)), stated)
        for witness in self.result.witnesses:
            sieve.learn(witness.valuation)
        return sieve

    def _vocabulary(self, printed: sp.Expr, of: sp.Expr) -> Vocabulary:
        """The likeliest first. The unknowns come last, unless the formula speaks of them."""
        system = self.probe.system
        behind = [*nodes(printed), *nodes(*self._derived), *dependencies(system).parts(of)]
        declared = [v.symbol for v in system.variables if v.role is not Role.INDEX]
        late = () if printed.has(*system.unknowns) else system.unknowns
        related = (x for x in (*sorted_symbols(printed), *behind, *declared) if x in declared)
        symbols = sorted((x for x in dict.fromkeys(related) if x != of), key=late.__contains__)
        kinds = (sp.Add, sp.Pow, sp.Function, AppliedUndef, sp.Rational, *BINDERS)
        parts = [p for p in dict.fromkeys(behind) if isinstance(p, kinds) and p not in (0, 1, -1)]
        short = [p for p in parts if size(p) <= _LARGEST_PART and not p.has(of)]
        calls = [node for node in nodes(printed, of) if isinstance(node, AppliedUndef)]
        near = (
            x
            for call in calls
            for family in system.families
            for x in family.neighbours(call, calls)
        )
        return Vocabulary(symbols[:_MOST_SYMBOLS], short[:_MOST_PARTS], [*dict.fromkeys(near)])

    @cached_property
    def _derived(self) -> list[sp.Expr]:
        return [] if self.result.derived is None else [self.result.derived]


def _evaluated(edits: Iterable[sp.Basic]) -> dict[sp.Basic, None]:
    """A few, each once."""
    found: dict[sp.Basic, None] = {}
    for edit in islice(edits, _MOST_FITTING):
        with suppress(ValueError, TypeError):
            found[evaluated(edit)] = None
    return found


def _is_shifted(bound: sp.Rel, printed: sp.Rel) -> bool:
    """Whether it merely has a 1 more or less on one side."""
    return sp.expand(bound.lhs - bound.rhs - printed.lhs + printed.rhs) in (1, -1)


def _with_side(relation: sp.Basic, old: sp.Expr, new: sp.Expr) -> sp.Basic:
    """In a chain, a side belongs to two links."""
    leaves = (leaf for leaf in nodes(relation, skip=sp.Expr) if leaf.is_Relational)
    return relation.xreplace(
        {
            leaf: leaf.func(*(new if side == old else side for side in leaf.args), evaluate=False)
            for leaf in leaves
            if old in leaf.args
        }
    )
