"""Reading and printing the international actuarial notation."""

import math

import pytest

import nareken as nk
from nareken_reports.mathtex import is_safe
from nareken_symbolic.syntax.printing import latex, plain


def declared(fractional="uniform"):
    model = nk.Model()
    model.parameters("x y n u t h m", "[1, inf)", integer=True)
    model.parameter("s", "[0, 1]")
    return nk.Life(model, model.parameter("i", "(0, inf)"), fractional)


L = declared()
x, y, n, u, t, h, m, s = (L.model[name] for name in "xynuthms")
SPELLINGS = [
    (L.annuity_due(x), r"\ddot a_x", r"{\ddot{a}}_{x}", "ä_x", "äₓ", r"\ax**{x}"),
    (L.v * L.survival(x, t), r"v\,_tp_x", "v{}_tp_x", "v{_t}p_x", r"v\px[t]{x}", "_tp_x v"),
    (L.v * L.survival(x) * L.mortality(y), "vp_xq_y"),
    (L.mortality(x, t, deferred=u), "{}_{u|t}q_x", "{}_{u}|_{t}q_x", r"{}_{u\mid t}q_x"),
    (L.annuity(x, deferred=u), "{}_{u|}a_x", "{}_u|a_x", r"\prescript{}{u|}{a}_x"),
    (
        L.annuity_due(x, n, deferred=u, m=m),
        r"{}_{u|}\ddot{a}^{(m)}_{x:\overline{n}|}",
        r"{}_{u|n}\ddot a_x^{(m)}",
        r"\ax**[u|]{x:\angln}[(m)]",
        r"\actsymb[u|]{\ddot{a}}{x:\angl{n}}[(m)]",
    ),
    (
        L.annuity_certain(n),
        *(r"a_{\angl n}", r"a_{\overline{n|}}", r"a_{\overline{n}\rceil}", r"a_{\bar n|}"),
        *(r"a_{\left.\overline{n}\right|}", r"a_{\enclose{actuarial}{n}}"),
    ),
    (L.accumulation(n, m=math.inf), r"\bar s_{\angl{n}}", r"\sx*{\angln}"),
    (
        L.insurance(x, n),
        *(r"A^1_{x:\angl{n}}", r"A_{\overset{1}{x}:\angl n}", r"A_{x^1:\angl{n}}"),
        *(r"\Ax{\termxn}", r"\Ax{\nthtop{1}{x}:\angln}"),
    ),
    (L.insurance(x, n, endowment=True), r"A_{x:\angl{n}}", r"\Ax{\endow{x}{n}}"),
    (L.model.parse(r"\Ax{\pureendowxn}"), r"A_{x:\angl{n}}^{\quad 1}", r"A_{x:\angl{n}}^{\;\;1}"),
    (L.insurance(x, moment=2) - L.insurance(x) ** 2, "{}^2A_x - A_x^2", r"\Ax[][2]{x} - A^2_x"),
    (L.v**2 * L.insurance(x), "v^2A_x"),
    (L.insurance(x, varying="increasing", m=math.inf), r"(I\bar A)_x", r"\IA*_x"),
    (L.annuity(L.joint(x, y)), "a_{xy}", "a_{x:y}", "a_{x,y}"),
    (L.annuity(L.last_survivor(x, y), n), r"a_{\overline{xy}:\angl n}", r"\ax{\joint{xy}:\angln}"),
    (L.annuity(L.reversionary(x, y)), "a_{x|y}"),
    (L.mortality(L.select(x, 1)), "q_{[x]+1}"),
    (L.survivors(x + s), "l_{x+s}", "l(x + s)", r"\ell_{x+s}"),
    (L.l(x), "l_x", r"\lx{x}"),
    (L.expectancy(x), r"\mathring e_x", r"\overset{\circ}{e}_x", r"\eringx{x}"),
    (L.force(x), r"\mu_x", r"\mu(x)"),
    (L.premium(L.insurance(x), years=h), "{}_hP_x", "{}_hP(A_x)", r"\premium[h]{\Ax{x}}"),
    (L.reserve(L.insurance(x, m=math.inf), t, m=math.inf), r"{}_t\bar V(\bar A_x)"),
    (L.commutation("N", x) / L.commutation("D", x), "N_x/D_x"),
    (L.insurance(x) * (1 + L.i), "A_x(1+i)"),
]


@pytest.mark.parametrize("row", SPELLINGS, ids=lambda row: row[1])
def test_each_spelling_and_both_printed_forms_are_read(row):
    meant, *spellings = row
    typeset = latex(meant, L.model.system)
    assert is_safe(typeset)
    for text in (*spellings, plain(meant), typeset):
        assert L.model.parse(text) == meant, text


def test_what_the_model_declares_comes_first():
    model = declared().model
    a_1, P = model.parameters("a_1 P")
    q = model.function("q")
    assert model.parse("a_1 + q_x + P(A_x)") == a_1 + q(x) + P * L.insurance(x)
    assert model.parse("a_2 + P_x") == L.annuity(2) + L.premium(L.insurance(x))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A^1_{xy}", "no actuarial symbol"),
        ("(Da)_x", "no actuarial symbol"),
        ("a_{x:y:n}", "no actuarial symbol"),
        (r"{}_tV_{\overline{xy}}", "no actuarial symbol"),
        (r"\ax{}", "no actuarial symbol"),
        (r"\ddot a_{x:\angl{s}}", "whole years"),
        (r"\bar a_{x+s}", "whole ages"),
    ],
)
def test_what_has_no_meaning_is_refused(text, message):
    with pytest.raises(nk.NarekenError, match=message):
        L.model.parse(text)


def test_bad_declarations_are_refused_and_change_nothing():
    model = nk.Model()
    model.parameter("d")
    before = model.system
    with pytest.raises(nk.NarekenError, match="already has d"):
        nk.Life(model, 0.05)
    assert model.system is before
    with pytest.raises(nk.NarekenError, match='"uniform", "constant force" or "law"'):
        nk.Life(nk.Model(), 0.05, "balducci")
    with pytest.raises(nk.NarekenError, match="no law of mortality"):
        declared("law").model.calibrate(l=nk.LifeTable.from_q([0.1, 0.5]))
    with pytest.raises(nk.NarekenError, match="no benefit"):
        L.premium(x)
