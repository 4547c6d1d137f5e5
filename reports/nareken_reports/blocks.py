"""The pieces of a report, in no particular format. A `str` is always text, never markup."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nareken_symbolic.check.results import Verdict

Numbers = NDArray[np.float64]


@dataclass(frozen=True)
class Math:
    """A formula, in the harmless part of LaTeX that `mathtex.parse` accepts."""

    tex: str


@dataclass(frozen=True)
class Strong:
    text: str


@dataclass(frozen=True)
class Link:
    """Words that lead to the block with this key; on paper, `paged` adds its page."""

    key: str
    text: str
    paged: bool = False


@dataclass(frozen=True)
class EquationNumber:
    """The number of the equation with this key, as a link."""

    key: str


Inline = str | Math | Strong | Link | EquationNumber | Verdict
Text = tuple[Inline, ...]


@dataclass(frozen=True)
class Heading:
    level: int
    title: str
    key: str = ""


@dataclass(frozen=True)
class Paragraph:
    """One that `introduces` the next block stays on the same page as that block."""

    text: Text
    introduces: bool = False
    key: str = ""


@dataclass(frozen=True)
class Equation:
    """A numbered formula, with a few words on what it is."""

    key: str
    formula: Text
    name: str = ""


@dataclass(frozen=True)
class Entry:
    """A claim: its verdict and heading, then rows that each have a short label.

    If it `compares`, its first two rows stand side by side where they fit. A finding has a
    `number`, which stands in the place of the verdict.
    """

    verdict: Verdict
    heading: Text
    rows: tuple[tuple[str, Text], ...]
    key: str = ""
    introduces: bool = False
    compares: bool = False
    number: int | None = None


@dataclass(frozen=True)
class Table:
    """`groups` head equal runs of the columns after the first. `align` has l, c or r for each."""

    header: tuple[Text, ...]
    rows: tuple[tuple[Text, ...], ...]
    align: str
    groups: tuple[Text, ...] = ()


@dataclass(frozen=True)
class Tally:
    """How many claims have each verdict, and what that verdict means."""

    counts: Mapping[Verdict, int]
    meanings: Mapping[Verdict, str]


@dataclass(frozen=True)
class Contents:
    links: tuple[Link, ...]


@dataclass(frozen=True)
class Algorithm:
    """Lines, each with its depth of indentation. `is_code` asks for a typewriter face."""

    lines: tuple[tuple[int, Text], ...]
    is_code: bool = False


@dataclass(frozen=True, eq=False)
class Curves:
    """Lines, each a label with its x and y values. `mark` is the calibration's x."""

    series: tuple[tuple[Text, Numbers, Numbers], ...]
    mark: float | None = None


@dataclass(frozen=True, eq=False)
class Bars:
    """A bar for each series in each category."""

    categories: tuple[str, ...]
    series: tuple[tuple[Text, Numbers], ...]


@dataclass(frozen=True, eq=False)
class Tornado:
    """For each label, bars from the `level` to the values at a parameter's low and high end."""

    labels: tuple[Text, ...]
    level: float
    at_low: Numbers
    at_high: Numbers


@dataclass(frozen=True, eq=False)
class Regions:
    """Where `values[row, column]` is positive or negative; nan is outside the domain."""

    x: Numbers
    y: Numbers
    values: Numbers
    mark: tuple[float, float]
    mark_label: str
    sides: tuple[str, str] | None = None  # in place of positive and negative


@dataclass(frozen=True, eq=False)
class Plot:
    """It has a line to itself if it `is_wide`; otherwise two stand side by side."""

    caption: Text
    drawing: Curves | Bars | Tornado | Regions
    x_label: Text
    y_label: Text
    in_percent: bool = False
    is_wide: bool = False


@dataclass(frozen=True)
class Gallery:
    plots: tuple[Plot, ...]


Block = Heading | Paragraph | Equation | Entry | Table | Tally | Contents | Algorithm | Gallery


@dataclass(frozen=True)
class Report:
    title: str
    source: str
    blocks: tuple[Block, ...]


def equation_numbers(content: Iterable[Block]) -> dict[str, int]:
    keys = (block.key for block in content if isinstance(block, Equation))
    return {key: number for number, key in enumerate(keys, 1)}
