"""The hooks. pytest loads these in every project, so nothing heavy is imported until asked."""

import re
from collections.abc import Generator
from pathlib import Path

import pytest

_DEFINES_PAPER = re.compile(rb"^paper *[:=]", re.MULTILINE)

Collectors = list[pytest.Collector]


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("nareken")
    group.addoption("--nareken", action="store_true", help="Make each claim of a paper a test.")
    group.addoption(
        "--nareken-strict",
        action="store_true",
        help="Like --nareken, and an undecided claim fails instead of being skipped.",
    )
    group.addoption(
        "--nareken-time-limit",
        type=float,
        default=10,
        metavar="SECONDS",
        help="Leave a slower claim undecided (default: 10).",
    )


@pytest.hookimpl(wrapper=True)
def pytest_collect_file(
    file_path: Path, parent: pytest.Collector
) -> Generator[None, Collectors, Collectors]:
    others = yield
    option = parent.config.option
    if not (option.nareken or option.nareken_strict) or file_path.suffix != ".py":
        return others
    has_tests = any(map(file_path.match, parent.config.getini("python_files")))
    is_named = parent.session.isinitpath(file_path) and not has_tests
    if not (is_named or _DEFINES_PAPER.search(file_path.read_bytes())):
        return others
    from nareken.testing.items import PaperFile

    # pytest would also import a file that is named on its command line, from the wrong folder.
    return [PaperFile.from_parent(parent, path=file_path), *(others if has_tests else ())]
