"""A file's exogenous variables, as shocks over time."""

from collections.abc import Iterator, Mapping

import sympy as sp

from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Distribution, Function, Path
from nareken_symbolic.core.trees import substituted, symbols
from nareken_symbolic.dynare.labels import tex_of
from nareken_symbolic.dynare.statements import ModFile
from nareken_symbolic.dynare.workspace import symbol


def shocks_of(
    file: ModFile, means: Mapping[sp.Symbol, sp.Expr], levels: Mapping[sp.Symbol, sp.Symbol]
) -> Iterator[Function]:
    """Normal where the file gives a variance, and else with any law.

    Declared shocks are independent, so those that are correlated become combinations of others.
    """
    known = {x for x in file.workspace.values if file.kinds.get(x.name) != "varexo"} | levels.keys()
    moments = {
        key: substituted(x, levels) for key, x in file.moments.items() if symbols(x) <= known
    }
    deviations = {
        names[0]: sp.sqrt(x) if word == "var" else x if x.is_nonnegative else sp.Abs(x)
        for (word, *names), x in moments.items()
        if len(names) == 1
    }
    covariances = {
        frozenset(names): x if word == "var" else x * deviations[names[0]] * deviations[names[1]]
        for (word, *names), x in moments.items()
        if len(set(names) & deviations.keys() & set(file.named("varexo"))) == 2 and x != 0
    }
    loadings: dict[str, dict[str, sp.Expr]] = {}  # Cholesky's factor
    for name in file.named("varexo"):
        label, mean, deviation = file.labels[name], means[symbol(name)], deviations.get(name)
        described = name, Range(), tex_of(name, label), label.long_name
        if not any(name in pair for pair in covariances):
            yield Path(
                *described, distribution=Distribution(mean, deviation, deviation is not None)
            )
            continue
        row: dict[str, sp.Expr] = {}
        for other, own in loadings.items():
            rest = covariances.get(frozenset((name, other)), 0) - sum(row[x] * own[x] for x in row)
            row[other] = rest / own[other] if own[other] != 0 else sp.S.Zero
        row[name] = sp.sqrt(deviations[name] ** 2 - sum(x**2 for x in row.values()))
        loadings[name] = row
        draws = {x: file.model.unused(f"{x}_draw") for x in row}
        standard = Distribution(sp.S.Zero, sp.S.One, normal=True)
        yield Path(draws[name], Range(), tex_of(draws[name], None), distribution=standard)
        total = mean + sum(weight * file.model.value(draws[x]) for x, weight in row.items())
        yield Function(*described, body=sp.Lambda(file.model.time, total))
