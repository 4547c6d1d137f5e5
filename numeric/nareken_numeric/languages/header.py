"""The description of a function, for the top of a file and for a docstring."""

import textwrap
from collections.abc import Iterable, Sequence

from nareken_numeric.program import Parameter, Program

WIDTH = 92
SIGNATURE = "Written by nareken."


def description(
    program: Program, inputs: Sequence[str], fields: Sequence[str], usage: str = ""
) -> list[str]:
    """Lines without line breaks or control characters, which a language still has to escape."""
    parameters = [
        _entry(name, parameter.name, parameter.variable.about, values_of(parameter))
        for name, parameter in zip(inputs, program.parameters, strict=True)
    ]
    outputs = [
        _entry(field, output.name, output.about)
        for field, output in zip(fields, program.outputs, strict=True)
    ]
    lines = textwrap.wrap(one_line(program.title), WIDTH)
    sections = {"Parameters": parameters, "Assumptions": program.assumptions, "Outputs": outputs}
    for heading, entries in sections.items():
        if entries:
            lines += ["", f"{heading}:", *(line for entry in entries for line in _item(entry))]
    return [*lines, "", *textwrap.wrap(f"{SIGNATURE} {usage}", WIDTH)] if usage else lines


def values_of(parameter: Parameter) -> str:
    """The range and the default, in words."""
    values = f"{'a whole number ' * parameter.variable.integer}in {parameter.variable.range}"
    if parameter.default is None or parameter.is_optional:
        return f"{values}, {'optional' if parameter.is_optional else 'required'}"
    return f"{values}, default {parameter.default:.15g}"


def one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def wrapped(items: Iterable[str], indent: str = "    ") -> list[str]:
    """The items with commas between them, over as many lines as they need."""
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1]) + len(item) + len(", ,") <= WIDTH:
            lines[-1] += f", {item}"
        else:
            lines[-1:] = [*(f"{line}," for line in lines[-1:]), indent + item]
    return lines


def _entry(name: str, declared: str, *details: str) -> str:
    title = name if name == declared else f"{name} ({declared} in the model)"
    return f"{title}: {'; '.join(filter(None, details))}" if any(details) else title


def _item(entry: str) -> list[str]:
    return textwrap.wrap(one_line(entry), WIDTH, initial_indent="  ", subsequent_indent="      ")
