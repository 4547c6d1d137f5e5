"""Verdicts with their evidence."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

import sympy as sp

from nareken_symbolic.audit.auditor import Audit
from nareken_symbolic.core.claims import Claim, Estimate
from nareken_symbolic.core.errors import suggestion
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.signs import Sign
from nareken_symbolic.core.system import System
from nareken_symbolic.core.valuations import Valuation
from nareken_symbolic.declare.paper import Document
from nareken_symbolic.prove.proof import Proof
from nareken_symbolic.solve.solution import Solution
from nareken_symbolic.syntax.printing import plain
from nareken_symbolic.syntax.sentences import Sentence, say
from nareken_symbolic.syntax.statements import as_printed


class Verdict(StrEnum):
    PROVED = "proved"
    REFUTED = "refuted"
    SUPPORTED = "supported"
    UNDECIDED = "undecided"


class Distance(StrEnum):
    """How far from the paper's own numbers a claim fails."""

    AT = "at the calibration"
    NEAR = "near the calibration"
    FAR = "far from the calibration"
    EXCLUDED = "off the calibration"  # which the claim's conditions exclude


@dataclass(frozen=True)
class Witness:
    """A point of the domain.

    `point` is exact: parameters, values or formulas for functions and their derivatives, and
    unknowns where the parameters leave a choice. `values` holds what the claim's quantities
    and the unknowns come to there; an irrational one may be a Float, for display.
    `valuation` is the same point as the audit takes it.
    """

    point: Mapping[sp.Expr, sp.Expr]
    values: Mapping[sp.Expr, sp.Expr] = field(default_factory=dict)
    valuation: Valuation = field(default_factory=Valuation, repr=False, compare=False)


@dataclass(frozen=True)
class Result:
    """The verdict on one claim.

    method        how it was decided, in a few words
    argument      the proof, or what was tried, a sentence a step
    reason        why it is undecided or only supported
    conditions    the verdict holds where these do: no pole, a solution exists
    witnesses     the counterexample; the example of a possibility; both examples of `+/-`
    truth         what is true instead of a refuted claim, or the error of an approximation
    derived       the closed form of a formula, number or limit, or a sign's derivative; the
                  error of an approximation
    inputs        the calibrated values that went into a number
    value         a derived number: exact if rational, otherwise to 20 digits
    estimate      what a simulation found
    sign          the derived sign, if it is known
    positive_if   for `+/-`: the effect is positive if and only if this holds
    repair        the printed formula after one small edit, proved right
    impact        for a refuted formula or number: "printed" and "derived" at the calibration
    fails         where a refuted claim fails, if the model has a calibration
    link          the first link of a refuted chain, or part of a conjunction, that fails
    follows       for a refuted formula: the ids of printed numbers that agree with only the
                  "printed" or only the "derived" formula, and with which
    audit         on how many points the reference interpreter agrees, or why it could not try
    evidence      the proof as data: a tree of rules and goals for each solution
    rounded_to    the values of the rounded inputs that the proof needs
    lacks_value   it is refuted since it has no real value at the witness
    is_fault      the reason tells of a fault in nareken
    certificates  SMT-LIB scripts, each unsatisfiable, for the polynomial steps of a proof
    """

    claim: Claim
    verdict: Verdict
    method: str = ""
    argument: tuple[Sentence, ...] = ()
    reason: str = ""
    conditions: tuple[sp.Basic, ...] = ()
    witnesses: tuple[Witness, ...] = ()
    truth: Sentence | None = None
    derived: sp.Expr | None = None
    inputs: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    value: sp.Expr | None = None
    estimate: Estimate | None = None
    sign: Sign | None = None
    positive_if: sp.Basic | None = None
    repair: sp.Expr | None = None
    impact: Mapping[str, float] | None = field(default=None, kw_only=True)
    fails: Distance | None = field(default=None, kw_only=True)
    link: sp.Basic | None = field(default=None, kw_only=True)
    follows: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    audit: Audit | None = None
    evidence: tuple[Proof, ...] = field(default=(), repr=False, compare=False)
    rounded_to: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    lacks_value: bool = False
    is_fault: bool = False
    certificates: tuple[str, ...] = field(default=(), repr=False)
    system: System = field(default=System(""), repr=False, compare=False)

    @property
    def id(self) -> str:
        return self.claim.id

    @property
    def kind(self) -> str:
        return self.claim.kind

    @property
    def erratum(self) -> str | None:
        return self.claim.erratum

    @property
    def witness(self) -> Mapping[sp.Expr, sp.Expr] | None:
        """The first witness: symbol -> exact number."""
        return self.witnesses[0].point if self.witnesses else None

    @property
    def surprising(self) -> bool:
        """Refuted with no erratum, or proved in spite of one."""
        return self.verdict is (Verdict.REFUTED if self.erratum is None else Verdict.PROVED)

    def __repr__(self) -> str:
        return f"<{self.id}: {self.verdict}: {as_printed(self.claim)}>"


@dataclass(frozen=True, eq=False, repr=False)
class Results(Mapping[str, Result]):
    """Each claim's result by id, in the paper's order.

    `solutions` has one for each of the document's parts; None where solving ran out of time, or
    where the model is large and no claim needed closed forms.
    """

    document: Document
    by_id: Mapping[str, Result]
    solutions: tuple[Solution | None, ...]

    @property
    def counts(self) -> Mapping[Verdict, int]:
        found = Counter(result.verdict for result in self.values())
        return {verdict: found[verdict] for verdict in Verdict}

    def __getitem__(self, id: str) -> Result:
        if id not in self.by_id:
            raise KeyError(f"There is no claim {id}.{suggestion(str(id), self.by_id)}")
        return self.by_id[id]

    def __iter__(self) -> Iterator[str]:
        return iter(self.by_id)

    def __len__(self) -> int:
        return len(self.by_id)

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {verdict}" for verdict, count in self.counts.items() if count)
        return f"<{self.document.title}: {counts or 'no claims'}>"


@dataclass(frozen=True, eq=False, repr=False)
class SignTable(Mapping[tuple[sp.Expr, sp.Expr], Sign | None]):
    """Derived signs: `table[R, t]` is the sign of dR/dt, or None where it stayed undecided."""

    solution: Solution
    of: tuple[sp.Expr, ...]
    by: tuple[sp.Expr, ...]
    results: Mapping[tuple[sp.Expr, sp.Expr], Result] = field(repr=False)
    sizes: Mapping[tuple[sp.Expr, sp.Expr], float] = field(default_factory=dict, repr=False)

    def shown(self, of: sp.Expr, by: sp.Expr) -> str:
        """A cell's sign, with the size of the effect at the calibration if that was asked for."""
        size = self.sizes.get((of, by), math.nan)
        star = "*" * (self.results[of, by].claim.at is not None and self[of, by] is not None)
        return (self[of, by] or "?") + star + ("" if math.isnan(size) else f" ({size:.4g})")

    @property
    def legend(self) -> list[str]:
        """Where the signs hold, if the model states no ranges."""
        if self.solution.system.has_ranges:
            return []
        claims = [result.claim for result in self.results.values() if result.sign]
        proved = [claim.given for claim in claims if claim.at is None]
        bounds = {r for given in proved if given is not None for r in sp.And.make_args(given)}
        where = ", ".join(sorted(map(plain, bounds - {sp.true})))
        lines = ["*: holds at the calibration"] * (len(proved) < len(claims))
        if proved:
            lines += [f"No star: proved wherever it has a value{where and ', for '}{where}"]
        return lines

    def condition(self, of: sp.Expr, by: sp.Expr) -> sp.Basic | None:
        """For a `+/-` cell: the effect is positive if and only if this holds."""
        return self.results[of, by].positive_if

    def __repr__(self) -> str:
        rows = [["", *map(plain, self.of)]]
        rows += [[plain(by), *(self.shown(of, by) for of in self.of)] for by in self.by]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        flips = ((of, by, self.condition(of, by)) for by in self.by for of in self.of)
        notes = [
            str(say("{} > 0 if and only if {}", Total(of, by), c))
            for of, by, c in flips
            if c is not None
        ]
        return "\n".join([*lines, *notes, *self.legend])

    def __getitem__(self, cell: tuple[sp.Expr, sp.Expr]) -> Sign | None:
        return self.results[cell].sign

    def __iter__(self) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)
