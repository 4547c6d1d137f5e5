"""The solution, step by step."""

from collections.abc import Iterator

import sympy as sp

from nareken_reports.blocks import Block, Paragraph, Strong, Text
from nareken_reports.content.models import Presentation
from nareken_reports.content.notation import Notation, listing
from nareken_symbolic.sentences import equal
from nareken_symbolic.solution import Branch, Solution, Step


def derivation(solution: Solution | None, model: Presentation) -> Iterator[Block]:
    if solution is None:
        yield Paragraph(("The equations were not solved within the time limit.",))
        return
    branches = solution.branches
    shared = [s for s in branches[0].steps if all(s in branch.steps for branch in branches)]
    told = list(_steps(_leading(branches[0], shared), model))
    if len(branches) > 1:
        told.append(Paragraph((f"From here on there are {len(branches)} solutions.",)))
        for number, branch in enumerate(branches, 1):
            told.append(Paragraph((Strong(f"Solution {number}"),), introduces=True))
            rest = branch.steps[len(_leading(branch, shared)) :]
            told += _steps(rest, model, again=True)
    if told:
        yield Paragraph((Strong("Derivation"),), introduces=True)
        yield from told


def _leading(branch: Branch, shared: list[Step]) -> tuple[Step, ...]:
    """The steps before the solutions part."""
    count = next((n for n, step in enumerate(branch.steps) if step not in shared), None)
    return branch.steps[:count]


def _steps(steps: tuple[Step, ...], model: Presentation, again: bool = False) -> Iterator[Block]:
    notation = model.notation
    for step in steps:
        equations = [e for e in notation.system.equations if e.name in step.equations]
        identity = (step, *equations)
        if identity in model.shown.keys and not again:
            continue
        sources = listing(map(model.reference, equations))
        yield Paragraph(_introduction(step, sources, model), introduces=True)
        pairs = zip(step.unknowns, step.values, strict=False)
        for sides in [*pairs, *((residual, sp.S.Zero) for residual in step.residuals)]:
            yield model.numbered(identity, (notation.math(equal(*sides)),))


def _introduction(step: Step, sources: Text, model: Presentation) -> Text:
    unknowns = model.notation.formulas(step.unknowns)
    text = ("Solving ", *sources, " for ", *unknowns)
    if conditions := _conditions(step):
        text += (", where ", *model.notation.formulas(conditions), ",")
    if step.values:
        return (*text, " gives")
    root = "it is a root of" if len(step.unknowns) == 1 else "they are a common root of"
    return (*text, f" leads to no closed form here; {root}")


def closed_forms(solution: Solution) -> Iterator[Block]:
    """Every unknown and definition in the paper's shorthand, for each solution."""
    notation = Notation(solution.system)
    for number, branch in enumerate(solution.branches, 1):
        if len(solution.branches) > 1:
            yield Paragraph((Strong(f"Solution {number}"),))
        alone = Solution(solution.system, (branch,))
        for symbol in solution:
            if (form := closed_form(alone, symbol)) != symbol:
                yield Paragraph(notation.chain(symbol, form))
        for step in alone.implicit:
            roots = notation.formulas(equal(part, sp.S.Zero) for part in step.residuals)
            verb = " solves " if len(step.unknowns) == 1 else " solve "
            yield Paragraph((*notation.formulas(step.unknowns), verb, *roots))
        if conditions := dict.fromkeys(c for step in branch.steps for c in _conditions(step)):
            yield Paragraph(("Provided ", *notation.formulas(conditions), "."))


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
