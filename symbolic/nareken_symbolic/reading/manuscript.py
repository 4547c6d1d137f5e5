"""A LaTeX manuscript, from which claims take formulas and tables by their label."""

import re
from dataclasses import dataclass, field

from nareken_symbolic.errors import ReadError, suggestion
from nareken_symbolic.files import FileName, Location, located
from nareken_symbolic.reading.text import read_text


@dataclass(frozen=True)
class Excerpt:
    """A labelled formula or table, and where it starts."""

    text: str
    location: Location
    label: str
    manuscript: "Manuscript" = field(compare=False, repr=False)


class Manuscript:
    """A .tex file: `manuscript["eq:price"]` is the formula with that label."""

    def __init__(self, path: FileName) -> None:
        self.path = located(path)
        text = read_text(self.path)
        self.equations = tuple(
            Excerpt(
                body[2], Location(self.path, text.count("\n", 0, body.start()) + 1), label, self
            )
            for body in re.finditer(r"(?s)\\begin\{(equation)\}(.*?)\\end\{\1\}", text)
            for label in re.findall(r"\\label\{(.*?)\}", body[2])
        )

    def __getitem__(self, label: str) -> Excerpt:
        found = {equation.label: equation for equation in self.equations}
        if label not in found:
            raise ReadError(f"{self.path.name} has no label {label}.{suggestion(label, found)}")
        return found[label]
