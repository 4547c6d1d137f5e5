"""Whether a step that fails could still be meant as it is printed."""

import re
from collections.abc import Sequence

import sympy as sp

from nareken_symbolic.check.steps.inquiry import StepInquiry
from nareken_symbolic.check.steps.moments import names_in
from nareken_symbolic.check.steps.premises import defined_by
from nareken_symbolic.check.steps.search import Trial
from nareken_symbolic.core.trees import size
from nareken_symbolic.manuscript.sides import Side
from nareken_symbolic.manuscript.statements import Role, Statement
from nareken_symbolic.manuscript.symbols import SLOT


def is_closed(inquiry: StepInquiry, trial: Trial) -> bool:
    """Whether it brings in nothing new. Only within a chain may a side have lost a symbol."""
    known = _letters(inquiry, *(side for fact in trial.facts for side in fact.sides))
    counts = _letters(inquiry, *map(sp.Symbol, trial.sampler.whole))
    left, right = (_letters(inquiry, side) for side in trial.goal)
    new = (left ^ right) - known - counts
    is_defined = any(size(side) == 1 and _letters(inquiry, side) & new for side in trial.goal)
    is_identity = inquiry.step.link > 0 or min(map(size, trial.goal)) > 3
    return not is_defined and len(new) <= is_identity


def may_be_meant(inquiry: StepInquiry, repaired: tuple[Side, Side], mended: Trial) -> bool:
    """Whether the printed form could be a new condition, a special case or another model."""
    step = inquiry.step
    premises = [inquiry.reading.statements[number] for number in mended.sources]
    printed, edited = _letters(inquiry, step.left, step.right), _letters(inquiry, *repaired)
    is_small = min(size(side.value) for side in repaired) < 3
    if _is_tautology(step, repaired) or (is_small and not premises and not step.link):
        return True
    if _is_given_anew(step, premises):
        return True
    is_said = step.role is Role.STEP and step.context.says_it_follows
    if not is_said and any(fact.note for fact in mended.facts):
        return True  # only the text can say that F^* is a value of F
    only = premises[0] if len(premises) == 1 else None
    for earlier in inquiry.candidates if not step.link else ():
        is_same = earlier.left.value == step.left.value or earlier is only
        if is_same and earlier.right.value == repaired[1].value != 0:
            return printed != edited or earlier.number not in step.cited  # a variant, on purpose
    is_elsewhere = any(premise.place.setting != step.place.setting for premise in premises)
    if step.role is not Role.STEP:
        is_variant = only is not None and not only.link
        is_rival = only is not None and only.left.value == step.left.value
        if is_rival or (printed != edited and (is_variant or is_elsewhere or not premises)):
            return True
    known = edited | _letters(inquiry, *(side for s in premises for side in (s.left, s.right)))
    is_extended = is_elsewhere and bool(_names(step.left, step.right) - _names(*repaired))
    is_foreign = bool(printed - known) and bool(edited - printed or not step.link)
    return is_extended or is_foreign or (printed != edited and step.context.is_special)


def _is_given_anew(step: Statement, premises: Sequence[Statement]) -> bool:
    """Whether it may give a defined name another formula, for the case that its words describe."""
    name = defined_by(step)
    rivals = {s.place.formula for s in premises if name is not None and defined_by(s) == name}
    if step.link or not rivals:
        return False
    is_listed = step.context.sentence.rpartition("□")[2].strip(" ,") in ("and", "or", "en", "of")
    last = max(premises, key=lambda s: s.number)
    is_next = last.number == step.number - 1 and defined_by(last) == name
    if is_next and is_listed:
        return True  # as are the roots of an equation
    if step.context.only_rewrites:
        return False
    return step.context.names_a_case or all(s.place.formula in rivals for s in premises)


def _names(*sides: Side) -> set[str]:
    return names_in(sp.Tuple(*(side.value for side in sides)))


def _letters(inquiry: StepInquiry, *sides: Side | sp.Expr) -> set[tuple[str, str]]:
    """The names on the sides, with x_t and x alike."""
    known = inquiry.reading.symbols.names
    whole = sp.Tuple(*(side.value if isinstance(side, Side) else side for side in sides))
    names = (known[name] for name in names_in(whole) if name in known)
    return {(name.head, (name.lower + name.upper).replace(SLOT, "")) for name in names}


def _is_tautology(step: Statement, sides: tuple[Side, Side]) -> bool:
    left, right = (re.sub(r"[{}\s]", "", side.text) for side in sides)
    is_same = sides[0].value == sides[1].value
    return left == right or (is_same and not step.link and size(sides[0].value) < 4)
