"""The Dutch for a bundled paper's own titles and notes, which stands in its nl.toml."""

import tomllib
from importlib.resources import files


def dutch(package: str) -> dict[str, str]:
    return tomllib.loads((files(package) / "nl.toml").read_text(encoding="utf-8"))
