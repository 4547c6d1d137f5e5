"""Choosing among the tables of a file by their labels, as in table="Euro / 2024"."""

import re
import unicodedata
from collections.abc import Iterable, Sequence


def folded(text: str) -> str:
    """The text in lower case and without accents; MaleQx becomes two words."""
    letters = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def fits(request: str, labels: Iterable[str]) -> bool:
    """Whether the request is one of the labels, or each part of "label / label" is."""
    own = set(map(folded, labels))
    return folded(request) in own or {folded(part.strip()) for part in request.split(" / ")} <= own


def shortest_request(labels: Iterable[str], rivals: Sequence[Sequence[str]]) -> str:
    """As few of the first labels as set a table apart from those with the rival labels."""
    parts = []
    for label in labels:
        if len(remaining := [other for other in rivals if label in other]) < len(rivals):
            parts.append(label)
            rivals = remaining
    return " / ".join(parts)
