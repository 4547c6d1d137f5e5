"""Word's equations (Office Math) as LaTeX."""

import re
from collections.abc import Callable
from xml.etree.ElementTree import Element

_NOTHING = Element("nothing")
_WORDS = re.compile(r"(?<![A-Za-z])(exp|ln|log|max|min|lim|sin|cos|tan|det)(?![A-Za-z])")
_ESCAPED = str.maketrans(
    {"{": r"\{", "}": r"\}", "%": r"\%", "\\": r"\backslash ", "$": r"\$", "\u2061": " "}
    | dict.fromkeys("\u2001\u2003", r"\quad ")
)
_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0307": "dot", "\u0308": "ddot", "\u20d7": "vec"}
_ACCENTS |= {"\u0304": "bar", "\u0305": "bar", "¯": "bar", "‾": "bar", "^": "hat", "~": "tilde"}
_FONTS = {"double-struck": "mathbb", "script": "mathcal", "b": "mathbf", "bi": "mathbf"}


def as_latex(element: Element) -> str:
    if name(element) in _FORMS:
        return _FORMS[name(element)](element)
    if name(element).endswith("Pr") or name(element) in ("del", "moveFrom"):
        return ""
    return "".join(map(as_latex, element))


def name(element: Element) -> str:
    """The tag without its namespace, which differs between Word's two dialects."""
    return element.tag.rpartition("}")[2]


def child(element: Element, wanted: str) -> Element:
    return next((part for part in element if name(part) == wanted), _NOTHING)


def setting(element: Element, key: str = "val", default: str = "") -> str:
    return next((v for k, v in element.attrib.items() if k.rpartition("}")[2] == key), default)


def _property(element: Element, wanted: str, default: str = "") -> str:
    return setting(child(child(element, f"{name(element)}Pr"), wanted), default=default)


def _part(element: Element, wanted: str) -> str:
    return as_latex(child(element, wanted))


def _all(element: Element, wanted: str) -> list[str]:
    return [as_latex(part) for part in element if name(part) == wanted]


def _run(run: Element) -> str:
    text = "".join(part.text or "" for part in run if name(part) == "t").translate(_ESCAPED)
    settings = child(run, "rPr")
    is_broken = child(settings, "brk") is not _NOTHING or child(run, "br") is not _NOTHING
    is_upright = child(settings, "nor") is not _NOTHING or _property(run, "sty") == "p"
    font = _FONTS.get(_property(run, "scr") or _property(run, "sty"))
    if font:
        text = re.sub(r"(?<![\\A-Za-z])[^\W\d_]", rf"\\{font}{{\g<0>}}", text)
    elif is_upright and not _WORDS.fullmatch(text.strip()):
        text = re.sub(r"(?<![\\A-Za-z])[A-Za-z]{2,}(?: [A-Za-z]+)*", r"\\text{\g<0>}", text)
    return "\\\\" * is_broken + _WORDS.sub(r"\\\1 ", text)


def _scripted(element: Element) -> str:
    base = _part(element, "e")
    is_plain = len(child(element, "e")) <= 2 and not re.search(r"[_^]", base[-1:])
    return (base if is_plain else f"{{{base}}}") + _scripts(element)


def _scripts(element: Element) -> str:
    scripts = (("_", _part(element, "sub")), ("^", _part(element, "sup")))
    return "".join(
        text if set(text) <= set("′'") else f"{mark}{{{text}}}" for mark, text in scripts if text
    )


def _fraction(element: Element) -> str:
    command = "binom" if _property(element, "type") == "noBar" else "frac"
    return rf"\{command}{{{_part(element, 'num')}}}{{{_part(element, 'den')}}}"


def _delimited(element: Element) -> str:
    opener, closer = _property(element, "begChr", "("), _property(element, "endChr", ")")
    inside = _property(element, "sepChr", "|").join(_all(element, "e"))
    if opener == "{" and not closer:
        rows = re.sub(r"\\(?:begin|end)\{(?:aligned|matrix)\}", "", inside)
        return rf"\begin{{cases}}{rows}\end{{cases}}"
    left, right = (mark.translate(_ESCAPED) or "." for mark in (opener, closer))
    return rf"\left{left} {inside}\right{right} "


def _operator(element: Element) -> str:
    return f"{_property(element, 'chr', '∫')}{_scripts(element)} {_part(element, 'e')}"


def _function(element: Element) -> str:
    head, argument = _part(element, "fName"), _part(element, "e")
    is_bare = argument.startswith(r"\left") or head.startswith((r"\lim", r"\max_", r"\min_"))
    return f"{head} {argument}" if is_bare else rf"{head}\left({argument}\right)"


def _root(element: Element) -> str:
    degree = _part(element, "deg")
    return rf"\sqrt{f'[{degree}]' if degree else ''}{{{_part(element, 'e')}}}"


def _accent(element: Element) -> str:
    command = _ACCENTS.get(_property(element, "chr", "\u0302"), "check")
    return rf"\{command}{{{_part(element, 'e')}}}"


def _bar(element: Element) -> str:
    command = "overline" if _property(element, "pos") == "top" else "underline"
    return rf"\{command}{{{_part(element, 'e')}}}"


def _stacked(mark: str) -> Callable[[Element], str]:
    def form(element: Element) -> str:
        is_note = child(child(element, "e"), "groupChr") is not _NOTHING
        note = "" if is_note else f"{mark}{{{_part(element, 'lim')}}}"
        return _part(element, "e").strip() + note

    return form


def _rows(environment: str, rows: list[str]) -> str:
    return rf"\begin{{{environment}}}" + r" \\ ".join(rows) + rf"\end{{{environment}}}"


_FORMS: dict[str, Callable[[Element], str]] = {
    "r": _run,
    "f": _fraction,
    "d": _delimited,
    "nary": _operator,
    "func": _function,
    "rad": _root,
    "acc": _accent,
    "bar": _bar,
    "limLow": _stacked("_"),
    "limUpp": _stacked("^"),
    **dict.fromkeys(("sSub", "sSup", "sSubSup"), _scripted),
    "sPre": lambda element: "{}" + _scripts(element) + _part(element, "e"),
    "oMathPara": lambda element: r" \\ ".join(_all(element, "oMath")),
    "eqArr": lambda element: _rows("aligned", _all(element, "e")),
    "mr": lambda element: " & ".join(_all(element, "e")),
    "m": lambda element: _rows("matrix", _all(element, "mr")),
    "phant": lambda _: "",
}
