"""The counts and the findings: the opening of a report, and all of a letter."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import sympy as sp

from nareken_reports.blocks import Block, Entry, Heading, Link, Paragraph, Strong, Tally, Text
from nareken_reports.content import evidence, faults, tables
from nareken_reports.content.evidence import Row
from nareken_reports.content.notation import Notation, joined, listing
from nareken_reports.findings import CLOSE, Finding, Kind, census, findings
from nareken_reports.grouping import by_table, grouped
from nareken_reports.language import counted, own, phrase, verdict_name, with_mark, words
from nareken_symbolic.check.results import Result, Results, Verdict
from nareken_symbolic.core.system import Role
from nareken_symbolic.syntax.statements import as_printed

_MOST_TOLD = 4  # claims of one finding; the others are only named


def tally(results: Results) -> Tally:
    meanings = {
        Verdict.PROVED: words("true wherever the model's assumptions hold"),
        Verdict.REFUTED: words("false, shown by an exact counterexample"),
        Verdict.SUPPORTED: words("held wherever it was tried, but not proved"),
        Verdict.UNDECIDED: words("not settled; the report says why"),
    }
    return Tally(results.counts, meanings)


def counts(results: Results) -> Paragraph:
    """The paper's own statements, counted apart from all else that was checked."""
    if not results:
        return Paragraph(phrase("The paper states no claims."))
    counted_ = census(results)
    found = Counter(result.verdict for result in counted_.own)
    verdicts = listing((f"{found[v]} {verdict_name(v)}",) for v in Verdict if found[v])
    statements = counted(len(counted_.own), "one statement", "{} statements")
    sentences = [phrase("Checked: {} of the paper, {}.", statements, verdicts)] if found else []
    others = {
        counted(counted_.repeats, "one repeat", "{} repeats"): counted_.repeats,
        counted(counted_.definitions, "one definition", "{} definitions"): counted_.definitions,
        counted(
            counted_.added,
            "one correction or addition of ours",
            "{} corrections and additions of ours",
        ): counted_.added,
    }
    if any(others.values()):
        listed = listing((what,) for what, number in others.items() if number)
        sentences.append(phrase("That leaves out {}.", listed))
    settled = [r for r in results.values() if r.verdict in (Verdict.PROVED, Verdict.REFUTED)]
    if audited := sum(bool(result.audit and result.audit.points) for result in settled):
        sentences.append(
            phrase(
                "A second, independent evaluation agrees with {} of the {} proofs and refutations.",
                audited,
                len(settled),
            )
        )
    if number := len(findings(results)):
        sentences.append(
            (
                counted(
                    number,
                    "There is one finding.",
                    "There are {} findings, the most important first.",
                ),
            )
        )
    return Paragraph(joined(sentences, " "))


def summary(results: Results, keys: Mapping[str, str]) -> Iterator[Block]:
    """The findings. `keys` has the place of each claim's argument, if the report has those."""
    if not results:
        return
    yield Heading(1, words("Findings"), "findings")
    if not results.counts[Verdict.REFUTED]:
        yield Paragraph(phrase("No claim is refuted."))
    found, kind = findings(results), None
    for number, finding in enumerate(found, 1):
        if finding.kind is not kind:
            kind = finding.kind
            title, explanation = _heading(kind)
            yield Heading(2, title, kind.name.lower())
            if explanation:
                yield Paragraph((explanation,), introduces=True)
        yield from _finding(number, finding, results, keys)
    if symbols := _symbols([result for finding in found for result in finding.results]):
        yield Paragraph((Strong(words("Symbols")), ". ", *symbols, "."))


def _heading(kind: Kind) -> tuple[str, str]:
    return {
        Kind.WRONG: (words("Does not hold as printed"), ""),
        Kind.NEARBY: (words("Holds at the paper's numbers, but not in general"), ""),
        Kind.ASSUMPTION: (
            words("Needs an assumption"),
            words(
                "These fail only far from the paper's numbers: a missing assumption, not a slip."
            ),
        ),
        Kind.AMBIGUOUS: (
            words("Depends on the reading"),
            words("The text can be read in more than one way. These readings do not hold."),
        ),
        Kind.COPY: (
            words("Possibly a fault of the copy"),
            words(
                "These are reconstructions of a damaged or incomplete text. The reading does not "
                "hold, but the fault may lie in the scan or in the reading, and not with the "
                "authors."
            ),
        ),
        Kind.DIGITS: (
            words("Holds only approximately"),
            words("These numbers are off by less than {}.", with_mark(f"{CLOSE:.1%}")),
        ),
        Kind.ADDED: (words("Additions of ours that do not hold"), ""),
        Kind.VINDICATED: (
            words("Marked as wrong, but true"),
            words("These carry an erratum, yet they are proved."),
        ),
    }[kind]


def _finding(
    number: int, finding: Finding, results: Results, keys: Mapping[str, str]
) -> Iterator[Block]:
    """Its place, the authors' words, and for each claim the problem, its size and the fix."""
    members = finding.results
    groups = [
        g for group in by_table(members) for g in ([group] if _is_table(group) else zip(group))
    ]
    told, untold = groups[:_MOST_TOLD], groups[_MOST_TOLD:]
    rows: list[Row] = []
    shown_tables = []
    for position, group in enumerate(told):
        rows += (row for row in evidence.quoted(group[0]) if row not in rows)
        if len(group) == 1:
            rows += faults.rows(group[0], finding.corrections, results)
        else:
            notation = Notation(group[0].system)
            whole = next(table for table in by_table(results.values()) if group[0] in table)
            rows.append((words("Table"), tables.description(whole, notation)))
            cells = tables.with_settings(tables.grid(whole, notation), notation)
            shown_tables.append(tables.compared(cells, only=group))
        later = {other[0].erratum for other in told[position + 1 :]}
        notes = (row for r in group if r.erratum not in later for row in evidence.remarks(r))
        rows += dict.fromkeys(notes)
    rows.append((words("Likewise"), listing((_name(group),) for group in untold)))
    yield Entry(
        members[0].verdict,
        _title(groups, keys),
        tuple(row for row in rows if row[1]),
        introduces=bool(shown_tables),
        number=number,
    )
    yield from shown_tables


def _is_table(group: Sequence[Result]) -> bool:
    return len(group) > 1 and group[0].kind == "number"


def _name(group: Sequence[Result]) -> str:
    cell = group[0].claim.cell
    return words("{}, {} cells", cell.table, len(group)) if cell and group[1:] else group[0].id


def _title(groups: Sequence[Sequence[Result]], keys: Mapping[str, str]) -> Text:
    """The places in the paper, or else the ids, in bold."""
    claims = [group[0].claim for group in groups]
    places = dict.fromkeys(own(claim.place) for claim in claims if claim.place)
    lines = dict.fromkeys(filter(None, map(evidence.manuscript_line, claims)))
    names = ", ".join(map(_name, groups[:_MOST_TOLD]))
    first, *others = filter(None, ["; ".join(places), names, ", ".join(lines)])
    parts: list[Text] = [(Strong(first),), *((other,) for other in others)]
    if key := keys.get(claims[0].id):
        parts.append((Link(key, words("details"), paged=True),))
    return joined(parts, " · ")


def _symbols(shown: Sequence[Result]) -> Text:
    """What the symbols of the findings mean, as the model need not use the paper's own."""
    meanings: dict[Text, None] = {}
    for group in grouped(shown, lambda result: result.system).values():
        notation = Notation(group[0].system)
        stated = [part for r in group for part in as_printed(r.claim).parts]
        stated += [part for r in group if r.truth for part in r.truth.parts]
        formulas = sp.Tuple(*(part for part in stated if isinstance(part, sp.Basic)))
        for name, declared in notation.system.declared.items():
            is_index = getattr(declared, "role", None) is Role.INDEX
            if declared.about and formulas.has(declared.symbol) and not is_index:
                meanings[notation.name(name), f":\xa0{own(declared.about)}"] = None
    return joined(meanings, "; ")
