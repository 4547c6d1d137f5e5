"""Who pays for a uniform contribution? The transfers between 40 cohorts, in Dutch.

TAFEL names a projection table such as the AG's, and CURVE a workbook of EIOPA. Without them,
mortality follows a made-up law that improves by cohort, and the curve is made up too.
"""

import os

import nareken as nk

TAFEL, CURVE, AGES = os.environ.get("TAFEL"), os.environ.get("CURVE"), range(27, 67)
if TAFEL and CURVE:
    cohorts = {x: nk.LifeTable.read(TAFEL, sex="male", born=2025 - x) for x in AGES}
    curve = nk.Curve.read(CURVE, table="RFR_spot_no_VA / Euro")
else:
    cohorts = {x: nk.LifeTable.makeham(2e-4, (25 + x) / 2e7, 1.12) for x in AGES}
    curve = nk.Curve.from_rates({1: 0.02, 30: 0.028})
survival = {(x, k): cohorts[x].survival(x, x + k) for x in AGES for k in range(94)}

model = nk.Model("Doorsneesystematiek in 2025")
alpha = model.parameter("alpha", "(0, 0.1]", about="opbouwpercentage")
g = model.parameter("g", "[0, 0.05]", about="loonstijging per leeftijd")
dz = model.parameter("dz", "[-0.02, 0.02]", about="renteschok")
x = model.parameter("x", "[27, 66]", integer=True, about="leeftijd")
p, z = model.function("p", "[0, 1]", about="overlevingskans"), model.function("z", "[-0.5, 1]")
model.calibrate(p=survival, z=curve, alpha=0.01875, g=0.01, dz=0, x=47)
w = model.define("w", "(1 + g)^(x - 27)", of=x, about="loon")
a = model.define("a", "sum(p(x, k)/(1 + z(k) + dz)^k, k = 67 - x..120 - x)", of=x, about="koopsom")
P = model.define("P", "alpha sum(w(y) a(y), y = 27..66)/sum(w(y), y = 27..66)", about="premie")
T = model.define("T", w(x) * (alpha * a(x) - P), of=x, about="ontvangen overdracht")

paper = nk.Paper("Overdrachten in de doorsneesystematiek", decimal=",")
paper.offer("cohort", model, {"premie": P, "overdracht": T(x)})
claims = paper.section("Overdrachten", model)
claims.formula("nulsom", "sum(T(y), y = 27..66)", 0)
claims.number("eindloon", w(66), "1,39", erratum="de loonstijging is samengesteld")
claims.figure("cohorten", "Overdracht per leeftijd", [T(x)], x, (27, 66), unit="%")
claims.grid("rooster", "De premie", P, {dz: [-0.01, 0, 0.01]}, {g: [0, 0.01, 0.02]})
claims.goal_seek("doel", "Opbouw bij een premie van 20%", P, "20%", alpha)
