"""Results as JSON. docs/command-line.md describes the shape."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

import sympy as sp

from nareken_reports.findings import findings
from nareken_symbolic.check.results import Result, Results
from nareken_symbolic.check.steps.results import ManuscriptResults
from nareken_symbolic.core.claims import Step
from nareken_symbolic.core.files import Location
from nareken_symbolic.syntax.printing import plain
from nareken_symbolic.syntax.printing.layout import is_too_long
from nareken_symbolic.syntax.statements import as_printed

VERSION = 1  # goes up when a key is removed or changes its meaning

Json = dict[str, Any]


def as_json(papers: Iterable[Results]) -> str:
    """The papers as one document, in ASCII so that it survives any console."""
    document = {"version": VERSION, "papers": [_paper(results) for results in papers]}
    return json.dumps(document, indent=2, allow_nan=False)


def _paper(results: Results) -> Json:
    document = results.document
    return {
        "title": document.title,
        "source": str(document.source) or None,
        "counts": dict(results.counts),
        "claims": [
            _claim(results[claim.id], part.title)
            for part in document.parts
            for claim in part.claims
        ],
        "findings": [[result.id for result in found.results] for found in findings(results)],
        "uncovered": [
            {"label": equation.label, "location": _location(equation.location)}
            for equation in document.uncovered
        ],
        **(_manuscript(results) if isinstance(results, ManuscriptResults) else {}),
    }


def _manuscript(results: ManuscriptResults) -> Json:
    return {
        "displays": [
            {"location": _location(d.location), "read": d.is_read, "reason": d.reason or None}
            for d in results.displays
        ],
        "problems": list(results.reading.text.problems),
    }


def _step(step: Step) -> Json:
    return {
        "premises": [
            _location(place) for place in dict.fromkeys(p.location for p in step.premises)
        ],
        "undecided_premises": [_location(p.location) for p in step.premises if p.is_undecided],
        "reading": _formula(step.relation),
        "corrected": step.corrected or None,
    }


def _claim(result: Result, section: str) -> Json:
    claim, estimate = result.claim, result.estimate
    return {
        "id": claim.id,
        "kind": claim.kind,
        "verdict": result.verdict,
        "unexpected": result.surprising,
        "statement": str(as_printed(claim)),
        "section": section,
        "place": str(claim.place) or None,
        "about": str(claim.about) or None,
        "quote": claim.quote or None,
        "location": claim.location and _location(claim.location),
        "cell": claim.cell and {key: str(label) for key, label in asdict(claim.cell).items()},
        "erratum": claim.erratum,
        "reconstructed": bool(claim.reconstructed),
        "ambiguous": bool(claim.ambiguous),
        "origin": claim.origin,
        "corrects": claim.corrects,
        "method": result.method or None,
        "argument": [str(step) for step in result.argument],
        "reason": result.reason or None,
        "audit": result.audit
        and {"points": result.audit.points, "reason": result.audit.reason or None},
        "conditions": [plain(condition) for condition in result.conditions],
        "truth": result.truth and str(result.truth),
        "witness": None if result.witness is None else _exact(result.witness),
        "witnesses": [
            {"point": _exact(witness.point), "values": _exact(witness.values)}
            for witness in result.witnesses
        ],
        "repair": _formula(result.repair),
        "impact": result.impact and dict(result.impact),
        "fails": result.fails,
        "link": _formula(result.link),
        "follows": dict(result.follows),
        "derived": _formula(result.derived),
        "inputs": _exact(result.inputs),
        "value": _number(result.value),
        "estimate": estimate
        and {
            "mean": _number(estimate.mean),
            "standard_error": _number(estimate.standard_error),
            "paths": int(estimate.paths),
        },
        "sign": result.sign,
        "positive_if": _formula(result.positive_if),
        **(_step(claim.statement) if isinstance(claim.statement, Step) else {}),
    }


def _location(location: Location) -> Json:
    return {"file": str(location.file), "line": location.line}


def _exact(values: Mapping[sp.Expr, sp.Expr]) -> dict[str, str]:
    return {plain(name): plain(value) for name, value in values.items()}


def _formula(formula: sp.Basic | None) -> str | None:
    return None if formula is None or is_too_long(formula) else plain(formula)


def _number(value: sp.Expr | float | None) -> float | None:
    """JSON has no infinity and no nan."""
    return float(value) if value is not None and math.isfinite(value) else None
