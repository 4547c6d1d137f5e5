"""What is wrong in a paper: one finding for each cause, the most important first."""

from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from enum import IntEnum, auto
from itertools import pairwise

import sympy as sp
from sympy.utilities.iterables import connected_components

from nareken_reports.grouping import grouped
from nareken_symbolic.audit.arithmetic import CannotTell
from nareken_symbolic.audit.dependencies import dependencies
from nareken_symbolic.check.results import Distance, Result, Results, Verdict, Witness
from nareken_symbolic.core.claims import Origin, formulas
from nareken_symbolic.core.system import Input

CLOSE = 0.001
"""A number that is off by a smaller share is right but for its last digits."""


class Kind(IntEnum):
    """What a finding means for the authors, the gravest first."""

    WRONG = auto()
    NEARBY = auto()
    ASSUMPTION = auto()
    AMBIGUOUS = auto()
    COPY = auto()
    DIGITS = auto()
    ADDED = auto()
    VINDICATED = auto()


@dataclass(frozen=True)
class Finding:
    """Claims with one cause, and the proved claims that the paper file offers in their place."""

    kind: Kind
    results: tuple[Result, ...]
    corrections: tuple[Result, ...]


@dataclass(frozen=True)
class Census:
    """The paper's own statements, each once, and how many claims are something else."""

    own: tuple[Result, ...]
    repeats: int
    definitions: int
    added: int


def findings(results: Results) -> list[Finding]:
    faults = {id: result for id, result in results.items() if kind_of(result)}
    by_cause: dict[Hashable, list[str]] = {}
    for id, result in faults.items():
        for cause in _causes(result):
            by_cause.setdefault(cause, []).append(id)
    links = [link for ids in by_cause.values() for link in pairwise(ids)]
    found = []
    for ids in connected_components((list(faults), links + [link[::-1] for link in links])):
        members = tuple(result for id, result in faults.items() if id in ids)
        kind = min(filter(None, map(kind_of, members)))
        found.append(Finding(kind, members, tuple(_corrections(members, results))))
    order = list(results)
    return sorted(found, key=lambda f: (f.kind, -_weight(f), order.index(f.results[0].id)))


def kind_of(result: Result) -> Kind | None:
    claim = result.claim
    if result.verdict is not Verdict.REFUTED:
        return Kind.VINDICATED if result.surprising else None
    if claim.origin is Origin.ADDED:
        return Kind.ADDED
    if claim.reconstructed:
        return Kind.COPY
    if claim.ambiguous:
        return Kind.AMBIGUOUS
    if result.kind == "number" and (error := relative_error(result)) and error < CLOSE:
        return Kind.DIGITS
    return {Distance.NEAR: Kind.NEARBY, Distance.FAR: Kind.ASSUMPTION}.get(
        result.fails or Distance.AT, Kind.WRONG
    )


def relative_error(result: Result) -> float | None:
    """How far the printed value is off at the calibration, as a share of the right one."""
    if result.impact is None or not result.impact["derived"]:
        return None
    return abs(result.impact["printed"] / result.impact["derived"] - 1)


def changes(result: Result, witness: Witness) -> dict[sp.Expr, sp.Expr]:
    """The part of a witness that the claim depends on, and that is not the calibration's."""
    system, claim = result.system, result.claim
    stated = sp.Tuple(*formulas(claim.statement), *[claim.given] * (claim.given is not None))
    used = {*system.declared}
    with suppress(CannotTell):
        used = used if system.dynamics else {*dependencies(system).names(stated)}
    settings = {**system.settings, **dict(claim.at or ())} if result.fails else {}

    def is_news(key: sp.Expr, value: sp.Expr) -> bool:
        name = getattr(key, "name", "")
        given = settings.get(name)
        if isinstance(given, Input):
            return bool(given.value != value)
        is_idle = key in system.parameters and name not in used
        return given is None and not is_idle

    return {key: value for key, value in witness.point.items() if is_news(key, value)}


def census(results: Results) -> Census:
    by_origin = grouped(results.values(), lambda result: result.claim.origin)
    counts = Counter(result.claim.origin for result in results.values())
    alike = grouped(by_origin.get(Origin.PAPER, []), content_of).values()
    own = tuple(group[0] for group in alike)
    repeats = counts[Origin.PAPER] - len(own)
    return Census(own, repeats, counts[Origin.DEFINITION], counts[Origin.ADDED])


def content_of(result: Result) -> Hashable:
    """Equal for claims that say the same about the same model."""
    return result.system, result.claim.statement, result.claim.given, result.claim.at


def _causes(result: Result) -> Iterator[Hashable]:
    """Claims that share any of these are one finding."""
    claim = result.claim
    yield "claim", claim.id
    yield from (("claim", id) for id, agrees in result.follows.items() if agrees == "printed")
    yield "content", content_of(result)
    if claim.quote:
        yield "quote", result.verdict, claim.place, claim.quote
    if claim.erratum:
        yield "erratum", result.verdict, claim.erratum, kind_of(result) is Kind.COPY
    elif claim.cell and claim.kind == "number":
        yield "table", claim.cell.table, claim.reconstructed


def _corrections(members: tuple[Result, ...], results: Results) -> Iterator[Result]:
    names = {r.id for r in members} | {r.claim.cell.table for r in members if r.claim.cell}
    for result in results.values():
        if result.claim.corrects in names and result.verdict is Verdict.PROVED:
            yield result


def _weight(finding: Finding) -> float:
    """The largest relative error, plus one for each printed number that inherits it.

    A wrong sign or direction counts as an error of 100%, and no error counts for more.
    """
    errors = [relative_error(result) for result in finding.results]
    inherited = sum(list(r.follows.values()).count("printed") for r in finding.results)
    return inherited + max(min(1.0 if error is None else error, 1.0) for error in errors)
