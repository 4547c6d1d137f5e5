"""One result as labelled rows: what is printed, what is derived, and why."""

from collections.abc import Iterator

import sympy as sp

from nareken_reports.blocks import Entry, Inline, Link, Math, Strong, Text
from nareken_reports.content import numbers
from nareken_reports.content.notation import RELATION_SIGNS, Notation, equated, joined, listing
from nareken_reports.findings import changes
from nareken_reports.language import own, phrase, translated, with_mark, words
from nareken_reports.mathtex import parse, width
from nareken_symbolic.check.explain.impact import wrong_formula
from nareken_symbolic.check.results import Distance, Result, Verdict, Witness
from nareken_symbolic.core import claims
from nareken_symbolic.core.claims import Origin
from nareken_symbolic.core.operators import At, Total
from nareken_symbolic.core.signs import Sign
from nareken_symbolic.syntax.sentences import Sentence, equal
from nareken_symbolic.syntax.statements import as_typed, statement_of

Row = tuple[str, Text]

_LONGEST_REPEATED = 10  # em
_TWO_LINES = 45  # em
_SHORT_WORDS = ("at", "in", "it", "no", "de", "er", "op", "ze")
_SIGNS = {
    Sign.NONNEGATIVE: r"{\geq}\,0",
    Sign.NONPOSITIVE: r"{\leq}\,0",
    Sign.BOTH: "{+}/{-}",
}


def sign_mark(sign: Sign | None) -> Inline:
    return "?" if sign is None else Math(_SIGNS.get(sign, str(sign)))


def entry(result: Result, notation: Notation, key: str = "", like: Link | None = None) -> Entry:
    """All that is known about one claim; or, if it is `like` an earlier one, a link to that."""
    notation = notation.of(result.claim)
    evidence = (
        [(words("Argument"), phrase("As for {}.", like))] if like else _evidence(result, notation)
    )
    rows = [statement(result, notation), *evidence, *quoted(result), *remarks(result)]
    kept = tuple(row for row in rows if row[1])
    compares = len(kept) > 1 and kept[1][0] == words("Derived")
    return Entry(result.verdict, heading(result), kept, key, compares=compares)


def heading(result: Result) -> Text:
    """A cell leaves its place and description to the caption of its table."""
    claim = result.claim
    origins = {Origin.DEFINITION: words("a definition"), Origin.ADDED: words("not in the paper")}
    origin = words("our correction of {}", claim.corrects) if claim.corrects else None
    parts: list[Inline] = [
        Strong(claim.id),
        "" if claim.cell else own(claim.place),
        manuscript_line(claim),
        origin or origins.get(claim.origin, ""),
        "" if claim.cell else own(claim.about),
    ]
    return joined(((part,) for part in parts if part), " · ")


def manuscript_line(claim: claims.Claim) -> str:
    is_python = claim.location is None or claim.location.file.suffix == ".py"
    return "" if is_python else str(claim.location)


def statement(result: Result, notation: Notation) -> Row:
    claim, said = result.claim, result.claim.statement
    notation = notation.of(claim)
    if isinstance(said, claims.Number):
        text = numbers.statement(said, notation)
    elif isinstance(said, claims.Uncheckable):
        text = (own(said.printed),)
    else:
        text = notation.sentence(as_typed(claim))
    label = words("Printed") if result.verdict is Verdict.REFUTED else words("Claim")
    is_reading = claim.reconstructed or claim.ambiguous
    return (words("Read as") if is_reading else label), (*text, *scope(claim, notation))


def scope(claim: claims.Claim, notation: Notation) -> Text:
    """The settings and the condition under which a claim is made."""
    said = claim.statement
    text: Text = ()
    if isinstance(said, claims.Number) and said.minus is not None:
        ends = (
            notation.settings(at) or words("the calibration") for at in (said.minus, claim.at or ())
        )
        text += phrase(", from {} to {}", *ends)
    elif claim.at:
        text += phrase(", at the calibration with {}", notation.settings(claim.at))
    elif claim.at is not None and not isinstance(said, claims.Number):
        text += phrase(", at the calibration")
    return (
        text
        if claim.stated_given is None
        else phrase("{}, given {}", text, notation.as_typed(claim.stated_given))
    )


def outcome(result: Result, notation: Notation) -> Iterator[Row]:
    closed_form = derived(result, notation)
    instead = () if _repeats_derived(result) else truth(result, notation)
    if not _repeats_statement(result):
        yield words("Derived"), closed_form
    if result.link is not None:
        yield words("Fails at"), (notation.as_typed(result.link),)
    yield (words("Error") if result.kind == "approximation" else words("In truth")), instead
    if result.positive_if is not None and not instead:
        yield (
            words("Sign"),
            phrase("positive if and only if {}", notation.brief(result.positive_if)),
        )
    label = words("Witness") if result.verdict is Verdict.REFUTED else words("Example")
    if not (result.kind == "number" and closed_form):
        yield from ((label, _witness(witness, result, notation)) for witness in result.witnesses)
    yield words("Repair"), repair(result, notation)
    if result.conditions and result.verdict is not Verdict.REFUTED:
        yield words("Provided"), listing((notation.brief(part),) for part in result.conditions)
    if result.reason:
        label = words("Why") if result.estimate is None else words("Found")
        label = words("Caution") if result.verdict in (Verdict.PROVED, Verdict.REFUTED) else label
        yield label, (reason(result),)


def reason(result: Result) -> str:
    """Why a claim is not settled: the paper file's own words, or else the engine's."""
    if isinstance(result.claim.statement, claims.Uncheckable):
        return _as_sentence(own(result.reason))
    text = translated(result.reason or "no method applied")
    return _as_sentence(text if result.estimate is None else with_mark(text))


def truth(result: Result, notation: Notation) -> Text:
    return notation.sentence(result.truth, is_derived=True) if result.truth else ()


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
    return (
        told if is_explained or not result.method else [(_as_sentence(translated(result.method)),)]
    )


def _evidence(result: Result, notation: Notation) -> list[Row]:
    is_settled = result.verdict in (Verdict.PROVED, Verdict.REFUTED)
    label = words("Argument") if is_settled else words("Tried")
    rows = (
        ("" if position else label, step) for position, step in enumerate(steps(result, notation))
    )
    return [*outcome(result, notation), *rows, (words("Audit"), _audit(result))]


def _audit(result: Result) -> Text:
    """That the reference interpreter agrees is the rule, so only the exception is told."""
    if result.audit is None or result.audit.points or not result.audit.reason:
        return ()
    return phrase("No second evaluation could confirm this.")


def quoted(result: Result) -> Iterator[Row]:
    if result.claim.quote:
        yield words("Quote"), (f"“{result.claim.quote}”",)


def remarks(result: Result) -> Iterator[Row]:
    if result.erratum:
        yield words("Note"), (own(result.erratum),)


def repair(result: Result, notation: Notation) -> Text:
    """In the order of the printed formula, so that the edit stands out."""
    said, repaired, notation = result.claim.statement, result.repair, notation.of(result.claim)
    if repaired is None:
        return ()
    if isinstance(said, claims.Number):
        return phrase(
            "{} is {}", notation.as_typed(said.of), numbers.styled(said.printed, repaired, 0)
        )
    if isinstance(said, claims.Limit):
        value = notation.as_typed(said.value, repaired)
        return phrase("the limit is {}", value)
    if isinstance(said, claims.Threshold):
        condition = _edited(said.condition, repaired, notation)
        return phrase("{} if and only if {}", notation.as_typed(said.relation), condition)
    if isinstance(repaired, sp.Expr) and (formula := wrong_formula(result)):
        of, printed = formula
        return notation.chain(notation.as_typed(of), notation.as_typed(printed, repaired))
    return _edited(getattr(said, "relation", sp.true), repaired, notation)


def _edited(printed: sp.Basic, repaired: sp.Basic, notation: Notation) -> Text:
    """Each link of the repaired relation, with its sides laid out as the printed ones."""
    before, after = (
        {side for link in sp.And.make_args(relation) for side in link.args}
        for relation in (printed, repaired)
    )
    old, new = before - after, after - before

    def shown(side: sp.Basic) -> Math | str:
        is_edit = side in new and len(old) == 1 and isinstance(side, sp.Expr)
        return notation.as_typed(next(iter(old)), side) if is_edit else notation.as_typed(side)

    return listing(
        equated(*map(shown, link.args), sign=RELATION_SIGNS[link.rel_op])
        if link.is_Relational
        else (notation.math(link),)
        for link in sp.And.make_args(repaired)
    )


def subject(said: claims.Statement) -> sp.Expr | None:
    """The quantity of which `Result.derived` is the closed form."""
    if isinstance(said, claims.Effect):
        return Total(said.of, said.by)
    return said.of if isinstance(said, claims.Identity | claims.Number) else None


def _as_sentence(text: str) -> str:
    """With a full stop, and a capital unless it may start with a symbol."""
    first = text.split()[0] if text.split() else ""
    if first.isalpha() and first.islower() and (len(first) > 2 or first in _SHORT_WORDS):
        text = text[0].upper() + text[1:]
    return text if text.endswith((".", "?", "!")) else f"{text}."


def derived(result: Result, notation: Notation) -> Text:
    said, form = result.claim.statement, result.derived
    if isinstance(said, claims.Number):
        return numbers.calculation(result, said, notation)
    if form is None or form == result.repair:
        return ()
    shown = notation.brief(form)
    if (of := subject(said)) is not None:
        is_aside = result.kind == "formula" and result.verdict is Verdict.PROVED
        if of == form or isinstance(shown, str) or (is_aside and _is_wider(shown, _TWO_LINES)):
            return ()
        is_long = _is_wider(notation.math(of), _LONGEST_REPEATED)
        return (
            phrase("the left side is {}", shown)
            if is_long and result.kind == "formula"
            else notation.chain(of, shown)
        )
    if isinstance(said, claims.Approximation) and result.truth is None:
        return phrase("the error is {}", shown)
    is_news = isinstance(said, claims.Limit) and form != said.value
    return phrase("the limit is {}", shown) if is_news and not result.truth else ()


def _repeats_statement(result: Result) -> bool:
    said = result.claim.statement
    return isinstance(said, claims.Identity) and result.derived in said.printed


def _repeats_derived(result: Result) -> bool:
    """Whether the truth is only the derived value. That there is no real value is news."""
    said = result.claim.statement
    if isinstance(said, claims.Identity) and result.truth and result.derived is not None:
        return _formulas(result.truth) == [equal(said.of, result.derived)]
    return isinstance(said, claims.Number)


def _witness(witness: Witness, result: Result, notation: Notation) -> Text:
    moved = changes(result, witness)  # a calibrated table is not printed again
    point = notation.point({x: v for x, v in witness.point.items() if x.is_Symbol or x in moved})
    if result.fails is Distance.AT and not moved:
        point = (*point, f" ({words('the calibration')})")
    values = values_at(witness, result, notation)
    return phrase("{}, where {}", point, values) if point and values else point or values


def values_at(witness: Witness, result: Result, notation: Notation) -> Text:
    """Without the unknowns that the claim does not mention, and without repeating long sides."""
    said = result.claim.statement
    mentioned = sp.Tuple(*_formulas(statement_of(said))).free_symbols
    values = {q: v for q, v in witness.values.items() if not q.is_Symbol or q in mentioned}
    if isinstance(said, claims.Identity):
        sides = (said.of, *said.printed) if result.link is None else result.link.args
        values = {q: v for q, v in values.items() if q in sides} or values
    outcomes = []
    for quantity, value in values.items():
        name = notation.as_typed(quantity)
        if isinstance(said, claims.Identity) and _is_wider(name, _LONGEST_REPEATED):
            sides = {said.of: words("the left side"), said.printed[-1]: words("the right side")}
            name = sides.get(quantity, name)
        if isinstance(said, claims.Extremum) and isinstance(quantity, At):
            name = words("its value at the printed place")
        if isinstance(said, claims.Limit) and quantity == result.derived:
            name = words("the limit")
        outcomes.append(notation.outcome(name, value))
    return listing(outcomes)


def _formulas(sentence: Sentence) -> list[sp.Basic]:
    return [part for part in sentence.parts if not isinstance(part, str)]


def _is_wider(formula: Math | str, limit: float) -> bool:
    return isinstance(formula, Math) and width(parse(formula.tex)) > limit


def _step(sentence: Sentence, notation: Notation) -> Text:
    text = notation.sentence(sentence, is_derived=True)
    is_closed = text and isinstance(text[-1], str) and text[-1].rstrip().endswith((".", ":", "?"))
    return text if is_closed else (*text, ".")
