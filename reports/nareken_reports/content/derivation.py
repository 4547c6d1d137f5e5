"""The solution, step by step."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import groupby, takewhile

import sympy as sp

from nareken_reports.blocks import Block, Paragraph, Strong
from nareken_reports.content.models import Presentation
from nareken_reports.content.notation import Notation, listing
from nareken_reports.language import (
    phrase,
    words,
)
from nareken_symbolic.check.at_calibration import is_large
from nareken_symbolic.check.time_limits import optional
from nareken_symbolic.core.errors import LimitError, ModelError
from nareken_symbolic.core.steps import Step
from nareken_symbolic.core.system import Equation
from nareken_symbolic.solve.solution import Solution
from nareken_symbolic.syntax.sentences import equal

Forms = Mapping[sp.Symbol, sp.Expr]

_MOST_UNKNOWNS = 30  # of a model whose steps are also given in closed form
_LARGEST_UNFOLDED = 3000  # operations in a formula once all earlier steps are substituted
_LONGEST_CLOSED_FORM = 30  # operations


def derivation(solution: Solution | None, model: Presentation) -> Iterator[Block]:
    if solution is None and is_large(model.shown.system):
        yield Paragraph(
            phrase("The model is too large for closed forms, and is computed as it is written.")
        )
        return
    if solution is None:
        yield Paragraph(
            phrase("Solving the equations reached the time limit, so nothing is drawn.")
        )
        return
    branches = solution.branches
    leading = _shared_steps(solution)
    forms = _short_forms(solution, model) if len(branches) == 1 else {}
    told = list(_steps(_untold(leading, model), model, forms))
    if len(branches) > 1:
        told.append(Paragraph(phrase("From here on there are {} solutions.", len(branches))))
        for number, branch in enumerate(branches, 1):
            told.append(Paragraph((Strong(words("Solution {}", number)),), introduces=True))
            told += _steps(branch.steps[len(leading) :], model, {})
    if outcomes := [symbol for symbol in solution.system.definitions if symbol in forms]:
        told.append(Paragraph(phrase("The definitions then come to"), introduces=True))
        told += (model.numbered((s, forms[s]), model.notation.chain(s, forms[s])) for s in outcomes)
    if told:
        yield Paragraph((Strong(words("Derivation")),), introduces=True)
        yield from told


def _shared_steps(solution: Solution) -> tuple[Step, ...]:
    """The steps before the solutions part."""
    abreast = zip(*(branch.steps for branch in solution.branches), strict=False)
    return tuple(steps[0] for steps in takewhile(lambda steps: len(set(steps)) == 1, abreast))


def _identity(step: Step, model: Presentation) -> tuple[Step, tuple[Equation, ...]]:
    return step, tuple(e for e in model.shown.system.equations if e.name in step.equations)


def _untold(steps: tuple[Step, ...], model: Presentation) -> list[Step]:
    return [step for step in steps if _identity(step, model) not in model.shown.keys]


def _short_forms(solution: Solution, model: Presentation) -> dict[sp.Symbol, sp.Expr]:
    """Closed forms that are worth reading, of what is new and rests on unknowns."""
    system, steps = solution.system, solution.branches[0].steps
    if len(system.unknowns) > _MOST_UNKNOWNS:
        return {}
    values = {
        u: value for step in steps for u, value in zip(step.unknowns, step.values, strict=False)
    }
    formulas = {**system.definitions, **values}

    @cache
    def size(part: sp.Basic) -> int:
        return size(formulas[part]) if part in formulas else 1 + sum(map(size, part.args))

    new = {unknown for step in _untold(steps, model) for unknown in step.unknowns}
    new |= {v.symbol for v in model.new_symbols if v.symbol in system.definitions}
    wanted = {s: f for s, f in formulas.items() if s in new and size(s) <= _LARGEST_UNFOLDED}
    if not (wanted and values):
        return {}
    try:
        return optional("the closed forms", partial(_in_shorthand, solution, wanted, set(values)))
    except LimitError:
        return {}


def _in_shorthand(
    solution: Solution, formulas: Forms, solved: set[sp.Symbol]
) -> dict[sp.Symbol, sp.Expr]:
    forms: dict[sp.Symbol, sp.Expr] = {}
    for symbol, formula in formulas.items():
        if symbol in solved or formula.free_symbols & {*solved, *forms}:
            with suppress(ModelError):
                forms[symbol] = solution.in_shorthand(symbol)
    return {
        symbol: form
        for symbol, form in forms.items()
        if form not in (symbol, formulas[symbol]) and sp.count_ops(form) <= _LONGEST_CLOSED_FORM
    }


def _steps(steps: Sequence[Step], model: Presentation, forms: Forms) -> Iterator[Block]:
    """Steps that would only copy their equations share one sentence."""

    def is_copy(step: Step) -> bool:
        sides = [(equation.left, equation.right) for equation in _identity(step, model)[1]]
        is_same = sides == list(zip(step.unknowns, step.values, strict=False))
        return is_same and not _conditions(step) and forms.keys().isdisjoint(step.unknowns)

    for are_copies, group in groupby(steps, is_copy):
        run = list(group)
        if not are_copies:
            yield from (block for step in run for block in _step(step, model, forms))
            continue
        identities = [_identity(step, model) for step in run]
        model.shown.keys |= {identity: model.shown.keys[identity[1][0]] for identity in identities}
        sources = listing(model.reference(e) for _, equations in identities for e in equations)
        unknowns = model.notation.formulas(unknown for step in run for unknown in step.unknowns)
        if len(run) == 1:
            yield Paragraph(phrase("Read {} from {}.", unknowns, sources))
        else:
            yield Paragraph(phrase("Read {} from {}, in this order.", unknowns, sources))


def _step(step: Step, model: Presentation, forms: Forms) -> Iterator[Block]:
    notation = model.notation
    identity = _, equations = _identity(step, model)
    sources, unknowns = listing(map(model.reference, equations)), notation.formulas(step.unknowns)
    is_explicit = [e.left for e in equations] == [*step.unknowns] and equations[0].left in forms
    is_substitution = is_explicit and not any(e.right.has(*step.unknowns) for e in equations)
    text = (
        phrase("Substituting in {}", sources)
        if is_substitution
        else phrase("Solving {} for {}", sources, unknowns)
    )
    if conditions := _conditions(step):
        text = phrase("{}, where {},", text, notation.formulas(conditions))
    if step.values:
        text = phrase("{} gives", text)
    elif len(step.unknowns) == 1:
        text = phrase("{} leads to no closed form here; it is a root of", text)
    else:
        text = phrase("{} leads to no closed form here; they are a common root of", text)
    yield Paragraph(text, introduces=True)
    for unknown, value in zip(step.unknowns, step.values, strict=False):
        form = forms.get(unknown, value)
        yield model.numbered(
            identity, notation.chain(unknown, form if is_substitution else value, form)
        )
    for residual in step.residuals:
        yield model.numbered(identity, (notation.math(equal(residual, sp.S.Zero)),))


def closed_forms(solution: Solution) -> Iterator[Block]:
    """Every unknown and definition in the paper's shorthand, for each solution."""
    notation = Notation(solution.system)
    for number, branch in enumerate(solution.branches, 1):
        if len(solution.branches) > 1:
            yield Paragraph((Strong(words("Solution {}", number)),))
        alone = Solution(solution.system, (branch,))
        for symbol in solution:
            if (form := closed_form(alone, symbol)) != symbol:
                yield Paragraph(notation.chain(symbol, form))
        for step in alone.implicit:
            roots = notation.formulas(equal(part, sp.S.Zero) for part in step.residuals)
            verb = " solves " if len(step.unknowns) == 1 else " solve "
            yield Paragraph((*notation.formulas(step.unknowns), verb, *roots))
        if alone.conditions:
            yield Paragraph(("Provided ", *notation.formulas(alone.conditions), "."))


def closed_form(solution: Solution, symbol: sp.Expr) -> sp.Expr:
    """In shorthand; but a definition is not its own answer."""
    form = solution.in_shorthand(symbol)
    if form == symbol and symbol in solution.system.definitions:
        return solution.system.definitions[symbol]
    return form


def implicit_equations(solution: Solution, formula: sp.Expr) -> list[sp.Basic]:
    """The equations that fix the unknowns which a closed form leaves in place."""
    needed, equations = set(formula.free_symbols), []
    for step in reversed(solution.implicit):
        if needed & set(step.unknowns):
            needed |= sp.Tuple(*step.residuals).free_symbols
            equations += [equal(residual, sp.S.Zero) for residual in reversed(step.residuals)]
    return equations[::-1]


def _conditions(step: Step) -> list[sp.Basic]:
    return [*(sp.Ne(part, 0, evaluate=False) for part in step.nonzero), *step.requires]
