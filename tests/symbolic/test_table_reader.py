import datetime
import subprocess
import zipfile

import pytest
from openpyxl import Workbook

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.syntax.reading.archives import LARGEST_UNPACKED
from nareken_symbolic.syntax.reading.tables import read_tables, stream_tables, text_tables
from nareken_symbolic.syntax.reading.text import LARGEST_FILE, MEGABYTE

CELLS = [("name", "é"), ("€ a", "0,5"), ("b", "2")]
SHEET = "xl/worksheets/sheet1.xml"


def cells(tables):
    (table,) = tables
    return [row.cells for row in table.rows]


def workbook(path, rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


def edited(path, old, new, part=SHEET):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[part]
    parts[part] = parts[part].replace(old, new)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_endings(encoding, ending, tmp_path):
    path = tmp_path / "table.csv"
    path.write_bytes(ending.join(";".join(row) for row in CELLS).encode(encoding))
    assert cells(read_tables(path)) == CELLS
    assert [tuple(row) for stream in stream_tables(path) for _, row in stream.rows] == CELLS


@pytest.mark.parametrize(
    "text",
    [
        'name,é\n€ a,"0,5"\nb,2',
        "name\té\n€ a\t0,5\nb\t2\n",
        "name|é\n€ a|0,5\nb|2\n",
        "sep=;\nname;é\n€ a;0,5\nb;2\n",
        "\n name ; é\u200b \n;\n\n€\xa0a ;  0,5\nb;2\n\n",
        '"name";"é"\n"€\na";"0,5"\n"b";"2"\n',
        "name   é\n----------\n€ a    0,5\nb      2\n",
        "| name | é |\n|:--|--:|\n| **€ a** | 0,5 |\n| `b` | 2 |\n",
        "Some prose.\n\nname | é\n--- | ---\n€ a | 0,5\nb | 2\n\nMore prose.",
        "+------+-----+\n| name | é |\n+======+=====+\n| € a | 0,5 |\n| b | 2 |\n+------+-----+",
        "\\begin{tabular}{l|c}\\toprule name & \\textbf{é} \\\\ \\midrule % a & b\n"
        "€~a & 0,5 \\\\[2pt] b & 2 \\\\ \\bottomrule\\end{tabular}",
    ],
)
def test_every_layout_gives_the_same_cells(text):
    assert cells(text_tables(text, "text")) == CELLS


def test_rows_keep_their_numbers_in_the_file():
    (table,) = text_tables("a,b\n\n,\n1,2\n", "text")
    assert [row.number for row in table.rows] == [1, 4]


def test_a_workbook_is_known_by_its_content(tmp_path):
    path = workbook(tmp_path / "download.csv", [["a", 0.1 + 0.2, 3, datetime.date(2020, 1, 31)]])
    assert cells(read_tables(path)) == [("a", "0.3", "3", "2020-01-31")]


def test_merged_cells_repeat_and_hidden_sheets_are_left_out(tmp_path):
    book = Workbook()
    book.active.append(["men", None, "women"])
    book.active.merge_cells("A1:B1")
    hidden = book.create_sheet()
    hidden.append(["secret"])
    hidden.sheet_state = "hidden"
    book.save(tmp_path / "book.xlsx")
    assert cells(read_tables(tmp_path / "book.xlsx")) == [("men", "men", "women")]


def test_errors_and_formulas_without_a_result_are_not_empty_cells(tmp_path):
    path = workbook(tmp_path / "book.xlsx", [["#N/A", "=1+1"]])
    assert cells(read_tables(path)) == [("#N/A", "=1+1")]


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_workbooks_of_other_programs(suffix, program, tmp_path):
    workbook(tmp_path / "book.xlsx", [["é", 0.5], ["b", "=1+1"]])
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [program("soffice"), profile, "--headless", "--convert-to", suffix, "book.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=180)
    assert cells(read_tables(tmp_path / f"book.{suffix}")) == [("é", "0.5"), ("b", "2")]


def test_a_large_file_is_refused(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(LARGEST_FILE + MEGABYTE)
    with pytest.raises(ReadError, match="51 MB, and the limit is 50 MB"):
        read_tables(tmp_path / "large.csv")


def test_a_workbook_that_unpacks_to_too_much_is_refused(tmp_path):
    path = workbook(tmp_path / "book.xlsx", [["a"]])
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/padding.xml", "w") as part,
    ):
        for _ in range(LARGEST_UNPACKED // MEGABYTE + 1):
            part.write(bytes(MEGABYTE))
    with pytest.raises(ReadError, match="unpacks to 301 MB"):
        read_tables(path)


def test_a_workbook_with_entities_is_refused(tmp_path):
    path = workbook(tmp_path / "book.xlsx", [["a"]])
    edited(path, b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet')
    with pytest.raises(ReadError, match="XML entities"):
        read_tables(path)


@pytest.mark.parametrize(
    "cell", [b'r="XFD1048576" t="n"', b't="n" r="XFD1048576"', b"r = 'xfd1048576' t='n'"]
)
def test_a_stray_cell_far_away_is_refused(cell, tmp_path):
    path = edited(workbook(tmp_path / "book.xlsx", [[1], [2]]), b'r="A2" t="n"', cell)
    with pytest.raises(ReadError, match="reaches to row 1048576 and column 16384"):
        read_tables(path)


def test_a_cell_that_repeats_over_a_whole_sheet_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as archive:
        archive.writestr(
            "content.xml",
            '<table:table><table:table-row table:number-rows-repeated="1000000"><table:table-cell '
            'table:number-columns-repeated="1000" office:value="1"/></table:table-row>',
        )
    with pytest.raises(ReadError, match="row 1000000 and column 1000"):
        read_tables(tmp_path / "book.ods")


def test_a_long_text_that_many_cells_share_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as archive:
        archive.writestr("xl/sharedStrings.xml", f"<sst><si><t>{'a' * MEGABYTE}</t></si></sst>")
        archive.writestr(SHEET, '<row><c t="s"><v>0</v></c></row>' * 400)
    with pytest.raises(ReadError, match="unpacks to 400 MB"):
        read_tables(tmp_path / "book.xlsx")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"PK\x03\x04 cut off", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut off", "damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is not text"),
        (b"%PDF-1.7\n1 0 obj\n", "is a PDF"),
        (b'a,b\n1,"2\n3,4\n5,6\n', "row 2: a cell opens a quote"),
    ],
)
def test_a_broken_file_is_refused(content, message, tmp_path):
    (tmp_path / "table").write_bytes(content)
    with pytest.raises(ReadError, match=message):
        read_tables(tmp_path / "table")


def test_a_wrong_name_gets_a_suggestion(tmp_path):
    (tmp_path / "table2.csv").touch()
    with pytest.raises(ReadError, match=r"Did you mean table2\.csv"):
        read_tables(tmp_path / "tabel2.csv")
    with pytest.raises(ReadError, match="is a folder"):
        read_tables(tmp_path)


@pytest.mark.parametrize("character", "é−α€")
def test_utf8_with_a_stray_byte_is_refused(tmp_path, character):
    path = tmp_path / "mixed.csv"
    path.write_bytes(f"name,{character}\na,1\n".encode() + b"b\xa0,2\n")
    with pytest.raises(ReadError, match="line 3 has a byte"):
        read_tables(path)


def test_windows_text_that_resembles_utf8_is_read(tmp_path):
    path = tmp_path / "windows.csv"
    path.write_text("„Fuß“,«\xa0été\xa0»\na,1\n", encoding="cp1252")
    assert cells(read_tables(path))[0][0] == "„Fuß“"


@pytest.mark.parametrize("suffix", ["ods", "xls"])
def test_merged_cells_and_errors_in_other_workbooks(program, tmp_path, suffix):
    book = Workbook()
    book.active.append(["=1+1"])
    sheet = book.create_sheet()
    for row in (["a", "+", None, "=1/0"], ["b", "=NA()", "-", 0], [None, 1, "=nothing", 2]):
        sheet.append(row)
    sheet.merge_cells("B1:C1"), sheet.merge_cells("A2:A3")
    book.save(tmp_path / "book.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [program("soffice"), profile, "--headless", "--convert-to", suffix, "book.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    first, second = read_tables(tmp_path / f"book.{suffix}")
    assert cells([first]) == [("2",)]
    assert ["".join(cell[:1] for cell in row) for row in cells([second])] == [
        "a++#",
        "b#-0",
        "b1#2",
    ]


def test_a_space_that_could_mark_thousands_either_way_is_refused():
    with pytest.raises(ReadError, match="row 2: a space could separate cells or mark thousands"):
        text_tables("x l d\n65 85 618 934\n66 84 684 995\n", "pasted")
