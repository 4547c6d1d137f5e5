"""A formula's text without the habits of typesetting that hide its structure. Lines stay put."""

import re

from nareken_symbolic.syntax.reading.grammar.decorations import ANGLE, BAR

GIVEN = "¦"
"""The bar of a condition, as in P(A | B), told apart from that of an absolute value."""

MATRIX = "\\matrix"

LETTERS = {
    **{"aleph": "א", "beth": "ב", "gimel": "ג", "mho": "ʊ", "wp": "ƿ", "digamma": "ϝ"},
    **{"thorn": "þ", "Thorn": "Þ", "TH": "Ϸ", "eth": "ð", "imath": "ı", "jmath": "ȷ"},
}
"""Letters from outside the Latin and Greek alphabets, each with a character to stand for it."""

_BRACED = r"(?:[^{}]|\{[^{}]*\})*"
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (r"\\(?:alert|only|uncover|visible|onslide|structure)\s*(?:<[^<>]*>)?|\\pause", " "),
        (r"\\colon\s*=", ":="),
        (r"\^\s*\{\s*('+)\s*\}", r"\1"),
        (r"\\Pi(?=\s*_\s*\{\s*\w\s*=)", r"\\prod"),
        (r"\\Sigma(?=\s*_\s*\{\s*\w\s*=)", r"\\sum"),
        (r"\\sim(?=\s*-?[\d.])", r"\\approx"),
        (r"\\left\s*\.((?:[^|()]|\\ ){1,40}?)\\right\s*\|(?!\s*[_^])", r"\1|"),
        (r"\\left\s*\|((?:[^|()]|\\ ){1,40}?)\\right\s*\.", r"|\1"),
        (r"\\text\{(?=\\(?:pmb|[tT]horn|TH))", "{"),
        (r"\\ensuremath\s*\{(\\[A-Za-z]+|[A-Za-z])\}", r"{\1}"),
        (r"\\ensuremath(?![A-Za-z])|[_^]\{\\null\}", ""),
        (r"\\hyperlink\s*\{[^{}]*\}", ""),
        (r"\\(?:operatorname\*?|mathop|mathrm)\s*(?=\{\s*\\math)", ""),
        (r"\{\s*\\(?:rm|tt|it|sf|sc)\s+([A-Za-z][A-Za-z ]*)[~\s]*\}", r"\\text{\1}"),
        (r"\\(?:texttt|mathtt|emph|textsl)(?![A-Za-z])", r"\\text"),
        (r"\\underaccent\s*\{?\\bar\}?", r"\\underline"),
        (
            r"\\(?:arg\s*(?:\\,)?\s*\\?|(?:operatorname\*?|text|mathrm)\{arg[\\,; ]*)(m..)\}?",
            r"\\arg\1 ",
        ),
        (
            r"\\underset\s*(\{" + _BRACED + r"\})\s*\{?(\\(?:arg)?(?:max|min|sup|inf|lim))\s*\}?",
            r"\2_\1",
        ),
        (r"(?:~|\\[ ;]\s*){3,}", r"\\quad "),
        (r"\\(?:nonumber|notag|displaystyle)(?![A-Za-z])", " "),
        (r"\\(?:middle|[bB]igg?m?)\s*(?:\||\\vert(?![A-Za-z]))(?!\s*[_^])", "|"),
        (r"\\mid(?![A-Za-z])(?!\s*_)", f" {GIVEN} "),
        (
            r"\|\s*(\^\s*(?:\{" + _BRACED + r"\}|\\\w+|\w))\s*(_\s*(?:\{" + _BRACED + r"\}|\w))",
            r"|\2\1",
        ),
    ]
]
_TEXT = re.compile(
    rf"\\(?:text(?:rm|it|bf|sf|normal)?|[mh]box|mathrm)\s*\{{(?P<words>{_BRACED})\}}"
)
_PLAIN_WORDS = re.compile(r"[\s,;~]*(?:[^\W_][\w.]*(?:[ -][\w.]+)*|[€£%]|\\[%$])?[,;:~\s\\]*")
_MATRIX = re.compile(
    r"\\begin\{(?P<name>[pbBvV]?matrix|smallmatrix)\*?\}(?P<rows>(?s:.)*?)\\end\{(?P=name)\*?\}"
    r"|\\left\s*[(\[]\s*\{?\s*\\begin\{array\}\s*\{" + _BRACED + r"\}"
    r"(?P<array>(?s:.)*?)\\end\{array\}\s*\}?\s*\\right\s*[)\]]"
)
_CASES = re.compile(r"\\left\s*\\\{\s*\\begin\{matrix\}((?s:.)*?)\\end\{matrix\}\s*\\right\s*\.")
_WRAPPER = re.compile(
    r"^(\s*(?:\{|\\small|\s)*)\\begin\{matrix\}((?s:.)*)\\end\{matrix\}(?=[\s}.,]*$)"
)
_BRACKET = re.compile(
    r"\\(?:left|right)\s*(?:\||\\vert|\.)|\\vert(?![A-Za-z])|\\[{}|]|\\.|[(\[{}\])|]"
)
_TABLE = re.compile(r"\\hline|\\toprule|\\begin\{tabular|\\begin\{array\}\s*\{[^{}]*\|")


def is_table(text: str) -> bool:
    return _TABLE.search(text) is not None


def tidied(text: str) -> str:
    text = _WRAPPER.sub(lambda found: found[1] + found[2] if "=" in found[2] else found[0], text)
    text = _MATRIX.sub(_as_matrix, _CASES.sub(r"\\begin{cases}\1\\end{cases}", text))
    for pattern, replacement in _REWRITES:
        text = pattern.sub(lambda found, new=replacement: _in_place(found, found.expand(new)), text)  # type: ignore[misc]
    text = re.sub(r"\\([A-Za-z]+)", lambda found: LETTERS.get(found[1], found[0]), text)
    return _with_given_bars(_TEXT.sub(_as_words, text))


def _as_matrix(found: re.Match[str]) -> str:
    entries = found["rows"] if found["name"] else found["array"]
    return _in_place(found, r"\det" * (found["name"] == "vmatrix") + f"{MATRIX}{{{entries}}}")


def _in_place(found: re.Match[str], new: str) -> str:
    return new + "\n" * (found[0].count("\n") - new.count("\n"))


def _as_words(found: re.Match[str]) -> str:
    r"""\text{if $x > 0$ (see above)} as words that the grammar takes whole, and a formula."""
    if _PLAIN_WORDS.fullmatch(found["words"]) or found[0].startswith("\\mathrm"):
        return found[0]
    parts = found["words"].split("$")
    for place in range(0, len(parts), 2):
        words = " ".join(re.findall(r"[^\W_]+", re.sub(r"\\[A-Za-z]+", "", parts[place])))
        is_remark = parts[place].lstrip().startswith("(") and words
        parts[place] = r"\quad" * bool(is_remark) + (rf"\text{{ {words} }}" if words else " ")
    return _in_place(found, " ".join(parts))


def _with_given_bars(text: str) -> str:
    """A bar that has no partner inside its brackets sets off a condition."""
    characters = list(text)
    levels: list[list[re.Match[str]]] = [[]]
    for mark in _BRACKET.finditer(text):
        if mark[0] in ("(", "[", "{", "\\{"):
            levels.append([])
        elif mark[0] in (")", "]", "}", "\\}") and levels[1:]:
            if len(bars := levels.pop()) == 1:
                characters[slice(*bars[0].span())] = GIVEN.ljust(len(bars[0][0]))
        elif mark[0] in ("|", "\\vert") and not text[mark.end() :].lstrip().startswith("_"):
            levels[-1].append(mark)
    return "".join(characters)


def as_typed(text: str) -> str:
    """A tidied formula as LaTeX again."""
    text = re.sub(
        rf"\\matrix\{{((?:[^{{}}]|\{{{_BRACED}\}})*)\}}", r"\\begin{pmatrix}\1\\end{pmatrix}", text
    )
    text = re.sub(rf"{ANGLE}\s*(\{{[^{{}}]*\}})", r"\\overline\1|", text)
    commands = {ord(letter): f"\\{name} " for name, letter in LETTERS.items()}
    return text.replace(GIVEN, "|").replace(BAR, "|").translate(commands)
