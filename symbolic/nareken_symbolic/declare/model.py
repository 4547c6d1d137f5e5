"""Declaring a model: symbols, primitive equations, assumptions and a calibration."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeAlias

import sympy as sp

from nareken_symbolic.core.calls import without_calls
from nareken_symbolic.core.errors import ModelError, NarekenError, listed
from nareken_symbolic.core.exact import has_rounding
from nareken_symbolic.core.files import FileName, located
from nareken_symbolic.core.matrices import by_entries, has_matrices, sizes_in
from nareken_symbolic.core.operators import (
    At,
    Expectation,
    Quantile,
    Solvable,
    Total,
    indicator,
    mean_of,
)
from nareken_symbolic.core.paths import Forecast, NoBubbles, Stable
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import (
    Assumption,
    Distribution,
    Dynamics,
    Equation,
    Function,
    Path,
    Role,
    System,
    Variable,
)
from nareken_symbolic.core.trees import is_rational_function, symbols
from nareken_symbolic.declare import paths as in_time
from nareken_symbolic.declare import shocks
from nareken_symbolic.declare.printed_claims import is_for_all
from nareken_symbolic.declare.quantifiers import quantified, running_symbols
from nareken_symbolic.dynamics.optimisation import with_plan
from nareken_symbolic.dynamics.steady_state import linearised, steady_state
from nareken_symbolic.elaborate.definitions import definitions_of
from nareken_symbolic.solve.first_order import slopes
from nareken_symbolic.syntax import inputs
from nareken_symbolic.syntax.inputs import Formula, as_expression, as_relation, checked_tex, several
from nareken_symbolic.syntax.reading.formulas import read_formula
from nareken_symbolic.syntax.reading.manuscript import Excerpt

Symbols: TypeAlias = sp.Symbol | Sequence[sp.Symbol]
Given: TypeAlias = Formula | Sequence[Formula] | None


class Model:
    """The primitives of a model. `system` is an immutable copy of what is declared so far."""

    def __init__(self, title: str = "Model") -> None:
        self.system = System(str(title))

    @staticmethod
    def read(file: FileName) -> "Model":
        """The model in a Dynare file, with its paths, shocks, calibration and steady state."""
        from nareken_symbolic.dynare.model import DynareModel

        return _model_of(DynareModel.read(located(file)).system)

    @property
    def title(self) -> str:
        return self.system.title

    def __getitem__(self, name: str) -> Any:
        """The symbol or function that was declared with this name."""
        matrices = dict(self.system.matrices)
        return matrices[name] if name in matrices else self.system.lookup(name).symbol

    def __repr__(self) -> str:
        return f"Model({self.title!r})"

    def parameter(
        self,
        name: str,
        range: str | None = None,
        *,
        about: str = "",
        tex: str | None = None,
        integer: bool = False,
    ) -> sp.Symbol:
        """A quantity that the model takes as given, anywhere in its range."""
        return self._declare(name, Role.PARAMETER, range, about, tex, integer)

    def parameters(
        self, names: str, range: str | None = None, *, about: str = "", integer: bool = False
    ) -> tuple[sp.Symbol, ...]:
        """Several parameters with one range: "a b c"."""
        return tuple(self.parameter(n, range, about=about, integer=integer) for n in _split(names))

    def unknown(
        self,
        name: str,
        range: str | None = None,
        *,
        about: str = "",
        tex: str | None = None,
        integer: bool = False,
    ) -> sp.Symbol:
        """A quantity that the equations determine. A range picks the branch."""
        return self._declare(name, Role.UNKNOWN, range, about, tex, integer)

    def unknowns(
        self, names: str, range: str | None = None, *, about: str = "", integer: bool = False
    ) -> tuple[sp.Symbol, ...]:
        """Several unknowns with one range: "p x"."""
        return tuple(self.unknown(n, range, about=about, integer=integer) for n in _split(names))

    def index(
        self, name: str, range: str | None = None, *, about: str = "", tex: str | None = None
    ) -> sp.Symbol:
        """A whole number for sums, products, arguments and assumptions on a whole sequence."""
        return self._declare(name, Role.INDEX, range, about, tex, integer=True)

    def matrix(self, name: str, shape: tuple[Formula, Formula], *, about: str = "") -> Any:
        """A matrix of parameters. A size is a number, or a whole parameter: then it is any size."""
        self._check_new(name)
        sizes = [as_expression(size, self.system) for size in several(shape)]
        if len(sizes) != 2 or not all(n.is_integer and n.is_positive is not False for n in sizes):
            raise ModelError(
                f"{shape} is not the size of a matrix.\nGive its rows and columns, each a number "
                'or a model.parameter("n", "[1, inf)", integer=True).'
            )
        matrix = sp.MatrixSymbol(name, *sizes)
        for entry in () if sizes_in(matrix) else by_entries(matrix):
            self.parameter(entry.name, about=about)
        return self._with_matrix(name, matrix)

    def _with_matrix(self, name: str, matrix: sp.Expr) -> Any:
        self.system = replace(self.system, matrices=(*self.system.matrices, (name, matrix)))
        return matrix

    def time(self, name: str = "t", *, continuous: bool = False, about: str = "") -> sp.Symbol:
        """The date: 0, 1, 2, ..., or with `continuous` any number from 0 on."""
        if self.system.dynamics is not None:
            raise ModelError(
                f"{self.title!r} already has the time {self.system.dynamics.time}.\n"
                "For another date, declare a parameter or an index."
            )
        time = self.parameter(name, "[0, inf)", about=about or "time", integer=not continuous)
        self.system = replace(self.system, dynamics=Dynamics(time))
        return time

    def path(
        self,
        name: str,
        range: str | None = None,
        initial: in_time.Initial = None,
        *,
        about: str = "",
        tex: str | None = None,
    ) -> Any:
        """An unknown at each date. With `initial` it is predetermined; without, it may jump.

        `initial` is the value at date 0, or a dict by date such as {0: 1, -1: 1}.
        """
        self._check_new(name)
        path = Path(name, Range.read(range), checked_tex(tex, name), about)
        return self._with_path(
            replace(path, initial=in_time.initial_values(path, initial, self.system))
        )

    def paths(self, names: str, range: str | None = None, *, about: str = "") -> tuple[Any, ...]:
        """Several paths with one range, none of them predetermined: "c y"."""
        return tuple(self.path(name, range, about=about) for name in _split(names))

    def shock(
        self,
        name: str,
        range: str | None = None,
        *,
        mean: Formula = 0,
        deviation: Formula | None = None,
        normal: bool = False,
        values: Mapping[Any, Formula] | None = None,
        over: sp.Symbol | None = None,
        about: str = "",
        tex: str | None = None,
    ) -> Any:
        """A random parameter, independent of other shocks, for use in `expectation`.

        A discrete one has `values`, each with its probability: {1: p, 0: 1 - p}.
        With `over` the time, it is a new draw at each date, known from that date on.
        """
        if normal and (deviation is None or range is not None):
            raise ModelError(f"The normal shock {name} needs a deviation= and takes no range.")
        spread = None if deviation is None else as_expression(deviation, self.system)
        distribution = Distribution(as_expression(mean, self.system), spread, normal)
        if values is not None:
            if normal or deviation is not None or distribution.mean != 0:
                raise ModelError(f"The values= of {name} fix its law.\nLeave out its moments.")
            distribution = shocks.discrete(name, values, self.system)
            range = range or shocks.hull(distribution)
        possible = shocks.implied(name, Range.read(range), distribution)
        if over is None:
            shock = self._declare(
                name, Role.PARAMETER, range, about, tex, distribution=distribution
            )
        else:
            self._check_new(name)
            in_time.require_steps(over, name, self.system)
            drawn = Path(name, Range.read(range), checked_tex(tex, name), about)
            shock = self._with_path(replace(drawn, distribution=distribution))
        self.assume(*possible, about=f"{name} has these moments")
        if over is None:
            self.assume(*distribution.support(shock), about=f"the outcomes of {name}")
        return shock

    def function(
        self,
        name: str,
        range: str | None = None,
        *,
        about: str = "",
        tex: str | None = None,
        decays: bool = False,
    ) -> Any:
        """An unspecified smooth function or a sequence, with all its values in the range.

        One that `decays` ends, or falls at least geometrically, as its last argument grows.
        """
        return self._declare_function(name, range, about, tex, body=None, decays=decays)

    def define(
        self,
        name: str,
        value: Formula,
        *,
        of: Symbols = (),
        about: str = "",
        tex: str | None = None,
    ) -> Any:
        """A name for a formula, or for the other side of name = ...; with `of`, a function."""
        arguments = several(of)
        if isinstance(value, str | Excerpt) and not arguments:
            value = self._other_side(name, value, tex)
        if not arguments and (matrix := inputs.as_matrix(value, self.system)) is not None:
            self._check_new(name)
            return self._with_matrix(name, matrix)
        formula = as_expression(self._noted(value), self.system, free=arguments)
        if has_matrices(formula):
            self._check_new(name)
            return self._with_matrix(name, formula)
        if arguments:
            return self._declare_function(name, None, about, tex, sp.Lambda(arguments, formula))
        # sympy takes milliseconds to find that arithmetic on real symbols need not be whole.
        is_real = is_rational_function(formula) and any(not x.is_integer for x in symbols(formula))
        is_whole = not is_real and bool(formula.is_integer)
        return self._declare(name, Role.DEFINITION, None, about, tex, is_whole, value=formula)

    def equation(self, name: str, relation: Formula, *, about: str = "") -> None:
        """A primitive equation, such as a budget constraint."""
        laws = self.system.dynamics.laws if self.system.dynamics else ()
        if any(
            equation.name == name for known in (self.system.equations, laws) for equation in known
        ):
            raise ModelError(f"There is already an equation {name!r}.\nGive this one another name.")
        equality = as_relation(self._noted(relation), self.system)
        if has_matrices(equality):
            raise ModelError(f"{name!r} has a matrix of any size.\nState it with model.assume.")
        if isinstance(equality, sp.And) and inputs.may_hold_matrices(relation, self.system):
            for number, row in enumerate(equality.args, 1):
                self.equation(f"{name}: {number}", row, about=about)
            return
        if equality in (sp.true, sp.false):
            raise ModelError(
                f"The equation {name!r} is always {str(equality).lower()}, so it determines "
                "nothing.\nCheck its sides; for a first-order condition use model.maximise."
            )
        if in_time.is_on_paths(equality, self.system):
            self.system = in_time.with_law(self.system, str(name), equality, about)
            return
        if not isinstance(equality, sp.Eq):
            raise ModelError(
                f"{name!r} is not one equation: {equality}.\n"
                "Write sp.Eq(left, right); an inequality goes in model.assume."
            )
        added = Equation(str(name), equality.lhs, equality.rhs, about)
        self.system = self.system.with_equation(added)

    def maximise(
        self, name: str, objective: Formula, over: Symbols, subject_to: Sequence[Formula] = ()
    ) -> tuple[sp.Symbol, ...]:
        """Add the first-order conditions for an interior optimum, and the constraints.

        The Lagrangian is objective + multiplier * (right - left) for each constraint. Returns
        the multipliers, which are new unknowns. Unknowns not in `over` are taken as given.
        Over paths, the objective is a discounted sum or integral, and the multipliers are paths
        in current value.
        """
        if chosen := in_time.chosen_paths(over, self.system):
            return self._plan(name, objective, chosen, several(subject_to))
        choices = [inputs.variable(choice, self.system).symbol for choice in several(over)]
        lagrangian = as_expression(self._noted(objective), self.system)
        multipliers = []
        for number, constraint in enumerate(several(subject_to), 1):
            self.equation(f"{name}: constraint {number}", constraint)
            added = self.system.equations[-1]
            multipliers.append(self.unknown(self._multiplier(), about=f"multiplier in {name}"))
            lagrangian += multipliers[-1] * (added.right - added.left)
        found, worked_out = slopes(self.system, self._written_out(lagrangian), choices)
        for choice, slope in zip(choices, found, strict=True):
            self.equation(f"{name}: {choice}", sp.Eq(slope, 0))
            *earlier, added = self.system.equations
            marked = replace(added, choice=choice, objective=lagrangian, worked_out=worked_out)
            self.system = replace(self.system, equations=(*earlier, marked))
        return tuple(multipliers)

    def assume(self, *relations: Formula, about: str = "", everywhere: bool | None = None) -> None:
        """Narrow the domain.

        An inequality on functions alone, such as D(p).diff(p) < 0 or l(x + 1) <= l(x), holds for
        every argument in the range of p or x. `everywhere=False` states it at the model's own p
        only; `everywhere=True` makes any assumption hold for all arguments.
        """
        for formula in relations:
            free = running_symbols(formula, self.system)
            relation = as_relation(self._noted(formula), self.system, free=free)
            if has_matrices(relation):
                known = (*self.system.matrix_assumptions, *sp.And.make_args(relation))
                self.system = replace(self.system, matrix_assumptions=known)
                continue
            parts = [p for p in sp.And.make_args(relation) if not self._assumed_in_time(p, about)]
            is_general = everywhere is None and is_for_all(formula)
            reach = True if is_general else everywhere
            added = [Assumption(p, about, quantified(p, free, reach)) for p in parts]
            self.system = replace(self.system, assumptions=(*self.system.assumptions, *added))

    def calibrate(self, values: Mapping[Any, object] | None = None, /, **named: object) -> None:
        """Give parameters their values, and functions their data."""
        added = inputs.settings(values or {}, self.system) | inputs.settings(named, self.system)
        if any(map(has_rounding, (*(values or {}).values(), *named.values()))):
            self.system = replace(self.system, has_rounding=True)
        calibration = {**self.system.settings, **added}
        self.system = replace(self.system, calibration=tuple(calibration.items()))

    def parse(self, text: str, *, decimal: str | None = None) -> sp.Basic:
        """Plain text or LaTeX as sympy, over this model's symbols."""
        return read_formula(text, self.system, decimal)

    def derivative(self, of: Formula, by: Formula) -> sp.Expr:
        """The effect of a parameter on a quantity once all unknowns adjust, for use in claims."""
        return Total(as_expression(of, self.system), inputs.direction(by, self.system))

    def at(self, of: Formula, values: Mapping[Any, Formula]) -> sp.Expr:
        """What a quantity would be at other parameter values, for use in claims."""
        moves = [
            sp.Tuple(inputs.parameter(key, self.system), as_expression(value, self.system))
            for key, value in values.items()
        ]
        for symbol, value in moves:
            if symbol.is_integer and not value.is_integer:
                raise ModelError(
                    f"{symbol} is a whole number, and {value} need not be.\nUse sp.floor."
                )
        return At(as_expression(of, self.system), *moves)

    def expectation(self, of: Formula, given: Given = None) -> sp.Expr:
        """The mean of a quantity over the shocks.

        `given` is a quantity or a relation that is known, or a list of them; or a date.
        """
        quantity = as_expression(of, self.system, free=running_symbols(of, self.system))
        if given is None:
            return Expectation(quantity)
        known = [inputs.as_sympy(part, self.system) for part in several(given)]
        if self.system.dynamics and len(known) == 1 and shocks.is_date(known[0], self.system):
            return Forecast(quantity, in_time.date(known[0], self.system))
        return mean_of(quantity, *known)

    def probability(self, relation: Formula, given: Given = None) -> sp.Expr:
        """The chance that a relation holds. `given` is as for `expectation`."""
        free = running_symbols(relation, self.system)
        return self.expectation(indicator(as_relation(relation, self.system, free=free)), given)

    def quantile(self, of: Formula, level: Formula) -> sp.Expr:
        """The least value that a quantity stays at or below with at least the chance `level`."""
        chance = as_expression(level, self.system)
        if chance.is_number and not 0 < chance < 1:
            raise ModelError(f"{level} is no level of a quantile.\nGive a chance, such as 0.975.")
        return Quantile(as_expression(of, self.system), chance)

    def solvable(self, unique: bool = False) -> sp.Basic:
        """That the equations have a solution in the unknowns' ranges; if `unique`, exactly one.

        It is a relation in the parameters, and a claim that holds it is about all their values.
        """
        if not self.system.equations:
            hint = (
                "Use model.steady_state().solvable()."
                if self.system.paths
                else "Declare them first."
            )
            raise ModelError(f"{self.title!r} has no equations to solve for unknowns.\n{hint}")
        return Solvable(self.system, bool(unique))

    def steady_state(self) -> "Model":
        """An ordinary model: each path is an unknown of that name, and each shock at its mean."""
        in_time.dynamics_of(self.system, "a steady state")
        return _model_of(steady_state(self.system))

    def linearise(self, log: bool | Sequence[Any] = False) -> "Model":
        """The first-order model around the steady state: each name stands for its deviation.

        With `log`, that of its logarithm; give a list to take logarithms of some paths only.
        """
        in_time.dynamics_of(self.system, "linearising")
        return _model_of(linearised(self.system, in_time.in_logarithms(log, self.system)))

    def stable(self, near: Mapping[Any, Formula] | None = None) -> sp.Basic:
        """That from each start near the steady state, exactly one linearised path converges to it.

        It is a relation in the parameters. `near` picks one of several steady states.
        """
        in_time.dynamics_of(self.system, "stability")
        return Stable(self.system, in_time.guesses(near, self.system))

    def no_bubbles(self) -> sp.Basic:
        """For `assume`: no path explodes; after `maximise`, the transversality condition."""
        in_time.dynamics_of(self.system, "ruling out bubbles")
        return NoBubbles()

    def extend(self, title: str | None = None) -> "Model":
        """A copy to declare more in; this model stays as it is."""
        copy = Model()
        copy.system = replace(self.system, title=title or self.title)
        return copy

    def reclose(self, title: str | None = None, *, fix: Symbols, free: Symbols) -> "Model":
        """A copy in which the unknowns or definitions `fix` are given, and `free` adjust."""
        fixed = [inputs.variable(symbol, self.system) for symbol in several(fix)]
        freed = [inputs.parameter(symbol, self.system) for symbol in several(free)]
        if len(fixed) != len(freed) or any(v.role is Role.PARAMETER for v in fixed):
            raise ModelError(
                f"Cannot fix {listed(v.name for v in fixed)} by freeing {listed(freed)}.\n"
                "Free one parameter for each unknown or definition that you fix."
            )
        copy = self.extend(title or f"{self.title}, given {listed(v.name for v in fixed)}")
        for old in fixed:
            copy._change(old.symbol, role=Role.PARAMETER, value=None)
            if old.value is not None:
                copy.equation(f"definition of {old.name}", sp.Eq(old.symbol, old.value))
        for symbol in freed:
            copy._change(symbol, role=Role.UNKNOWN)
        return copy

    def redefine(self, parameter: sp.Symbol, value: Formula) -> None:
        """Replace a parameter by a formula in other symbols. Its range stays in force."""
        symbol = inputs.parameter(parameter, self.system)
        formula = as_expression(self._noted(value), self.system)
        if symbol in self._written_out(formula).free_symbols:
            raise ModelError(
                f"The new formula for {symbol} depends on {symbol} itself.\n"
                "Write it in a new parameter with another name."
            )
        self._change(symbol, role=Role.DEFINITION, value=formula)

    def _declare(
        self,
        name: str,
        role: Role,
        range: str | None,
        about: str,
        tex: str | None,
        integer: bool = False,
        **details: Any,
    ) -> sp.Symbol:
        self._check_new(name)
        # Ranges stay out of sympy's assumptions: no verdict should rest on its own rewriting.
        symbol = sp.Symbol(name, integer=True) if integer else sp.Symbol(name, real=True)
        bounds = Range.read(range).whole() if integer else Range.read(range)
        if bounds.low > bounds.high:
            raise ModelError(f"The range {range} of {name} holds no whole number.\nWiden it.")
        added = Variable(symbol, role, bounds, checked_tex(tex, name), about, **details)
        self.system = self.system.with_variable(added)
        return symbol

    def _declare_function(
        self,
        name: str,
        range: str | None,
        about: str,
        tex: str | None,
        body: sp.Lambda | None,
        decays: bool = False,
    ) -> Any:
        self._check_new(name)
        added = Function(name, Range.read(range), checked_tex(tex, name), about, body, decays)
        self.system = replace(self.system, functions=(*self.system.functions, added))
        return added.symbol

    def _with_path(self, path: Path) -> Any:
        dynamics = in_time.dynamics_of(self.system, f"the path {path.name}")
        if (
            path.tex == inputs.default_tex(path.name)
            and path.tex.endswith("}")
            and "_" in path.name
        ):
            dated = path.tex if dynamics.is_continuous else path.tex[:-1] + r",\cdot}"
            path = replace(path, tex=dated)
        self.system = replace(self.system, functions=(*self.system.functions, path))
        return path.symbol

    def _plan(
        self, name: str, objective: Formula, choices: list[Path], subject_to: Sequence[Formula]
    ) -> tuple[Any, ...]:
        constraints = []
        for number, constraint in enumerate(subject_to, 1):
            self.equation(law := f"{name}: constraint {number}", constraint)
            if in_time.holds_at_each_date(law, self.system):
                multiplier = self.path(self._multiplier(), about=f"multiplier in {name}")
                constraints.append((self.system.paths[multiplier.name], law))
        value = as_expression(self._noted(objective), self.system)
        self.system = with_plan(self.system, name, value, choices, constraints)
        return tuple(multiplier.symbol for multiplier, _ in constraints)

    def _multiplier(self) -> str:
        return f"lambda_{sum(name.startswith('lambda_') for name in self.system.declared) + 1}"

    def _assumed_in_time(self, relation: sp.Basic, about: str) -> bool:
        narrowed = in_time.with_assumption(self.system, relation, about)
        self.system = narrowed or self.system
        return narrowed is not None

    def _other_side(self, name: str, text: str | Excerpt, tex: str | None) -> Formula:
        """The text as it is, unless it is an equation for the name that is being defined."""
        trial = self.extend()
        symbol = trial.parameter(name, tex=tex)
        with suppress(NarekenError):
            read = read_formula(text, trial.system)
            if isinstance(read, sp.Eq) and read.lhs == symbol and not read.rhs.has(symbol):
                return read.rhs
        return text

    def _noted(self, formula: Formula) -> Formula:
        """The formula as it is, after noting whether it came with a computed float."""
        if has_rounding(formula):
            self.system = replace(self.system, has_rounding=True)
        return formula

    def _check_new(self, name: str) -> None:
        if not isinstance(name, str) or not name.isidentifier():
            raise ModelError(
                f"{name!r} is not a name.\nUse letters, digits and _, and give the printed form "
                'as tex=; for several at once use the plural, such as parameters("a b").'
            )
        if name in self.system.declared or name in dict(self.system.matrices):
            raise ModelError(f"{name} is already declared in {self.title!r}.\nUse another name.")

    def _change(self, symbol: sp.Symbol, **changes: Any) -> None:
        system = self.system
        changes["former_role"] = system.by_symbol[symbol].role
        variables = [replace(v, **changes) if v.symbol == symbol else v for v in system.variables]
        calibration = [(name, value) for name, value in system.calibration if name != symbol.name]
        self.system = replace(system, variables=tuple(variables), calibration=tuple(calibration))

    def _written_out(self, expression: sp.Expr) -> sp.Expr:
        definitions = definitions_of(self.system)
        return without_calls(definitions.expanded(definitions.written(expression)))


def _model_of(system: System) -> Model:
    model = Model()
    model.system = system
    return model


def _split(names: str) -> list[str]:
    return [name for name in re.split(r"[\s,]+", names) if name]
