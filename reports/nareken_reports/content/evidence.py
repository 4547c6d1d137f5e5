"""One result as labelled rows: what is printed, what is derived, and why."""

from collections.abc import Iterable, Iterator

import sympy as sp

from nareken_reports.blocks import Entry, Inline, Link, Math, Strong, Text
from nareken_reports.content import numbers
from nareken_reports.content.notation import Notation, joined, listing
from nareken_reports.mathtex import parse, width
from nareken_symbolic.check.results import Result, Verdict, Witness
from nareken_symbolic.core import claims
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.signs import Sign
from nareken_symbolic.syntax.sentences import Sentence, equal
from nareken_symbolic.syntax.statements import statement_of

Row = tuple[str, Text]

_LONGEST_REPEATED = 10  # em
_TWO_LINES = 45  # em
_SIGNS = {
    Sign.NONNEGATIVE: r"{\geq}\,0",
    Sign.NONPOSITIVE: r"{\leq}\,0",
    Sign.BOTH: "{+}/{-}",
}


def sign_mark(sign: Sign | None) -> Inline:
    return "?" if sign is None else Math(_SIGNS.get(sign, str(sign)))


def entry(result: Result, notation: Notation, key: str = "", like: Link | None = None) -> Entry:
    """All that is known about one claim; or, if it is `like` an earlier one, a link to that."""
    evidence = [("Argument", ("As for ", like, "."))] if like else _evidence(result, notation)
    rows = [statement(result, notation), *evidence, *remarks(result)]
    return _entry(result, heading(result), rows, key)


def finding(result: Result, notation: Notation, key: str) -> Entry:
    """What is wrong, without the argument, which stands at the key."""
    rows = [statement(result, notation), *outcome(result, notation), *remarks(result)]
    return _entry(result, heading(result, key), rows)


def heading(result: Result, key: str = "", name: str = "") -> Text:
    """A cell leaves its place and description to the caption of its table."""
    claim = result.claim
    is_captioned = claim.cell is not None and not key
    in_manuscript = claim.location is not None and claim.location.file.suffix == ".tex"
    parts: list[Inline] = [
        Strong(name or claim.id),
        "" if is_captioned else claim.place,
        str(claim.location) if in_manuscript else "",
        Link(key, "details", paged=True) if key else "",
        "" if is_captioned else claim.about,
    ]
    return joined(((part,) for part in parts if part), " · ")


def statement(result: Result, notation: Notation) -> Row:
    claim, said = result.claim, result.claim.statement
    if isinstance(said, claims.Number):
        text = numbers.statement(said, notation)
    elif isinstance(said, claims.Identity) and len(said.printed) > 1:
        text = notation.chain(said.of, *said.printed)
    else:
        text = notation.sentence(statement_of(said))
    label = "Printed" if result.verdict is Verdict.REFUTED else "Claim"
    return ("Read as" if claim.reconstructed else label), (*text, *scope(claim, notation))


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
    derived = _derived(result, notation)
    truth = notation.sentence(result.truth, is_derived=True) if result.truth else ()
    if _repeats_derived(result):
        truth = ()
    if derived != statement(result, notation)[1]:
        yield "Derived", derived
    yield ("Error" if result.kind == "approximation" else "In truth"), truth
    if result.positive_if is not None and not truth:
        yield "Sign", ("positive if and only if ", notation.brief(result.positive_if))
    label = "Witness" if result.verdict is Verdict.REFUTED else "Example"
    if not (result.kind == "number" and derived):
        yield from ((label, _witness(witness, result, notation)) for witness in result.witnesses)
    yield "Repair", repair(result, notation)
    if result.conditions and result.verdict is not Verdict.REFUTED:
        yield "Provided", listing((notation.brief(part),) for part in result.conditions)
    if result.reason:
        yield ("Why" if result.estimate is None else "Found"), (as_sentence(result.reason),)


def steps(result: Result, notation: Notation) -> list[Text]:
    """The argument, unless the calculation or the witness is all of it."""
    known = f"{result.reason}. {result.truth}.".lower()
    told = [
        _step(step, notation)
        for step in result.argument
        if str(step).lower() not in known and _formulas(step) != [result.positive_if]
    ]
    if result.kind == "number":
        return told if any(isinstance(part, Math) for step in told for part in step) else []
    is_explained = told or result.witnesses or result.reason or result.argument
    return told if is_explained or not result.method else [(as_sentence(result.method),)]


def _evidence(result: Result, notation: Notation) -> list[Row]:
    label = "Argument" if result.verdict in (Verdict.PROVED, Verdict.REFUTED) else "Tried"
    rows = (
        ("" if position else label, step) for position, step in enumerate(steps(result, notation))
    )
    return [*outcome(result, notation), *rows]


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
    if (
        first.isalpha()
        and first.islower()
        and (len(first) > 2 or first in ("at", "in", "it", "no"))
    ):
        words = words[0].upper() + words[1:]
    return words if words.endswith((".", "?", "!")) else f"{words}."


def _derived(result: Result, notation: Notation) -> Text:
    said, derived = result.claim.statement, result.derived
    if isinstance(said, claims.Number):
        return numbers.calculation(result, said, notation)
    if derived is None or derived == result.repair:
        return ()
    shown = notation.brief(derived)
    if (of := subject(said)) is not None:
        is_aside = result.kind == "formula" and result.verdict is Verdict.PROVED
        if of == derived or isinstance(shown, str) or (is_aside and _is_wider(shown, _TWO_LINES)):
            return ()
        is_long = _is_wider(notation.math(of), _LONGEST_REPEATED)
        return (
            ("the left side is ", shown)
            if is_long and result.kind == "formula"
            else notation.chain(of, shown)
        )
    if isinstance(said, claims.Approximation) and result.truth is None:
        return ("the error is ", shown)
    is_news = isinstance(said, claims.Limit) and derived != said.value
    return ("the limit is ", shown) if is_news and not result.truth else ()


def _repeats_derived(result: Result) -> bool:
    """Whether the truth is only the derived value. That there is no real value is news."""
    said = result.claim.statement
    if isinstance(said, claims.Identity) and result.truth and result.derived is not None:
        return _formulas(result.truth) == [equal(said.of, result.derived)]
    return isinstance(said, claims.Number)


def _witness(witness: Witness, result: Result, notation: Notation) -> Text:
    """Without the unknowns that the claim does not mention, and without repeating long sides."""
    said = result.claim.statement
    mentioned = sp.Tuple(*_formulas(statement_of(said))).free_symbols
    values = {q: v for q, v in witness.values.items() if not q.is_Symbol or q in mentioned}
    outcomes = []
    for quantity, value in values.items():
        name = notation.math(quantity)
        if isinstance(said, claims.Identity) and _is_wider(name, _LONGEST_REPEATED):
            sides = {said.of: "the left side", said.printed[-1]: "the right side"}
            name = sides.get(quantity, name)
        outcomes.append(notation.outcome(name, value))
    texts = [notation.point(witness.point), joined(outcomes, ", ")]
    return joined(texts, ", where ")


def _formulas(sentence: Sentence) -> list[sp.Basic]:
    return [part for part in sentence.parts if not isinstance(part, str)]


def _is_wider(formula: Math | str, limit: float) -> bool:
    return isinstance(formula, Math) and width(parse(formula.tex)) > limit


def _step(sentence: Sentence, notation: Notation) -> Text:
    text = notation.sentence(sentence, is_derived=True)
    is_closed = text and isinstance(text[-1], str) and text[-1].rstrip().endswith((".", ":", "?"))
    return text if is_closed else (*text, ".")


def _entry(result: Result, title: Text, rows: Iterable[Row], key: str = "") -> Entry:
    kept = tuple(row for row in rows if row[1])
    compares = any(label == "Derived" for label, _ in kept)
    return Entry(result.verdict, title, kept, key, compares=compares)
