"""Who pays for a uniform contribution? The transfers between 40 cohorts, in Dutch.

TAFEL names a projection table such as the AG's, and CURVE a workbook of EIOPA. Without them,
mortality follows a made-up law that improves by cohort, and the curve is made up too.
"""

import os

import nareken as nk

TAFEL, CURVE, BORN = os.environ.get("TAFEL"), os.environ.get("CURVE"), range(1959, 1999)
if TAFEL and CURVE:
    cohorts = {year: nk.LifeTable.read(TAFEL, sex="male", born=year) for year in BORN}
    curve = nk.Curve.read(CURVE, table="RFR_spot_no_VA / Euro")
else:
    cohorts = {year: nk.LifeTable.makeham(2e-4, (2050 - year) / 2e7, 1.12) for year in BORN}
    curve = nk.Curve.from_rates({1: 0.02, 30: 0.028})

model = nk.Model("Doorsneesystematiek in 2025")
alpha = model.parameter("alpha", "(0, 0.1]", about="opbouwpercentage")
g = model.parameter("g", "[0, 0.05]", about="loonstijging per leeftijd")
dz = model.parameter("dz", "[-0.02, 0.02]", about="renteschok")
x = model.parameter("x", "[27, 66]", integer=True, about="leeftijd")
l, z = model.function("l", "[0, inf)", about="overlevenden"), model.function("z", "[-0.5, 1]")
model.calibrate(l=cohorts, z=curve, alpha="1.875%", g="1%", dz=0, x=47)
w = model.define("w", "(1 + g)^(x - 27)", of=x, about="loon")
benefits = "sum(l(2025 - x, x + k)/(1 + z(k) + dz)^k, k = 67 - x..120 - x)"
a = model.define("a", f"{benefits}/l(2025 - x, x)", of=x, about="prijs van pensioen vanaf 67")
P = model.define("P", "alpha sum(w(y) a(y), y = 27..66)/sum(w(y), y = 27..66)", about="premie")
T = model.define("T", w(x) * (alpha * a(x) - P), of=x, about="ontvangen overdracht")

paper = nk.Paper("Overdrachten in de doorsneesystematiek", decimal=",")
paper.offer("cohort", model, {"premie": P, "overdracht": T(x)})
claims = paper.section("Overdrachten", model)
claims.formula("nulsom", "sum(T(y), y = 27..66)", 0)
claims.holds("jong-ontvangt", T(27) > 0, at={}, erratum="jongeren betalen juist voor ouderen")
claims.figure("cohorten", "Overdracht per leeftijd", [T(x)], x, (27, 66), unit="%")
claims.grid("rooster", "De premie", P, {dz: [-0.01, 0, 0.01]}, {g: [0, 0.01, 0.02]})
claims.goal_seek("doel", "Opbouw bij een premie van 20%", P, "20%", alpha)
