"""The reports of the bundled papers compile cleanly and open in a browser."""

import re
from importlib.metadata import entry_points

import pytest

import nareken as nk


@pytest.mark.parametrize("name", sorted(entry_points(group="nareken.papers").names))
def test_bundled_report(name, checked, typeset, browse, tmp_path):
    results = checked(name)
    pages = typeset(nk.report(results, tmp_path / f"{name}.tex")).split("\f")
    shown = browse(nk.report(results, tmp_path / f"{name}.html"))

    assert "Findings" in pages[0]
    for verdict, count in results.counts.items():
        assert f"{count} {verdict.upper()}" in " ".join(pages[0].split())
    for result in results.values():
        cell = result.claim.cell
        assert (cell.table if cell else result.id) in shown
    for part in results.document.parts:
        assert all(exhibit.id in shown for exhibit in part.exhibits)


@pytest.mark.parametrize("name", sorted(entry_points(group="nareken.papers").names))
def test_bundled_letter(name, checked, typeset, tmp_path):
    letter = nk.report(checked(name), tmp_path / "brief.tex", brief=True, language="nl")
    text = typeset(letter, passes=1)
    assert text.count("\f") <= 4
    assert re.findall(r"\b(?:the|and|with|not)\b|U\+", text) == []
