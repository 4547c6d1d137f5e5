"""Models: their symbols, and their values in one scenario."""

from collections.abc import Iterator, Mapping

from rich.text import Text

from nareken_reports.terminal.lines import BLANK, Line, columns, paragraph, text
from nareken_symbolic.core.system import Function, Input, Path, Role, System, Variable
from nareken_symbolic.declare.paper import Outputs
from nareken_symbolic.syntax.printing import plain


def summary(name: str, model: Outputs) -> Iterator[Line]:
    """The names that go into a model, and those that come out."""
    yield Line(text(f"  {name}  ", "bold"), text(model.system.title))
    parameters = " ".join(symbol.name for symbol in model.system.parameters)
    rows = (("parameters", parameters), ("outputs", " ".join(model.quantities)))
    yield from columns([(text(label, "dim"), text(names)) for label, names in rows if names], 4)


def symbols(name: str, model: Outputs) -> Iterator[Line]:
    """The summary, and each symbol with its role, range, calibrated value and meaning."""
    system = model.system
    rows = [
        [text(cell) for cell in (item.name, _role(item), *_details(item, system), item.about)]
        for item in system.declared.values()
    ]
    yield from summary(name, model)
    yield BLANK
    yield from columns(rows, indent=4)


def scenario(
    system: System, inputs: Mapping[str, float], outputs: Mapping[str, float]
) -> Iterator[Line]:
    def row(name: str, value: float) -> tuple[Text, Text, Text]:
        about = system.declared[name].about if name in system.declared else ""
        return text(name, "bold"), text(f"= {value:.12g}"), text(about, "dim")

    yield paragraph(system.title, "bold underline")
    if inputs:
        yield Line(Text("at "), text(", ".join(f"{n} = {v:.12g}" for n, v in inputs.items())))
    yield BLANK
    yield from columns([row(name, value) for name, value in outputs.items()])


def _role(item: Variable | Function) -> str:
    if isinstance(item, Path):
        return "shock" if item.distribution else "path"
    if isinstance(item, Function):
        return "function"
    if item.distribution is not None:
        return "shock"
    return f"whole {item.role}" if item.integer and item.role is not Role.INDEX else item.role


def _details(item: Variable | Function, system: System) -> tuple[str, str]:
    bounds = item.range
    setting = system.settings.get(item.name)
    value = "" if setting is None else "data"
    if isinstance(setting, Input):
        number = f"{float(setting.value):.10g}" if setting.value.is_Rational else None
        value = f"= {number or plain(setting.value)}" + " (assumed)" * setting.assumed
    return str(bounds) if bounds.low.is_finite or bounds.high.is_finite else "", value
