"""The comments by which an author corrects a reading or accepts a finding."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from nareken_symbolic.core.errors import ReadError, listed, suggestion
from nareken_symbolic.manuscript.names import Tokens
from nareken_symbolic.manuscript.notation import Meaning
from nareken_symbolic.manuscript.passages import Comment, Passage
from nareken_symbolic.syntax.reading.grammar.source import Source
from nareken_symbolic.syntax.reading.grammar.tokenising import tokenise

ON_A_FORMULA = ("accept", "premise", "step", "skip")
_KNOWN = (*ON_A_FORMULA, *Meaning, "decimal")


@dataclass
class Corrections:
    """`on` maps the place of a formula to its comments, each a word and the text after it."""

    on: dict[int, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))
    said: list[tuple[Meaning, int | None, Tokens]] = field(default_factory=list)
    decimal: str | None = None


def corrections(comments: Sequence[Comment], formulas: Sequence[Passage]) -> Corrections:
    """A comment is about the formulas on its own line, or else those on the next line with any."""
    found = Corrections()
    for comment in comments:
        word, rest = [*re.split(r"[\s:]+", comment.text, maxsplit=1), ""][:2]
        word = word.lower().rstrip(",.")
        if word in ON_A_FORMULA:
            for place in _formulas_at(comment, formulas):
                found.on[place][word] = rest
        elif word == "decimal" and rest in (",", "."):
            found.decimal = rest
        elif word in tuple(Meaning) and rest:
            spaced = re.sub(r"[\s,$]+(?![^{]*\})", ",", rest)
            found.said.append((Meaning(word), None, tokenise(Source(f"${spaced}$"), spaced)))
        else:
            raise ReadError(
                f"{comment.location}: The comment nareken: {comment.text} is not understood."
                f"{suggestion(word, set(_KNOWN) - {word})}\nWrite {listed(ON_A_FORMULA, 'or')}; or "
                f"{listed(Meaning, 'or')} and the symbols; or decimal and the mark."
            )
    return found


def _formulas_at(comment: Comment, formulas: Sequence[Passage]) -> list[int]:
    own = [
        n for n, formula in enumerate(formulas) if formula.location.file == comment.location.file
    ]
    ends = [formulas[n].at(formulas[n].text.count("\n")).line for n in own]
    first = bisect_left(ends, comment.location.line)
    if first == len(own):
        return own[-1:] if own and ends[-1] + 1 >= comment.location.line else []
    line = max(formulas[own[first]].location.line, comment.location.line)
    return [n for n in own[first:] if formulas[n].location.line <= line]
