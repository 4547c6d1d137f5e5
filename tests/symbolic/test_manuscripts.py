import pickle

import pytest
import sympy as sp
from sympy import And, Eq

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.operators import Expectation, Total
from nareken_symbolic.declare.model import Model
from nareken_symbolic.declare.paper import Paper
from nareken_symbolic.syntax.reading.manuscript import Manuscript

model = Model()
a, b, c, r, t, beta = model.parameters("a b c r t beta")
x, y = model.unknowns("x y")


@pytest.fixture
def written(tmp_path):
    def write(text, encoding="utf-8", **files):
        for name, content in files.items():
            path = tmp_path / name.replace("__", "/").replace("_", ".")
            path.parent.mkdir(exist_ok=True)
            path.write_text(content, encoding="utf-8")
        (tmp_path / "main.tex").write_bytes(text.encode(encoding))
        return Manuscript(tmp_path / "main.tex")

    return write


def formulas(manuscript):
    return {equation.label: model.parse(equation.text) for equation in manuscript.equations}


def equation(body):
    return rf"\begin{{equation}}\label{{e}} {body} \end{{equation}}"


@pytest.mark.parametrize(
    "display",
    [
        "\\begin{equation}\n x = a % - c\n b + c. \\label{e}\n\\end{equation}",
        r"\begin{equation*} x = ab + c \tag{FOC$'$} \label{e} \end{equation*}",
        r"\[ x = ab + c \tag*{(A)} \label{ e } \]",
        r"\begin{multline} x = a \\ b + c \label{e} \end{multline}",
        r"\begin{align} x &= ab \label{e} \\[2mm] &\quad + c \nonumber \end{align}",
        r"\begin{align} x ={}& ab + \notag \\ & c, \label[equation]{e} \\ \end{align}",
        r"\begin{align} y &= 1 \\ \intertext{$y=1$:} x &= ab + c \label{e} \\ y &= 2 \end{align}",
        r"\begin{align} y &= 1 \nonumber \\ \Rightarrow x &= ab + c \label{e} \end{align}",
        r"\begin{alignat}{2} x &= ab &&+ c \label{e} \end{alignat}",
        r"\begin{eqnarray} \lefteqn{x} \nonumber \\ & = & ab + c \label{e} \end{eqnarray}",
        r"\begin{gather} y = 1 \\ \label{e} x = ab + c \end{gather}",
        equation(r"\begin{split} x &= ab \\ &\phantom{=} + c \end{split}"),
        equation(
            r"\begin{aligned}[b] x = & \left( ab \right. \\ & \left. + c \right) \end{aligned}"
        ),
        equation(r"\boxed{x = \underbrace{ab}_{\text{income effect} > 0} + c}"),
        r"\begin{subequations}\label{e}\begin{equation} x=ab+c \end{equation}\end{subequations}",
        r"\def\be{\begin{equation}} \def\ee{\end{equation}} \be x = ab + c \label{e} \ee",
        r"\newenvironment{eq}[1]{\begin{equation}\label{#1}}{\end{equation}}"
        r"\begin{eq}{e} x = ab + c \end{eq}",
    ],
)
def test_each_kind_of_display(written, display):
    assert formulas(written(display)) == {"e": Eq(x, a * b + c)}


def test_each_row_has_its_own_label_and_line(written):
    manuscript = written(
        r"""\begin{subequations}\label{both}
        \begin{align}
          x &= a \nonumber \\
            &\quad - b \label{first} \\
            &= c \label{second} \\
          [1 + r] y &= \begin{cases} a & t > 0 \\ b & \text{otherwise} \end{cases} \label{third}
        \end{align}
        \end{subequations}"""
    )
    read = formulas(manuscript)
    assert read == {
        "first": Eq(x, a - b),
        "second": And(Eq(x, a - b), Eq(a - b, c)),
        "third": Eq((1 + r) * y, sp.Piecewise((a, t > 0), (b, True))),
    }
    assert [e.location.line for e in manuscript.equations] == [3, 3, 6]
    assert model.parse(manuscript["both"]) == read["second"] & read["third"]


def test_rows_that_start_with_a_minus_can_be_formulas_of_their_own(written):
    manuscript = written(r"\begin{align} & x = a \label{1} \\ & -y = b \label{2} \end{align}")
    assert formulas(manuscript) == {"1": Eq(x, a), "2": Eq(-y, b)}


@pytest.mark.parametrize(
    ("preamble", "body", "expected"),
    [
        (r"\newcommand{\R}{(1 + r)}", r"\R^2 \R", (1 + r) ** 3),
        (r"\newcommand\bb\beta", r"\bb a", beta * a),
        (r"\newcommand{\R}{1 + r}", r"\R a", 1 + r * a),
        (r"\newcommand*{\pd}[2]{\frac{\partial#1}{\partial#2}}", r"\pd xt", Total(x, t)),
        (r"\newcommand{\p}[2][2]{#2^{#1}}", r"\p{a} + \p[t]{\beta}", a**2 + beta**t),
        (r"\def\f#1#2{\frac{#1}{#2}}", r"\f{\f ab}{c}", a / (b * c)),
        (r"\newcommand{\R}{a} \renewcommand{\R}{b} \providecommand{\R}{c}", r"\R", b),
        (r"\newcommand{\R}{a} {\renewcommand{\R}{b}}", r"\R", a),
        (r"\let\old\beta \renewcommand{\beta}{(1 - \old)}", r"\beta", 1 - beta),
        (r"\DeclareMathOperator*{\E}{\mathbb{E}}", r"\E[a]", Expectation(a)),
        (r"\DeclareMathOperator{\sg}{sgn}", r"\sg(a)", sp.sign(a)),
        (
            r"\DeclarePairedDelimiter\abs{\lvert}{\rvert}",
            r"\abs*{a} \abs[\big]{b}",
            abs(a) * abs(b),
        ),
        (r"\NewDocumentCommand{\p}{O{2} m}{#2^{#1}}", r"\p{a}", a**2),
        (r"\newcommand{\R}{\ensuremath{r}\xspace}", r"a \R", a * r),
        (r"\def\R{\ifmmode r\else $r$\fi}", r"\R", r),
        (r"\newif\ifnew \newtrue \ifnew \def\R{a} \else \def\R{b} \fi", r"\R", a),
        (r"\AtBeginDocument{\def\R{a}} % \def\R{b}" "\n", r"50\% \R", a / 2),
    ],
)
def test_macros(written, preamble, body, expected):
    assert formulas(written(preamble + equation(body))) == {"e": expected}


@pytest.mark.parametrize(
    "preamble",
    [
        r"\def\beta(#1){#1}",
        r"\renewcommand{\beta}{\@ifstar{a}{b}}",
        r"\ifx\draft\undefined \def\beta{a} \else \def\beta{b} \fi",
    ],
)
def test_a_macro_that_cannot_be_followed_is_never_guessed(written, preamble):
    manuscript = written(preamble + "\n" + equation(r"\beta(a)"))
    with pytest.raises(ReadError, match=r"main.tex:2: The definition of \\beta"):
        manuscript["e"]


@pytest.mark.parametrize(
    "hidden",
    [
        "% {}\n",
        r"\\% {}" "\n",
        r"\iffalse \ifx ab \else \fi a \iff b {} \fi",
        r"\begin{comment} {} \end{comment}",
        r"\begin{verbatim} {} \end{verbatim}",
        r"\verb|{}|",
        r"\newcommand{\hide}[1]{ } \hide{{}}",
    ],
)
def test_what_is_not_printed_is_not_read(written, hidden):
    old = equation("x = b")
    text = hidden.replace("{}", old) + equation("x = a") + r"\end{document}" + old
    assert model.parse(written(text)["e"]) == Eq(x, a)


def test_other_files_are_followed(written):
    manuscript = written(
        r"\input glyphtounicode \usepackage{amsmath, journal, own} \include{parts/one}",
        journal_sty=r"\input{size10.clo} \[ \def\open{",
        own_sty=r"\newcommand{\R}{(1 + r)} \endinput \def\R{r}",
        parts__one_tex=r"\input{parts/two.tex}",
        parts__two_tex="\n\n" + equation(r"x = a \R"),
    )
    assert formulas(manuscript) == {"e": Eq(x, a * (1 + r))}
    assert str(manuscript["e"].location) == "two.tex:3"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_windows_line_ends(written, encoding):
    manuscript = written("Café\r\n% note\r\n" + equation("x = a × b"), encoding)
    assert (formulas(manuscript), manuscript["e"].location.line) == ({"e": Eq(x, a * b)}, 3)


def test_a_paper_takes_its_claims_from_the_manuscript(written):
    manuscript = written(
        r"""\newcommand{\up}{$+$}
        \begin{align} x &= a + t \label{eq:x} \\
                      y &= b - t \label{eq:y} \end{align}
        \begin{table}\centering
          \begin{tabular}{lcc}
                & $x$ & $y$ \\ % a comment
            $t$ & \up & $-$ \\
          \end{tabular}
          \caption{Signs\label{tab:signs}}
        \end{table}"""
    )
    paper = Paper("Taxes")
    claims = paper.section("1", model)
    claims.formula("x", x, manuscript["eq:x"])
    claims.sign_table("signs", manuscript["tab:signs"])
    lines = {claim.id: claim.location.line for claim in claims.claims}
    assert lines == {"x": 2, "signs/t/x": 7, "signs/t/y": 7}
    assert [str(claim.statement.sign) for claim in claims.claims[1:]] == ["+", "-"]
    assert [(e.label, e.location.line) for e in paper.document.uncovered] == [("eq:y", 3)]
    copy = pickle.loads(pickle.dumps(manuscript["eq:x"]))
    assert copy == manuscript["eq:x"]
    assert copy.text.location == copy.location


def test_tables_that_share_a_float(written):
    part = r"\begin{tabular}{c} %s \end{tabular} \caption{} \label{%s}"
    manuscript = written(rf"\begin{{table*}} {part % (1, 'a')} {part % (2, 'b')} \end{{table*}}")
    assert manuscript["b"].text == r"\begin{tabular}{c} 2 \end{tabular}"


@pytest.mark.parametrize(
    ("text", "label", "message"),
    [
        (equation("x").replace("{e}", "{eq:price}"), "eq:prices", "Did you mean eq:price?"),
        (equation("x") + "\n" + equation("y"), "e", "used at main.tex:1 and main.tex:2"),
        ("\n\\section{A}\\label{e}", "e", "main.tex:2: e is not the label of an equation"),
        ("\n\\begin{align} x \\label{e}", "e", r"main.tex:2: \begin{align} is never ended"),
        ("\n\\newcommand{\\R}{r", "e", "main.tex:2: This { is never closed"),
        ("\n\\input{gone}", "e", "main.tex:2: There is no file gone"),
        ("\n\\input{main}", "e", "main.tex:2: main.tex includes itself"),
        ("\\def\\R{\\R\\R}\n\\R", "e", r"main.tex:2: \R expands past the limit"),
        (r"\def\D#1{\D{#1#1}} \D{a}", "e", "expands past the limit"),
        (equation("x = a\n + q"), "e", "main.tex:2: q is not declared"),
        (equation("x = a^10"), "e", "main.tex:1: TeX raises or lowers only the first"),
    ],
)
def test_faults_name_the_place(written, text, label, message):
    with pytest.raises(ReadError) as error:
        model.parse(written(text)[label])
    assert message in str(error.value)
