"""A symbol of the international actuarial notation, and how it is printed."""

from dataclasses import dataclass, fields
from enum import Enum

from nareken_symbolic.core.system import SLOT


class Accent(Enum):
    """When a payment falls due. Each value is the accent's TeX."""

    NONE = ""
    DUE = r"\ddot"
    CONTINUOUS = r"\bar"
    COMPLETE = r"\mathring"


class Status(Enum):
    """The lives on which payments depend. Each value has a letter for each argument."""

    CERTAIN = ""
    SINGLE = "x"
    SELECTED = "[x]"
    SELECT = "[x]+r"
    JOINT = "x:y"
    LAST_SURVIVOR = r"\overline{x:y}"
    REVERSIONARY = "x|y"


class Cover(Enum):
    """What an insurance with a term pays for. One without a term pays on death."""

    BOTH = "endowment insurance"
    DEATH = "term insurance"
    SURVIVAL = "pure endowment"


class Growth(Enum):
    LEVEL = ""
    INCREASING = "I"
    DECREASING = "D"
    CONTINUOUS = r"\bar{I}"


@dataclass(frozen=True)
class Symbol:
    """A letter with all that may stand around it, apart from the arguments.

    These are, in reading order: h, the years of premiums if they are `limited`; u, the years
    `deferred`; t, the `duration` at the lower left; the ages; n, the `term`; and m, the number of
    payments a year. A premium or a reserve is that for a `benefit`, which has the ages and term.
    """

    letter: str
    status: Status = Status.CERTAIN
    accent: Accent = Accent.NONE
    growth: Growth = Growth.LEVEL
    cover: Cover = Cover.BOTH
    limited: bool = False
    deferred: bool = False
    duration: bool = False
    term: bool = False
    mthly: bool = False
    second_moment: bool = False
    benefit: "Symbol | None" = None

    @property
    def arguments(self) -> str:
        """A letter for each, in reading order."""
        before = "h" * self.limited + "u" * self.deferred + "t" * self.duration
        ages = "".join(
            letter for letter in "xry" if letter in self.status.value.replace("over", "")
        )
        own, m = ages + "n" * self.term, "m" * self.mthly
        if self.benefit is None:
            return before + own + m
        inner = self.benefit.arguments
        return before + (inner + m if self.benefit.is_implied else m + inner)

    @property
    def is_implied(self) -> bool:
        """Whether it is a benefit that a premium does not spell out, as in P_x for P(A_x)."""
        return self == Symbol("A", self.status, cover=self.cover, term=self.term)

    @property
    def tex(self) -> str:
        r"""With \cdot for each argument."""
        slot = r"\cdot"
        lower = f"{slot}|" * self.deferred + slot * self.duration
        upper = "2" * self.second_moment
        if self.limited:
            upper, lower = (slot, lower) if self.duration else (upper, slot)
        before = f"^{{{upper}}}" * bool(upper) + f"_{{{lower}}}" * bool(lower)
        head = (
            self.letter if self.accent is Accent.NONE else f"{self.accent.value}{{{self.letter}}}"
        )
        if self.growth is not Growth.LEVEL:
            head = f"({self.growth.value}{head})"
        if self.letter in (r"\alpha", r"\beta"):
            return f"{head}({slot})"
        text, m = ("{}" + before if before else "") + head, f"^{{({slot})}}" * self.mthly
        if self.benefit is not None and not self.benefit.is_implied:
            return f"{text}{m}({self.benefit.tex})"
        subscript = (self.benefit or self)._subscript()
        return text + f"_{{{subscript}}}" * bool(subscript) + m

    @property
    def name(self) -> str:
        """As it is shown in plain text, where it can be read back."""
        text = self.tex.replace(r"\overline{\cdot}|", r"\cdot|")
        if not self.mthly and r"_{\overset{1}{\cdot}" in text:
            text = text.replace(r"_{\overset{1}{\cdot}", r"^1_{\cdot")
        for tex, plain in _PLAIN.items():
            text = text.replace(tex, plain)
        return text

    @property
    def about(self) -> str:
        return _MEANINGS[self.letter]

    def is_standard(self) -> bool:
        """Whether the notation has this combination."""
        accents, statuses, extras = _ALLOWED[self.letter]
        used = {f.name for f in fields(self)[3:] if getattr(self, f.name) != f.default}
        is_certain = self.status is Status.CERTAIN
        faults = (
            not used <= set(extras.split()),
            self.mthly and self.accent is Accent.CONTINUOUS,
            self.growth is Growth.DECREASING and not self.term,
            self.growth is Growth.CONTINUOUS and self.accent is not Accent.CONTINUOUS,
            self.cover is not Cover.BOTH and not self.term,
            self.second_moment and self.growth is not Growth.LEVEL,
            self.letter == "d" and (self.mthly != is_certain or (self.mthly and self.duration)),
            self.letter in "EV" and not self.duration,
            self.letter == "s" and not self.term,
            self.letter in "PV" and not self._has_a_benefit(),
        )
        return self.accent in accents and self.status in statuses and not any(faults)

    def _has_a_benefit(self) -> bool:
        """That of two lives has a reserve only while both are alive."""
        benefit = self.benefit
        if benefit is None or not benefit.is_standard() or benefit.mthly or benefit.second_moment:
            return False
        if self.letter == "V" and (benefit.status not in _UNBROKEN or benefit.growth.value):
            return False
        if benefit.letter == "a":
            return self.letter == "P" and benefit.deferred and benefit.status in _LIVES
        return benefit.letter == "A" and not benefit.deferred

    def _subscript(self) -> str:
        lives = self.status.value.replace("x", r"\cdot").replace("y", r"\cdot")
        lives, angle = lives.replace("+r", r"+\cdot"), r"\overline{\cdot}|"
        if self.cover is Cover.DEATH:
            lives = rf"\overset{{1}}{{{lives}}}"
        if self.cover is Cover.SURVIVAL:
            angle = rf"\overset{{1}}{{{angle}}}"
        return ":".join(filter(None, (lives, angle * self.term)))


_PLAIN = {
    r"\cdot": SLOT,
    r"\ddot{a}": "ä",
    r"\bar{a}": "ā",
    r"\bar{A}": "Ā",
    r"\bar{I}": "Ī",
    r"\mu": "μ",
    r"\alpha": "α",
    r"\beta": "β",
}
_MEANINGS = {
    "a": "annuity",
    "s": "accumulated value",
    "A": "insurance",
    "E": "pure endowment",
    "P": "net premium",
    "V": "net premium reserve",
    "p": "probability of survival",
    "q": "probability of death",
    "l": "survivors",
    "d": "deaths, or a nominal rate of discount",
    "e": "life expectancy",
    "i": "nominal rate of interest",
    r"\mu": "force of mortality",
    **dict.fromkeys((r"\alpha", r"\beta"), "factor for payments within a year"),
    **dict.fromkeys("DNSCMR", "commutation function"),
}
LETTERS = frozenset(_MEANINGS)

_ONE = {Status.SINGLE, Status.SELECTED, Status.SELECT}
_UNBROKEN = {*_ONE, Status.JOINT}
_LIVES = {*_UNBROKEN, Status.LAST_SURVIVOR}
_NOBODY = {Status.CERTAIN}
_BARE, _BARRED = {Accent.NONE}, {Accent.NONE, Accent.CONTINUOUS}
_TIMED = {*_BARRED, Accent.DUE}
_ALLOWED: dict[str, tuple[set[Accent], set[Status], str]] = {
    "a": (_TIMED, set(Status), "growth deferred term mthly second_moment"),
    "s": (_TIMED, _NOBODY | _UNBROKEN, "growth term mthly"),
    "A": (_BARRED, _LIVES, "growth cover deferred term mthly second_moment"),
    "E": (_BARE, _LIVES, "duration second_moment"),
    "P": (_BARRED, _NOBODY, "limited mthly benefit"),
    "V": (_BARRED, _NOBODY, "limited duration mthly benefit"),
    "p": (_BARE, _LIVES, "duration"),
    "q": (_BARE, _LIVES, "deferred duration"),
    "l": (_BARE, _UNBROKEN, ""),
    "d": (_BARE, _NOBODY | _UNBROKEN, "duration mthly"),
    "e": ({Accent.NONE, Accent.COMPLETE}, _LIVES, "term"),
    r"\mu": (_BARE, _UNBROKEN, ""),
    **dict.fromkeys(("i", r"\alpha", r"\beta"), (_BARE, _NOBODY, "mthly")),
    **dict.fromkeys("DNS", (_BARE, _ONE, "")),
    **dict.fromkeys("CMR", (_BARRED, _ONE, "")),
}
"""The accents, the lives and the other marks that each letter takes."""
