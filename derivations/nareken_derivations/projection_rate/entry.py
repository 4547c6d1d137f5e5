"""The primitives of (13) to (18): a generation moves its savings into the pool year by year."""

import sympy as sp

from .model import discount, price, rates

ages = rates.extend("Gradual entry")
M = ages.parameter("M", "[1, inf)", integer=True, tex="N^{(I)}", about="years of entry")
C = ages.parameter("C", "[0, inf)", tex="C_t", about="yearly contribution")


# (13) and (14): what is not paid in stays in the pot, and earns interest.
pot = ages.extend("One year of entry")
j = pot.parameter("j", "[1, inf)", integer=True, about="age, counted from first entry")
w = pot.parameter("w", "[0, inf)", tex=r"\tilde{W}_t^{(j)}", about="savings outside the pool")
pot.assume(j <= M)
dW = pot.unknown("dW", tex=r"\Delta W_t^{(j)}", about="premium paid into the pool")
w_next = pot.unknown("w_next", tex=r"\tilde{W}_{t+1}^{(j+1)}", about="savings a year later")
pot.equation("equal parts (13)", sp.Eq(dW, (w + C) / (M - j + 1)))
pot.equation("the rest is saved", sp.Eq(w + C, dW + w_next * discount(1)))


# (16): the premium is paid at the start of age j. It buys a level pension, which is paid at the
# end of each age from M + 1 to L.
purchase = pot.extend("Buying a pension")
L = purchase.parameter("L", "[2, inf)", integer=True, about="last age")
purchase.assume(M < L, w + C > 0)
h = purchase.index("h", "[0, inf)", about="horizon")
S = purchase.function("S", "(0, 1]", about="chance of surviving so many years from first entry")
P = purchase.define(
    "P", S(j - 1 + h) / S(j - 1), of=h, tex=r"P_{t,+}(\cdot)", about="survival from age j"
)
A = purchase.unknown("A", tex="A_+", about="yearly pension bought")
first, last = (M + 1) - j + 1, L - j + 1
purchase.equation("priced by (1)", sp.Eq(dW, sp.Sum(A * P(h) * price(h), (h, first, last))))


# (15): the generation that first enters at date g has age t - g + 1 at date t.
inflow = ages.extend("The claims that are bought at one date")
t = inflow.parameter("t", integer=True, about="date")
youngest = inflow.parameter("k", "[1, inf)", integer=True, about="age of the youngest buyers")
oldest = inflow.parameter("j", "[1, inf)", integer=True, about="age of the oldest buyers")
inflow.assume(youngest <= oldest, oldest <= M)
g = inflow.index("g", about="date of first entry")
bought = inflow.function(
    "bought", "(0, inf)", tex=r"A_{\cdot,+}^{(\cdot)}", about="claims bought at a date, at an age"
)
new = inflow.define(
    "new",
    sp.Sum(bought(t, t - g + 1), (g, t - oldest + 1, t - youngest + 1)),
    tex=r"{}^k A_{t,+}",
    about="claims that all generations buy at date t",
)


# (18): a generation's gains against its premiums, both valued at first entry. Age i starts
# i - 1 years after that date.
generation = ages.extend("One generation")
i = generation.index("i", "[1, inf)", about="age")
saved = generation.function(
    "saved", "[0, inf)", tex=r"\tilde{W}^{(\cdot)}", about="savings outside the pool at an age"
)
gain = generation.function("gain", about="sum over horizons of A P Delta, for one age's purchase")
generation.assume(saved(1) + C > 0)
paid_in = saved(i) + C - saved(i + 1) * discount(1)
paid_in_last = saved(M) + C  # (13) empties the pot
W0 = generation.define(
    "W0",
    sp.Sum(paid_in * discount(i - 1), (i, 1, M - 1)) + paid_in_last * discount(M - 1),
    tex="W_t^0",
    about="value of all premiums",
)
H = generation.define(
    "H",
    sp.Sum(gain(i) * discount(i - 1), (i, 1, M)) / W0,
    tex="H_t",
    about="redistribution to the generation",
)
