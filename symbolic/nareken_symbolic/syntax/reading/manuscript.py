"""A LaTeX manuscript, from which claims take formulas and tables by their label."""

from dataclasses import dataclass, field
from functools import cached_property

from nareken_symbolic.core.errors import ReadError, listed, suggestion
from nareken_symbolic.core.files import FileName, Location, located
from nareken_symbolic.syntax.reading.grammar.source import quoted
from nareken_symbolic.syntax.reading.tex.expansion import Expansion
from nareken_symbolic.syntax.reading.tex.labels import Kind, Labelled, labelled
from nareken_symbolic.syntax.reading.tex.scanner import error, joined
from nareken_symbolic.syntax.reading.text import check_size


@dataclass(frozen=True)
class Excerpt:
    """A labelled formula or table with its macros written out, and where it starts."""

    text: str
    location: Location
    label: str
    manuscript: "Manuscript" = field(compare=False, repr=False)


class Manuscript:
    """A document for `nk.check`. In LaTeX, `manuscript["eq:price"]` is what has that label."""

    def __init__(self, path: FileName) -> None:
        self.path = located(path)
        if self.path.suffix.lower() in (".pdf", ".doc", ".lyx"):
            raise ReadError(
                f"{self.path.name} is not LaTeX, Markdown, a notebook or a .docx file.\n"
                "Name the manuscript's source, or save it in one of these formats."
            )
        check_size(self.path)

    def __repr__(self) -> str:
        return f"Manuscript({str(self.path)!r})"

    def __contains__(self, label: str) -> bool:
        return label in self._uses

    def __getitem__(self, label: str) -> Excerpt:
        if label not in self._uses:
            raise (
                self._expansion.problems[0]
                if self._expansion.problems
                else ReadError(
                    f"{self.path.name} has no label {label}.{suggestion(str(label), self._uses)}\n"
                    "Give the text inside \\label{...} of an equation or a table."
                )
            )
        item, *others = self._uses[label]
        if others:
            places = listed(use.label.location for use in (item, *others))
            raise ReadError(
                f"The label {label} is used at {places}.\nGive each a label of its own."
            )
        if item.kind is Kind.OTHER:
            raise error(
                item.label.location,
                f"{label} is not the label of an equation or a table.",
                "Put a \\label inside the equation, or in the table's float.",
            )
        if faulty := next((token for token in item.content if token.fault), None):
            raise error(faulty.location, faulty.fault, "Define it with a plain \\newcommand.")
        return self._excerpt(item)

    @cached_property
    def equations(self) -> tuple[Excerpt, ...]:
        """Every labelled equation, in reading order."""
        items = (item for uses in self._uses.values() for item in uses)
        return tuple(self._excerpt(item) for item in items if item.kind is Kind.EQUATION)

    @cached_property
    def _expansion(self) -> Expansion:
        if self.path.suffix.lower() in (".docx", ".ipynb"):
            raise ReadError(f"{self.path.name} is not LaTeX.\nOnly a .tex file has labels.")
        expansion = Expansion(self.path)
        expansion.read_file(self.path)
        return expansion

    @cached_property
    def _uses(self) -> dict[str, list[Labelled]]:
        uses: dict[str, list[Labelled]] = {}
        for item in labelled(self._expansion.tokens):
            uses.setdefault(item.name, []).append(item)
        return uses

    def _excerpt(self, item: Labelled) -> Excerpt:
        start = (item.content[0] if item.content else item.label).location
        text = quoted(joined(item.content).removesuffix("\\\\").rstrip(), start)
        return Excerpt(text, text.location, item.name, self)
