"""Python: on NumPy arrays, and on plain floats."""

import builtins
import keyword
import unicodedata
from collections.abc import Iterable
from typing import ClassVar

from nareken_numeric.graph import LIBRARY_FUNCTIONS
from nareken_numeric.languages import printer
from nareken_numeric.languages.header import description, wrapped
from nareken_numeric.languages.names import Names, ascii_name
from nareken_numeric.languages.printer import Printer, call, calls, indented, logical
from nareken_numeric.program import Check

_SHARED = ("exp", "expm1", "log", "log1p", "sqrt", "floor", "isnan")
_NOT_IN_NUMPY = ("erf", "erfc", "gamma", "lgamma")

_ELEMENTWISE = '''\
def _elementwise(function, x):
    """A function of the math module, which NumPy lacks, on an array."""

    def guarded(value):
        try:
            return function(value)
        except OverflowError:
            return np.inf
        except ValueError:
            return np.nan

    return np.vectorize(guarded, otypes=[float])(x)'''

_LOOKUP = '''\
def _lookup(table, position):
    """The table's value at a position counted from 0, or nan if there is none."""
    known = (position >= 0) & (position < len(table)) & (position == np.floor(position))
    return np.where(known, table[np.where(known, position, 0).astype(int)], np.nan)'''

_SOLVE = '''\
def _solve(size, places, entries):
    """The x with A x = b at each point, or nan. The entries stand at these places in [A b]."""
    shape = np.broadcast_shapes(*set(map(np.shape, entries)))
    values = np.empty((len(entries), *shape))
    for number, entry in enumerate(entries):
        values[number] = entry
    places, matrix = np.array(places), np.zeros((size, size + 1))
    solutions = np.full((size, *shape), np.nan)
    for point in np.ndindex(shape):
        matrix.flat[places] = values[(..., *point)]
        try:
            solutions[(..., *point)] = np.linalg.solve(matrix[:, :-1], matrix[:, -1])
        except np.linalg.LinAlgError:
            pass
    return solutions'''

_REQUIRE = """\
def _require(condition, problem, *values):
    if not np.all(condition):
        condition, *arrays = np.broadcast_arrays(condition, *(value for _, value in values))
        first = np.argmin(condition)
        point = ", ".join(f"{name} = {x.flat[first]}" for (name, _), x in zip(values, arrays))
        raise ValueError(f"{problem}: {point}")"""

_BROADCAST = """\
def _broadcast(outputs, inputs):
    shape = np.broadcast_shapes(*map(np.shape, inputs))
    return _Outputs(*(np.broadcast_to(output, shape).copy()[()] for output in outputs))"""

_OPENING = '''\
"""{about}
"""

{math}from collections import namedtuple as _namedtuple

import numpy as np

__all__ = [{function!r}]
_Outputs = _namedtuple("_Outputs", {fields!r})'''


def python_name(text: str) -> str:
    """Python reads an identifier in this normal form; a named tuple refuses a leading _."""
    name = unicodedata.normalize("NFKC", text)
    return name if name.isidentifier() and not name.startswith("_") else ascii_name(text)


class _Python(Printer):
    reserved = frozenset({*keyword.kwlist, "np", "math"})
    solve = "_solve({size}, [{places}], [{entries}])"

    def namespace(self) -> Names:
        return Names(self.reserved.__contains__, python_name)

    def keywords(self) -> list[str]:
        """The parameter list: keywords only, with the calibration as defaults."""
        named = ["=".join(filter(None, (name, self.default(p)))) for name, p in self.arguments()]
        return ["*", *named] if named else []


class NumPy(_Python):
    is_vectorised = True
    nan, infinity = "np.nan", "np.inf"
    templates: ClassVar = {
        **printer.arithmetic(),
        **calls((*_SHARED, "abs", *LIBRARY_FUNCTIONS), "np."),
        **{op: call(f"np.arc{op[1:]}") for op in ("asin", "acos", "atan")},
        **{op: (f"_elementwise(math.{op}, {{}})", printer.ATOM, (0,)) for op in _NOT_IN_NUMPY},
        "pow": call("np.power", 2),
        "min": call("np.minimum", 2),
        "max": call("np.maximum", 2),
        "and": logical("&", printer.BOTH, printer.ATOM),
        "or": logical("|", printer.EITHER, printer.ATOM),
        "select": call("np.where", 3),
        "lookup": ("_lookup({table}, {})", printer.ATOM, (0,)),
    }
    helpers: ClassVar = {
        "lookup": _LOOKUP,
        "solve": _SOLVE,
        **dict.fromkeys(_NOT_IN_NUMPY, _ELEMENTWISE),
    }

    def declaration(self, name: str, value: str) -> str:
        # A Python float would raise an error on division by zero.
        return f"{name} = np.asarray({value})"

    def requirement(self, check: Check) -> Iterable[str]:
        values = [f"({p.name!r}, {self.text(p.node)})" for p in check.parameters]
        arguments = [self.text(check.condition), repr(check.problem), *values]
        return [f"_require({', '.join(arguments)})"]

    def repetition(self, condition: str, body: list[str], mask: str) -> Iterable[str]:
        return [f"while np.any({mask} := {condition}):", *body]

    def kernel(self) -> str:
        """A module with `function`, from doubles or arrays of them to a tuple.

        The caller supplies `_require`, and broadcasts the results.
        """
        body = [*self.body(), f"return {', '.join(self.results())},"]
        function = [f"def function({', '.join(self.inputs)}):", *indented(body)]
        return "\n".join(["import math", "import numpy as np", *self._definitions(), *function])

    def function_name(self, wish: str) -> str:
        taken = {*self.reserved, *dir(builtins), *self.tables.values()}
        return Names(taken.__contains__, python_name).new(wish)

    def module(self) -> str:
        """A self-contained file."""
        usage = "It needs only NumPy. Inputs outside the domain raise ValueError."
        about = "\n".join(description(self.program, self.inputs, self.fields, usage))
        computation = self.body()
        returned = f"return _broadcast([{', '.join(self.results())}], [{', '.join(self.inputs)}])"
        body = [
            '"""From numbers or arrays, by name, to a named tuple of the outputs."""',
            *(f"{name} = np.asarray({name}, dtype=np.float64)" for name in self.inputs),
            'with np.errstate(all="ignore"):',
            *indented([*computation, returned]),
        ]
        opening = _OPENING.format(
            about=about.replace("\\", "\\\\").replace('"', '\\"'),
            math="import math\n" * bool(self.program.operations & set(_NOT_IN_NUMPY)),
            function=self.function,
            fields=self.fields,
        )
        function = [f"def {self.function}(", *wrapped(self.keywords()), "):", *indented(body)]
        parts = [opening, "\n".join(function), *self._definitions(), _BROADCAST, _REQUIRE]
        return "\n\n\n".join(parts) + "\n"

    def _definitions(self) -> list[str]:
        tables = [self.listing(f"{name} = np.array([", t, "])") for t, name in self.tables.items()]
        return [*tables, *self.used_helpers()]


class Scalar(_Python):
    """Plain floats. Where IEEE arithmetic gives inf or nan, this may raise an error instead."""

    reserved = _Python.reserved | {"abs", "min", "max", "ValueError"}
    nan, infinity = "math.nan", "1e999"
    solve = f"{_Python.solve}.tolist()"
    templates: ClassVar = {
        **printer.arithmetic(),
        **calls((*_SHARED, *LIBRARY_FUNCTIONS), "math."),
        "abs": call("abs"),
        "floor": ("{} // 1.0", printer.SUM, (printer.PRODUCT,)),
        "pow": call("math.pow", 2),
        "min": call("_minimum", 2),
        "max": call("_maximum", 2),
        "and": logical("and", printer.BOTH),
        "or": logical("or", printer.EITHER),
        "select": ("{1} if {0} else {2}", printer.CHOICE, (printer.EITHER,) * 2 + (0,)),
        "lookup": ("{table}.get({}, math.nan)", printer.ATOM, (0,)),
    }
    helpers: ClassVar = {
        "solve": f"import numpy as np\n{_SOLVE}",
        "min": "def _minimum(a, b):\n    return a if a < b or a != a else b",
        "max": "def _maximum(a, b):\n    return a if a > b or a != a else b",
    }

    def requirement(self, check: Check) -> Iterable[str]:
        return [f"if not ({self.text(check.condition)}):", *indented(["raise ValueError"])]

    def repetition(self, condition: str, body: list[str], mask: str) -> Iterable[str]:
        return [f"while {condition}:", *body]

    def kernel(self) -> str:
        """A module with `function`, from keywords to a tuple."""
        body = [*self.body(), f"return {', '.join(self.results())},"]
        tables = [f"{name} = dict(enumerate({t.values!r}))" for t, name in self.tables.items()]
        function = [f"def function({', '.join(self.keywords())}):", *indented(body)]
        return "\n".join(["import math", *tables, *self.used_helpers(), *function])
