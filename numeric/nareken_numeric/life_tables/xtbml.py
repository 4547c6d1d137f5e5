"""XTbML, the Society of Actuaries' XML format, as an ordinary table."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.syntax.reading.grid import Row, StoredNumber, Table, tidy


def xtbml_table(text: str, source: str) -> Table:
    """The file's tables below each other, as the Society's CSV files have them."""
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
    names = ("ContentType", "TableName")
    lines = [(f"{name}:", root.findtext(f".//{{*}}{name}", "")) for name in names]
    rows = [*lines, *(line for table in root.findall("{*}Table") for line in _lines(table, source))]
    return Table(source, tuple(Row(0, cells) for cells in rows))


def _lines(table: Element, source: str) -> Iterator[tuple[str, ...]]:
    axes = [axis.get("id", "").lower() for axis in table.findall(".//{*}AxisDef")]
    if table.findtext(".//{*}ScalingFactor", "0").strip() not in ("0", "") or axes not in (
        [],
        ["age"],
        ["age", "duration"],
    ):
        raise ReadError(
            f"{source} holds a scaled table, or one that is not by age and duration.\n"
            "Save the probabilities of death as two columns, age and qx."
        )
    yield ("Description:", tidy(table.findtext(".//{*}TableDescription", "")))
    if len(axes) < 2:
        yield ("age", "1")
        yield from ((y.get("t", ""), _value(y)) for y in table.findall(".//{*}Y"))
        return
    lives = {
        axis.get("t", ""): {y.get("t", ""): _value(y) for y in axis.findall(".//{*}Y")}
        for axis in table.findall("{*}Values/{*}Axis")
    }
    durations = max(lives.values(), key=len, default={})
    yield ("age", *durations)
    for age, values in lives.items():
        yield (age, *(values.get(duration, "") for duration in durations))


def _value(element: Element) -> str:
    return StoredNumber((element.text or "").strip())
