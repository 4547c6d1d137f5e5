"""Symbols, assumptions and equations. What an earlier section has shown is not shown again."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import count, groupby

import sympy as sp

from nareken_reports import blocks
from nareken_reports.blocks import Block, EquationNumber, Link, Math, Paragraph, Table, Text
from nareken_reports.content.notation import Notation, interval, joined, listing
from nareken_reports.language import (
    own,
    phrase,
    translated,
    words,
)
from nareken_symbolic.core.paths import NoBubbles, calendar_of
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import (
    Assumption,
    Equation,
    Function,
    Law,
    Path,
    Role,
    System,
    Variable,
)
from nareken_symbolic.syntax.sentences import equal

Symbol = Variable | Function


@dataclass
class Shown:
    """A model that the report has presented, with the keys of its numbered formulas."""

    system: System
    place: Link
    keys: dict[Hashable, str] = field(default_factory=dict)


class Presentation:
    """One model, told as changes to the most similar of the `earlier` ones."""

    def __init__(self, system: System, place: Link, earlier: list[Shown]) -> None:
        self.notation = Notation(system)
        self._system = system
        self._items = _items(system)
        self.base = _most_similar(self._items, earlier)
        self._known = _items(self.base.system) if self.base else {}
        self.shown = Shown(system, place, dict(self.base.keys) if self.base else {})
        self._keys = (f"{place.key}-equation-{number}" for number in count(1))

    @property
    def is_repeat(self) -> bool:
        return self.base is not None and self._items.keys() == self._known.keys()

    @property
    def new_symbols(self) -> list[Symbol]:
        return [i[0] for i in self._items if isinstance(i, tuple) and i not in self._known]

    def numbered(self, item: Hashable, formula: Text, name: str = "") -> blocks.Equation:
        self.shown.keys[item] = next(self._keys)
        return blocks.Equation(self.shown.keys[item], formula, name)

    def reference(self, item: Hashable) -> Text:
        return (EquationNumber(self.shown.keys[item]),)

    def told(self) -> Iterator[Block]:
        if self.base is not None:
            yield self._lineage(self.base)
        new = [item for item in self._items if item not in self._known]
        symbols = self.new_symbols
        assumed = [item for item in new if isinstance(item, Assumption)]
        if listed := [symbol for symbol in symbols if not _is_defined(symbol)]:
            yield self._symbols(listed)
        for title, equations in (
            (words("Definitions"), [self._definition(s) for s in symbols if _is_defined(s)]),
            (
                words("Assumptions"),
                [self._assumptions(list(run)) for _, run in groupby(assumed, _topic)],
            ),
            (words("Equations"), [self._equation(e) for e in new if isinstance(e, Equation | Law)]),
        ):
            if equations:
                yield Paragraph((blocks.Strong(title),), introduces=True)
                yield from equations

    def _lineage(self, base: Shown) -> Paragraph:
        text = phrase("The model is that of “{}”", base.place)
        dropped = [item for item in self._known if item not in self._items]
        names = [item[0].name for item in dropped if isinstance(item, tuple)]
        kept = {base.keys.get(item) for item in self._items}
        without: list[Text] = [
            *((Notation(base.system).name(n),) for n in names if n not in self._system.declared),
            *(
                (Notation(base.system).math(item.relation),)
                if isinstance(item, Assumption) and base.keys[item] in kept
                else self.reference(item)
                for item in dropped
                if not isinstance(item, tuple)
            ),
        ]
        if without:
            text += phrase(", without {}", listing(dict.fromkeys(without)))
        if any(item not in self._known for item in self._items):
            text += phrase(", with what follows added or changed")
        return Paragraph((*text, "."), introduces=not self._items.keys() <= self._known.keys())

    def _symbols(self, symbols: list[Symbol]) -> Table:
        order = [Role.PARAMETER, None, Role.INDEX, Role.UNKNOWN]
        symbols = sorted(symbols, key=lambda symbol: order.index(getattr(symbol, "role", None)))
        header = (words("Symbol"), words("Meaning"), words("Kind"), words("Range"), words("Value"))
        rows = [self._symbol(symbol) for symbol in symbols]
        used = [column for column in range(len(header)) if any(any(row[column]) for row in rows)]
        return Table(
            tuple((header[column],) for column in used),
            tuple(tuple(row[column] for column in used) for row in rows),
            "l" * len(used),
        )

    def _symbol(self, symbol: Symbol) -> tuple[Text, ...]:
        setting = self._system.settings.get(symbol.name)
        value: Text = () if setting is None else self.notation.setting(setting)
        kind, is_whole = words("function"), False
        if isinstance(symbol, Path):
            starts = (self.notation.math(equal(symbol.symbol(d), x)) for d, x in symbol.initial)
            kind, value = words("path"), joined(((start,) for start in starts), ", ")
        if isinstance(symbol, Variable):
            kind, is_whole = translated(str(symbol.role)), symbol.integer
        if isinstance(symbol, Variable | Path) and (law := symbol.distribution) is not None:
            kind = words("normal shock") if law.normal else words("shock")
            moments = {words("mean "): law.mean, words("deviation "): law.deviation}
            described = [(n, self.notation.math(m)) for n, m in moments.items() if m is not None]
            value = joined([value, *described], ", ")
        name = self.notation.name(symbol.name)
        return (name,), (own(symbol.about),), (kind,), _range(symbol.range, is_whole), value

    def _definition(self, symbol: Symbol) -> blocks.Equation:
        if isinstance(symbol, Function) and symbol.body is not None:
            sides = symbol.symbol(*symbol.body.variables), symbol.body.expr
        else:
            sides = symbol.symbol, self._system.definitions[symbol.symbol]
        formula: Text = (self.notation.math(equal(*sides)),)
        if symbol.range != Range():
            formula += (", in ", interval(symbol.range))
        return self.numbered(symbol, formula, own(symbol.about))

    def _assumptions(self, related: list[Assumption]) -> blocks.Equation:
        first = related[0]
        formula = self.notation.formulas(assumption.relation for assumption in related)
        if first.for_all:
            formula = phrase("{} for all {}", formula, listing(map(self._running, first.for_all)))
        equation = self.numbered(first, formula, own(first.about))
        self.shown.keys |= dict.fromkeys(related, equation.key)
        return equation

    def _running(self, symbol: sp.Symbol) -> Text:
        declared = self._system.by_symbol.get(symbol)
        if declared is None or declared.range == Range():
            return (self.notation.math(symbol),)
        return (self.notation.math(symbol), " in ", interval(declared.range))

    def _equation(self, equation: Equation | Law) -> blocks.Equation:
        formula: Text = (self.notation.math(equal(equation.left, equation.right)),)
        if isinstance(equation, Law) and (equation.first or equation.last is not sp.oo):
            ends = (self.notation.math(sp.S(end)) for end in (equation.first, equation.last))
            formula = phrase("{}, from date {} to {}", formula, *ends)
        name = ": ".join(map(own, filter(None, (equation.name, equation.about))))
        return self.numbered(equation, formula, name)


def _items(system: System) -> dict[Hashable, None]:
    """In order: each symbol with its calibration, each assumption and each equation."""
    symbols = ((symbol, system.settings.get(name)) for name, symbol in system.declared.items())
    in_time: list[Hashable] = []
    if dynamics := system.dynamics:
        in_time += [
            *dynamics.bounds,
            *[Assumption(NoBubbles())] * dynamics.no_bubbles,
            *(
                x
                for x in dynamics.laws
                if x.free_end is None or x in calendar_of(system).conditions
            ),
        ]
    return dict.fromkeys([*symbols, *system.assumptions, *system.equations, *in_time])


def _most_similar(items: dict[Hashable, None], earlier: list[Shown]) -> Shown | None:
    """A model that merely shares some symbols with another is told afresh."""

    def saving(shown: Shown) -> int:
        theirs = _items(shown.system).keys()
        formulas = [
            item
            for item in theirs
            if isinstance(item, Equation | Law)
            or (isinstance(item, tuple) and _is_defined(item[0]))
        ]
        is_related = not formulas or not items.keys().isdisjoint(formulas)
        return len(theirs & items) - len(theirs - items) if is_related else 0

    return max((shown for shown in earlier if saving(shown) > 0), key=saving, default=None)


def _topic(assumption: Assumption) -> Hashable:
    """Assumptions with one description share a line."""
    return (assumption.about, assumption.for_all) if assumption.about else assumption


def _is_defined(symbol: Symbol) -> bool:
    return (symbol.value if isinstance(symbol, Variable) else symbol.body) is not None


def _range(bounds: Range, is_whole: bool) -> Text:
    if bounds == Range():
        return (Math(r"\mathbb{Z}" if is_whole else r"\mathbb{R}"),)
    return (interval(bounds), words(", whole") * is_whole)
