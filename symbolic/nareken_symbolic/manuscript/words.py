"""Which runs of letters are one name, such as MPK, and which a product, such as mv."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from nareken_symbolic.manuscript.layout import Formula
from nareken_symbolic.manuscript.names import Tokens, letters
from nareken_symbolic.syntax.reading.grammar.tokens import Kind, Token, at, key

_KNOWN = re.findall(r"\w+", "exp ln log max min sin cos tan Var var Cov cov Pr Prob")


def words_in(formulas: Sequence[Formula]) -> frozenset[str]:
    """The words, and Δ or d if it always starts a name."""
    runs = [pair for formula in formulas for side in formula.sides for pair in _runs(side)]
    distinct = {run for run, _ in runs}
    company: dict[str, set[str]] = defaultdict(set)
    for run in distinct:
        for letter in run:
            company[letter].add(run)
    firsts = [(re.split(r"[_^(]", key(f.sides[0]))[0], bool(f.signs)) for f in formulas]
    mentioned = {run for run, is_defined in firsts if not is_defined}
    named = {run for run, _ in firsts}

    def is_word(run: str) -> bool:
        strange = [letter for letter in run if letter not in distinct]
        if not run.isalpha():
            return re.fullmatch(r"[A-Za-z]+\d+", run) is not None
        if len(run) > 2:
            is_cased = run.isupper() or run in mentioned or bool(strange)
            return (run in named and is_cased) or len(strange) > (len(run) == 3 or run[0] == "d")
        is_unsplit = len(strange) == 2 and all(len(company[letter]) == 1 for letter in run)
        if run.isupper():
            return run in mentioned or (run in named and bool(strange))
        return run[0] != "d" and run in named and is_unsplit

    words = {run for run in distinct if len(run) > 1 and run.isascii() and is_word(run)}
    for prefix in "Δd":
        if all(after.kind in (Kind.LETTER, Kind.WORD) for run, after in runs if run == prefix):
            words.add(prefix)
    return frozenset({*words, *_KNOWN})


def _runs(tokens: Tokens) -> Iterator[tuple[str, Token]]:
    """Each run of letters outside the scripts, and the token after it."""
    place = 0
    while place < len(tokens):
        token = tokens[place]
        if token.kind is Kind.LETTER:
            run = letters(tokens, place) if token.is_typed else token.text
            place += len(run) if token.is_typed else 1
            yield run, at(tokens, place)
        elif token.text in ("_", "^"):
            place += 2
        else:
            yield from _runs(token.inner)
            place += 1
