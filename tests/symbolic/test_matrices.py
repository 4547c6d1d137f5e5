"""Matrices by their entries, and of any size."""

import pytest
import sympy as sp

import nareken as nk


def test_by_entries(model, claims, decide):
    a, b, c, d = model.parameters("a b c d")
    matrix, other = model.define("M", sp.Matrix([[a, b], [c, d]])), model.matrix("B", (2, 2))
    model.calibrate(B=[[1, 2], [3, 4]])
    adjugate = r"\begin{pmatrix} d & -b \\ -c & a \end{pmatrix}"
    claims.formula("inverse", "M^{-1}", rf"\frac{{1}}{{a d - b c}} {adjugate}")
    claims.formula("false-commutes", matrix * other, other * matrix)
    claims.holds("cayley-hamilton", r"M^2 - tr(M) M + \det(M) I = 0")
    claims.formula("eigenvalues", sum(matrix.eigenvals()), "tr(M)", given="b c > 0")
    claims.number("calibrated", sp.det(other), "-2")
    decide()


def test_an_equation_in_matrices(model, claims, decide):
    model.parameter("a", "(0, 1)"), model.unknowns("x y")
    vector = r"\begin{pmatrix} x \\ y \end{pmatrix}"
    model.define("A", r"\begin{pmatrix} 0 & a \\ a & 0 \end{pmatrix}")
    model.equation("Leontief", rf"(I - A) {vector} = \begin{{bmatrix}} 1 \\ 0 \end{{bmatrix}}")
    claims.formula("output", "x", "1/(1 - a^2)")
    decide()


def test_of_any_size(model, paper, claims, decide, tmp_path):
    n, k = model.parameters("n k", "[1, inf)", integer=True)
    model.parameter("beta", "(0, 1)")
    a, b, _ = (model.matrix(name, (n, n)) for name in "ABS")
    model.matrix("X", (n, k)), model.matrix("x", (n, 1))
    model.define("P", "X (X'X)^{-1} X'")
    claims.formula("false-commutes", a * b, b * a)
    claims.holds("false-square", "(A + B)^2 = A^2 + 2 AB + B^2")
    claims.holds("commuting", "(A + B)^2 = A^2 + 2 AB + B^2", given="AB = BA")
    claims.holds("inverse", r"((AB)^{-1})^\top = (A^T)^{-1} (B^T)^{-1}")
    claims.holds("resolvent", r"(I - \beta A)^{-1} = I + \beta A (I - \beta A)^{-1}")
    claims.holds("push-through", "(I + AB)^{-1} A = A (I + BA)^{-1}")
    claims.holds("projection", "(I - P)(I - P) = I - P")
    claims.holds("degrees-of-freedom", "tr(I - P) = n - k")
    claims.holds("false-trace", "tr(A B S) = tr(B A S)")
    claims.holds("product", r"\det(A B') = \det(B) \det(A)")
    claims.holds("false-only-for-two", r"A^2 - tr(A) A + \det(A) I = 0")
    claims.holds("quadratic-form", "x' A x = x' A' x")
    results = decide()
    assert results["false-commutes"].witness[n] == 2
    assert results["projection"].audit.points
    nk.report(results, tmp_path / "report.html")
    assert "false-commutes" in (tmp_path / "report.html").read_text()


def test_sizes_have_to_fit(model, claims):
    model.matrix("A", (2, 3))
    with pytest.raises(nk.NarekenError, match="sizes"):
        claims.holds("square", "A A = A")
    with pytest.raises(nk.NarekenError, match="rows of numbers"):
        model.calibrate(A=[[1, 2]])
