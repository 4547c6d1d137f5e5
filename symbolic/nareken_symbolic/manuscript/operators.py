"""What a manuscript writes with no model behind it: means, probabilities and optima."""

from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.symbol import Str

from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.trees import substituted
from nareken_symbolic.syntax.reading.grammar.operations import Refused, differentiated

MEAN, VARIANCE, COVARIANCE, PROBABILITY = "E", "Var", "Cov", "Pr"
LINEAR = (MEAN, VARIANCE, COVARIANCE)
OPTIMA = ("max", "min", "sup", "inf", "argmax", "argmin")


class Operator(sp.Expr):
    """Operator(name, label, of, under, given), as in E^Q_t[x | y], Pr(X < 1) or max_c u(c).

    `of`, `under` and `given` are tuples.
    """

    is_commutative = True
    is_real = True
    is_number = False

    @classmethod
    def make(cls, name: str, label: str, of: Any, under: Any = (), given: Any = ()) -> "Operator":
        return cls(Str(name), Str(label), sp.Tuple(*of), sp.Tuple(*under), sp.Tuple(*given))

    @property
    def name(self) -> str:
        return str(self.args[0].name)

    @property
    def label(self) -> str:
        return str(self.args[1].name)

    @property
    def of(self) -> tuple[sp.Basic, ...]:
        return tuple(self.args[2])

    @property
    def under(self) -> tuple[sp.Basic, ...]:
        return tuple(self.args[3])

    @property
    def given(self) -> tuple[sp.Basic, ...]:
        return tuple(self.args[4])

    def mean(self, of: sp.Expr) -> "Operator":
        """The mean of something else, under the same law and conditions."""
        return Operator.make(MEAN, self.label, [of], self.under, self.given)

    def _sympystr(self, printer: Any) -> str:
        of, under, given = (", ".join(map(printer.doprint, part)) for part in self.args[2:])
        head = self.name + (f"_{under}" if under.isalnum() else f"_({under})" if under else "")
        return f"{head}[{of}{f' | {given}' if given else ''}]"

    def _latex(self, printer: Any) -> str:
        of, under, given = (", ".join(map(printer._print, part)) for part in self.args[2:])
        scripts = (f"_{{{under}}}" if under else "") + (f"^{{{self.label}}}" if self.label else "")
        inside = of + (rf" \mid {given}" if given else "")
        return rf"\operatorname{{{self.name}}}{scripts}\left[{inside}\right]"


def built(name: str, label: str, under: int, given: int, *arguments: sp.Basic) -> Operator:
    """The operator from its arguments in a row: so many under it, so many given, then the rest."""
    of = arguments[under + given :]
    count = {COVARIANCE: 2, PROBABILITY: len(of)}.get(name, 1)
    if len(of) != count or (name != PROBABILITY and not all(isinstance(x, sp.Expr) for x in of)):
        raise Refused(f"These are not the arguments that {name} takes.")
    return Operator.make(name, label, of, arguments[:under], arguments[under : under + given])


def called(function: Any, places: tuple[int, ...], *arguments: sp.Expr) -> sp.Expr:
    """A function's value, or that of its derivative in the arguments at these places."""
    if not places:
        return function(*arguments)
    return differentiated(
        function, list(arguments), tuple(map(places.count, range(len(arguments))))
    )


def derivative(of: sp.Expr, *variables: sp.Expr) -> sp.Expr:
    """What moves with the variable is settled when a step is checked, by the premises."""
    for by in variables:
        scale, by = (by.args[0], by.args[0]) if isinstance(by, sp.log) else (sp.S.One, by)
        if not (by.is_Symbol or isinstance(by, AppliedUndef)):
            raise Refused("A derivative is taken with respect to a symbol.")
        of = scale * Total(of, by)
    return of


def between(of: sp.Expr, variable: sp.Expr, *ends: sp.Expr) -> sp.Expr:
    """The value at one point, or the rise from the first end to the second."""
    if not variable.is_Symbol or of.has(Total) or not of.has(variable):
        raise Refused("A value at another point is read only of a formula in that symbol.")
    values = [
        sp.Limit(of, variable, end) if end.is_infinite else substituted(of, {variable: end})
        for end in ends
    ]
    return values[-1] - sp.Add(*values[:-1])
