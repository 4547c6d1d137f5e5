"""The symbols and functions that have been met in a document, each under a name of its own."""

import keyword
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Function, Role, System, Variable
from nareken_symbolic.manuscript.names import as_tex, identifier

SLOT = "·"


@dataclass(frozen=True)
class Name:
    """A name as printed. Each SLOT in its scripts is an argument, and `brackets` more follow."""

    head: str
    lower: str = ""
    upper: str = ""
    before: str = ""
    primes: int = 0
    brackets: int = 0
    is_matrix: bool = False

    @property
    def scripted(self) -> int:
        """How many of its arguments are scripts, and so whole numbers."""
        return (self.before + self.lower + self.upper).count(SLOT)

    @property
    def is_function(self) -> bool:
        return self.scripted + self.brackets > 0

    @property
    def tex(self) -> str:
        scripts = [("{}_", self.before), ("_", self.lower), ("^", self.upper)]
        before, lower, upper = (
            f"{mark}{{{as_tex(text)}}}" if text else "" for mark, text in scripts
        )
        head = as_tex(self.head)
        head = f"{{{head}}}" if self.primes and upper else head
        slots = f"({', '.join(SLOT * self.brackets)})" if self.scripted and self.brackets else ""
        whole = before + head + "'" * self.primes + lower + upper + slots
        return whole.replace(SLOT, r"\cdot ").replace(" }", "}")


IMAGINARY_UNIT = Name("i", upper="imaginary")


@dataclass
class Symbols:
    """`random` holds the names of random variables and of sequences of them.

    `signatures` has the letters with which each function was first called: K and L for F(K, L).
    """

    names: dict[str, Name] = field(default_factory=dict)
    random: set[str] = field(default_factory=set)
    signatures: dict[str, list[str]] = field(default_factory=dict)
    _known: dict[Name, str] = field(default_factory=dict)

    def named(self, name: Name) -> str:
        if name not in self._known:
            labels = (part.replace(SLOT, "") for part in (name.before, name.lower, name.upper))
            plain = identifier(name.head, *labels, *"'" * name.primes)
            plain += "_" * bool(name.scripted)  # so that k_t prints as k_(t), and k stays free
            while plain in self.names or (keyword.iskeyword(plain) and plain != "lambda"):
                plain += "_"
            self._known[name], self.names[plain] = plain, name
        return self._known[name]

    def find(self, name: Name) -> str | None:
        return self._known.get(name)

    def symbol(self, plain: str) -> sp.Symbol:
        return sp.Symbol(plain, **self._kind(plain))

    def function(self, plain: str) -> Any:
        return sp.Function(plain, **self._kind(plain))

    def _kind(self, plain: str) -> dict[str, bool]:
        return {"commutative": False} if self.names[plain].is_matrix else {"real": True}

    def declared(self, plain: str) -> Variable | Function:
        name = self.names[plain]
        if name.is_function:
            return Function(plain, Range(), name.tex)
        return Variable(self.symbol(plain), Role.PARAMETER, Range(), name.tex)

    def system(self, title: str, names: list[str]) -> System:
        declared = [self.declared(name) for name in names if name in self.names]
        return System(
            title,
            tuple(item for item in declared if isinstance(item, Variable)),
            tuple(item for item in declared if isinstance(item, Function)),
        )
