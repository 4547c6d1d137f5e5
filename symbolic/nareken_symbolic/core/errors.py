"""The errors that a user can cause. Each message gives the cause, then the fix."""

from collections.abc import Iterable
from difflib import get_close_matches


class NarekenError(Exception):
    """Base of every error that a user can cause."""


class ModelError(NarekenError):
    """A model or a claim is declared wrongly, or its equations fix no solution."""


class ReadError(NarekenError):
    """A formula, number or file cannot be read, or could be read in two ways."""


class OutputError(NarekenError):
    """A report or a function cannot be made or written."""


class LimitError(NarekenError):
    """Work reached its time limit, or memory ran out."""


class UnsupportedError(Exception):
    """No method applies. The message says why, and becomes the reason of `undecided`."""


def listed(items: Iterable[object], word: str = "and", most: int = 12) -> str:
    """The items as English: "a, b and c"."""
    names = [str(item) for item in items]
    if len(names) > most:
        names = [*names[:most], f"{len(names) - most} more"]
    return f"{', '.join(names[:-1])} {word} {names[-1]}" if len(names) > 1 else "".join(names)


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, with a leading space; or nothing."""
    by_lower_case = {other.lower(): other for other in sorted(known)}
    nearest = get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.5)
    return f" Did you mean {by_lower_case[nearest[0]]}?" if nearest else ""
