"""How a file's names are printed."""

import re
from typing import NamedTuple

from nareken_symbolic.core.files import Location
from nareken_symbolic.syntax.inputs import default_tex
from nareken_symbolic.syntax.reading.grammar.notation import GREEK

_ACCENTS = "bar hat tilde check dot overline underline widehat widetilde"
_OTHERS = "mathcal mathbb mathrm mathit text log ln frac ast star prime ell infty cdot times"
_COMMANDS = frozenset([*GREEK, *_ACCENTS.split(), *_OTHERS.split()])


class Label(NamedTuple):
    tex: str
    long_name: str
    location: Location


def tex_of(name: str, label: Label | None) -> str:
    """The file's own TeX, unless it holds more than notation or would not compile."""
    tex = label.tex.strip() if label else ""
    bare = re.sub(r"\\([A-Za-z]+)", lambda found: "x" if found[1] in _COMMANDS else "\\", tex)
    bare = bare.replace(r"\_", "x")
    if not re.fullmatch(r"[A-Za-z0-9 {}^_*+\-/(),.'|]+", bare) or "^^" in bare:
        return default_tex(name)
    script = r"[_^] *[^ {}_^] *"
    while not re.search(rf"(?=([_^]))(?:{script})+\1|[_^] *(?:[_^}}]|$)", bare):
        bare, count = re.subn(r"\{[^{}]*\}", "x", bare, count=1)
        if not count:
            is_whole = not re.search("[{}]", bare)
            return f"{{{tex}}}" if is_whole else default_tex(name)
    return default_tex(name)
