"""The values of actuarial symbols: against a published table, a peer, and their cash flows."""

import math
import random
from itertools import pairwise, product

import pytest
from scipy.integrate import quad

import nareken as nk

RATE = 0.05
MAKEHAM = (0.00022, 2.7e-6, 1.124)
ALIVE = [1000, 950, 870, 800, 640, 450, 240, 90, 0]


def life_on(table, fractional="uniform", rate=RATE):
    model = nk.Model()
    life = nk.Life(model, model.parameter("i", "(-0.5, inf)"), fractional)
    model.calibrate(i=rate, l=table)
    return life


def values(life, formulas):
    return list(nk.lambdify(life.model, list(formulas))())


@pytest.fixture(scope="module")
def standard():
    return life_on(nk.LifeTable.makeham(*MAKEHAM))


def test_the_standard_ultimate_life_table(standard):
    printed = {
        r"\ddot a_{65}": "13.5498",
        "A_{65}": "0.35477",
        "{}^2A_{65}": "0.15420",
        r"\ddot a_{65:65}": "11.6831",
        r"\bar a_{65}": "13.0442",
        r"\alpha(12)": "1.00020",
        r"\beta(12)": "0.46651",
    }
    for digits, value in zip(printed.values(), values(standard, printed), strict=True):
        assert f"{value:.{len(digits.partition('.')[2])}f}" == digits


def test_the_methods_agree_with_actuarialmath(standard):
    peer = pytest.importorskip("actuarialmath")
    life, table = standard, peer.SULT()
    pairs = {
        life.annuity_due(40, 20): table.temporary_annuity(40, t=20),
        life.annuity_due(40, deferred=25): table.deferred_annuity(40, u=25),
        life.annuity_due(65, m=12): peer.UDD(m=12, life=table).whole_life_annuity(65),
        life.insurance(65, m=math.inf): peer.UDD(m=0, life=table).whole_life_insurance(65),
        life.insurance(40, 20): table.term_insurance(40, t=20),
        life.insurance(65, moment=2): table.whole_life_insurance(65, moment=2),
        life.insurance(65, varying="increasing"): table.increasing_insurance(65),
        life.pure_endowment(40, 25): table.E_x(40, t=25),
        life.mortality(40, 10, deferred=5): table.q_x(40, t=10, u=5),
        life.expectancy(65, curtate=True): table.e_x(65),
        life.premium(life.insurance(40, 20, endowment=True)): table.net_premium(
            40, t=20, endowment=1
        ),
        life.reserve(life.insurance(40), 10): table.net_policy_value(40, t=10),
    }
    assert values(life, pairs) == pytest.approx(list(pairs.values()), rel=1e-9)


def survivors(age, fractional):
    if fractional == "law":
        return math.exp(-0.01 * age - 0.02 * (2**age - 1) / math.log(2)) if age < 20 else 0
    whole, s = divmod(age, 1)
    start, end = [*ALIVE, *[0] * 40][int(whole) : int(whole) + 2]
    return (1 - s) * start + s * end if fractional == "uniform" else start ** (1 - s) * end**s


def cash_flows(kind, alive, start, years, m, varying, v):
    """The present value, payment by payment."""
    total = 0
    for year in range(years):
        amount = {None: 1, "increasing": year + 1, "decreasing": years - year}[varying]
        now = start + year
        if m == math.inf:
            paid = quad(lambda t: v**t * alive(t), now, now + 1)[0]
            if kind == "insurance":  # deaths in 4,000 slices; the first catches a sudden end
                times = [now, *(now + 1e-12 + j / 4000 for j in range(4000)), now + 1]
                paid = sum(v ** ((a + b) / 2) * (alive(a) - alive(b)) for a, b in pairwise(times))
        else:
            slices = [(now + j / m, now + (j + 1) / m) for j in range(m)]
            paid = sum(
                {"due": v**a * alive(a) / m, "late": v**b * alive(b) / m}.get(
                    kind, v**b * (alive(a) - alive(b))
                )
                for a, b in slices
            )
        total += amount * paid
    return total


CONTRACTS = list(
    product(
        ("due", "late", "insurance"),
        ("single", "joint", "last_survivor"),
        (0, 2),
        (None, 3),
        (1, 4, math.inf),
        (None, "increasing", "decreasing"),
    )
)


@pytest.mark.parametrize(
    ("fractional", "rate"),
    [("uniform", RATE), ("uniform", 0), ("constant force", RATE), ("law", RATE)],
)
def test_contracts_against_their_cash_flows(fractional, rate, count=8):
    law = nk.LifeTable.makeham(0.01, 0.02, 2)
    life = life_on(
        law if fractional == "law" else nk.LifeTable.from_survivors(ALIVE), fractional, rate
    )
    possible = [c for c in CONTRACTS if c[3] or c[5] != "decreasing"]
    for kind, status, deferred, term, m, varying in random.Random(fractional).sample(
        possible, count
    ):

        def alive(t, status=status):
            x, y = (survivors(age + t, fractional) / survivors(age, fractional) for age in (1, 2))
            return {"single": x, "joint": x * y, "last_survivor": x + y - x * y}[status]

        lives = 1 if status == "single" else getattr(life, status)(1, 2)
        options = {"deferred": deferred, "m": m, "varying": varying}
        if kind == "insurance":
            symbol = life.insurance(lives, term, **options)
        else:
            symbol = life.annuity(lives, term, due=kind == "due", **options)
        expected = cash_flows(kind, alive, deferred, term or 12, m, varying, 1 / (1 + rate))
        assert values(life, [symbol]) == pytest.approx([expected], rel=1e-6), symbol


def test_certain_payments_premiums_and_commutation():
    life, v, l = life_on(nk.LifeTable.from_survivors(ALIVE)), 1 / 1.05, [*ALIVE, 0]
    deaths = [v ** (k + 1) * (l[k] - l[k + 1]) for k in range(9)]
    living = [v**k * l[k] for k in range(9)]
    limited = sum(deaths[1:]) / sum(living[1:4])
    expected = {
        r"s_{\angl{3}}": 1 + 1.05 + 1.05**2,
        r"(Da)_{\angl{3}}": 3 * v + 2 * v**2 + v**3,
        r"(I\ddot s)_{\angl{2}}": 1.05**2 + 2 * 1.05,
        r"(\bar I\bar a)_{\angl{2}}": quad(lambda t: t * v**t, 0, 2)[0],
        r"\ddot a_{\angl{\infty}}": 21,
        r"a^{(2)}_{\angl{1}}": (v**0.5 + v) / 2,
        r"\ddot s_{1:\angl{2}}": (living[1] + living[2]) / living[3],
        "C_2 + D_3": deaths[2] + living[3],
        "R_6": deaths[6] + 2 * deaths[7],
        "S_6": living[6] + 2 * living[7],
        "{}_3P_1": limited,
        "{}^3_1V_1": (sum(deaths[2:]) - limited * sum(living[2:4])) / living[2],
        "{}^3_5V_1": sum(deaths[6:]) / living[6],
        r"P({}_{2|}\ddot a_1)": sum(living[3:]) / sum(living[1:3]),
        r"A_{1:\angl{2}}^{\quad 1}": living[3] / living[1],
        r"(IA)_{1:\angl{2}}": (deaths[1] + 2 * deaths[2] + 2 * living[3]) / living[1],
        "a_{6|5}": v * (1 - 90 / 240) * 240 / 450 + v**2 * 90 / 450,
        "{}_{0.5}q_{1.25}": 40 / 930,
        r"\mu_{1.25}": 80 / 930,
        r"\ddot a_{6.5}": 1 + v * 45 / 165,
    }
    assert dict(zip(expected, values(life, expected), strict=True)) == pytest.approx(expected)
