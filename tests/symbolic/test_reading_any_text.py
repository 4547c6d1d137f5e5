"""Whatever the text, a reader gives the right value or a ReadError."""

from contextlib import suppress
from fractions import Fraction

import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.declare.model import Model
from nareken_symbolic.syntax.reading.manuscript import Manuscript
from nareken_symbolic.syntax.reading.numbers import read_number

model = Model()
a, b, t = model.parameters("a b t")
model.unknown("p", tex="p^*")
model.function("u")
model.function("l", tex=r"{}_\cdot l_\cdot")
fuzzed = settings(max_examples=200, deadline=None, derandomize=True)

FORMULA_PIECES = r"""
    a b t p u l d e E I 0 1 25 . , ; + - * / ^ _ ' ! | & = < ( ) [ ] { } {} {a} (t) ² √ .. \% $
    \\ \frac \sum \ln \max \in \left. \right \partial \bar \quad \over \underbrace \cdot
    \begin{cases} \end{cases} \text{if} sum( cases( diff(
"""
MANUSCRIPT_PIECES = r"""
    \begin{align} \end{align} \begin{table} \end{table} \begin \label{e} \label \begin{tabular}
    \end{tabular} \[ \] \\ & { } [ ] [2] #1 a = \R \def \let \newcommand \newif \iffalse \else \fi
    \input \tag \newenvironment \DeclarePairedDelimiter %
"""


def texts(pieces, length):
    return st.lists(st.sampled_from([*pieces.split(), " "]), max_size=length).map("".join)


@fuzzed
@given(texts(FORMULA_PIECES, 8))
def test_no_formula_crashes_the_reader(text):
    with suppress(ReadError):
        assert isinstance(model.parse(text), sp.Basic)


@fuzzed
@given(texts(r"0 1 5 9 . , - + % € e $ ' \, {,} ×10^", 8))
def test_a_number_is_a_whole_number_of_steps(text):
    with suppress(ReadError):
        number = read_number(text, ",")
        assert (number.value / number.step).is_Integer


@fuzzed
@given(text=texts(MANUSCRIPT_PIECES, 12))
def test_no_manuscript_crashes_the_reader(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "fuzzed.tex"
    path.write_text(text)
    with suppress(ReadError):
        assert Manuscript(path)["e"].location.line == 1


def compound(parts):
    operators = st.sampled_from(["+", " - ", "*", "/", " * -", "/-"])
    joined = st.tuples(parts, operators, parts).map("".join)
    return joined | st.builds(str.format, st.sampled_from(["({})", "-{}", "({})**-2"]), parts)


@fuzzed
@given(st.recursive(st.sampled_from(["a", "b", "t", "a**2", "b**-t"]), compound, max_leaves=8))
def test_arithmetic_means_what_it_means_in_python(text):
    point = {"a": Fraction(3, 7), "b": Fraction(5, 11), "t": Fraction(2)}
    try:
        expected = eval(text, {}, point)
    except ZeroDivisionError:
        assume(False)
    assert model.parse(text).subs({model[name]: v for name, v in point.items()}) == expected
