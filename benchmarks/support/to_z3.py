"""sympy to z3, as a short script would write it. Nothing here uses nareken."""

import math
import operator

import sympy as sp
import z3

OPERATIONS = {
    sp.Add: z3.Sum,
    sp.Mul: lambda *factors: math.prod(factors),
    sp.And: z3.And,
    sp.Or: z3.Or,
    sp.Not: z3.Not,
    sp.Equivalent: operator.eq,
    sp.Eq: operator.eq,
    sp.Ne: operator.ne,
    sp.Lt: operator.lt,
    sp.Le: operator.le,
    sp.Gt: operator.gt,
    sp.Ge: operator.ge,
    sp.Abs: lambda x: z3.If(x < 0, -x, x),
    sp.Max: lambda x, y: z3.If(x > y, x, y),
    sp.Min: lambda x, y: z3.If(x < y, x, y),
}


class Query:
    """Whether relations can hold together. A part that is not rational is a new variable."""

    def __init__(self, relations: list[sp.Basic], seconds: float) -> None:
        self.opaque: dict[sp.Expr, z3.ArithRef] = {}
        self.solver = z3.Solver()
        self.solver.set(timeout=int(1000 * seconds))
        self.solver.add(*(self._term(relation) for relation in relations))
        self.answer = self.solver.check()

    def _term(self, part: sp.Basic) -> z3.ExprRef:
        if part in (sp.true, sp.false):
            return z3.BoolVal(bool(part))
        if part.is_Rational:
            return z3.Q(part.p, part.q)
        if part.is_Symbol:
            return z3.ToReal(z3.Int(part.name)) if part.is_integer else z3.Real(part.name)
        if part.func in OPERATIONS:
            return OPERATIONS[part.func](*map(self._term, part.args))
        if part.is_Pow and part.exp.is_Integer:
            power = math.prod([self._term(part.base)] * abs(int(part.exp)))
            if part.exp > 0:
                return power
            self.solver.add(self._term(part.base) != 0)
            return 1 / power
        if part not in self.opaque:
            self.opaque[part] = variable = z3.FreshReal()
            if part.is_positive:
                self.solver.add(variable > 0)
            if part.is_Pow and part.exp == sp.S.Half:
                self.solver.add(variable >= 0, variable * variable == self._term(part.base))
        return self.opaque[part]
