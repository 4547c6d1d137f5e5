"""Taking out what only decorates a formula. Every other character keeps its position."""

import re
from collections.abc import Callable

from nareken_symbolic.syntax.reading.grammar.rows import RELATION

ANGLE = "⌝"  # stands before the term of an annuity, as in a_{\overline{n}|}
BAR = "¦"  # a bar that encloses nothing, as in the scripts of {}_{u|}q_x
EVALUATED = "∣"  # the bar of y|_{t=0}

_UNPRINTED = re.compile(
    r"\\(?:label|tag\*?|[hv]?phantom|color|textcolor|colorbox|footnote|(?:short)?intertext|index"
    r"|vspace\*?|mspace|noalign|scalebox|raisebox|adjustbox|linespread|setstretch|marginpar)"
    r"\s*(?:\[\w*\])?\s*(?=\{)"
)
_LENGTH = r"[-+]?\s*(?:[\d.]+\s*(?:pt|[mc]m|e[mx]|mu|in|bp|fil+)|[\d.]*\\[a-z]+(?:skip|width))"
_SETTING = r"\s*(?:\{[^{}]*\}|\\[A-Za-z]+)"
_LAYOUT = re.compile(
    rf"""\\(?:
        (?:[vhm]skip|m?kern|jot|(?:array|tab)colsep|(?:above|below)display(?:short)?skip
            |(?:thin|med|thick)muskip)\s*=?\s*{_LENGTH}(?:\s*(?:plus|minus)\s*{_LENGTH})*
        |(?:setlength|addtolength|resizebox\*?|fontsize|fcolorbox|(?:set|addto)counter)
            (?:{_SETTING}){{2}}
        |rule\s*(?:\[[^\]]*\])?\{{0\w*\}}{_SETTING}
        |(?:makebox|framebox|smash|allowdisplaybreaks|displaybreak|(?:no)?(?:page|line)break)
            (?![A-Za-z])(?:\[[-\w.\\]*\])*(?:(?<=\])|(?!\s*\[))
        |(?:tiny|(?:script|footnote|normal)size|small|[lL]arge|LARGE|[hH]uge|selectfont|normalfont
            |scriptscriptstyle|centering|ragged(?:left|right)|noindent|(?:small|med|big)skip|strut
            |math[clr]lap|shove(?:left|right)|Aboxed|fbox|cramped|(?:un)?boldmath|(?:begin|end)group
            |neg(?:med|thick)space|enskip|hfil|vfill|newpage|leavevmode|footnotemark)(?![A-Za-z])
        |(?:begin|end)\{{(?:small|footnotesize|scriptsize|center)\}}
    )""",
    re.VERBOSE,
)
_ANNOTATED = re.compile(r"\\(?:under|over)(?:brace|bracket)\s*(?=\{)")
_STACKED = re.compile(r"\\(?:overset|underset|stackrel)\s*(?=\{)")
_SIGN_NOTE = re.compile(r"\{\s*\(?\s*[-+?]\s*\)?\s*\}")
_SCRIPT = re.compile(r"\s*[_^]\s*(?:\\[A-Za-z]+\s*(?=\{)|(?=\{)|\\[A-Za-z]+|.)")
_ANGLE = re.compile(
    r"(?<=[{:])(?P<line>\s*(?:\\left\s*\.\s*)?\\overline\s*)\{[^{}|]*"
    r"(?:\}(?:\s|\\[!,])*(?P<after>(?:\\right\s*)?(?:\||\\rceil))|(?P<inside>\|)\})"
    r"|(?P<command>\\(?:angl|lcroof|actuarialangle|annuity|enclose\s*\{actuarial\})\s*)(?=\{)"
)
_SCRIPT_TEXT = r"(?:\{[^{}]*\}|\w)"
_SPACE_AS_BASE = re.compile(rf"\\[,;: ](?=(?:_{_SCRIPT_TEXT}|\^(?:2|\{{2\}}))\s*\|?\s*[\\A-Za-z])")
_BAR_AFTER_PRESCRIPT = re.compile(rf"(?:\{{\s*\}}|^|=)\s*_{_SCRIPT_TEXT}\s*(\|)")
_OUTWARD_INTERVAL = re.compile(r"(?:∈|\\in)\s*(?:\\left)?([\[\]])[^\[\]()]*([\[\]])")  # ]0, 1[
_SIZED = re.compile(r"\\(left|right)(?![A-Za-z])\s*(\.)?")
_BAR = re.compile(r"(?:\\[bB]igg?[rm]?\s*)?(?:\||\\r?vert|\\mid)(?=\s*_)")


def undecorated(text: str) -> str:
    r"""The text without labels, \underbrace notes and the like, and with its bars told apart."""
    characters = list(text)
    group_ends = _group_ends(text)

    def replace(start: int, stop: int, by: str = "") -> None:
        characters[start:stop] = by.ljust(stop - start)

    def group_end(position: int) -> int:
        return group_ends.get(position, position)

    for found in _UNPRINTED.finditer(text):
        replace(found.start(), group_end(found.end()))
    for found in _LAYOUT.finditer(text):
        replace(*found.span())
    for found in _ANNOTATED.finditer(text):
        replace(*found.span())
        if script := _SCRIPT.match(text, group_end(found.end())):
            replace(script.start(), group_end(script.end()))
    for found in _STACKED.finditer(text):
        end = group_end(found.end())
        note = text[found.end() : end]
        if re.match(rf"\s*\{{?\s*{RELATION}", text[end:]) or _SIGN_NOTE.fullmatch(note):
            replace(found.start(), end)
        elif note == r"{\circ}":
            replace(found.start(), end, r"\mathring")
    for found in _ANGLE.finditer("".join(characters)):
        replace(*found.span("command" if found["command"] else "line"), ANGLE)
        if not found["command"]:
            replace(*found.span("after" if found["after"] else "inside"))
    for found in _SPACE_AS_BASE.finditer(text):
        replace(*found.span(), "{}")
    for found in _BAR_AFTER_PRESCRIPT.finditer("".join(characters)):
        replace(*found.span(1), BAR)
    for found in _OUTWARD_INTERVAL.finditer(text):
        replace(*found.span(1), found[1].replace("]", "("))
        replace(*found.span(2), found[2].replace("[", ")"))
    _mark_evaluations("".join(characters), replace)
    return "".join(characters)


def _mark_evaluations(text: str, replace: Callable[[int, int, str], None]) -> None:
    r"""Turn \left. y \right|_{t=0} into (y)|_{t=0}, with a bar that closes no absolute value."""
    for bar in _BAR.finditer(text):
        replace(*bar.span(), EVALUATED)
    openers: list[re.Match[str]] = []
    for sized in _SIZED.finditer(text):
        if sized[1] == "left":
            openers.append(sized)
        elif openers and (opener := openers.pop())[2] and _BAR.match(text, sized.end()):
            replace(*opener.span(), "(")
            replace(*sized.span(), ")")


def _group_ends(text: str) -> dict[int, int]:
    """For the position of each {, the position after its }."""
    ends, starts = {}, []
    for brace in re.finditer(r"\\.|[{}]", text):
        if brace[0] == "{":
            starts.append(brace.start())
        elif brace[0] == "}" and starts:
            ends[starts.pop()] = brace.end()
    return ends
