"""The values of `--set`."""

import re
from collections.abc import Mapping, Sequence

from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.core.system import Function, Setting, System
from nareken_symbolic.syntax import inputs

_BEFORE_NAME = re.compile(r"[,;\s]+(?=\w+\s*=)")


def assignments(options: Sequence[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for assignment in (part for option in options for part in _BEFORE_NAME.split(option.strip())):
        name, _, value = (word.strip() for word in assignment.partition("="))
        if not (name and value):
            raise ModelError(f"--set {assignment} lacks a name or a value.\nWrite --set r=3%.")
        if name in found:
            raise ModelError(f"{name} is set twice.\nLeave one out.")
        found[name] = value
    return found


def numbers(given: Mapping[str, str], system: System) -> dict[str, Setting]:
    """The value for each parameter that is set."""
    found: dict[str, Setting] = {}
    for name, value in given.items():
        if not isinstance(system.declared.get(name), Function):
            # On a command line, as in Python, a lone point is a decimal point: 1.025 is not 1025.
            found |= inputs.settings({name: value}, system, None if "," in value else ".")
    return found
