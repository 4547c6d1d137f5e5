"""Picking some claims of a paper, or one of its models and some of its quantities."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import sympy as sp

from nareken_symbolic.core.claims import Effect
from nareken_symbolic.core.errors import ModelError, ReadError, listed, suggestion
from nareken_symbolic.core.system import System
from nareken_symbolic.declare.paper import Document, Outputs, Paper
from nareken_symbolic.syntax import inputs

_SEPARATOR = re.compile(r"(?<!\d),|,(?!\d)")
_SMALL_WORDS = {"a", "an", "the", "and", "are", "as", "at", "by", "in", "is", "of", "on", "that"}


def claim_ids(document: Document, wanted: Sequence[str]) -> set[str]:
    """The id of a table, or of one of its rows, stands for those cells."""
    ids = [claim.id for part in document.parts for claim in part.claims]
    found: set[str] = set()
    for name in wanted:
        matches = [name] if name in ids else [id for id in ids if id.startswith(f"{name}/")]
        if not matches:
            known = [*ids, *(id.partition("/")[0] for id in ids)]
            raise ModelError(
                f"{document.title!r} has no claim {name!r}.{suggestion(name, known)}\n"
                "Leave out --claim to see them all."
            )
        found.update(matches)
    return found


def narrowed(document: Document, ids: Collection[str]) -> Document:
    """The paper with only these claims."""
    parts = [
        replace(part, claims=tuple(claim for claim in part.claims if claim.id in ids))
        for part in document.parts
    ]
    return replace(document, parts=tuple(part for part in parts if part.claims))


def models(paper: Paper) -> dict[str, Outputs]:
    """What the paper offers, then its other models, named after their titles."""
    found = dict(paper.outputs)
    for section in paper.sections:
        system = section.model.system
        if all(system is not other.system for other in found.values()):
            words = [w for w in re.findall(r"\w+", system.title.lower()) if w not in _SMALL_WORDS]
            name = "-".join(words[:4]) or "model"
            name = f"{name}-{len(found) + 1}" if name in found else name
            symbols = (*system.unknowns, *system.definitions)
            found[name] = Outputs(system, {symbol.name: symbol for symbol in symbols})
    return found


def model(paper: Paper, name: str | None) -> Outputs:
    """The model with this name; the first one by default."""
    known = models(paper)
    if not known:
        raise ModelError(
            f"{paper.title!r} has no model.\nAdd one with paper.section(title, model)."
        )
    if name is not None and name not in known:
        raise ModelError(
            f"{paper.title!r} has no model {name!r}.{suggestion(name, known)}\n"
            f"Choose {listed(known, 'or')}."
        )
    return known[next(iter(known)) if name is None else name]


def outputs(paper: Paper, name: str | None, of: Sequence[str]) -> Outputs:
    """A model with the quantities `of`, or else with those that it offers."""
    chosen = model(paper, name)
    quantities = {text: _quantity(text, chosen, paper) for text in items(of)}
    if not (quantities or chosen.quantities):
        raise ModelError(
            f"{chosen.system.title!r} has no unknowns or definitions.\n"
            "Give a formula with --of, or name one with model.define."
        )
    return Outputs(chosen.system, quantities) if quantities else chosen


def _quantity(text: str, chosen: Outputs, paper: Paper) -> sp.Expr:
    if text in chosen.quantities:
        return chosen.quantities[text]
    try:
        return inputs.as_expression(text, chosen.system)
    except ReadError:
        for name, other in models(paper).items():
            if text in other.quantities:
                raise ModelError(
                    f"{text} is not in {chosen.system.title!r}, but in {other.system.title!r}.\n"
                    f"Choose that model with --model {name}."
                ) from None
        raise


def largest_sign_table(paper: Paper) -> tuple[System, list[Effect]] | None:
    """The model and the cells of the printed sign table that has the most cells."""
    tables: dict[tuple[System, str], list[Effect]] = {}
    for part in paper.document.parts:
        for claim in part.claims:
            if claim.cell and isinstance(claim.statement, Effect):
                tables.setdefault((part.system, claim.cell.table), []).append(claim.statement)
    found = ((system, cells) for (system, _), cells in tables.items())
    return max(found, key=lambda table: len(table[1]), default=None)


def items(options: Sequence[str]) -> Iterator[str]:
    """The parts of "p,R". A comma inside brackets or between digits separates nothing."""
    for option in options:
        pending: list[str] = []
        for piece in _SEPARATOR.split(option):
            pending.append(piece)
            item = ",".join(pending).strip()
            if sum(map(item.count, "([{")) <= sum(map(item.count, ")]}")):
                pending = []
                if item:
                    yield item
        if pending:
            yield ",".join(pending)
