"""The Society of Actuaries' table format, XTbML, as XML or as its CSV and Excel exports."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, takewhile
from xml.etree.ElementTree import Element, ParseError

from nareken_numeric.life_tables.columns import Entry
from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.syntax.reading.grid import StoredNumber, Table, tidy


@dataclass(frozen=True)
class Part:
    """One of a file's tables: values by age for each label on its second axis, if it has one."""

    description: str
    axes: tuple[str, ...]
    scaling: str
    columns: dict[str, list[Entry]]


@dataclass(frozen=True)
class Document:
    source: str
    content: str
    name: str
    parts: tuple[Part, ...]


def is_xtbml(text: str) -> bool:
    return bool(re.match(r"\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<(!DOCTYPE |\w+:)?XTbML", text))


def from_xml(text: str, source: str) -> Document:
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root = ElementTree.fromstring(text.lstrip())
    except DefusedXmlException:
        raise ReadError(
            f"{source} defines XML entities, which a life table does not need.\n"
            "Download the table again, or use its CSV version."
        ) from None
    except ParseError as error:
        raise ReadError(f"{source} is not whole XML: {error}.\nDownload it again.") from None
    parts = tuple(map(_xml_part, root.findall("{*}Table")))
    return Document(source, _text(root, "ContentType"), _text(root, "TableName"), parts)


def from_export(table: Table) -> Document | None:
    """The document, if the sheet is laid out as the Society exports it."""
    starts = [k for k, row in enumerate(table.rows) if row[0] == "Row\\Column"]
    if not starts or table.rows[0][0] != "Table Name:":
        return None
    parts = tuple(_exported_parts(table, starts))
    facts = {row[0]: row[1] for row in table.rows[: starts[0]]}
    return Document(str(table), facts.get("Content Type:", ""), facts["Table Name:"], parts)


def _xml_part(table: Element) -> Part:
    columns: dict[str, list[Entry]] = {}
    for axis in table.findall("{*}Values/{*}Axis"):
        for y in axis.findall(".//{*}Y"):
            outer, inner = axis.get("t", "").strip(), y.get("t", "").strip()
            age, label = (outer, inner) if outer else (inner, "")
            columns.setdefault(label, []).append(Entry("", age, StoredNumber(tidy(y.text or ""))))
    axes = tuple(axis.get("id", "") for axis in table.findall(".//{*}AxisDef"))
    return Part(_text(table, "TableDescription"), axes, _text(table, "ScalingFactor"), columns)


def _exported_parts(table: Table, starts: list[int]) -> Iterator[Part]:
    for earlier, start in pairwise([0, *starts]):
        facts = {row[0].rpartition(">")[2]: row.cells[1:] for row in table.rows[earlier:start]}
        axes = tuple(filter(None, facts.get("id:", ())))
        rows = list(takewhile(lambda r: not r[0].startswith("Table #"), table.rows[start + 1 :]))
        labels = {k: label for k, label in enumerate(table.rows[start].cells) if k and label}
        columns = {
            label if len(labels) > 1 or len(axes) > 1 else "": [
                Entry(f"row {row.number}", row[0], row[k]) for row in rows
            ]
            for k, label in labels.items()
        }
        description, scaling = (
            "".join(facts.get(key, ())[:1]) for key in ("Table Description:", "Scaling Factor:")
        )
        yield Part(description, axes, scaling, columns)


def _text(element: Element, name: str) -> str:
    return tidy(element.findtext(f".//{{*}}{name}", ""))
