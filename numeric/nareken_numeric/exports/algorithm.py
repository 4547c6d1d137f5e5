"""The program as the plain Python that latexify-py typesets as an algorithm."""

import math
from dataclasses import replace
from typing import ClassVar

from nareken_numeric.formulas import Formulas, Outputs
from nareken_numeric.languages import printer
from nareken_numeric.languages.python import Scalar
from nareken_numeric.lowering.assembly import lower
from nareken_symbolic.core.system import System


def algorithm_source(system: System, outputs: Outputs) -> str:
    """One function, `compute`, and nothing else. It reads the global name `math`.

    It takes the parameters that the outputs need and then each table, as a mapping from positions
    counted from 0. It does not check the domain.
    """
    program = replace(lower(Formulas.of(system, outputs)), checks=())
    return _Algorithm(program, "compute").source()


class _Algorithm(Scalar):
    nan, infinity = "math.nan", "math.inf"
    temporary_stem = "t_"
    templates: ClassVar = {
        **Scalar.templates,
        "floor": printer.call("math.floor"),
        "min": printer.call("min", 2),
        "max": printer.call("max", 2),
        "lookup": ("{table}[{}]", printer.ATOM, (printer.CHOICE,)),
    }

    def number(self, value: float) -> str:
        """As a paper prints it: 2 for 2.0, and a power of ten for 1e-12."""
        digits, _, exponent = super().number(value).partition("e")
        digits = digits.removesuffix(".0")
        if not exponent or not math.isfinite(value):
            return digits
        return f"({digits} * 10 ** {int(exponent)})".replace("(1 * ", "(")

    def source(self) -> str:
        used = set(self.program.nodes)
        arguments = [name for name, parameter in self.arguments() if parameter.node in used]
        body = [*self.body(), f"return {', '.join(self.results())}"]
        signature = f"def {self.function}({', '.join([*arguments, *self.tables.values()])}):"
        return "\n".join([signature, *printer.indented(body)]) + "\n"
