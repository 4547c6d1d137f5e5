"""Every Python block of the manual runs: in order, in one namespace for each page."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^( *)(`{3,})(\w*)[^\n]*\n(.*?)^\1\2$", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\((?!\w+:)([^)#\s]+)[^)]*\)")


def script(markdown):
    """The Python blocks, each on its own line numbers so that an error points into the page."""
    lines = [""] * markdown.count("\n")
    for block in BLOCK.finditer(markdown):
        if block[3] == "python":
            first = markdown.count("\n", 0, block.start(4))
            code = [line.removeprefix(block[1]) for line in block[4].splitlines()]
            lines[first : first + len(code)] = code
    return "\n".join(lines)


def read(page):
    return page.read_text(encoding="utf-8")


def name(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", [p for p in PAGES if script(read(p)).strip()], ids=name)
def test_the_examples_run(page, tmp_path):
    code = script(read(page))
    assert not re.search(r"(?m)^\s*(from|import) nareken[._]", code), "only `nareken` is public"
    (tmp_path / "page.py").write_text(code, encoding="utf-8")
    run = subprocess.run(
        [sys.executable, "-X", "utf8", "page.py"],
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )
    assert run.returncode == 0, f"the line numbers are those of {name(page)}\n{run.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_to_files(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", read(page)))
    assert [link for link in LINK.findall(prose) if not (page.parent / link).exists()] == []


def test_blocks_keep_their_line_numbers():
    page = "Text\n```python\na = 1\n```\n```text\nb\n```\n- item\n  ```python\n  c = 2\n  ```\n"
    assert script(page).split("\n") == ["", "", "a = 1", *[""] * 6, "c = 2", ""]
