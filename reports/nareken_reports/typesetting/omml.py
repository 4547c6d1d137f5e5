"""Formulas as Office Math, which Word shows and edits as equations."""

from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element
from xml.sax.saxutils import escape, quoteattr

from nareken_reports.typesetting.breaking import pieces
from nareken_reports.typesetting.mathml import tree

NAMESPACE = "http://schemas.openxmlformats.org/officeDocument/2006/math"

_ROOM = 28.0  # em: the widest piece of a formula
_LARGE_OPERATORS = ("∑", "∏", "∫")
_ENDS_A_TERM = frozenset("+−=<>≤≥≠≈")
_BRACKETS = {"(": ")", "[": "]", "⌊": "⌋", "⌈": "⌉"}
_ACCENTS = {
    "^": "\u0302",
    "~": "\u0303",
    "¯": "\u0304",
    "˙": "\u0307",
    "¨": "\u0308",
    "→": "\u20d7",
}
_SCRIPTS = {
    "msub": ("sSub", "sub"),
    "msup": ("sSup", "sup"),
    "msubsup": ("sSubSup", "sub", "sup"),
    "munderover": ("sSubSup", "sub", "sup"),
    "munder": ("limLow", "lim"),
    "mover": ("limUpp", "lim"),
}


def omml(tex: str) -> list[str]:
    """An m:oMath element for each piece of the formula; a line may end between them."""
    runs = [""]
    used = 0.0
    for piece in pieces(tex, _ROOM):
        if used and used + piece.width > _ROOM / 2:
            runs.append("")
            used = 0
        runs[-1] += piece.tex
        used += piece.width
    return [f'<m:oMath xmlns:m="{NAMESPACE}">{_row(_flat(tree(run)))}</m:oMath>' for run in runs]


def _flat(parent: Element) -> list[Element]:
    """The children, with those of plain groups in their place."""
    is_group = parent.tag in ("math", "mstyle") or (parent.tag == "mrow" and not _fence(parent))
    return [part for child in parent for part in _flat(child)] if is_group else [parent]


def _row(elements: Sequence[Element]) -> str:
    return "".join(_in_row(list(elements)))


def _in_row(elements: list[Element]) -> Iterator[str]:
    """Word wants what a bracket or a large operator applies to inside that element."""
    position = 0
    while position < len(elements):
        element, end = elements[position], position + 1
        if _base(element).text in _LARGE_OPERATORS:
            end = _term_end(elements, end)
            yield _large(element, _row(elements[position + 1 : end]))
        elif element.tag == "mo" and (closing := _closing(elements, position)):
            last, end = elements[closing], closing + 1
            inside = _row(elements[position + 1 : closing])
            fenced = _fenced(element.text or "", inside, _base(last).text or "")
            yield _scripted(last, fenced) if last.tag in _SCRIPTS else fenced
        else:
            is_first = position == 0 and element.text not in ("−", "+")
            is_last = position == len(elements) - 1 or elements[end].text == ","
            yield _element(element, is_first or is_last or element.text in ("|", *"()[]"))
        position = end


def _element(element: Element, is_loose: bool) -> str:
    """An operator that `is_loose` lacks an operand, so it is set as text."""
    parts = [_row(_flat(child)) for child in element]
    match element.tag:
        case "mfrac":
            bar = _tag("fPr", _value("type", "noBar")) * (element.get("linethickness") == "0")
            return _tag("f", bar + _tag("num", parts[0]) + _tag("den", parts[1]))
        case "msqrt":
            hidden = _tag("radPr", _value("degHide", "1"))
            return _tag("rad", hidden + _tag("deg", "") + _tag("e", "".join(parts)))
        case "mroot":
            return _tag("rad", _tag("deg", parts[1]) + _tag("e", parts[0]))
        case "mover" if element[1].text == "\N{HORIZONTAL BAR}":
            return _tag("bar", _tag("barPr", _value("pos", "top")) + _tag("e", parts[0]))
        case "mover" if element[1].text in _ACCENTS:
            accent = _tag("accPr", _value("chr", _ACCENTS[element[1].text]))
            return _tag("acc", accent + _tag("e", parts[0]))
        case "msup" if set(element[1].text or " ") <= set("′″‴"):
            return parts[0] + _run(element[1].text or "", is_text=True)
        case tag if tag in _SCRIPTS:
            return _scripted(element, parts[0])
        case "mtable":
            cells = ([_row([p for c in cell for p in _flat(c)]) for cell in row] for row in element)
            return _tag("m", "".join(_tag("mr", "".join(_tag("e", c) for c in r)) for r in cells))
        case "mrow":
            is_closed = len(element) > 1 and element[-1].get("form") == "postfix"
            inside = _row(
                [p for child in element[1 : -1 if is_closed else None] for p in _flat(child)]
            )
            return _fenced(element[0].text or "", inside, (element[-1].text or "") * is_closed)
        case "mspace":
            return _run("\N{THIN SPACE}", is_text=True)
    text = element.text or ""
    is_word = element.tag == "mtext" or (element.tag == "mn" and "," in text)
    is_operator = element.tag == "mo" and (is_loose or text.isalpha())
    return "".join(parts) or _run(
        text, is_word or is_operator or (element.tag == "mi" and len(text) > 1)
    )


def _scripted(element: Element, base: str) -> str:
    name, *places = _SCRIPTS[element.tag]
    scripts = (
        _tag(place, _row(_flat(part))) for place, part in zip(places, element[1:], strict=True)
    )
    nothing = _run("\N{ZERO WIDTH SPACE}", is_text=True)
    return _tag(name, _tag("e", base or nothing) + "".join(scripts))


def _large(operator: Element, term: str) -> str:
    names = {"msub": ["sub"], "munder": ["sub"], "msup": ["sup"], "mover": ["sup"]}
    limits = dict(zip(names.get(operator.tag, ["sub", "sup"]), operator[1:], strict=False))
    look = _value("chr", _base(operator).text or "") + _value("limLoc", "undOvr")
    look += "".join(_value(f"{end}Hide", "1") for end in ("sub", "sup") if end not in limits)
    ends = (_tag(end, _row(_flat(limits[end])) if end in limits else "") for end in ("sub", "sup"))
    term = term or _run("\N{ZERO WIDTH SPACE}", is_text=True)
    return _tag("nary", _tag("naryPr", look) + "".join(ends) + _tag("e", term))


def _term_end(elements: list[Element], position: int) -> int:
    while position < len(elements) and elements[position].text not in _ENDS_A_TERM:
        position = (_closing(elements, position) or position) + 1
    return position


def _closing(elements: list[Element], opening: int) -> int | None:
    """The place of the bracket that closes this one, if it is one."""
    depth = 0
    for position in range(opening, len(elements) if elements[opening].text in _BRACKETS else 0):
        text = _base(elements[position]).text
        depth += (text in _BRACKETS) - (text in _BRACKETS.values())
        if not depth:
            return position
    return None


def _base(element: Element) -> Element:
    return element[0] if element.tag in _SCRIPTS else element


def _fence(row: Element) -> bool:
    return len(row) > 0 and row[0].get("fence") == "true" and row[0].get("form") == "prefix"


def _fenced(opening: str, inside: str, closing: str) -> str:
    look = _tag("dPr", _value("begChr", opening) + _value("endChr", closing))
    return _tag("d", look + _tag("e", inside))


def _run(text: str, is_text: bool = False) -> str:
    look = _tag("rPr", "<m:nor/>") * is_text
    return _tag("r", f'{look}<m:t xml:space="preserve">{escape(text)}</m:t>') if text else ""


def _tag(name: str, inside: str) -> str:
    return f"<m:{name}>{inside}</m:{name}>"


def _value(name: str, value: str) -> str:
    return f"<m:{name} m:val={quoteattr(value)}/>"
