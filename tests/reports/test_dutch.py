"""The Dutch catalogue has every sentence that a report can hold, and nothing else."""

import ast
import re
from pathlib import Path

import pytest

import nareken as nk
import nareken_actuarial
import nareken_reports
import nareken_symbolic
from nareken_reports.language import catalogue, localised, phrase, translated

# The arguments that are templates, by function; and the names that hold a reason in words.
TEMPLATES = {"say": [0], "phrase": [0], "words": [0], "counted": [1, 2], "UnsupportedError": [0]}
REASONS = {"reason", "tried", "stopped"}


def templates(node):
    """What a piece of source can say, with {} for each value that it puts in."""
    match node:
        case ast.Constant(str(text)):
            return [text]
        case ast.JoinedStr(parts):
            return ["".join(p.value if isinstance(p, ast.Constant) else "{}" for p in parts)]
        case ast.IfExp(_, one, other):
            return templates(one) + templates(other)
        case ast.BoolOp(_, options):
            return [text for option in options for text in templates(option)]
    return []


def worded(node):
    match node:
        case ast.Call(ast.Name(name) | ast.Attribute(_, name), arguments) if name in TEMPLATES:
            return [arguments[n] for n in TEMPLATES[name] if n < len(arguments)]
        case ast.keyword(name, value) | ast.Assign([ast.Name(name)], value) if name in REASONS:
            return [value]
    return []


def sources():
    for package in (nareken_symbolic, nareken_reports, nareken_actuarial):
        for file in sorted(Path(package.__file__).parent.rglob("*.py")):
            yield file, ast.parse(file.read_text("utf-8"))


def untranslated():
    return {
        text: f"{file.name}:{part.lineno}"
        for file, tree in sources()
        for node in ast.walk(tree)
        for part in worded(node)
        for text in templates(part)
        if re.search("[A-Za-z]{2}", text) and text not in catalogue("nl")
    }


def unused():
    known = {text for _, tree in sources() for node in ast.walk(tree) for text in templates(node)}
    return [english for english in catalogue("nl") if english not in known]


def test_every_template_is_translated():
    assert untranslated() == {}


def test_every_translation_is_of_something_in_the_source():
    assert unused() == []


def test_a_translation_uses_each_value_once():
    for english, dutch in catalogue("nl").items():
        places = re.findall(r"\{(\d?)\}", dutch)
        count = english.count("{}")
        assert sorted(places) in ([""] * count, [str(n) for n in range(count)]), english


@pytest.mark.parametrize(
    ("english", "dutch"),
    [
        ("the data for l need a number for x", "de gegevens voor l vragen een getal voor x"),
        ("no method applied; who knows", "geen methode was van toepassing; who knows"),
    ],
)
def test_a_reason_is_recognised_by_its_template(english, dutch):
    with localised(nk.Paper("").document, "nl"):
        assert translated(english) == dutch


def test_what_the_catalogue_lacks_stays_english():
    with localised(nk.Paper("").document, "nl"):
        assert phrase("Nobody wrote {} yet", "this") == ("Nobody wrote ", "this", " yet")
