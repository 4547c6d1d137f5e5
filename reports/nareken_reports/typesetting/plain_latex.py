"""Text, formulas and tables as LaTeX that needs none of the report's own commands."""

from nareken_reports.blocks import Math, Table, Text
from nareken_reports.typesetting.breaking import pieces
from nareken_reports.typesetting.escaping import escaped, escaped_math

_ROOM = 29.0  # em: what the narrow page of the article class leaves beside an equation's number


def comment(words: str) -> str:
    return f"% {' '.join(words.replace('^', '').split())}\n"


def running(text: Text) -> str:
    return _inline(text, "\\allowbreak ") + "\n"


def display(text: Text) -> str:
    """A numbered equation, on as many lines as it needs."""
    if len(text) != 1 or not isinstance(text[0], Math):
        return running(text)
    lines, used = [""], 0.0
    for piece in pieces(text[0].tex, _ROOM - 4):
        if used and used + piece.width > _ROOM:
            lines.append(r"\quad{}")
            used = 1
        lines[-1] += escaped_math(piece.tex)
        used += piece.width
    body = lines[0]
    if len(lines) > 1:
        body = "\\begin{aligned}\n  &" + " \\\\\n  &".join(lines) + "\n\\end{aligned}"
    return f"\\begin{{equation}}\n{body}\n\\end{{equation}}\n"


def tabular(table: Table) -> str:
    header, *rows = (
        "  " + " & ".join(map(_inline, row)) + r" \\" for row in (table.header, *table.rows)
    )
    lines = [rf"\begin{{tabular}}{{{table.align}}}", r"  \hline", header, r"  \hline", *rows]
    return "\n".join([*lines, r"  \hline", r"\end{tabular}", ""])


def _inline(text: Text, joint: str = "") -> str:
    def formula(tex: str) -> str:
        return f"${escaped_math(joint.join(piece.tex for piece in pieces(tex, _ROOM)))}$"

    return "".join(formula(p.tex) if isinstance(p, Math) else escaped(str(p)) for p in text)
