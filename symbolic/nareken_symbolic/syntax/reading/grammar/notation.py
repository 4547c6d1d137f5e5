"""Tables of the spellings that mean the same thing."""

import re

from nareken_symbolic.syntax.reading.numbers import DASHES


def _table(rows: dict[str, str]) -> dict[str, str]:
    return {spelling: meaning for meaning, row in rows.items() for spelling in row.split()}


_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma tau upsilon phi chi psi omega varepsilon vartheta varkappa varpi varrho varsigma "
    "varphi Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega ell"
)
GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδϵζηθικλμνξοπρστυϕχψωεϑϰϖϱςφΓΔΘΛΞΠΣΥΦΨΩℓ", strict=True))
OTHER_SHAPE = str.maketrans("ϵεϕφθϑρϱκϰ", "εϵφϕϑθϱρϰκ")

ACCENTS = _table(
    {
        "\u0304": "\\bar \\overline \u0304 \u0305",
        "\u0302": "\\hat \\widehat \u0302",
        "\u0303": "\\tilde \\widetilde \u0303",
        "\u0307": "\\dot \u0307",
        "\u0308": "\\ddot \u0308",
        "\u030a": "\\mathring \u030a",
        "\u030c": "\\check \u030c",
        "\u0306": "\\breve \u0306",
        "\u0301": "\\acute \u0301",
        "\u0300": "\\grave \u0300",
        "\u0332": "\\underline \\underbar \u0332",
        "\u20d7": "\\vec \u20d7",
        "<bold>": r"\mathbf \boldsymbol \bm \pmb \symbf \bf \mathbfit",
        "<script>": r"\mathcal \mathscr \cal",
        "<double-struck>": r"\mathbb \mathds \mathbbm",
        "<fraktur>": r"\mathfrak",
    }
)

SIGNS = _table(
    {
        "-": " ".join(DASHES),
        "*": r"\ast \star ∗ ⋆",
        "×": r"\times \cdot \bullet · ⋅ ∙ •",
        "/": r"\div \slash ÷ ⁄ ∕",
        "=": r"== := \equiv =: \coloneqq \eqqcolon \triangleq ≡ ≔ ≜",
        "≠": r"!= \ne \neq \not=",
        "≤": r"<= \le \leq \leqq \leqslant ⩽ ≦",
        "≥": r">= \ge \geq \geqq \geqslant ⩾ ≧",
        "≈": r"\approx \simeq \cong \approxeq \thickapprox \doteq ≃",
        "…": r"\dots \ldots \cdots \dotsb \dotsc \dotsm \hdots ... ⋯",
        "∀": r"\forall",
        "∫": r"\int \dint",
        "→": r"\to \rightarrow \longrightarrow",
        "↓": r"\downarrow \searrow",
        "↑": r"\uparrow \nearrow",
        "<": r"\lt",
        ">": r"\gt",
        "∈": r"\in",
        "∧": r"\wedge \land",
        "∨": r"\vee \lor",
        "¬": r"\neg \lnot",
        "⇒": r"=> \Rightarrow \Longrightarrow \implies ⟹",
        "⇔": r"<=> \Leftrightarrow \Longleftrightarrow \iff ⟺",
        "∞": r"\infty",
        "∂": r"\partial 𝜕",
        "∑": r"\sum \dsum \tsum",
        "∏": r"\prod \dprod \tprod",
        "'": r"\prime ′ ’",
        "%": r"\%",
        "_": r"\_",
        "|": r"\vert",
        "\\{": r"\lbrace",
        "\\}": r"\rbrace",
        "[": r"\lbrack",
        "]": r"\rbrack",
        "⌊": r"\lfloor",
        "⌋": r"\rfloor",
        "⌈": r"\lceil",
        "⌉": r"\rceil",
        "min": r"\min",
        "max": r"\max",
        "\\frac": r"\dfrac \tfrac \cfrac \nicefrac \sfrac",
        "\\binom": r"\dbinom \tbinom",
    }
)

BRACKETS = {
    "{": "}",
    "(": ")",
    "[": "]",
    "\\{": "\\}",
    "⌊": "⌋",
    "⌈": "⌉",
    "\\lvert": "\\rvert",
    "\\begin{cases}": "\\end{cases}",
}
SLOT = re.compile(r"\\cdot(?![A-Za-z])")  # in a function's tex, where an argument goes
VISIBLE_BRACKETS = ("(", "[", "\\{")
RELATIONS = ("=", "≠", "<", "≤", ">", "≥", "≈")

UNSUPPORTED = _table(
    {
        r"Write an approximation with \approx; a distribution belongs in model.shock.": r"\sim ∼",
        "State each of the two signs as a formula of its own.": (
            r"\pm \mp ± ∓ \gtrless \lessgtr \gtreqless \lesseqgtr ≷ ≶"
        ),
        r"Write a limit as \lim_{x \to 0}.": "→ ↓ ↑",
        "Write the relation with =, <, > or their opposites.": r"\not \propto \ll \gg \notin",
        "Give one formula. Join relations with and; a condition goes in given=.": ", ; ∀",
        "A bar must be closed by another.": "¦",
        "A subscript must be part of a declared name, or follow a declared function.": "_",
    }
)
