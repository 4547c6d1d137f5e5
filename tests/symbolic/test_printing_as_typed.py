"""A printed formula keeps its order and brackets, also after a repair."""

import pytest

import nareken as nk
from nareken_symbolic.syntax.printing.as_typed import Typed


@pytest.fixture
def is_explained():
    return True


@pytest.fixture(scope="module")
def names():
    model = nk.Model()
    model.parameters("r s u q R")
    model.parameters("t n", integer=True)
    model.function("f")
    return model


@pytest.mark.parametrize(
    ("text", "repair", "tex"),
    [
        ("u - (s - q)*R + 2.5%", None, r"u - (s - q) R + 2.5\%"),
        ("(1/1 + r)^n", None, "(1/1 + r)^{n}"),
        ("u (r + 1)/(s - q)", None, "u (r + 1)/(s - q)"),
        ("u < s <= q", None, r"u < s \leq q"),
        (r"\sum_{0 \leq k < n} f(t + k - 1)", None, r"\sum_{k = 0}^{n - 1} f(t + k - 1)"),
        ("u - (s - q) R + r", "u - (s - q) R + r R", "u - (s - q) R + r R"),
        ("(u - s q)/(r + 1)", "(u + s q)/(r + 1)", r"\frac{u + s q}{r + 1}"),
        ("u (r + 1)^n", "u (r + 1)^(n - 1)", "u (r + 1)^{n - 1}"),
    ],
)
def test_as_typed(names, text, repair, tex):
    formula = names.parse(text)
    typed = Typed(text, formula, names.system, names.system)
    assert typed.latex(formula, repair and names.parse(repair)) == tex
