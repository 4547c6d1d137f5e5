"""Legal, distinct names in a language, as close to the model's names as it allows."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from itertools import count

LONGEST_NAME = 55  # MATLAB and C99 promise 63 characters


def ascii_name(text: str) -> str:
    """Letters, digits and _, starting with a letter: α as alpha, "net gain" as net_gain."""
    letters = "".join(map(_spelled, unicodedata.normalize("NFKD", text)))
    name = re.sub(r"[^A-Za-z0-9_]+", "_", letters).strip("_")[:LONGEST_NAME]
    return name if name[:1].isalpha() else f"x{name}"


def _spelled(character: str) -> str:
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if greek:
        word = greek[2].lower().replace("lamda", "lambda")
        return word if greek[1] == "SMALL" else word.capitalize()
    return "" if unicodedata.combining(character) else character


class Names:
    """Hands out names. One that is reserved or taken gets a _ or a number."""

    def __init__(
        self,
        is_reserved: Callable[[str], bool],
        spelling: Callable[[str], str] = ascii_name,
        ignore_case: bool = False,
    ) -> None:
        self._is_reserved = is_reserved
        self._spelling = spelling
        self._key: Callable[[str], str] = str.lower if ignore_case else str
        self._taken: set[str] = set()
        self._temporaries = count(1)

    def new(self, wish: str) -> str:
        name = stem = self._spelling(wish)
        numbers = count(2)
        if self._is_reserved(name):
            name = f"{stem}_"
        while not self._is_free(name):
            name = f"{stem}_{next(numbers)}"
        self._taken.add(self._key(name))
        return name

    def several(self, wishes: Iterable[str]) -> list[str]:
        """Names for all wishes. Those that are legal as they stand have the first claim."""
        ranked = sorted(enumerate(wishes), key=lambda pair: not self._is_legal(pair[1]))
        return [name for _, name in sorted((place, self.new(wish)) for place, wish in ranked)]

    def temporary(self, stem: str) -> str:
        return self.new(next(n for k in self._temporaries if self._is_free(n := f"{stem}{k}")))

    def _is_legal(self, wish: str) -> bool:
        return self._spelling(wish) == wish and self._is_free(wish)

    def _is_free(self, name: str) -> bool:
        return not self._is_reserved(name) and self._key(name) not in self._taken
