"""What is installed with nareken is what it imports."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
MODULES = {
    "python-flint": "flint",
    "z3-solver": "z3",
    "latexify-py": "latexify",
    "python-docx": "docx",
}


def test_each_dependency_is_imported():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    folders = settings["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    files = [file for folder in folders for file in (ROOT / folder).rglob("*.py")]
    source = "\n".join(file.read_text(encoding="utf-8") for file in files)
    imported = set(re.findall(r"(?m)^ *(?:from|import) (\w+)", source))
    names = [re.match(r"[\w-]+", line)[0] for line in settings["project"]["dependencies"]]
    assert {MODULES.get(name, name.replace("-", "_")) for name in names} - imported == set()
