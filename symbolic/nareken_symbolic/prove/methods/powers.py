"""A power is above 1 where its base and its exponent are on the same side of 1 and of 0."""

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import NONNEGATIVE, POSITIVE, Fact, signed
from nareken_symbolic.core.limits import FEW_POINTS, MOST_POWERS_COMPARED
from nareken_symbolic.core.trees import fresh, nodes, parts
from nareken_symbolic.domains import smt
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.prove.proof import Proof, Prove
from nareken_symbolic.syntax.sentences import say


def by_powers_of_sums(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    """The power of a sum becomes a number, of which only its side of 1 is known.

    That side follows from one assumption, or from the goal being false.
    """
    facts = [*domain.related(*logic.values(goal)), logic.negation(goal)]
    stated = parts(sp.Pow, *logic.values(*facts))
    powers = [p for p in stated if not p.exp.is_Rational and _has_a_power_in_a_sum(p.base)]
    if not powers or len(powers) + len(facts) > MOST_POWERS_COMPARED:
        return None
    names: dict[sp.Expr, sp.Expr] = {}
    ranges, bounds, proofs = domain.keeping(()), [], []
    for power in powers:
        names[power] = name = fresh("power", [*domain.box, *names.values()])
        if domain.signs(power.exp) != POSITIVE:
            continue
        for where in (
            ranges.given(f) for f in facts if not any(v.has(*powers) for v in logic.values(f))
        ):
            seen = where.sampler.signs(power.base - 1, FEW_POINTS) - {0}
            for signs in (seen, seen | {0}) if len(seen) == 1 else ():
                if proof := prove(where, signed(power.base - 1, signs)):
                    bounds.append(signed(name - 1, signs))
                    proofs.append(proof)
                    break
    if not bounds:
        return None
    *known, _ = (logic.replaced(fact, names) for fact in facts)
    positive = (signed(name, NONNEGATIVE) for name in names.values())
    if not smt.proves(
        ranges.given(*known, *positive, *bounds), logic.replaced(goal, names), smt.NORMAL
    ):
        return None
    back = {name: power for power, name in names.items()}
    shown = [logic.as_relation(logic.replaced(bound, back)) for bound in bounds]
    step = say("Where it fails, {}, and then it cannot fail.", shown)
    return Proof.joined("bounds on powers", *proofs, step)


def _has_a_power_in_a_sum(base: sp.Expr) -> bool:
    return any(
        p.is_Pow and not p.exp.is_Rational for part in parts(sp.Add, base) for p in nodes(part)
    )
