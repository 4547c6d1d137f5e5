"""A chart as a file of its own."""

from pathlib import Path
from typing import Any

from nareken_numeric.sensitivity import Elasticities
from nareken_reports.content.notation import Notation
from nareken_reports.content.sensitivity import tornado
from nareken_reports.typesetting.plots import drawn
from nareken_symbolic.core.errors import OutputError
from nareken_symbolic.core.files import whole_file
from nareken_symbolic.core.system import System


def write_tornado(table: Elasticities, system: System, path: Path) -> None:
    format: Any = path.suffix.lower().removeprefix(".")
    if format not in ("png", "svg", "pdf"):
        raise OutputError(f"{path.name} is no file for a chart.\nEnd it in .png, .svg or .pdf.")
    image = drawn(tornado(table, (), Notation(system)), format)
    with whole_file(path) as file:
        file.write_bytes(image)
