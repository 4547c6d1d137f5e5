"""Steps of manuscripts that have no model. The expected verdicts are plain algebra.

In a case, a line that ends in %T must be proved, in %F refuted, and in %? or %- not refuted; the
first is also not proved. No other line may be refuted.
"""

import pytest

import nareken as nk

CASES = {
    "solving": r"""
        Demand and supply are
        \begin{align} q^d &= a - b p \label{d} \\ q^s &= c + d p \label{s} \end{align}
        In equilibrium $q^d = q^s$. Hence
        \[ p^* = \frac{a - c}{b + d} \] %T
        and substituting in \eqref{d} gives
        \[ q^d = \frac{a d - b c}{b + d}. \] %F
        So
        \[ (b + d) q^d = a d + b c. \] %T
    """,
    "chain": r"""
        \begin{align*} (1 + r)^2 - (1 - r)^2 &= 1 + 2r + r^2 - (1 - 2r + r^2) %T
          \\ &= 1 + 2r + r^2 - 1 + 2r + r^2 %F
          \\ &= 4r %-
        \end{align*}
    """,
    "no small edit": r"""
        Let \[ y = c + i \] and \[ c = a + b y. \] Hence
        \[ y = a b + i^2. \] %F
        Therefore \[ (u + v)^2 = u^2 + v^2. \] %F
    """,
    "steady state": r"""
        Capital follows \[ k_{t+1} = s k_t^\alpha + (1 - \delta) k_t. \]
        The steady state is therefore
        \[ k^* = \left(\frac{s}{\delta}\right)^{1/(1 - \alpha)}. \] %T
    """,
    "dates": r"""
        Let \[ a_{t+1} = (1 + r) a_t + y_t - c_t. \]
        Iterating gives
        \[ a_{t+2} = (1 + r)^2 a_t + (1 + r)(y_t - c_t) + y_{t+1} - c_{t+1} \] %T
        and so
        \[ a_t = \frac{a_{t+1} - y_t + c_{t+1}}{1 + r}. \] %F
    """,
    "first-order condition": r"""
        The firm maximises \[ \pi = (a - b q) q - c q. \]
        The first-order condition is
        \[ a - 2 b q - c = 0, \] %T
        which gives
        \[ q = \frac{a - c}{b}. \] %F
    """,
    "derivatives": r"""
        Let $Y = A K^\alpha L^{1 - \alpha}$. Then
        \[ \frac{\partial Y}{\partial K} = \alpha A K^{\alpha - 1} L^{1 - \alpha} %T
           = \alpha \frac{Y}{K}. \] %T
        With $u(c) = \frac{c^{1 - \gamma}}{1 - \gamma}$ we get
        \[ u''(c) = -\gamma c^{-\gamma + 1}. \] %F
    """,
    "sums and integrals": r"""
        Define $v_t = \xi \phi^t$. Then
        \[ \sum_{t=0}^{T} R^{-t} v_t = \xi \sum_{t=0}^T \phi_t R^{-t}. \] %F
        Also
        \[ \int_0^T e^{-rs} ds = \left[ -\frac{e^{-rs}}{r} \right]_0^T %T
           = \frac{1 - e^{-rT}}{r}, \] %T
        \[ 1 + b + b^2 + \cdots + b^n = \frac{1 - b^{n+1}}{1 - b}. \] %T
        \[ \lim_{n \to \infty} \left(1 + \frac{r}{n}\right)^n = e^r \] %T
    """,
    "means": r"""
        Let $X$ and $Z$ be random variables, and $Y = a X + b$. Then
        \[ E[Y] = a E[X] + b \] %T
        and
        \[ \mathrm{Var}(Y) = a \mathrm{Var}(X). \] %F
        Hence \[ E[X Z] = E[X] E[Z]. \] %?
    """,
    "arithmetic": r"""
        That is $1200 \times 1.05^2 = 1323$, %T
        and $0.673 \times 2000 = 1345.6$ with the unrounded ratio. %T
        But $17 \times 23 = 392$. %F
        With $r = 0.04$ and $C = 50$, the value $V = C/r$ comes to
        \[ V = 1520. \] %F
        A share of $3/40 = 7.5$ percent. %-
    """,
    "matrices": r"""
        Let the matrix $A$ and the matrix $B$ be given. Then
        \[ (A + B)^2 = A^2 + AB + BA + B^2 \] %T
        and so \[ A B = B A. \] %?
        Thus
        \[ \begin{pmatrix} 2 & 1 \\ -1 & 1 \end{pmatrix} \begin{pmatrix} 1 \\ 3 \end{pmatrix}
           = \begin{pmatrix} 5 \\ 2 \end{pmatrix}. \] %T
        If the vector $x$ solves $x = A x + d$ for a vector $d$, then
        \[ x = (I - A)^{-1} d. \] %T
    """,
    "complex numbers": r"""
        With the imaginary unit $i$, we have
        \[ (a + b i)(a - b i) = a^2 + b^2. \] %T
    """,
    "what is no slip": r"""
        The reaction is \[ q_1 = \frac{a - q_2}{2}. \]
        By symmetry \[ q_1 = q_2, \] %?
        so that
        \[ q_1 = \frac{a}{3}. \] %T
        Now suppose that there is a cost, so that instead
        \[ q_1 = \frac{a - c - q_2}{2}. \] %?
        For small $x$ we get \[ \ln(1 + x) \approx x. \] %?
        Solving \[ x^2 = 2 x + 3 \] %?
        A second firm has \[ q_1 = \frac{a + q_2}{2}. \] %?
    """,
}


@pytest.fixture(scope="module", params=CASES)
def checked(request, tmp_path_factory):
    text = CASES[request.param]
    file = tmp_path_factory.mktemp("case") / "case.tex"
    file.write_text(text)
    return text, nk.check(nk.Manuscript(file), workers=1, time_limit=120)


def test_each_line_gets_its_verdict(checked):
    text, results = checked
    for number, line in enumerate(text.split("\n"), 1):
        found = [str(r.verdict) for r in results.values() if r.claim.location.line == number]
        mark = line.partition("%")[2]
        assert ("refuted" in found) == (mark == "F"), (line, found)
        if mark in ("T", "?"):
            assert (found == ["proved"]) == (mark == "T"), (line, found)
