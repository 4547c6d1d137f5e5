"""Life contingencies in a model, with nothing to define."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import sympy as sp

from nareken_actuarial.examples import NEVER_RISE
from nareken_actuarial.notation import Notation
from nareken_actuarial.symbols import Accent, Cover, Growth, Status, Symbol
from nareken_actuarial.values import Basis, Fractional
from nareken_symbolic.core.errors import ModelError, listed
from nareken_symbolic.core.system import Role, System, Variable
from nareken_symbolic.core.trees import fresh, symbols
from nareken_symbolic.declare.model import Model
from nareken_symbolic.syntax.inputs import Formula, as_expression

_DECLARED = ("l", "v", "d", "delta")
_GROWTHS = {None: Growth.LEVEL, "increasing": Growth.INCREASING, "decreasing": Growth.DECREASING}


@dataclass(frozen=True)
class Lives:
    """Two lives, or a select one. It goes where a method of `Life` takes an age."""

    status: Status
    ages: tuple[Formula, ...]


Age: TypeAlias = Formula | Lives
Varying: TypeAlias = Literal["increasing", "decreasing"] | None


class Life:
    r"""The survivors l, the rates v, d and delta, and the international actuarial notation.

    The model's text may then hold symbols such as \ddot a_{x:\angl{n}}, and the methods give the
    same quantities in Python. Within a year deaths are "uniform", or follow a "constant force",
    or the "law" of a table that has one. In the methods, `m` is the number of payments a year;
    `math.inf` makes them continuous.
    """

    def __init__(self, model: Model, interest: Formula, fractional: str = "uniform") -> None:
        _check(model, fractional)
        trial = model.extend()  # nothing is declared unless all of it can be
        rate = as_expression(interest, trial.system)
        if rate.is_number and not rate > -1:
            raise ModelError(f"The rate of interest {interest} is not above -1.\nGive 5% as 0.05.")
        if not rate.is_Symbol:
            name = "i" if "i" not in trial.system.declared else fresh("i", _all(trial.system)).name
            rate = trial.define(name, rate, about="rate of interest")
        variable = trial.system.by_symbol[rate]
        is_number = variable.value is not None and variable.value.is_number
        low = variable.value if is_number and variable.value is not None else variable.range.low
        is_open = variable.range.low_open and not is_number
        if not (low > -1 or (low == -1 and is_open)):
            trial.assume(rate > -1, about="money keeps some value")
        self.model, self.i = model, rate
        self.l = trial.function("l", "[0, inf)", about="survivors", decays=True)
        self.v = trial.define("v", 1 / (1 + rate), about="discount factor")
        self.d = trial.define("d", rate / (1 + rate), about="rate of discount")
        self.delta = trial.define("delta", sp.log(1 + rate), about="force of interest")
        age = trial.index("whole_age", "[0, inf)", about="any whole age", tex=r"x_{\ast}")
        trial.assume(self.l(age + 1) <= self.l(age), about=NEVER_RISE)
        if fractional == Fractional.LAW:
            exact_age = sp.Symbol("exact_age", real=True)
            trial.assume(self.l(exact_age).diff(exact_age) <= 0, about=NEVER_RISE)
        basis = Basis(
            *(rate, self.v, self.d, self.delta),
            fractional=Fractional(fractional),
            may_be_zero=not (low > 0 or (low == 0 and is_open)),
            year=_index("k", trial.system, integer=True),
            payment=_index("j", trial.system, integer=True),
            time=_index("s", trial.system, integer=False),
        )
        self._notation = Notation(basis, age, _behind(rate, trial.system))
        model.system = trial.system.with_family(self._notation)

    def __repr__(self) -> str:
        return f"Life({self.model!r}, {self.i}, {self._notation.basis.fractional.value!r})"

    def joint(self, x: Formula, y: Formula) -> Lives:
        """Two lives, until the first dies."""
        return Lives(Status.JOINT, (x, y))

    def last_survivor(self, x: Formula, y: Formula) -> Lives:
        """Two lives, until both have died."""
        return Lives(Status.LAST_SURVIVOR, (x, y))

    def reversionary(self, x: Formula, y: Formula) -> Lives:
        """For an annuity to y after the death of x."""
        return Lives(Status.REVERSIONARY, (x, y))

    def select(self, x: Formula, years: Formula = 0) -> Lives:
        """A life that was selected at age x, so many years ago."""
        return Lives(Status.SELECT, (x, years)) if years != 0 else Lives(Status.SELECTED, (x,))

    def survivors(self, x: Age) -> sp.Expr:
        """l_x, also between whole ages."""
        return self._symbol("l", x)

    def survival(self, x: Age, years: Formula | None = None) -> sp.Expr:
        """The probability of living so many more years, by default one."""
        return self._symbol("p", x, t=years)

    def mortality(self, x: Age, years: Formula | None = None, *, deferred: Formula = 0) -> sp.Expr:
        """The probability of dying within so many years, which start after those `deferred`."""
        return self._symbol("q", x, t=years, u=deferred)

    def force(self, x: Age) -> sp.Expr:
        """The force of mortality."""
        return self._symbol(r"\mu", x)

    def expectancy(self, x: Age, term: Formula | None = None, *, curtate: bool = False) -> sp.Expr:
        """The years left; if `curtate`, only the whole ones."""
        return self._symbol("e", x, Accent.NONE if curtate else Accent.COMPLETE, n=term)

    def annuity_certain(
        self, term: Formula, *, due: bool = False, m: Formula = 1, varying: Varying = None
    ) -> sp.Expr:
        """The value now of 1 a year, in arrears unless it is `due`."""
        return self._symbol("a", None, _timing(due), varying, n=term, m=m)

    def accumulation(
        self, term: Formula, *, due: bool = False, m: Formula = 1, varying: Varying = None
    ) -> sp.Expr:
        """The value of the same payments at the end of the term."""
        return self._symbol("s", None, _timing(due), varying, n=term, m=m)

    def annuity(
        self,
        x: Age,
        term: Formula | None = None,
        *,
        due: bool = False,
        deferred: Formula = 0,
        m: Formula = 1,
        varying: Varying = None,
    ) -> sp.Expr:
        """1 a year while alive, in arrears unless it is `due`."""
        return self._symbol("a", x, _timing(due), varying, n=term, u=deferred, m=m)

    def annuity_due(self, x: Age, term: Formula | None = None, **options: Any) -> sp.Expr:
        """The same, in advance."""
        return self.annuity(x, term, due=True, **options)

    def insurance(
        self,
        x: Age,
        term: Formula | None = None,
        *,
        endowment: bool = False,
        deferred: Formula = 0,
        m: Formula = 1,
        varying: Varying = None,
        moment: int = 1,
    ) -> sp.Expr:
        """1 at the end of the year of death, or of its m-th; an `endowment` also pays at term."""
        if moment not in (1, 2):
            raise ModelError(f"moment={moment!r} is not in the notation.\nGive 1 or 2.")
        cover = Cover.BOTH if endowment or term is None else Cover.DEATH
        marks = {"cover": cover, "second_moment": moment == 2}
        return self._symbol("A", x, Accent.NONE, varying, marks, n=term, u=deferred, m=m)

    def pure_endowment(self, x: Age, term: Formula) -> sp.Expr:
        """1 at the end of the term, if alive."""
        return self._symbol("E", x, t=term)

    def premium(self, benefit: Formula, *, years: Formula | None = None, m: Formula = 1) -> sp.Expr:
        """The level net premium for an insurance or a deferred annuity, paid at most `years`."""
        return self._for("P", benefit, h=years, m=m)

    def reserve(
        self, benefit: Formula, time: Formula, *, years: Formula | None = None, m: Formula = 1
    ) -> sp.Expr:
        """The net premium reserve of an insurance, so long after issue."""
        return self._for("V", benefit, t=time, h=years, m=m)

    def commutation(self, letter: str, x: Age) -> sp.Expr:
        """D, N, S, C, M or R at an age."""
        if letter not in tuple("DNSCMR"):
            raise ModelError(f"{letter!r} is no commutation function.\nGive D, N, S, C, M or R.")
        return self._symbol(letter, x)

    def _for(self, letter: str, benefit: Formula, **arguments: Any) -> sp.Expr:
        call = as_expression(benefit, self.model.system)
        if (found := self._notation.parts(call)) is None:
            raise ModelError(f"{benefit} is no benefit.\nGive one such as life.insurance(x).")
        return self._symbol(letter, None, marks={"benefit": found[0]}, of=found[1], **arguments)

    def _symbol(
        self,
        letter: str,
        age: Age | None,
        accent: Accent = Accent.NONE,
        varying: Varying = None,
        marks: dict[str, Any] | None = None,
        of: dict[str, sp.Expr] | None = None,
        **arguments: Formula | None,
    ) -> sp.Expr:
        if varying not in _GROWTHS:
            raise ModelError(f'varying={varying!r} is unknown.\nGive "increasing" or "decreasing".')
        lives = age if isinstance(age, Lives) else Lives(Status.SINGLE, (age,))
        if age is None:
            lives = Lives(Status.CERTAIN, ())
        given = dict(zip(Symbol(letter, lives.status).arguments, lives.ages, strict=True))
        values = {k: self._read(x) for k, x in (given | arguments).items() if x is not None}
        accent = Accent.CONTINUOUS if values.get("m") is sp.oo else accent
        unmarked = [("u", 0), ("m", 1), ("m", sp.oo), ("n", sp.oo)]
        values = {k: x for k, x in values.items() if (k, x) not in unmarked}
        flags = {"limited": "h", "deferred": "u", "duration": "t", "term": "n", "mthly": "m"}
        marks = {flag: k in values for flag, k in flags.items()} | (marks or {})
        symbol = Symbol(letter, lives.status, accent, _GROWTHS[varying], **marks)
        if not symbol.is_standard():
            raise ModelError(
                f"The notation has no {symbol.about} with these options.\n"
                "Build it from simpler ones, or write it out with model.define."
            )
        values |= of or {}
        return self._notation.called(symbol, [values[k] for k in symbol.arguments])

    def _read(self, value: Formula) -> sp.Expr:
        """A sympy argument may hold an index, or a symbol of a model that extends this one."""
        if isinstance(value, sp.Expr):
            return value if not value.has(sp.Float) else sp.nsimplify(value, rational=True)
        return sp.oo if value == float("inf") else as_expression(value, self.model.system)


def _timing(due: bool) -> Accent:
    return Accent.DUE if due else Accent.NONE


def _check(model: object, fractional: str) -> None:
    if not isinstance(model, Model):
        raise ModelError(f"{model!r} is not a model.\nWrite nk.Life(model, interest).")
    if fractional not in tuple(Fractional):
        choices = listed((f'"{choice}"' for choice in Fractional), "or")
        raise ModelError(f"fractional={fractional!r} is unknown.\nWrite {choices}.")
    if taken := [name for name in _DECLARED if name in model.system.declared]:
        raise ModelError(
            f"nk.Life declares {listed(_DECLARED)}, but {model.title!r} already has "
            f"{listed(taken)}.\nLeave that out or rename it. A model takes one nk.Life."
        )


def _all(system: System) -> list[sp.Symbol]:
    return [sp.Symbol(name) for name in system.declared]


def _index(name: str, system: System, integer: bool) -> sp.Symbol:
    """A symbol to sum or integrate over, which moves nothing in the model."""
    declared = system.declared.get(name)
    if declared is None or (
        isinstance(declared, Variable) and declared.role is Role.INDEX and integer
    ):
        return sp.Symbol(name, integer=True) if integer else sp.Symbol(name, real=True)
    return fresh(name, _all(system), integer)


def _behind(rate: sp.Symbol, system: System) -> frozenset[str]:
    found = frozenset({rate})
    while more := symbols(sp.Tuple(*(system.definitions.get(s, s) for s in found))) - found:
        found |= more
    return frozenset(symbol.name for symbol in found)
