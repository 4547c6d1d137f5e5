"""One result as labelled rows: what is printed, what is derived, and why."""

from collections.abc import Iterable, Iterator

import sympy as sp

from nareken_reports.blocks import Entry, Inline, Link, Math, Strong, Text
from nareken_reports.content import numbers
from nareken_reports.content.notation import Notation, joined, listing
from nareken_symbolic import claims
from nareken_symbolic.operators import Total
from nareken_symbolic.results import Result, Verdict, Witness
from nareken_symbolic.sentences import Sentence
from nareken_symbolic.signs import Sign

Row = tuple[str, Text]

_SIGNS = {
    Sign.NONNEGATIVE: r"{\geq}\,0",
    Sign.NONPOSITIVE: r"{\leq}\,0",
    Sign.BOTH: "{+}/{-}",
}


def sign_mark(sign: Sign | None) -> Inline:
    return "?" if sign is None else Math(_SIGNS.get(sign, str(sign)))


def entry(result: Result, notation: Notation, key: str = "") -> Entry:
    """All that is known about one claim."""
    rows = [*statement(result, notation), *outcome(result, notation), *argument(result, notation)]
    return Entry(result.verdict, heading(result), _filled([*rows, *remarks(result)]), key)


def finding(result: Result, notation: Notation, key: str) -> Entry:
    """What is wrong, without the argument, which stands at the key."""
    rows = [*statement(result, notation), *outcome(result, notation), *remarks(result)]
    return Entry(result.verdict, heading(result, key), _filled(rows))


def heading(result: Result, key: str = "", name: str = "") -> Text:
    claim = result.claim
    in_manuscript = claim.location is not None and claim.location.file.suffix == ".tex"
    details = [claim.place, str(claim.location) * in_manuscript, claim.about]
    if claim.cell is not None and not name:
        details = details[1:2]
    texts: list[Text] = [(Strong(name or claim.id),), *((part,) for part in details if part)]
    if key:
        texts.append((Link(key, "argument", paged=True),))
    return joined(texts, " · ")


def statement(result: Result, notation: Notation) -> Iterator[Row]:
    claim, said = result.claim, result.claim.statement
    text = (
        numbers.statement(said, notation)
        if isinstance(said, claims.Number)
        else notation.sentence(said.sentence())
    )
    yield ("Read as" if claim.reconstructed else "Printed"), (*text, *scope(claim, notation))


def scope(claim: claims.Claim, notation: Notation) -> Text:
    """The settings and the condition under which a claim is made."""
    said = claim.statement
    text: Text = ()
    if isinstance(said, claims.Number) and said.minus is not None:
        text += (", from ", *(notation.settings(said.minus) or ("the calibration",)))
        text += (" to ", *(notation.settings(claim.at or ()) or ("the calibration",)))
    elif claim.at:
        text += (", at the calibration with ", *notation.settings(claim.at))
    elif claim.at is not None and not isinstance(said, claims.Number):
        text += (", at the calibration",)
    return text if claim.given is None else (*text, ", given ", notation.math(claim.given))


def outcome(result: Result, notation: Notation) -> Iterator[Row]:
    yield "Derived", _derived(result, notation)
    if result.truth is not None and result.kind != "number":
        label = "Error" if result.kind == "approximation" else "In truth"
        yield label, notation.sentence(result.truth)
    elif result.positive_if is not None:
        yield "Sign", ("positive if and only if ", notation.math(result.positive_if))
    label = "Witness" if result.verdict is Verdict.REFUTED else "Example"
    for witness in result.witnesses:
        if witness.point != result.inputs:
            yield label, _witness(witness, notation)
    if result.repair is not None:
        yield "Repair", repair(result, notation)
    if result.conditions and result.verdict is not Verdict.REFUTED:
        yield "Provided", notation.formulas(result.conditions)
    if result.reason:
        yield "Why", (as_sentence(result.reason),)


def argument(result: Result, notation: Notation) -> Iterator[Row]:
    steps = [_step(sentence, notation) for sentence in result.argument]
    is_decided = result.verdict in (Verdict.PROVED, Verdict.REFUTED)
    method = [(as_sentence(result.method),)] if result.method else []
    yield ("Argument" if is_decided else "Tried"), joined(steps or method, " ")


def remarks(result: Result) -> Iterator[Row]:
    if result.erratum:
        yield "Note", (result.erratum,)


def repair(result: Result, notation: Notation) -> Text:
    of = subject(result.claim.statement)
    if result.repair is None:
        return ()
    if of is None or not isinstance(result.repair, sp.Expr):
        return (notation.math(result.repair),)
    return notation.chain(of, result.repair)


def subject(said: claims.Statement) -> sp.Expr | None:
    """The quantity of which `Result.derived` is the closed form."""
    if isinstance(said, claims.Effect):
        return Total(said.of, said.by)
    return said.of if isinstance(said, claims.Identity | claims.Number) else None


def as_sentence(words: str) -> str:
    """With a full stop, and a capital unless it may start with a symbol."""
    first = words.split()[0] if words.split() else ""
    if first.isalpha() and first.islower() and len(first) > 2:
        words = words[0].upper() + words[1:]
    return words if words.endswith((".", "?", "!")) else f"{words}."


def _derived(result: Result, notation: Notation) -> Text:
    said = result.claim.statement
    if result.estimate is not None:
        return numbers.estimate(result)
    if isinstance(said, claims.Number):
        return numbers.calculation(result, said, notation)
    if result.derived is None:
        return ()
    if isinstance(said, claims.Identity) and result.derived in (*said.printed, result.repair):
        return ()
    if (of := subject(said)) is not None:
        return notation.chain(of, result.derived) if of != result.derived else ()
    if isinstance(said, claims.Approximation) and result.truth is None:
        return ("the error is ", notation.math(result.derived))
    is_news = isinstance(said, claims.Limit) and result.derived != said.value
    return ("the limit is ", notation.math(result.derived)) if is_news and not result.truth else ()


def _witness(witness: Witness, notation: Notation) -> Text:
    texts = [notation.point(witness.point), notation.outcomes(witness.values)]
    return listing(filter(None, texts), ", where ")


def _step(sentence: Sentence, notation: Notation) -> Text:
    text = notation.sentence(sentence)
    return text if str(sentence).rstrip().endswith((".", ":", "?")) else (*text, ".")


def _filled(rows: Iterable[Row]) -> tuple[Row, ...]:
    return tuple(row for row in rows if row[1])
