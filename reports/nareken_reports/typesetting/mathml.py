"""Formulas as the MathML that browsers show without help."""

import html
import re
from functools import lru_cache
from itertools import pairwise
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element

from nareken_reports.mathtex import OPERATORS
from nareken_reports.typesetting.breaking import pieces

_ROOM = 28.0  # em: the widest piece of a formula
_TIGHT = {"lspace": "0", "rspace": "0"}
_CLOSING = set(")]|!⌋⌉∞")
_SCRIPTED = {"msub", "msup", "msubsup", "munder", "munderover"}


@lru_cache(maxsize=4096)
def mathml(tex: str) -> str:
    """Browsers do not break a formula, so a long one becomes several."""
    first, *rest = (piece.tex for piece in pieces(tex, _ROOM))
    return "<wbr>".join(map(_element, [first, *(f"{{}}{piece}" for piece in rest)]))


def tree(tex: str) -> Element:
    """The MathML of a formula, in which a number with a decimal comma is one element."""
    upright = re.sub(r"\\mathrm\{([^\W_]+)\}", r"\\text{\1}", tex)
    root = convert_to_element(re.sub(r"(?<=\d)\{,\}(?=\d)", ".", upright), display="block")
    for element in root.iter():
        # The converter leaves entities in the text, and its own serialiser would unescape tags.
        element.text = element.text and html.unescape(element.text)
        if element.tag == "mn" and element.text and "{,}" in tex:
            element.text = element.text.replace(".", ",")
    return root


@lru_cache(maxsize=4096)
def _element(tex: str) -> str:
    root = tree(tex)
    root.attrib = {"displaystyle": "true"}
    for element in root.iter():
        _space_operators(element)
        _space_signs(element)
        _draw_overline(element)
        if element.tag == "msup" and set(element[-1].text or " ") <= set("′″‴"):
            element.tag = "mrow"  # a prime is raised already
    return tostring(root, encoding="unicode", short_empty_elements=False)


def _draw_overline(element: Element) -> None:
    """Most fonts cannot stretch the bar, which then turns the r - e under it into r = e."""
    if element.tag == "mover" and element[-1].text == "\N{HORIZONTAL BAR}":
        del element[-1]
        element.tag = "mrow"
        element.attrib = {"style": "border-top:0.05em solid;padding-top:0.12em"}


def _space_signs(parent: Element) -> None:
    """No space after a minus that negates, nor around anything in a script."""
    for before, element in pairwise(parent):
        if element.text == "−" and before.tag == "mo" and before.text not in _CLOSING:
            element.attrib |= _TIGHT
    for script in parent[1:] if parent.tag in _SCRIPTED else ():
        for operator in script.iter("mo"):
            operator.attrib |= _TIGHT


def _space_operators(element: Element) -> None:
    """Spacing as in TeX, where a browser's own differs."""
    text = element.text or ""
    if element.tag == "mo" and text in ("∞", "∂"):
        element.tag = "mi"
    if element.tag == "mi" and f"\\{text}" in OPERATORS:
        element.tag = "mo"
    if element.tag == "mo" and text.isalpha():
        element.attrib |= {"lspace": "0.17em", "rspace": "0.08em"}
    elif element.tag == "mo" and text in ("/", "|", ".", "*"):
        element.attrib |= _TIGHT
