"""Checks on what a user declares, shared by models and claims."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction
from sympy.logic.boolalg import Boolean
from sympy.printing.latex import translate
from sympy.utilities.iterables import connected_components

from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.core.exact import exact
from nareken_symbolic.core.matrices import by_entries, has_matrices, is_matrix, sizes_in
from nareken_symbolic.core.operators import Approximately, Total
from nareken_symbolic.core.system import Function, Input, Role, Setting, System, Variable
from nareken_symbolic.core.trees import substituted
from nareken_symbolic.syntax.function_data import tabulated
from nareken_symbolic.syntax.reading.formulas import read_formula
from nareken_symbolic.syntax.reading.manuscript import Excerpt
from nareken_symbolic.syntax.reading.numbers import read_number

Formula: TypeAlias = sp.Basic | str | float | Excerpt
"""A sympy object, a number, or plain text or LaTeX over the model's symbols, perhaps quoted."""


def as_sympy(
    formula: Formula, system: System, decimal: str | None = None, free: tuple[sp.Symbol, ...] = ()
) -> sp.Basic:
    """The formula as exact sympy over the model's symbols, and those in `free`."""
    if isinstance(formula, str | Excerpt):
        value = read_formula(formula, system, decimal)
    elif isinstance(formula, UndefinedFunction):
        value = _at_any_date(formula.name, system)
    else:
        value = exact(formula.as_immutable() if isinstance(formula, sp.MatrixBase) else formula)
    if has_matrices(value):
        for matrix in sorted(
            value.atoms(sp.MatrixSymbol) - set(dict(system.matrices).values()), key=str
        ):
            raise ModelError(f"The matrix {matrix} is not declared.\nDeclare it with model.matrix.")
        if sizes_in(value):
            return value
        value = by_entries(value)
    if value.has(sp.nan, sp.zoo, sp.I):
        raise ModelError(f"{value} is not a real formula.\nLook for a division by zero or a root.")
    if value.has(Approximately):
        raise ModelError(
            f"{value} is an approximation, which is neither true nor false.\n"
            "Say how near it is with claims.approximation or claims.number."
        )
    value = value.replace(_is_total_derivative, _as_total)
    value = value.replace(lambda part: isinstance(part, sp.Sum | sp.Product), _with_whole_index)
    for call in sorted(value.atoms(AppliedUndef), key=str):
        value = value.replace(call.func, _declared_function(call, system))
    used = sorted(value.free_symbols - set(free), key=str)
    strangers = [symbol for symbol in used if symbol not in system.by_symbol]
    value = substituted(value, {s: variable(s, system).symbol for s in strangers})
    for series in sorted(value.atoms(sp.Sum, sp.Product), key=str):
        _check_whole_ends(series)
    for symbol in sorted(value.free_symbols - set(free), key=str):
        if system.by_symbol[symbol].role is Role.INDEX:
            raise ModelError(
                f"The index {symbol} stands outside any sum or product in {value}.\n"
                f'For one arbitrary value, declare model.parameter("{symbol}", integer=True).'
            )
    return value


def as_expression(
    formula: Formula, system: System, decimal: str | None = None, free: tuple[sp.Symbol, ...] = ()
) -> sp.Expr:
    value = as_sympy(formula, system, decimal, free)
    if is_matrix(value) and value.shape == (1, 1):
        value = sp.Trace(value) if sizes_in(value) else value[0]
    if is_matrix(value):
        raise ModelError(f"{value} holds a matrix, where a number is needed.\nGive its entries.")
    if not isinstance(value, sp.Expr):
        raise ModelError(f"{value} is a relation, where a quantity is needed.\nGive one side only.")
    return value


def may_hold_matrices(formula: Formula, system: System) -> bool:
    if isinstance(formula, str | Excerpt):
        return bool(system.matrices) or "matrix}" in str(getattr(formula, "text", formula))
    return is_matrix(formula) or (isinstance(formula, sp.Basic) and has_matrices(formula))


def as_matrix(formula: Formula, system: System, decimal: str | None = None) -> sp.Expr | None:
    """None if it is anything else."""
    value = as_sympy(formula, system, decimal) if may_hold_matrices(formula, system) else None
    return value if is_matrix(value) else None


def as_approximation(formula: Formula, system: System, decimal: str | None = None) -> sp.Expr:
    """A quantity, or the right side of a ≈ b."""
    if isinstance(formula, str | Excerpt):
        formula = read_formula(formula, system, decimal)
        formula = formula.args[1] if isinstance(formula, Approximately) else formula
    return as_expression(formula, system, decimal)


def as_relation(
    formula: Formula, system: System, decimal: str | None = None, free: tuple[sp.Symbol, ...] = ()
) -> sp.Basic:
    if isinstance(formula, bool):
        raise ModelError(
            f"The relation is the Python value {formula}: == and != compare how formulas are "
            "written.\nWrite sp.Eq(left, right) or sp.Ne(left, right)."
        )
    value = as_sympy(formula, system, decimal, free)
    if not isinstance(value, Boolean) or isinstance(value, sp.Symbol):
        raise ModelError(f"{value} is not a relation.\nWrite one such as x > 0 or sp.Eq(x, y).")
    return value


def sides(chain: sp.Basic, of: sp.Expr) -> list[sp.Expr]:
    """The sides of a = b, or of a = b = c. Of several equations, the one that holds `of`."""
    links = chain.args if isinstance(chain, sp.And) else (chain,)
    if not all(isinstance(link, sp.Eq) for link in links):
        raise ModelError(f"{chain} is not a formula or an equation.\nState it with claims.holds.")
    every_side = _in_reading_order(links)
    chains = connected_components((every_side, [link.args for link in links]))
    own = chains if len(chains) == 1 else [found for found in chains if of in found]
    if not own:
        raise ModelError(
            f"None of the {len(chains)} equations in {chain} gives {of}.\n"
            "Quote one equation, or state them together with claims.holds."
        )
    return [side for side in every_side if side in own[0]]


def _in_reading_order(links: Sequence[sp.Eq]) -> list[sp.Expr]:
    """sympy sorts the links of a chain, but each keeps its left and right."""
    following = {link.lhs: link.rhs for link in links}
    found: dict[sp.Expr, None] = {}
    for side in sorted(following, key=lambda left: left in following.values()):
        while side not in found:
            found[side] = None
            side = following.get(side, side)
    return list(found | dict.fromkeys(link.rhs for link in links))


def several(items: Any) -> tuple[Any, ...]:
    """A list as a tuple, and one item as a tuple of one."""
    is_many = isinstance(items, Iterable) and not isinstance(items, str | sp.Basic)
    return tuple(items) if is_many else (items,)


def quantities(of: Any, system: System) -> tuple[tuple[str | None, sp.Expr], ...]:
    """Formulas as expressions, with their labels if they come as a mapping."""
    pairs = of.items() if isinstance(of, Mapping) else [(None, item) for item in several(of)]
    return tuple((label, as_expression(formula, system)) for label, formula in pairs)


def variable(key: sp.Symbol | str, system: System) -> Variable:
    """The declared variable with this symbol or name."""
    found = system.lookup(str(key))
    if not isinstance(found, Variable):
        raise ModelError(f"{key} is a function.\nGive it an argument, such as {key}(x).")
    return found


def parameter(key: sp.Symbol | str, system: System) -> sp.Symbol:
    """The parameter with this symbol or name."""
    found = variable(key, system)
    if found.role is Role.DEFINITION and not system.has_ranges:
        raise ModelError(
            f"{key} cannot be moved in {system.title!r}: its file computes it, or gives a steady "
            "state that holds only at its value.\nChange it in the file; `nareken check` shows "
            "which equations rely on a value."
        )
    if found.role is not Role.PARAMETER:
        raise ModelError(
            f"{key} is not a parameter of {system.title!r}: the model determines it.\n"
            f"To set or move it, use model.reclose(fix={key}, free=<a parameter>)."
        )
    return found.symbol


def direction(by: Formula, system: System) -> sp.Expr:
    """A parameter, or a sum of parameters that move together, such as q + z."""
    move = as_expression(by, system)
    for term in sp.Add.make_args(move):
        _, symbol = term.as_coeff_Mul()
        if not symbol.is_Symbol:
            raise ModelError(
                f"{move} is not a direction.\nGive a parameter, or a sum of them such as q + z."
            )
        parameter(symbol, system)
    return move


def settings(
    values: Mapping[Any, object], system: System, decimal: str | None = None
) -> dict[str, Setting]:
    """Values for parameters and data for functions, checked against their ranges."""
    if not isinstance(values, Mapping):
        raise ModelError(f"{values!r} is not a dict of values.\nWrite one such as {{t: 2}}.")
    checked: dict[str, Setting] = {}
    for key, value in _by_entries(values, system):
        declared = system.lookup(str(key))
        if declared.name in system.paths:
            raise ModelError(
                f"{key} is a path, which the model determines.\n"
                "Make its initial= a parameter, and give that a value."
            )
        if isinstance(declared, Function):
            checked[declared.name] = _function_setting(declared, value, system)
        else:
            parameter(key, system)
            checked[declared.name] = _number_setting(declared, value, decimal)
    return checked


def _by_entries(values: Mapping[Any, Any], system: System) -> Iterator[tuple[Any, object]]:
    """The rows that are given for a matrix, as a value for each of its entries."""
    for key, value in values.items():
        if (matrix := dict(system.matrices).get(str(key))) is None:
            yield key, value
            continue
        rows = [
            several(row) for row in several(value.tolist() if hasattr(value, "tolist") else value)
        ]
        if [len(row) for row in rows] != [matrix.cols] * len(rows) or len(rows) != matrix.rows:
            raise ModelError(
                f"{key} has the size {matrix.shape}.\nGive it so many rows of numbers."
            )
        yield from zip(by_entries(matrix), chain(*rows), strict=True)


def rounded(printed: str, *, nearest: float | None = None, decimal: str | None = None) -> Input:
    """An input that the paper prints rounded: any value that rounds to these digits."""
    if not isinstance(printed, str):
        raise ModelError(f'Give the digits as text, such as rounded("{printed}").')
    number = read_number(printed, decimal)
    return Input(number.value, number.step if nearest is None else exact(nearest) * number.unit)


def assumed(value: float | str) -> Input:
    """An input that the paper does not print: a mismatch that rests on it is undecided."""
    return replace(as_input(value, None), assumed=True)


def checked_tex(tex: str | None, name: str) -> str:
    """Python reads the \\t of "\\theta" as a tab, and the symbol would print as heta."""
    if tex is not None and not (isinstance(tex, str) and tex.isprintable()):
        raise ModelError(
            f"The tex= of {name} is {tex!r}, which is not plain text.\n"
            'Put an r before the quote, as in tex=r"\\theta".'
        )
    return tex or default_tex(name)


def default_tex(name: str) -> str:
    """How a name prints unless told otherwise: alpha_y as \\alpha_{y}."""
    head, *scripts = [_tex_word(word) for word in name.split("_") if word] or [r"\_"]
    return f"{head}_{{{','.join(scripts)}}}" if scripts else head


def _tex_word(word: str) -> str:
    if (numbered := re.fullmatch(r"(\D+)(\d+)", word)) is not None:
        return f"{{{_tex_word(numbered[1])}_{{{numbered[2]}}}}}"
    if len(word) == 1 or word.isdigit():
        return word
    known = str(translate(word))
    return known if re.fullmatch(r"\\[A-Za-z]+", known) else rf"\mathit{{{word}}}"


def as_input(value: object, decimal: str | None) -> Input:
    if isinstance(value, Input):
        return value
    if isinstance(value, str):
        is_fraction = re.fullmatch(r"\s*-?\d+\s*/\s*[1-9]\d*\s*", value)
        return Input(sp.Rational(value) if is_fraction else read_number(value, decimal).value)
    number = exact(value)
    if not (number.is_number and number.is_real):
        raise ModelError(f"{value} is not a finite number.\nCalibrate with numbers, such as 0.03.")
    return Input(number)


def _number_setting(declared: Variable, value: object, decimal: str | None) -> Input:
    setting = as_input(value, decimal)
    if setting.value not in declared.range or (declared.integer and not setting.value.is_integer):
        kind = "the whole numbers in its range" if declared.integer else "its range"
        raise ModelError(
            f"{declared.name} = {setting.value if isinstance(value, Input) else value} lies "
            f"outside {kind} {declared.range}.\nChange the value, or the range in the declaration."
        )
    return setting


def _function_setting(declared: Function, value: object, system: System) -> Setting:
    if hasattr(value, "formula") and _is_smooth(declared, system):
        value = value.formula()
    if isinstance(value, sp.Lambda):
        return sp.Lambda(value.variables, as_expression(value.expr, system, free=value.variables))
    return tabulated(declared, value, lambda number: as_input(number, None).value)


def _at_any_date(name: str, system: System) -> sp.Expr:
    """A path without its date: F(t), or in a steady state the unknown of that name."""
    if system.dynamics and name in system.paths:
        return system.paths[name].symbol(system.dynamics.time)
    return variable(name, system).symbol


def _is_smooth(declared: Function, system: System) -> bool:
    """Whether the model assumes something of its derivative, which a table does not have."""
    slopes = (slope for a in system.assumptions for slope in a.relation.atoms(sp.Derivative))
    return any(slope.has(declared.symbol) for slope in slopes)


def _declared_function(call: AppliedUndef, system: System) -> Any:
    declared = system.lookup(call.name)
    if not isinstance(declared, Function):
        raise ModelError(f"{call.name} is not a function.\nDeclare one with model.function.")
    if call.name in system.paths and len(call.args) != 1:
        raise ModelError(f"{call} has several dates.\nA path takes one, as in {call.name}(t).")
    if declared.body is not None and len(call.args) != len(declared.body.variables):
        raise ModelError(
            f"{call} has the wrong number of arguments.\n"
            f"It is defined as {declared.symbol(*declared.body.variables)}."
        )
    return declared.symbol


def _is_total_derivative(part: sp.Basic) -> bool:
    if not isinstance(part, sp.Derivative):
        return False
    return not isinstance(part.expr, AppliedUndef) or not part.expr.has(*part.variables)


def _as_total(derivative: sp.Derivative) -> sp.Expr:
    result = derivative.expr
    for symbol in derivative.variables:
        result = Total(result, symbol)
    return result


def _check_whole_ends(series: sp.Expr) -> None:
    for end in (end for limits in series.limits for end in limits[1:] if not end.is_integer):
        if loose := sorted((s for s in end.free_symbols if not s.is_integer), key=str):
            raise ModelError(
                f"A sum or product runs to {end}, which need not be a whole number.\n"
                f"Declare {loose[0]} with integer=True, or use sp.floor."
            )


def _with_whole_index(series: sp.Expr) -> sp.Expr:
    term = series.function
    for index, first, last in series.limits:
        whole = sp.Symbol(index.name, integer=True)
        term = series.func(substituted(term, {index: whole}), (whole, first, last))
    return term
