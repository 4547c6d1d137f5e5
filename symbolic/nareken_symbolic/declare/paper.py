"""A paper: sections of claims, each about one model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from nareken_symbolic.core.claims import Claim
from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.core.exhibits import Exhibit
from nareken_symbolic.core.system import System
from nareken_symbolic.declare.model import Model
from nareken_symbolic.declare.section import Section
from nareken_symbolic.syntax.inputs import Formula, quantities
from nareken_symbolic.syntax.printing.plain_text import label
from nareken_symbolic.syntax.reading.manuscript import Excerpt


@dataclass(frozen=True)
class Outputs:
    """The named quantities of one model that a paper offers as a function."""

    system: System
    quantities: Mapping[str, sp.Expr]


@dataclass(frozen=True)
class Part:
    """An immutable copy of a section."""

    title: str
    about: str
    system: System
    claims: tuple[Claim, ...]
    exhibits: tuple[Exhibit, ...]


@dataclass(frozen=True)
class Document:
    """An immutable copy of a paper. `uncovered` are labelled equations that no claim checks."""

    title: str
    source: str
    about: str
    parts: tuple[Part, ...]
    outputs: Mapping[str, Outputs]
    uncovered: tuple[Excerpt, ...]
    decimal: str | None = field(default=None, kw_only=True)
    translations: Mapping[str, Mapping[str, str]] = field(default_factory=dict, kw_only=True)


class Paper:
    """What a paper prints. `decimal` is its decimal mark, "," or "."."""

    def __init__(
        self, title: str, *, source: str = "", about: str = "", decimal: str | None = None
    ) -> None:
        if decimal not in (None, ",", "."):
            raise ModelError(f'{decimal!r} is not a decimal mark.\nUse decimal="," or decimal=".".')
        self.title = str(title)
        self.source = source
        self.about = about
        self.decimal = decimal
        self.sections: list[Section] = []
        self._ids: set[str] = set()
        self._translations: dict[str, Mapping[str, str]] = {}
        self._offered: dict[str, tuple[Model, dict[str, sp.Expr]]] = {}

    def __repr__(self) -> str:
        return f"Paper({self.title!r})"

    def section(self, title: str, model: Model, *, about: str = "") -> Section:
        """A group of claims about one model."""
        if not isinstance(model, Model):
            raise ModelError(f"{model!r} is not a model.\nWrite paper.section(title, model).")
        self.sections.append(Section(str(title), model, about, self.decimal, self._ids))
        return self.sections[-1]

    def offer(self, name: str, model: Model, of: Sequence[Formula] | Mapping[str, Formula]) -> None:
        """Name quantities for `nareken eval`, `export` and `signs`. The first is the default."""
        if name in self._offered:
            raise ModelError(f"The paper already offers {name!r}.\nUse another name.")
        named = {own or label(value): value for own, value in quantities(of, model.system)}
        self._offered[name] = (model, named)

    def translate(self, language: str, texts: Mapping[str, str]) -> None:
        """Give the paper file's own titles, places and notes for reports in another language."""
        if not isinstance(texts, Mapping) or not all(isinstance(t, str) for t in texts.values()):
            raise ModelError('These are not translations.\nGive a dict such as {"price": "prijs"}.')
        self._translations[language] = {**self._translations.get(language, {}), **texts}

    @property
    def outputs(self) -> Mapping[str, Outputs]:
        """What was offered; without any, all that the first section's model determines."""
        offered: Mapping[str, tuple[Model, Any]] = self._offered
        if not offered and self.sections:
            model = self.sections[0].model
            symbols = (*model.system.unknowns, *model.system.definitions)
            named = {symbol.name: symbol for symbol in symbols}
            if dynamics := model.system.dynamics:
                paths = (path for path in model.system.paths.values() if not path.distribution)
                named |= {path.name: path.symbol(dynamics.time) for path in paths}
            offered = {"model": (model, named)}
        return {name: Outputs(model.system, named) for name, (model, named) in offered.items()}

    @property
    def document(self) -> Document:
        parts = tuple(
            Part(s.title, s.about, s.model.system, tuple(s.claims), tuple(s.exhibits))
            for s in self.sections
        )
        quoted = [excerpt for section in self.sections for excerpt in section.excerpts]
        covered = {(excerpt.location.file, excerpt.label) for excerpt in quoted}
        equations = {
            (equation.location.file, equation.label): equation
            for excerpt in quoted
            for equation in excerpt.manuscript.equations
        }
        uncovered = tuple(equation for key, equation in equations.items() if key not in covered)
        return Document(
            self.title,
            self.source,
            self.about,
            parts,
            self.outputs,
            uncovered,
            decimal=self.decimal,
            translations=dict(self._translations),
        )
