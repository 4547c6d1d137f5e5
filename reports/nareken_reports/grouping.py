"""Results that are told together, on a terminal and in a report alike."""

from collections.abc import Callable, Hashable, Iterable

from nareken_symbolic.check.results import Result


def grouped(
    results: Iterable[Result], key: Callable[[Result], Hashable]
) -> dict[Hashable, list[Result]]:
    groups: dict[Hashable, list[Result]] = {}
    for result in results:
        groups.setdefault(key(result), []).append(result)
    return groups


def by_table(results: Iterable[Result]) -> list[list[Result]]:
    """The cells of each table, and every other claim on its own."""
    return [*grouped(results, lambda r: (r.claim.cell.table,) if r.claim.cell else r.id).values()]


def by_fault(results: Iterable[Result]) -> list[list[Result]]:
    """The numbers of one table that share an erratum are one finding."""

    def fault(result: Result) -> Hashable:
        claim = result.claim
        if claim.cell is None or claim.kind != "number":
            return claim.id
        return claim.cell.table, claim.erratum, claim.reconstructed, result.verdict

    return [*grouped(results, fault).values()]
