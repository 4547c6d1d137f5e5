r"""Functions whose tex shows with \cdot where the arguments go, such as {}_{\cdot}p_{\cdot}."""

from collections.abc import Sequence

from nareken_symbolic.syntax.reading.grammar.tokens import Kind, Token, at, braced, key, run_end

_SLOT = "×"
_SEPARATORS = (",", ";", ":")

Tokens = Sequence[Token]


def has_slots(tokens: Tokens) -> bool:
    return _SLOT in key(tokens)


def filled(
    pattern: Tokens, tokens: Tokens, start: int
) -> tuple[int, tuple[Token, ...], tuple[Tokens, ...]] | None:
    """Where the pattern ends, a power that stands among its scripts, and the arguments."""
    pairs: list[tuple[Tokens, Tokens]] = []
    place, end, power = 0, start, tuple[Token, ...]()
    while place < len(pattern):
        if power or end >= len(tokens):
            return None
        wanted, after_wanted = _scripts(pattern, place + 1)
        found, after_found = _scripts(tokens, end + 1) if wanted else ({}, end + 1)
        if "^" in found.keys() - wanted.keys():
            if list(found)[-1] == "^":  # the grammar reads a power that comes last
                del found["^"]
                after_found = _scripts(tokens, end + 1, most=1)[1]
            else:
                power = (tokens[end + 1], braced(found.pop("^")))
        if found.keys() != wanted.keys():
            return None
        pairs += [([pattern[place]], [tokens[end]]), *((wanted[m], found[m]) for m in wanted)]
        place, end = after_wanted, after_found
    arguments: list[Tokens] = []
    is_match = all(_fits(part, text, arguments) for part, text in pairs)
    return (end, power, tuple(arguments)) if is_match else None


def _scripts(tokens: Tokens, position: int, most: int = 2) -> tuple[dict[str, Tokens], int]:
    scripts: dict[str, Tokens] = {}
    while (mark := at(tokens, position).text) in {"_", "^"} - scripts.keys() and len(
        scripts
    ) < most:
        first = at(tokens, position + 1)
        is_number = first.kind is Kind.DIGIT
        end = run_end(tokens, position + 1, Kind.DIGIT) if is_number else position + 2
        scripts[mark] = first.inner if first.text == "{" else tokens[position + 1 : end]
        position = end
    return scripts, position


def _fits(pattern: Tokens, tokens: Tokens, arguments: list[Tokens]) -> bool:
    """Whether the tokens are the pattern with something in each slot, which is then noted."""
    position = 0
    for place, wanted in enumerate(pattern):
        if wanted.text == _SLOT:
            stops = (*_SEPARATORS, at(pattern, place + 1).text)
            rest = range(position, len(tokens))
            end = next((i for i in rest if tokens[i].text in stops), len(tokens))
            if end == position:
                return False
            arguments.append(tokens[position:end])
            position = end
            continue
        found = at(tokens, position)
        if has_slots([wanted]):
            if found.text != wanted.text or not _fits(wanted.inner, found.inner, arguments):
                return False
        elif found.key != wanted.key:
            return False
        position += 1
    return position == len(tokens)
