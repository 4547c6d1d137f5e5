"""Random models and quantities that cross the features of the language."""

from dataclasses import dataclass, field
from random import Random

import sympy as sp
from hypothesis import strategies as st

import nareken as nk

RANGES = ["(0, inf)", "(0, inf)", "(0, 1)", "[0, 1]", "[0, inf)", "(-1, 1)", "[1, 3]", None]
NUMBERS = [1, 2, 3, sp.S.Half, sp.Rational(3, 2), -1]
z, s = sp.Symbol("z", real=True), sp.Symbol("s", real=True)


@dataclass
class Draft:
    """A model under construction. `leaves` are the quantities that formulas are built from."""

    random: Random
    model: nk.Model = field(default_factory=nk.Model)
    reals: list = field(default_factory=list)
    leaves: list = field(default_factory=list)
    functions: list = field(default_factory=list)
    shocks: list = field(default_factory=list)
    features: list = field(default_factory=list)

    def pick(self, options):
        return self.random.choice(list(options))

    def leaf(self, *extra):
        return sp.S(self.pick([*self.leaves, *self.leaves, *extra, *extra, self.pick(NUMBERS)]))

    def term(self, depth, *extra):
        """Arithmetic, powers and cases. `extra` are the indices and arguments in scope."""
        if not depth:
            return self.leaf(*extra)
        x, y = self.term(depth - 1, *extra), self.leaf(*extra)
        try:
            value = self.pick([*ARITHMETIC, *ARITHMETIC, *PARTIAL, *CASES])(x, y)
        except (TypeError, ValueError, ZeroDivisionError):  # sympy refuses to compare it
            return x
        if self.functions and not self.pick(range(4)):
            value += self.pick(self.functions)(y)
        return x if value.has(sp.zoo, sp.nan, sp.I) else value

    def quantity(self, depth=1):
        """With operators, nested up to this depth."""
        if not depth:
            return self.term(self.pick([0, 1, 1, 2]))
        return self.pick(OPERATORS)(self, depth - 1)

    def relation(self):
        """A hypothesis, perhaps with a part that has a value only where another part fails."""
        x, y = self.pick(self.reals), self.leaf()
        return self.pick(
            [
                sp.Gt(x, self.pick(NUMBERS) / sp.S(4)),
                sp.Lt(self.term(1), 2),
                sp.Ge(x + 1, y),
                sp.Le(x, 0) | sp.Lt(sp.log(x), y),
                sp.Lt(x, sp.S.Half) | sp.Gt(sp.sqrt(2 * x - 1), sp.S.Half * y),
                sp.Eq(x, self.pick([*self.reals, sp.S.Half, 1])),
            ]
        )

    @property
    def n(self):
        return self.model["n"]

    @property
    def k(self):
        return self.model["k"]


ARITHMETIC = [
    lambda x, y: x + y,
    lambda x, y: x - y,
    lambda x, y: x * y,
    lambda x, y: x**2 + y,
    lambda x, y: x / (1 + y**2),
    lambda x, y: y * sp.exp(-x),
]
PARTIAL = [
    lambda x, y: x / y,
    lambda x, y: y / (1 - x),
    lambda x, y: sp.sqrt(x) * y,
    lambda x, y: sp.log(x) + y,
    lambda x, y: x**y,
    lambda x, y: y / (sp.floor(x) - 7),
]
CASES = [
    lambda x, y: sp.Max(x, y),
    lambda x, y: sp.Min(x - 1, y),
    lambda x, y: sp.Abs(x - y),
    lambda x, y: (x - y) * sp.Abs(x - y),
    lambda x, y: sp.Piecewise((x, y < 1), (y, True)),
    lambda x, y: sp.Piecewise((sp.sqrt(y - 1), y > 1), (x, True)),
    lambda x, y: x - sp.floor(y),
    lambda x, y: x + sp.Mod(y, 1),
]


def _sum(draft, depth):
    ends = draft.pick([(1, draft.n), (0, draft.n - 1), (0, 2), (draft.n, 3), (2, draft.n)])
    term = draft.term(1, draft.k) * (draft.quantity(depth) if depth else 1)
    return draft.pick([sp.Sum, sp.Sum, sp.Sum, sp.Product])(term, (draft.k, *ends))


def _geometric(draft, _):
    ratio = draft.pick([draft.leaf(), 1 / (1 + draft.pick(draft.reals) ** 2), sp.S.Half])
    weight = draft.pick([1, draft.k, draft.leaf()])
    return sp.Sum(weight * ratio**draft.k, (draft.k, 0, draft.pick([sp.oo, draft.n])))


def _integral(draft, _):
    x = draft.pick([s, s, *draft.reals])
    integrand = draft.pick(
        [x * draft.leaf(), sp.exp(-draft.leaf() * x), sp.Max(x, draft.leaf()), draft.leaf() + x**2]
    )
    if not draft.pick(range(5)):  # a density, which vanishes where its integral starts to diverge
        rate = draft.pick(draft.reals)
        return sp.Integral(rate * sp.exp(-rate * s), (s, 0, sp.oo))
    end = draft.pick([1, 1, draft.pick(draft.reals)] if x == s else [1, sp.S.Half])
    return sp.Integral(integrand, (x, 0, end))


def _derivative(draft, depth):
    return draft.model.derivative(draft.quantity(depth), draft.pick([*draft.reals, draft.n]))


def _at(draft, depth):
    x, of = draft.pick([*draft.reals, draft.n]), draft.quantity(depth)
    values = [x + 1, 2 * x, 1] if x.is_integer else [x / 2, x + 1, 0, draft.pick(draft.reals)]
    return draft.model.at(of, {x: draft.pick(values)}) - draft.pick([0, of])


def _mean(draft, depth):
    if not draft.shocks:
        return draft.quantity(depth)
    e, y = draft.pick(draft.shocks), draft.quantity(depth) if depth else draft.leaf()
    model, mean = draft.model, draft.pick([y, y * e, (y + e) ** 2, y * sp.exp(e)])
    others = [
        lambda: model.probability(sp.Lt(e, draft.leaf(), evaluate=False)),
        lambda: model.quantile(e + y, sp.Rational(3, 4)),
        lambda: model.expectation(mean, given=draft.pick([sum(draft.shocks), e > 0])),
    ]
    return draft.pick([*[lambda: model.expectation(mean)] * 4, *others])()


def _combined(draft, depth):
    x, y = draft.quantity(depth + draft.pick([0, 1]) * (depth > 0)), draft.leaf()
    value = draft.pick([*ARITHMETIC, *PARTIAL, *CASES[:6]])(x, y) if x.free_symbols else x
    return x if value.has(sp.zoo, sp.nan, sp.I) else value


OPERATORS = [_sum, _geometric, _integral, _derivative, _derivative, _at, _mean, _combined]


def _unknown(draft, equation):
    name = f"x{len(draft.model.system.unknowns)}"
    x = draft.model.unknown(name, draft.pick([None, "(0, inf)", "[0, inf)"]))
    draft.model.equation(name, sp.Eq(*equation(x), evaluate=False))
    draft.leaves += [x, x]


def explicit(draft):
    _unknown(
        draft, lambda x: (x * draft.pick([1, draft.leaf()]), draft.quantity(draft.pick([0, 1])))
    )


def market(draft):
    p, q = draft.model.unknowns(" ".join(f"{c}{len(draft.features)}" for c in "pq"))
    draft.model.equation(f"demand {p}", sp.Eq(q, draft.term(1) - draft.leaf() * p))
    draft.model.equation(f"supply {p}", sp.Eq(q, draft.leaf() * p + draft.leaf()))
    draft.leaves += [p, q]


def nonlinear(draft):
    a, b = draft.pick(draft.reals), draft.leaf()
    forms = [
        lambda x: (a * x**2 + x, b),
        lambda x: (x**2, b),
        lambda x: ((2 * a**2 - 1) * x**2 + 3 * x, 1),
        lambda x: (x**a, b * x),
        lambda x: (sp.log(x), b),
        lambda x: (x * (x - a), 0),
    ]
    _unknown(draft, draft.pick(forms))


def by_cases(draft):
    a, b = draft.pick(draft.reals), draft.leaf()
    forms = [
        lambda x: (x, a + sp.Piecewise((b, x < 1), (0, True))),
        lambda x: (x + sp.Max(x - a, 0), b),
        lambda x: (sp.Abs(x - a), b),
    ]
    _unknown(draft, draft.pick(forms))


def implicit(draft):
    b = draft.leaf()
    forms = [lambda x: (x + sp.exp(x), b), lambda x: (x**5 + x, b), lambda x: (sp.exp(x), b * x)]
    _unknown(draft, draft.pick(forms))


def optimum(draft):
    x = draft.model.unknown(f"c{len(draft.features)}", draft.pick([None, "(0, inf)"]))
    a, b = draft.pick(draft.reals), draft.leaf()
    objectives = [
        a * x - x**2 / 2,
        sp.log(x) - b * x**2,
        a * x - x**2 - sp.Max(x - 1, 0),
        b * sp.sqrt(x) - a * x,
        sp.Sum(draft.k * sp.log(x), (draft.k, 1, 2)) - b * x**2,
        b * x - x**2 / 2 - sp.Abs(x - a),
    ]
    draft.model.maximise(f"choice {x}", draft.pick(objectives), x)
    draft.leaves += [x, x]


def definition(draft):
    value = draft.quantity(draft.pick([0, 1]))
    draft.leaves += [draft.model.define(f"D{len(draft.features)}", value)] * 2


def long_recursion(draft):
    """It makes the model large, so that numbers are computed as it is written."""
    value, added, count = draft.leaf(), draft.leaf(), len(draft.model.system.variables)
    for step in range(13):
        value = draft.model.define(f"R{count}_{step}", value / 2 + added)
    draft.leaves.append(value)


def defined_function(draft):
    x = draft.pick([z, *draft.reals])
    name = f"g{len(draft.features)}"
    draft.functions.append(draft.model.define(name, draft.term(2, x), of=x))


def unspecified_function(draft):
    f = draft.model.function(f"f{len(draft.features)}", draft.pick([None, "(0, inf)"]))
    x = draft.pick([z, *draft.reals])
    draft.model.assume(draft.pick([f(x).diff(x) > 0, f(x).diff(x) < 0]))
    draft.functions.append(f)


def calibrated_function(draft):
    f, a = draft.model.function(f"h{len(draft.features)}"), draft.pick(draft.reals)
    draft.model.calibrate(
        {f: sp.Lambda(z, draft.pick([z**2, a * z, sp.exp(a * z), z / (1 + a**2)]))}
    )
    draft.functions.append(f)


def shock(draft):
    mean, is_normal = draft.pick([0, *draft.reals]), draft.pick([True, False])
    moments = {"mean": mean, "deviation": 1, "normal": is_normal}
    law = draft.pick([moments, moments, {"values": {0: "1/2", 1: "1/3", -2: "1/6"}}])
    e = draft.model.shock(f"e{len(draft.features)}", **law)
    draft.model.calibrate({e: 0})
    draft.shocks.append(e)
    draft.leaves.append(e)


def assumption(draft):
    draft.model.assume(draft.relation())


def redefinition(draft):
    if len(draft.reals) > 1:
        old = draft.reals.pop()
        new = draft.pick(draft.reals)
        draft.model.redefine(old, draft.pick([new / 2, 1 - new, new**2]))


def reclosure(draft):
    unknowns = draft.model.system.unknowns
    if unknowns and len(draft.reals) > 1:
        fixed = draft.pick(unknowns)
        draft.model = draft.model.reclose(fix=fixed, free=draft.reals.pop())
        draft.model.calibrate({fixed: 1})
        draft.reals.append(fixed)


def life(draft):
    """On a short table, or on any. Endless sums are costly, so most contracts have a term."""
    if "l" not in draft.model.system.declared:
        life = nk.Life(
            draft.model, draft.pick(draft.reals), draft.pick(["uniform", "constant force"])
        )
        draft.model.calibrate(l=nk.LifeTable.from_survivors([10, 9, 7, 6, 3, 2, 1]))
        x, term = draft.pick([0, draft.n]), draft.pick([2, draft.n])
        symbols = [
            life.annuity(x, term, due=draft.pick([True, False]), deferred=draft.pick([0, 1])),
            life.insurance(draft.pick([x, life.joint(x, 1)]), term, endowment=True),
            life.mortality(x, draft.pick([term, sp.S.Half])),
            life.annuity_certain(term),
            life.annuity_due(x),
        ]
        draft.leaves += [draft.pick(symbols)] * 2


FEATURES = [
    life,
    explicit,
    market,
    nonlinear,
    by_cases,
    implicit,
    optimum,
    definition,
    long_recursion,
    defined_function,
    unspecified_function,
    calibrated_function,
    shock,
    assumption,
    redefinition,
    reclosure,
]


def drafted(draw):
    """Three real parameters and a whole one, with up to three features on top."""
    draft = Draft(draw(st.randoms(use_true_random=True)))  # else most examples differ in one choice
    for name in "abc":
        bounds = draft.pick(RANGES)
        draft.reals.append(draft.model.parameter(name, bounds))
        draft.model.calibrate({name: 2 if bounds == "[1, 3]" else draft.pick([0.25, 0.5, 0.8])})
    draft.model.parameter("n", draft.pick(["[0, inf)", "[1, inf)", "[1, 4]"]), integer=True)
    draft.model.index("k")
    draft.model.calibrate(n=draft.pick([1, 3]))
    draft.leaves += [*draft.reals, draft.n]
    for _ in range(draft.pick([0, 1, 2, 2, 3])):
        feature = draft.pick(FEATURES)
        draft.features.append(feature.__name__)
        feature(draft)
    return draft
