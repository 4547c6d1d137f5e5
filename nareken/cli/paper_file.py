"""A checked manuscript as a paper file, with its symbols, premises and steps as they were found."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from nareken_symbolic.check.steps.models import groups
from nareken_symbolic.check.steps.results import ManuscriptResults
from nareken_symbolic.core import claims
from nareken_symbolic.core.claims import Claim
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Input, Role, System
from nareken_symbolic.syntax.inputs import default_tex
from nareken_symbolic.syntax.printing import plain
from nareken_symbolic.syntax.sentences import equal

_OPENING = '''"""The premises and steps of a manuscript, as nareken found them.

Each model holds the premises that its steps rest on. Give the symbols their ranges, calibrate,
and add claims of your own; then try `nareken signs`, `nareken eval` and `nareken export`.
"""

import nareken as nk
'''


def paper_file(results: ManuscriptResults) -> str:
    document = results.document
    lines = [
        _OPENING,
        f"paper = nk.Paper({document.title!r}, source={document.source!r}, decimal='.')",
    ]
    for group in groups(results):
        lines += ["", *_model(group.system), f"claims = paper.section({group.title!r}, model)"]
        lines += map(_claim, group.claims)
    return "\n".join(lines) + "\n"


def _model(system: System) -> Iterator[str]:
    yield f"model = nk.Model({system.title!r})"
    for variable in system.variables:
        options = [repr(variable.name)]
        options += [repr(str(variable.range))] * (variable.range != Range())
        options += [f"tex={_text(variable.tex)}"] * (variable.tex != default_tex(variable.name))
        options += ["integer=True"] * variable.integer
        kind = "unknown" if variable.role is Role.UNKNOWN else "parameter"
        yield f"model.{kind}({', '.join(options)})"
    for function in system.functions:
        yield f"model.function({function.name!r})"
    for equation in system.equations:
        yield f"model.equation({equation.name!r}, {_code(equal(equation.left, equation.right))})"
    for name, setting in system.calibration:
        if isinstance(setting, Input) and setting.step:
            places = max(len(str(setting.step.q)) - 1, 0)
            digits = f"{setting.value.evalf(40):.{places}f}"
            yield f"model.calibrate({{{name!r}: nk.rounded({digits!r}, decimal='.')}})"


def _claim(claim: Claim) -> str:
    match claim.statement:
        case claims.Holds(relation):
            kind, arguments = "holds", [_code(relation)]
        case claims.Limit(of, parameter, to, value):
            kind, arguments = "limit", [*map(_code, (of, parameter, to, value))]
        case claims.Number(of, number):
            places = max(len(str(number.value.q * 10)), len(str(number.step.q)))
            digits = f"{number.value.evalf(40):.{places + 3}f}"
            kind, arguments = "number", [_code(of), repr(digits), f"nearest={float(number.step)}"]
        case claims.Uncheckable(printed, reason):
            kind, arguments = "uncheckable", [_text(printed), repr(reason)]
    options: dict[str, Any] = {
        "given": claim.given is not None and _code(claim.given),
        "place": repr(claim.place),
        "quote": claim.quote and _text(claim.quote),
        "erratum": claim.erratum and repr(claim.erratum),
    }
    parts = [repr(claim.id), *arguments, *(f"{k}={v}" for k, v in options.items() if v)]
    line = f"claims.{kind}({', '.join(parts)})"
    return (
        line
        if len(line) <= 100
        else "".join([f"claims.{kind}(\n", *(f"    {p},\n" for p in parts), ")"])
    )


def _text(text: str) -> str:
    """LaTeX reads best as a raw string, where it can be one."""
    is_plain = text.isprintable() and '"' not in text and not text.endswith("\\")
    return f'r"{text}"' if is_plain and "\\" in text else repr(text)


def _code(formula: sp.Basic) -> str:
    return repr(plain(formula))
