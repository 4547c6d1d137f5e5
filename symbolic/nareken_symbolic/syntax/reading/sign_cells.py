"""Signs as tables print them."""

import re

from nareken_symbolic.core.signs import Sign

_SPELLINGS = {
    Sign.POSITIVE: "+ >0 ↑ positive pos plus positief",
    Sign.NEGATIVE: "- <0 ↓ negative neg minus negatief",
    Sign.NONNEGATIVE: ">=0 +/0 0/+ nonnegative non-negative",
    Sign.NONPOSITIVE: "<=0 -/0 0/- nonpositive non-positive",
    Sign.ZERO: "0 =0 zero nul",
    Sign.BOTH: "+/- -/+ +- -+ ± ∓ ? ≷ ≷0 ≶ ≶0 ambiguous ambigu",
}
_SIGNS = {spelling: sign for sign, text in _SPELLINGS.items() for spelling in text.split()}

# In order: each pattern works on what the earlier ones left.
_REWRITES = (
    (r"^['’‘`´]|^=(?=\")|\"", ""),  # how spreadsheets keep + and - from starting a formula
    (r"\\(text(bf|rm|it)?|math(bf|rm)|boldsymbol|bm|ensuremath)\b|\\[,;:! ()]|[${}\s]", ""),
    (r"\\(pm|mp|textpm)", "±"),
    (r"\\(gtrless|lessgtr)", "≷"),
    (r"\\uparrow", "↑"),
    (r"\\downarrow", "↓"),
    (r"\\ge(qslant|q)?|[≥⩾≧]", ">="),
    (r"\\le(qslant|q)?|[≤⩽≦]", "<="),
    (r"\\text(minus|e[nm]dash)|-{2,3}|[‐‑‒–—―−﹣－]", "-"),
    (r"[＋﹢]", "+"),
    (r"[⁄∕]", "/"),
    (r"^\((.+)\)$", r"\1"),
    (r"^0[.,]0+$", "0"),
)


def read_sign(text: str) -> Sign | None:
    """The sign that the text spells, if it spells one."""
    text = text.strip().lower()
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    return _SIGNS.get(text)
