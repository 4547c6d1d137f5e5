"""From a document's passages to its premises and steps."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import sympy as sp

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.manuscript import prose
from nareken_symbolic.manuscript.comments import corrections
from nareken_symbolic.manuscript.explicit.rewriter import Rewriter
from nareken_symbolic.manuscript.explicit.units import rewritten
from nareken_symbolic.manuscript.formats import read_document
from nareken_symbolic.manuscript.layout import OTHER_RELATIONS, Formula, Layout, cause, laid_out
from nareken_symbolic.manuscript.names import Tokens
from nareken_symbolic.manuscript.notation import Meaning, Notation
from nareken_symbolic.manuscript.passages import Kind, Passage, Tag, Text
from nareken_symbolic.manuscript.prose import Context, Cue
from nareken_symbolic.manuscript.sides import Side, is_one_name, read_part, read_side
from nareken_symbolic.manuscript.statements import Display, Place, Reading, Role, Statement
from nareken_symbolic.manuscript.symbols import Symbols
from nareken_symbolic.syntax.reading.grammar.tokens import Kind as TokenKind
from nareken_symbolic.syntax.reading.grammar.tokens import Token, key

_DEFINING = re.compile(r":=|=:|≡|≔|≜|\\(?:equiv|coloneqq|eqqcolon|triangleq)")
_ROLES = {Cue.FOLLOWS: Role.STEP, Cue.STATED: Role.PREMISE, Cue.NONE: Role.UNMARKED}
_JOINING = ("", "and", "en")
_OTHER_RELATION = {
    "\\sim": "It states a distribution.",
    "→": "It states a limit or a mapping with an arrow.",
    "\\propto": "It states a proportion.",
}


def read_manuscript(path: Path, progress: Callable[[int, int], None] | None = None) -> Reading:
    return _Reader(read_document(path)).reading(progress)


class _Reader:
    def __init__(self, text: Text) -> None:
        self._text = text
        passages = text.passages
        self._positions = [
            n for n, p in enumerate(passages) if p.kind in (Kind.INLINE, Kind.DISPLAY)
        ]
        formulas = [passages[position] for position in self._positions]
        self._corrections = corrections(text.comments, formulas)
        self._decimal = self._corrections.decimal or prose.decimal_mark(passages)
        self._layouts = [laid_out(formula, self._decimal) for formula in formulas]
        self._notation = Notation(self._layouts, [*self._said(), *self._corrections.said])
        self._symbols = Symbols()
        self._statements: list[Statement] = []
        self._labels: dict[str, list[int]] = {}
        self._outline: list[tuple[str, ...]] = []
        self._explains = False
        self._formulas = 0
        self._last_cue = Cue.NONE
        self._last_sentence = ""
        self._variable: Token | None = None

    def reading(self, progress: Callable[[int, int], None] | None) -> Reading:
        displays = []
        for number, (place, context) in enumerate(self._places()):
            layout = self._layouts[number]
            if progress:
                progress(number, len(self._layouts))
            reason = self._read(number, layout, place, context)
            if layout.passage.kind is Kind.DISPLAY:
                displays.append(
                    Display(layout.passage.location, place.passage, place.headings, reason)
                )
        statements = tuple(self._statements)
        ids = dict(_ids([s for s in statements if s.role is not Role.PREMISE], self._text.path))
        labels = {label: statements[found[0]].name for label, found in self._labels.items()}
        return Reading(
            self._text,
            self._decimal,
            self._notation,
            self._symbols,
            statements,
            tuple(displays),
            ids,
            tuple(self._outline),
            labels,
        )

    def _said(self) -> Iterator[tuple[Meaning, int, Tokens]]:
        passages = self._text.passages
        for number, (position, layout) in enumerate(
            zip(self._positions, self._layouts, strict=True)
        ):
            if layout.passage.kind is Kind.INLINE and layout.formulas:
                for meaning in prose.meanings(passages, position):
                    yield meaning, number, layout.formulas[0].sides[0]
        if prose.speaks_of_complex_numbers(passages):
            yield Meaning.IMAGINARY, 0, [Token(TokenKind.LETTER, "i", 0, 1)]

    def _places(self) -> Iterator[tuple[Place, Context]]:
        headings: dict[int, str] = {}
        paragraph = setting = 0
        for position, passage in enumerate(self._text.passages):
            if passage.kind is Kind.HEADING:
                headings = {level: h for level, h in headings.items() if level < passage.level}
                headings[passage.level] = passage.text
                self._outline.append(tuple(headings.values()))
            is_turn = passage.kind is Kind.PROSE and Context("", passage.text).changes_course
            setting += passage.kind in (Kind.HEADING, Kind.EXAMPLE) or is_turn
            paragraph += passage.kind in (Kind.HEADING, Kind.PARAGRAPH)
            if passage.kind in (Kind.INLINE, Kind.DISPLAY):
                place = Place(position, 0, 0, paragraph, setting, tuple(headings.values()))
                yield place, prose.context_of(self._text.passages, position)

    def _read(self, number: int, layout: Layout, place: Place, context: Context) -> str:
        """Note the statements of a passage. Returns why it could not be read, if so."""
        comments = self._corrections.on.get(number, {})
        if "skip" in comments:
            return "A comment says to skip it."
        reasons = [layout.fault or ("" if layout.formulas else "It has no formula.")]
        words = context.sentence
        if words.strip(" ,").lower() in ("and", "en"):  # the sentence goes on after a display
            context = replace(context, sentence=f"{self._last_sentence} □ {words}")
        self._last_sentence = context.sentence
        for formula in layout.formulas:
            if formula.signs or layout.passage.kind is Kind.DISPLAY:
                words = (
                    formula.lead if formula is not layout.formulas[0] else f"{words} {formula.lead}"
                )
                if words.strip(" ,:□").lower() not in _JOINING:
                    self._last_cue = prose.cue(words)
                elif formula is layout.formulas[0] and not words.strip():
                    self._last_cue = Cue.NONE
                self._explains = words.strip(" ,:").lower() in ("where", "waarbij")
                own = replace(context, sentence=f"{context.sentence} {formula.lead}".strip())
                self._formulas += 1
                where = replace(place, order=number, formula=self._formulas)
                reasons.append(self._formula(formula, where, own))
        return next(filter(None, reasons), "")

    def _formula(self, formula: Formula, place: Place, context: Context) -> str:
        """Note each link of a chain. A side that cannot be read is stepped over."""
        layout, comments = self._layouts[place.order], self._corrections.on.get(place.order, {})
        sides, reason = self._sides(place.order, formula)
        conditions = list(self._conditions(place.order, formula))
        cited = tuple(n for label in context.references for n in self._labels.get(label, ()))
        start = len(self._statements)
        for first, last in pairwise(sides) if formula.signs else zip(sides, sides, strict=True):
            signs, link = formula.signs[first:last], len(self._statements) - start
            if (sign := _joined([sign.text for sign in signs])) is None:
                other = next((s.text for s in signs if s.text in OTHER_RELATIONS), "")
                reason = reason or _OTHER_RELATION.get(other, "It is about sets.")
                start = len(self._statements)
                continue
            line = layout.line(formula.sides[last][0])
            tag = next((tag for tag in layout.passage.tags if tag.last_line >= line), None)
            role = self._role(layout, formula, sides[first], sides[last], link)
            if any(_DEFINING.match(layout.source.text, s.start) for s in signs):
                role = Role.PREMISE
            if "step" in comments or "premise" in comments or not sign:
                role = Role.STEP if "step" in comments and sign else Role.PREMISE
            statement = Statement(
                len(self._statements),
                sides[first],
                sign,
                sides[last],
                role,
                _cited_as(layout.passage, tag, line, self._text.path),
                layout.passage.at(line),
                replace(place, variable=self._variable),
                replace(context, sentence="") if "step" in comments else context,
                layout.passage.kind is Kind.DISPLAY,
                link,
                tuple(condition for condition in conditions if condition is not None),
                cited,
                qualified=None in conditions or _qualifies(formula.remark) or last - first > 1,
                accepted=comments.get("accept"),
            )
            self._statements.append(statement)
            for label in filter(None, (*tag.labels, tag.number)) if tag else ():
                self._labels[label] = [*self._same_display(label, place), statement.number]
        return reason

    def _same_display(self, label: str, place: Place) -> list[int]:
        known = self._labels.get(label, [])
        return [n for n in known if self._statements[n].place.passage == place.passage]

    def _role(self, layout: Layout, formula: Formula, left: Side, right: Side, link: int) -> Role:
        is_equation = not {"=", "≈"}.isdisjoint(sign.text for sign in formula.signs)
        follows, is_name = self._last_cue is Cue.FOLLOWS, is_one_name(left.value)
        if left.value.is_number and right.value.is_number and not left.number:
            return Role.STEP
        if link and is_equation:
            is_value = is_name and (right.number or is_one_name(right.value))
            is_condition = right.value in (0, 1) and not follows
            return Role.UNMARKED if is_value or is_condition else Role.STEP
        if layout.passage.kind is Kind.INLINE and not (follows and is_equation):
            is_computed = is_equation and (not is_name or formula.signs[0].text == "≈")
            return Role.UNMARKED if is_computed else Role.PREMISE
        is_explaining = self._last_cue is Cue.STATED and self._explains
        return Role.UNMARKED if is_explaining else _ROLES[self._last_cue]

    def _sides(self, number: int, formula: Formula) -> tuple[dict[int, Side], str]:
        layout, sides, reason = self._layouts[number], {}, ""
        for position, tokens in enumerate(formula.sides):
            rewrite = self._rewriter(number)
            try:
                sides[position] = read_side(tokens, layout.text(tokens) if tokens else "", rewrite)
            except ReadError as error:
                reason = reason or cause(error)
            self._variable = rewrite.variable
        return sides, reason

    def _conditions(self, number: int, formula: Formula) -> Iterator[sp.Basic | None]:
        for tokens in formula.conditions:
            condition = None
            with suppress(ReadError):
                condition = read_part(tokens, self._rewriter(number))
            if condition is not None or "=" in key(tokens):
                yield None if isinstance(condition, sp.Expr) else condition

    def _rewriter(self, number: int) -> Rewriter:
        source = self._layouts[number].source
        return Rewriter(
            rewritten, source, self._notation, self._symbols, number, variable=self._variable
        )


def _joined(signs: Sequence[str]) -> str | None:
    """The sign across sides that were not read; None if these signs give no relation."""
    others = set(signs) - {"="}
    if others & set(OTHER_RELATIONS) or len(others) > 1:
        return None
    return others.pop() if others else "=" if signs else ""


def _qualifies(remark: str) -> bool:
    return (
        re.search(r"(?i)illion|iljoen|iljard|thousand|duizend|cent|\bif\b|\bfor\b", remark)
        is not None
    )


def _cited_as(passage: Passage, tag: Tag | None, line: int, main: Path) -> str:
    if tag:
        return f"({tag.number or tag.labels[0]})"
    if passage.location.file != main:
        return str(passage.at(line))
    return f"{'line' if main.suffix.lower() != '.docx' else 'paragraph'} {passage.at(line).line}"


def _ids(steps: Sequence[Statement], main: Path) -> Iterator[tuple[int, str]]:
    seen = Counter[str]()
    for step in steps:
        file = step.location.file
        stem = f"{'line' if file == main else file.stem}-{step.location.line}"
        seen[stem] += 1
        yield step.number, stem if seen[stem] == 1 else f"{stem}/{seen[stem]}"
