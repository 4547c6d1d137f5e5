"""The .xlsx format, written row by row. Libraries that make an object of each cell are too slow."""

import datetime as dt
import math
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import escape

from nareken_symbolic.core.errors import OutputError

SHEET_ROWS = 1_048_576
CELL_CHARACTERS = 32_767

_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_DAY_ZERO = dt.datetime(1899, 12, 30)
_HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATION = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-"


class Style(IntEnum):
    """A position in `_STYLES`. A text style keeps a cell text, also after it is edited."""

    PLAIN, TEXT, HEADING, TITLE, INPUT, DATE, MOMENT, TIME = range(8)


_FONT = '<font>{}<sz val="{}"/><name val="Calibri"/></font>'
_STYLES = f"""<styleSheet {_MAIN}>
<fonts>{_FONT.format("", 11)}{_FONT.format("<b/>", 11)}{_FONT.format("<b/>", 14)}</fonts>
<fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/>
</fill><fill><patternFill patternType="solid"><fgColor rgb="FFFFF2CC"/></patternFill></fill></fills>
<borders><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs><xf/><xf quotePrefix="1"/><xf fontId="1" applyFont="1" quotePrefix="1"/>
<xf fontId="2" applyFont="1" quotePrefix="1"/><xf fillId="2" applyFill="1"/>
<xf numFmtId="14" applyNumberFormat="1"/><xf numFmtId="22" applyNumberFormat="1"/>
<xf numFmtId="21" applyNumberFormat="1"/></cellXfs>
<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>"""


class Sheet(NamedTuple):
    """Each of the `rows` is its cells, as `cell` gives them. `frozen` rows stay in view."""

    name: str
    rows: Iterable[str]
    widths: Sequence[float] = ()
    frozen: int = 0


def cell(value: object, style: Style = Style.PLAIN, formula: str = "") -> str:
    """Text is never taken for a formula. With a `formula`, the value is its stored result."""
    if isinstance(value, dt.date | dt.time | dt.timedelta):
        value, style = _as_days(value)
    start = f'<c s="{style:d}"' if style else "<c"
    inner = f"<f>{escape(formula)}</f>" if formula else ""
    if value is None or value == "":
        return f"{start}>{inner}</c>"
    if isinstance(value, bool):
        return f'{start} t="b">{inner}<v>{value:d}</v></c>'
    if isinstance(value, int | float):
        if math.isfinite(value):
            return f"{start}>{inner}<v>{value!r}</v></c>"
        return f'{start} t="e">{inner}<v>{"#N/A" if formula else "#NUM!"}</v></c>'
    if len(text := str(value)) > CELL_CHARACTERS:
        raise OutputError(
            f"The text {text[:20]!r}... is too long for a cell.\nWrite a .csv file instead."
        )
    text = escape(_LIKE_AN_ESCAPE.sub("_x005F_", _ILLEGAL.sub("\ufffd", text)), {"\r": "&#13;"})
    if formula:
        return f'{start} t="str">{inner}<v>{text}</v></c>'
    return f'{start} t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'


def write(path: Path, sheets: Sequence[Sheet], names: Mapping[str, str] | None = None) -> None:
    """`names` maps each defined name to its cells, such as Model!$B$5."""
    numbers = range(1, len(sheets) + 1)
    parts = {f"worksheets/sheet{n}.xml": "worksheet" for n in numbers} | {"styles.xml": "styles"}
    types = "".join(
        f'<Override PartName="/xl/{part}" '
        f'ContentType="{_TYPE}officedocument.spreadsheetml.{kind}+xml"/>'
        for part, kind in {**parts, "workbook.xml": "sheet.main"}.items()
    )
    tabs = "".join(
        f'<sheet name="{sheet.name}" sheetId="{n}" r:id="rId{n}"/>'
        for n, sheet in enumerate(sheets, 1)
    )
    defined = "".join(
        f'<definedName name="{n}">{to}</definedName>' for n, to in (names or {}).items()
    )
    files = {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{_TYPE}package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        "_rels/.rels": _relations({"xl/workbook.xml": "officeDocument"}),
        "xl/_rels/workbook.xml.rels": _relations(parts),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATION}">'
        f"<bookViews><workbookView/></bookViews><sheets>{tabs}</sheets>"
        f"{defined and f'<definedNames>{defined}</definedNames>'}"
        '<calcPr fullCalcOnLoad="1"/></workbook>',
        "xl/styles.xml": _STYLES,
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as archive:
        for name, text in files.items():
            archive.writestr(name, _HEAD + text)
        for number, sheet in enumerate(sheets, 1):
            with archive.open(f"xl/worksheets/sheet{number}.xml", "w") as file:
                file.write(f"{_HEAD}<worksheet {_MAIN}>{_layout(sheet)}<sheetData>".encode())
                for height, row in enumerate(sheet.rows, 1):
                    if height > SHEET_ROWS:
                        raise OutputError(
                            f"A sheet holds {SHEET_ROWS:,} rows.\nWrite a .csv file instead."
                        )
                    file.write(f'<row r="{height}">{row}</row>'.encode())
                file.write(b"</sheetData></worksheet>")


def column_letters(column: int) -> str:
    """A for 0, and AA for 26."""
    earlier, last = divmod(column, 26)
    return (column_letters(earlier - 1) if earlier else "") + chr(ord("A") + last)


def _relations(targets: Mapping[str, str]) -> str:
    listed = "".join(
        f'<Relationship Id="rId{n}" Type="{_RELATION}/{kind}" Target="{target}"/>'
        for n, (target, kind) in enumerate(targets.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{listed}</Relationships>'


def _layout(sheet: Sheet) -> str:
    pane = f'<pane ySplit="{sheet.frozen}" topLeftCell="A{sheet.frozen + 1}" '
    pane += 'activePane="bottomLeft" state="frozen"/>'
    view = f'<sheetView workbookViewId="0">{pane * bool(sheet.frozen)}</sheetView>'
    columns = "".join(
        f'<col min="{n}" max="{n}" width="{width}" customWidth="1"/>'
        for n, width in enumerate(sheet.widths, 1)
    )
    return f"<sheetViews>{view}</sheetViews>{columns and f'<cols>{columns}</cols>'}"


def _as_days(value: dt.date | dt.time | dt.timedelta) -> tuple[float, Style]:
    day = dt.timedelta(days=1)
    if isinstance(value, dt.timedelta):
        return value / day, Style.TIME
    if isinstance(value, dt.time):
        return (dt.datetime.combine(_DAY_ZERO, value, None) - _DAY_ZERO) / day, Style.TIME
    if isinstance(value, dt.datetime):
        return (value.replace(tzinfo=None) - _DAY_ZERO) / day, Style.MOMENT
    return (value - _DAY_ZERO.date()).days, Style.DATE
