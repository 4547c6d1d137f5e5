"""Word documents. A location is the number of a paragraph."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import fromstring

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.files import Location
from nareken_symbolic.manuscript.formats.word_equations import as_latex, child, name, setting
from nareken_symbolic.manuscript.passages import Comment, Kind, Passage, Tag, Text
from nareken_symbolic.syntax.reading.text import MEGABYTE, open_bytes

LARGEST_UNPACKED = 50 * MEGABYTE

_HEADING = re.compile(r"(?:heading|kop) ?(\d)", re.IGNORECASE)
_NUMBER = re.compile(r"[\s.,;]*(?:\((\w[\w.]*)\))?[\s.,;]*")
_EQUATION_NUMBER = re.compile(r"\\?#\s*(?:\\left)?\((\w[\w.]*)\s*(?:\\right)?\)")
_UNSHOWN = ("del", "moveFrom", "Fallback", "pPr", "txbxContent")
_OLD_EQUATION = "It is an object of MathType or Equation Editor. Convert it to a Word equation."


def read_word(path: Path) -> Text:
    try:
        with open_bytes(path) as file, zipfile.ZipFile(file) as archive:
            body = _part(archive, "word/document.xml", path)
            has_notes = "word/comments.xml" in archive.namelist()
            notes = list(_part(archive, "word/comments.xml", path)) if has_notes else []
        return _text(path, body, {setting(note, "id"): _words(note) for note in notes})
    except (zipfile.BadZipFile, zlib.error, ParseError, *_BROKEN):
        raise ReadError(
            f"{path.name} is not a Word document, or it is damaged or has a password.\n"
            "Open it in Word, and save it as .docx without a password."
        ) from None


_BROKEN = (KeyError, ValueError, EOFError, OSError, RuntimeError, LookupError)


def _part(archive: zipfile.ZipFile, part: str, path: Path) -> Element:
    entry = archive.getinfo(part)
    if entry.file_size > LARGEST_UNPACKED:
        raise ReadError(
            f"The text of {path.name} unpacks to {entry.file_size // MEGABYTE} MB, and the limit "
            f"is {LARGEST_UNPACKED // MEGABYTE} MB.\nSplit it into chapters."
        )
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile  # only these two stop unpacking at the size that is stated
    with archive.open(entry) as content:
        root: Element = fromstring(content.read(entry.file_size))
    return root


def _text(path: Path, body: Element, notes: dict[str, str]) -> Text:
    passages: list[Passage] = []
    comments: list[Comment] = []
    title = ""
    paragraphs = (element for element in body.iter() if name(element) == "p")
    for number, paragraph in enumerate(paragraphs, 1):
        where, words = Location(path, number), _words(paragraph)
        style = setting(child(child(paragraph, "pPr"), "pStyle"))
        marks = (e for e in paragraph.iter() if name(e) == "commentReference")
        for remark in (words, *(notes.get(setting(mark, "id"), "") for mark in marks)):
            if remark.lower().startswith("nareken:"):
                comments.append(Comment(remark.partition(":")[2].strip(), where))
        if style in ("Title", "Titel"):
            title = words
        elif heading := _HEADING.fullmatch(style):
            passages.append(Passage(Kind.HEADING, words, where, int(heading[1])))
        elif not words.lower().startswith("nareken:"):
            passages += [*_passages(paragraph, where), Passage(Kind.PARAGRAPH, "", where)]
    return Text(path, title or path.name, tuple(passages), tuple(comments))


def _passages(paragraph: Element, where: Location) -> Iterator[Passage]:
    """An equation that has its paragraph to itself, but for a number, is a display."""
    alone = _NUMBER.fullmatch(_words(paragraph))
    prose = ""
    for element, is_display in _contents(paragraph):
        if name(element) in ("t", "tab", "br"):
            prose += element.text or " "
            continue
        if prose.strip() and not alone:
            yield Passage(Kind.PROSE, " ".join(prose.split()), where)
        prose, kind = "", Kind.DISPLAY if is_display or alone else Kind.INLINE
        if name(element) == "OLEObject":
            yield Passage(kind, "", where, fault=_OLD_EQUATION)
            continue
        text = as_latex(element)
        typed = _EQUATION_NUMBER.search(text)
        number = typed[1] if typed else alone and alone[1]
        tags = (Tag(number, (), len(text)),) if number else ()
        yield Passage(kind, _EQUATION_NUMBER.sub("", text), where, tags=tags, spans_lines=False)
    if prose.strip() and not alone:
        yield Passage(Kind.PROSE, " ".join(prose.split()), where)


def _contents(element: Element) -> Iterator[tuple[Element, bool]]:
    for part in element:
        is_equation = name(part) == "OLEObject" and "Equation" in setting(part, "ProgID")
        if name(part) in ("t", "tab", "br", "oMath", "oMathPara") or is_equation:
            yield part, name(part) == "oMathPara"
        elif name(part) not in _UNSHOWN:
            yield from _contents(part)


def _words(element: Element) -> str:
    runs = (part.text or " " for part, _ in _contents(element) if name(part) in ("t", "tab"))
    return "".join(runs).strip()
