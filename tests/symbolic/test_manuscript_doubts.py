"""Steps that are easy to misjudge, each beside a near twin that must still get its verdict.

Each case is a text, of which the last step is judged. All are plain algebra.
"""

import pytest

import nareken as nk

FALSE = {
    "power of a mean": r"Hence $$E[Z]^3 = E[Z^3].$$",
    "power of a mean, round": r"Hence $$E(Z^2) - E(Z)^2 = 0.$$",
    "random by definition": r"Let $$W = 3 Z - 1.$$ Hence $$E[Z W] = W E[Z].$$",
    "random by two definitions": r"Let $$W = 3 Z$$ and $$V = W + 1.$$ Hence $$E[Z V] = V E[Z].$$",
    "variable is defined": r"Let $$x = m - k w$$ and $$B = w x.$$ Hence $$\frac{dB}{dx} = w.$$",
    "circle": r"Let $$Y = C + G$$ and $$C = b Y.$$ Hence $$\frac{dY}{dG} = 1.$$",
    "constraint": r"Let $$U = x y$$ subject to $$p x + y = m.$$ Hence $$\frac{dU}{dx} = y.$$",
    "budget": r"Let $$U = x y$$ subject to $$m = p x + y.$$ Hence $$\frac{dU}{dx} = y.$$",
    "subscript in a definition": r"Let $$v = b_k z.$$ Hence $$\sum_{k=1}^m v = m b_k z.$$",
    "index in a definition": r"Let $$v = b^k.$$ Hence $$\sum_{k=1}^m v = m v.$$",
    "two deep": r"Let $$z = s^2$$ and $$g = 3 z.$$ Hence $$\int_0^2 g \, ds = 2 g.$$",
    "limit": r"Let $$g = 1 + h.$$ Hence $$\lim_{h \to 0} g = g.$$",
    "sign": r"Let $$g = -k^2 - 2.$$ Hence $$g > 0.$$",
    "sign of a logarithm": r"Let $0 < p < 1$ and $$g = \ln p.$$ Hence $$3 g > 0.$$",
    "sign of a ratio": r"Let $$g = -k$$ and $$h = 2 g.$$ Hence $$\frac{h}{k} > 0.$$",
    "sign in an equation": r"Let $$g = -k^2 - 2.$$ Hence $$\sqrt{g^2} = g.$$",
    "mixed number": r"Let $$w = 6 \frac{1}{3}.$$ Hence $$3 w = 6.$$",
    "all reals": r"For every real $z$ we thus get $$\sqrt{z^2} = z.$$",
}
MEANT = {
    "total derivative": r"Let $$x = 8 - w$$ and $$B = w x.$$ Hence $$\frac{dB}{dx} = w - x.$$",
    "partial for total": r"""Let $$x = 8 - w$$ and $$B = w x.$$
        Hence $$\frac{\partial B}{\partial x} = w - x.$$""",
    "rival held fixed": r"""Let $$B = (m - x - y) x$$ and $$y = \frac{m - x}{2}.$$
        Hence $$\frac{\partial B}{\partial x} = m - 2 x - y.$$""",
    "rounded": r"Hence $$200/7 = 29.$$",
    "rounded up": r"Hence $$90/40 = 3.$$",
    "second root": r"Let $$z^2 - 7 z + 12 = 0.$$ Hence $$z = 3$$ and $$z = 4.$$",
    "first root": r"Let $$z^2 - 7 z + 12 = 0.$$ Hence $$z = 4$$ and $$z = 3.$$",
    "negative root": r"Let $$z^2 = 7.$$ Hence $$z = -2.65.$$",
    "root in symbols": r"Let $$z^2 = 4 k^2.$$ Hence $$z = -2 k.$$",
    "mixed number": r"Let $$w = 6 \frac{1}{3}.$$ Hence $$3 w = 19.$$",
    "two roots": r"Solving gives $$z = m + \sqrt{k}$$ and $$z = m - \sqrt{k}.$$",
    "slope is printed": r"Let $$B = w x.$$ Hence $$\frac{dB}{dx} = w + x \frac{dw}{dx}.$$",
    "second premise": r"We have $$3 u + v = 9$$ and $$u = v + 1.$$ Hence $$v = 3/2.$$",
    "another case": r"Let $$W = B (1+i)^m.$$ Waiting a year gives $$W = B (1+i)^{m+1}.$$",
    "base ten": r"Hence $$\log 10000 = 4.$$",
    "degrees": r"Hence $$\tan 45 = 1.$$",
    "dropped term": r"Let $$1+g = (1+a)(1+n).$$ Omitting the product gives $$g = a + n.$$",
    "scope of a sum": r"Hence $$\sum_{j=1}^m y_j + c = \sum_{j=1}^m y_j + m c.$$",
}
PROVED = {
    "power of a mean": r"Hence $$\mathrm{Var}(Z) = E[Z^2] - E[Z]^2.$$",
    "constant in a mean": r"Let $$k = 3 c.$$ Hence $$E[k Z] = k E[Z].$$",
    "chain rule": r"Let $$w = m - x$$ and $$B = w x.$$ Hence $$\frac{dB}{dx} = m - 2 x.$$",
    "partial": r"""Let $$U = x y$$ subject to $$p x + y = m.$$
        Hence $$\frac{\partial U}{\partial x} = y.$$""",
    "sign": r"Let $$g = k^2 + 2.$$ Hence $$g > 0.$$",
    "sign of a ratio": r"Let $$g = 2 k$$ and $$h = g + 1.$$ Hence $$\frac{h}{k} > 0.$$",
    "after a slip": r"Hence $$3 \times 4 = 14 = 2 \times 7.$$",
}
REFUTED = {
    "chain rule": r"Let $$w = m - x$$ and $$B = w x.$$ Hence $$\frac{dB}{dx} = m + 2 x.$$",
    "beyond rounding": r"Hence $$200/7 = 38.$$",
    "same name": r"Let $$W = B (1+i)^2.$$ Expanding gives $$W = B (1 + i + i^2).$$",
    "natural logarithm": r"Hence $$\ln 10000 = 4.$$",
}


def verdicts(text, folder):
    file = folder / "case.md"
    file.write_text(text)
    results = nk.check(nk.Manuscript(file), workers=1, time_limit=120)
    return [str(result.verdict) for result in results.values()]


@pytest.mark.parametrize("case", FALSE)
def test_a_false_step_is_not_proved(case, tmp_path):
    assert verdicts(FALSE[case], tmp_path)[-1] != "proved"


@pytest.mark.parametrize("case", MEANT)
def test_a_step_that_is_right_as_meant_is_not_refuted(case, tmp_path):
    assert "refuted" not in verdicts(MEANT[case], tmp_path)


@pytest.mark.parametrize("case", PROVED)
def test_its_true_twin_is_proved(case, tmp_path):
    assert verdicts(PROVED[case], tmp_path)[-1] == "proved"


@pytest.mark.parametrize("case", REFUTED)
def test_its_false_twin_is_refuted(case, tmp_path):
    assert verdicts(REFUTED[case], tmp_path)[-1] == "refuted"


def test_a_sum_inside_a_maximum_costs_no_other_display(tmp_path):
    text = r"""Let $$v(i) = \max\left\{ w(i), c + b \sum_{1 \leq j \leq n} v(j) q(j) \right\}.$$
        Hence $$2 + 3 = 5.$$"""
    assert verdicts(text, tmp_path) == ["proved"]
