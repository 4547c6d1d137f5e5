"""A trial as a small ordinary model and a claim about it, and the engine's verdict on that."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.check.judge import judge
from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.check.steps.facts import calls_in
from nareken_symbolic.check.steps.floats import value_of
from nareken_symbolic.check.steps.points import Sides
from nareken_symbolic.check.steps.search import Trial
from nareken_symbolic.core import claims
from nareken_symbolic.core.claims import Claim
from nareken_symbolic.core.errors import NarekenError, UnsupportedError
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Equation, Function, Input, Role, System, Variable
from nareken_symbolic.core.trees import (
    BINDERS,
    contains,
    layers,
    nodes,
    parts,
    rewritten,
    sorted_symbols,
    substituted,
    symbols,
)
from nareken_symbolic.manuscript.names import identifier
from nareken_symbolic.solve.solver import solve
from nareken_symbolic.syntax.inputs import default_tex
from nareken_symbolic.syntax.sentences import equal

_MOST_MATCHINGS = 4
_MOST_DOUBTS = 1  # the engine tells of one before each deeper search
_POSITIVE = Range(sp.S.Zero, sp.oo)


@dataclass(frozen=True)
class Question:
    """`sides` are those of the goal in the system's symbols, for which `stands_for` accounts.

    `conditions` are the ranges and relations that the system adds to the premises.
    """

    system: System
    sides: Sides
    given: tuple[sp.Basic, ...]
    conditions: tuple[sp.Basic, ...]
    stands_for: Mapping[sp.Expr, sp.Expr]

    def claim(self, statement: claims.Statement) -> Claim:
        given = sp.And(*self.given) if self.given else None
        return Claim("step", statement, given, is_explained=False)

    def holds(self, kind: type = sp.Eq) -> Claim:
        for limit, value in (self.sides, self.sides[::-1]):
            if kind is sp.Eq and isinstance(limit, sp.Limit) and not value.has(sp.Limit):
                of, variable, to, _ = limit.args
                return self.claim(claims.Limit(of, variable, to, value))
        return self.claim(claims.Holds(kind(*self.sides, evaluate=False)))


class _Enough(BaseException):
    """Ends a search from within. As it is no Exception, the engine does not take it for a fault."""


def verdict(system: System, claim: Claim) -> Result:
    """The engine's verdict, without its deepest searches: a manuscript has many steps."""
    doubts = count(1)

    def tell(result: Result) -> None:
        is_open = result.verdict in (Verdict.SUPPORTED, Verdict.UNDECIDED)
        if is_open and next(doubts) > _MOST_DOUBTS:
            raise _Enough

    try:
        return judge(solve(system), claim, tell)
    except (_Enough, NarekenError, UnsupportedError):
        return Result(claim, Verdict.UNDECIDED)


def questions(trial: Trial, inputs: Mapping[str, Input]) -> Iterator[Question]:
    """The trial with ever narrower ranges: only what has to be positive, and then everything."""
    seen = []
    for is_narrow in (False, True):
        with suppress(UnsupportedError):
            if (asked := question(trial, inputs, is_narrow)) not in seen:
                seen.append(asked)
                yield asked


def question(trial: Trial, inputs: Mapping[str, Input], is_narrow: bool) -> Question:
    equations = [pair for pair in trial.equations if pair[0] != pair[1]]
    formulas = [*trial.sides, *(side for pair in equations for side in pair)]
    if any(contains(BINDERS, *pair) for pair in equations):
        formulas = [_by_linearity(formula) for formula in formulas]
    formulas = [_in_like_terms(formula) for formula in formulas]
    pairs = list(zip(formulas[2::2], formulas[3::2], strict=True))
    solved_for = _unknowns(pairs, trial)
    names = _stand_ins(formulas, solved_for, trial)
    back = {new: old for old, new in names.items()}
    renamed = [_renamed(formula, names) for formula in formulas]
    needs = list(dict.fromkeys(need for f in renamed for need in _needs(f)))
    needs = [need for need in needs if value_of(need.xreplace(back), trial.point)]
    positive = {need.lhs for need in needs if need.lhs.is_Symbol and need.rhs == 0}
    unknowns = {names.get(atom, atom) for atom in solved_for.values()}
    moving = [limit.args[1] for formula in renamed for limit in formula.atoms(sp.Limit)]
    variables = []
    for symbol in dict.fromkeys(
        s for s in (*sorted_symbols(*renamed), *moving) if s.name.isidentifier()
    ):
        span = Range()
        if symbol.name not in inputs and symbol not in moving:
            span = _range(symbol, back.get(symbol, symbol), trial, is_narrow, symbol in positive)
        role = Role.UNKNOWN if symbol in unknowns else Role.PARAMETER
        variables.append(Variable(symbol, role, span, default_tex(symbol.name)))
    called = sorted({call.name for formula in renamed for call, _ in calls_in(formula)})
    stated = list(zip(renamed[2::2], renamed[3::2], strict=True))
    system = System(
        "the premises",
        tuple(variables),
        tuple(Function(name, Range(), name) for name in called),
        tuple(Equation(f"premise {n + 1}", *stated[n]) for n in solved_for),
        calibration=tuple((v.name, inputs[v.name]) for v in variables if v.name in inputs),
    )
    others = [need for need in needs if not (need.lhs in positive and need.rhs == 0)]
    given = [equal(*pair) for n, pair in enumerate(stated) if n not in solved_for]
    ranges = (r for v in variables if not v.integer for r in v.range.relations(v.symbol))
    return Question(system, (renamed[0], renamed[1]), (*given, *others), (*ranges, *others), back)


def _range(
    symbol: sp.Symbol, meant: sp.Expr, trial: Trial, is_narrow: bool, is_positive: bool
) -> Range:
    if symbol.is_integer:
        return Range(sp.Integer(is_narrow or is_positive), sp.oo, low_open=False)
    value = value_of(meant, trial.point) or 0
    stated = trial.sampler.ranges.get(symbol.name, Range())
    if is_narrow and float(stated.low) < value < float(stated.high) and stated != Range():
        return stated if value <= 0 or stated.low >= 0 else replace(stated, low=sp.S.Zero)
    return _POSITIVE if value > 0 and (is_narrow or is_positive) else Range()


def _needs(formula: sp.Expr) -> Iterator[sp.Rel]:
    """What must be positive for its powers and logarithms, and what makes its series converge."""
    for node in nodes(formula):
        bases = []
        if isinstance(node, sp.log) or (node.is_Pow and not node.exp.is_Integer):
            bases = [factor.as_base_exp()[0] for factor in sp.Mul.make_args(node.args[0])]
        elif isinstance(node, sp.Sum) and node.limits[-1][2] is sp.oo:
            term, index, *_ = layers(node)
            powers = [f.as_base_exp() for f in sp.Mul.make_args(sp.factor_terms(term))]
            ratio = sp.Mul(*(base ** exponent.diff(index) for base, exponent in powers))
            if (
                ratio.free_symbols
                and not ratio.has(index)
                and not term.has(sp.factorial, AppliedUndef)
            ):
                yield from (sp.Lt(ratio, 1, evaluate=False), sp.Gt(ratio, -1, evaluate=False))
        elif isinstance(node, sp.Integral) and node.limits[-1][2] is sp.oo:
            term, x, *_ = layers(node)
            powers = [f.as_base_exp() for f in sp.Mul.make_args(term)]
            rate = sp.Add(*(e.diff(x) for b, e in powers if b is sp.E))
            degree = sp.Add(*(e for b, e in powers if b.has(x) and not b.diff(x).has(x)))
            bases = [-rate] if rate != 0 else [-1 - degree] if not term.has(AppliedUndef) else []
        for base in bases:
            if base.free_symbols and base.free_symbols <= formula.free_symbols:
                yield sp.Gt(base, 0, evaluate=False)


def _by_linearity(formula: sp.Expr) -> sp.Expr:
    """Each sum or integral of unknown terms as a combination of the plainest ones."""

    def rule(node: sp.Basic) -> sp.Basic | None:
        if not isinstance(node, sp.Sum | sp.Integral) or not node.has(AppliedUndef):
            return None
        term, index, *ends = layers(node)
        own = sp.Symbol(f"k{len(term.atoms(*BINDERS))}_", **index.assumptions0)
        term = substituted(rewritten(term, rule), {index: own})
        pieces = (
            t.as_independent(own, as_Add=False)
            for t in sp.Add.make_args(
                sp.expand(term, multinomial=True, log=False, power_base=False)
            )
        )
        return sp.Add(*(fixed * node.func(moving, (own, *ends)) for fixed, moving in pieces))

    return rewritten(formula, rule)


def _in_like_terms(formula: sp.Expr) -> sp.Expr:
    """With Γ(x + 1) as x Γ(x), and with angles taken apart and cos^2 as 1 - sin^2."""
    if contains(sp.gamma, formula):
        formula = formula.replace(sp.gamma, lambda x: sp.expand_func(sp.gamma(sp.expand(x))))
    if contains((sp.sin, sp.cos), formula) and not contains(BINDERS, formula):
        formula = sp.expand(sp.expand_trig(formula), power_base=False, power_exp=False, log=False)
        for cosine in formula.atoms(sp.cos):
            formula = formula.subs(cosine**2, 1 - sp.sin(*cosine.args) ** 2)
    return formula


def _atoms(formula: sp.Expr) -> list[sp.Expr]:
    """What a premise can be solved for: symbols, calls, and sums of unknown terms."""
    calls = [call for call, held in calls_in(formula) if not held]
    sums = [series for series in parts(BINDERS, formula) if series.has(AppliedUndef)]
    return [*sorted_symbols(formula), *calls, *sums]


def _unknowns(pairs: Sequence[Sides], trial: Trial) -> dict[int, sp.Expr]:
    """An unknown for each equation that can have one."""
    held = [atom for pair in pairs for atom in _atoms(sp.Tuple(*pair)) if not atom.is_Symbol]
    inside = symbols(sp.Tuple(*held, *parts(BINDERS, *trial.sides)))
    ranked = [
        ((*rank, atom in inside), number, atom)
        for number, pair in enumerate(pairs)
        for rank, atom in _candidates(pair, trial)
    ]
    choices = [(number, atom) for _, number, atom in sorted(ranked, key=lambda found: found[0])]
    chosen: dict[int, sp.Expr] = {}
    for start in range(min(len(choices), _MOST_MATCHINGS)):
        chosen = {}
        for number, atom in choices[start:] + choices[:start]:
            is_free = number not in chosen and atom not in chosen.values()
            if is_free and _is_regular(pairs, {**chosen, number: atom}, trial):
                chosen[number] = atom
        if len(chosen) == len(dict(choices)):
            break
    return dict(sorted(chosen.items()))


def _candidates(equation: Sides, trial: Trial) -> Iterator[tuple[tuple[bool, ...], sp.Expr]]:
    """What it can be solved for. Best is what is linear in it, and what it or the goal defines."""
    atoms = _atoms(sp.Tuple(*equation))
    hidden = {atom: sp.Dummy(real=True) for atom in atoms if not atom.is_Symbol}
    gap = (equation[0] - equation[1]).xreplace(hidden)
    for atom in atoms:
        x = hidden.get(atom, atom)
        if gap.has(x) and (not atom.is_Symbol or trial.sampler.is_free(atom.name)):
            is_linear = not gap.diff(x).has(x)
            yield (not is_linear, atom != equation[0], atom not in (*equation, *trial.sides)), atom


def _is_regular(pairs: Sequence[Sides], chosen: Mapping[int, sp.Expr], trial: Trial) -> bool:
    """Whether the chosen equations fix the chosen unknowns near the trial's point."""
    if len(chosen) == 1:
        return True
    nudge, slopes = sp.Symbol("nudge_", real=True), []
    for atom in chosen.values():
        moved = [(pairs[n][0] - pairs[n][1]).xreplace({atom: atom + nudge}) for n in chosen]
        ends = []
        for step in (1e-6, -1e-6):
            trial.point.values[nudge.name] = step
            ends.append([value_of(gap, trial.point) or 0.0 for gap in moved])
        slopes.append(np.subtract(ends[0], ends[1]))
    matrix = np.array(slopes)
    matrix = matrix / (np.abs(matrix).max(axis=0) + 1e-300)
    return bool(
        np.linalg.matrix_rank(matrix / (np.abs(matrix).max(axis=1)[:, None] + 1e-300), tol=1e-6)
        == len(chosen)
    )


def _stand_ins(
    formulas: Sequence[sp.Expr], solved_for: Mapping[int, sp.Expr], trial: Trial
) -> dict[sp.Expr, sp.Expr]:
    """A symbol for each unknown and each term of a sequence; whole symbols for the counts."""
    whole = sp.Tuple(*formulas)
    running = {call.name for call, held in calls_in(whole) if held}
    terms = [
        c
        for c, _ in calls_in(whole)
        if c.name not in running and (trial.point.scripted(c.name) or not c.free_symbols)
    ]
    names: dict[sp.Expr, sp.Expr] = {}
    taken = {symbol.name for symbol in whole.atoms(sp.Symbol)} | {
        c.name for c, _ in calls_in(whole)
    }
    for atom in dict.fromkeys([*solved_for.values(), *terms]):
        if not atom.is_Symbol:
            name = identifier(str(atom)) if isinstance(atom, AppliedUndef) else "total"
            while name in taken:
                name += "_"
            taken.add(name)
            names[atom] = sp.Symbol(name, real=True)
    limits = [limit.args[1] for limit in whole.atoms(sp.Limit)]
    for symbol in (*sorted_symbols(whole), *limits):
        if symbol.name in trial.sampler.whole:
            names[symbol] = sp.Symbol(symbol.name, integer=True)
    return names


def _renamed(formula: sp.Expr, names: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    return formula.xreplace(dict(names))
