"""Premiums, reserves and two lives in the international notation, on any life table."""

import nareken as nk

model = nk.Model("Life contingencies")
i = model.parameter("i", "(0, inf)", about="rate of interest")
x, y, t = model.parameters("x y t", "[0, inf)", integer=True)
life = nk.Life(model, i)
model.calibrate(i="5%", x=65, y=65, l=nk.LifeTable.makeham(0.00022, 2.7e-6, 1.124))

paper = nk.Paper("Life contingencies")
claims = paper.section("For every table", model)
claims.holds("insurance", r"A_x = 1 - d \ddot a_x")
claims.holds("with-interest", r"A_x = 1 - i \ddot a_x", erratum="d, not i")
claims.holds("reserve", r"{}_tV_x = 1 - \ddot a_{x+t} / \ddot a_x")
claims.holds("monthly", r"\ddot a_x^{(12)} = \alpha(12) \ddot a_x - \beta(12)")
claims.holds("last-survivor", r"A_{\overline{xy}} = 1 - d \ddot a_{\overline{xy}}")
claims.sign("cheaper", life.insurance(x), i, "-")

claims = paper.section("The Standard Ultimate Life Table", model)
claims.number("annuity", life.annuity_due(x), "13.5498")
claims.number("joint", r"\ddot a_{xy}", "11.6831")
claims.number("continuous", r"\bar a_x", "13.0442")
