"""Numbers as papers print them."""

import re

import sympy as sp

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.printed_numbers import PrintedNumber, Style

MAX_DIGITS = 1000
MAX_EXPONENT = 1000
DASHES = "-‐‑‒–—―−﹣－"
UNITS = {"%": sp.Rational(1, 100), "‰": sp.Rational(1, 1000)}

_CURRENCY = r"(?:US\$|[€$£¥ƒ]|(?i:euros?|eur|usd|gbp|chf))"
_NUMBER = re.compile(
    rf"""
    (?P<sign>[-+])?\ ?(?P<before>{_CURRENCY}\ ?)?(?(sign)|(?P<late_sign>[-+])?\ ?)
    (?P<digits>[.,]?[0-9](?:[0-9.,'\ ]*[0-9])?)(?:(?P<point>\.)|[.,]-+)?
    (?:(?:[eE]|\ ?[×·*x]\ ?10\ ?\^\ ?)\(?(?P<exponent>[-+]?[0-9]+)\)?)?
    (?P<after>\ ?(?:[%‰]|{_CURRENCY}))?
    """,
    re.VERBOSE,
)
_SPELLINGS = [
    (re.compile(pattern), plain)
    for pattern, plain in [
        (r"^\s*(?:\$+(.*[^\\$])\$+|\\\((.*)\\\))", r"\1\2"),
        (r"^\s*([^$\\]*)\$([^$]*[^\\$])\$", r"\1\2"),
        (r"\\(?:text(?:rm|bf|it|normal)?|math(?:rm|bf|it)|mbox|emph|num|np|numprint)\b", ""),
        (r"\\(?:euro|texteuro|EUR)(?![A-Za-z])", "€"),
        (r"\\(?:pounds|textsterling)(?![A-Za-z])", "£"),
        (r"\\(?:permil|textperthousand)(?![A-Za-z])", "‰"),
        (r"\\(?:times|cdot)(?![A-Za-z])|⋅", "×"),
        (rf"\\textminus|--|[{DASHES}]", "-"),
        (r"\\([%$])", r"\1"),
        (r"\\[,;: ]|\\thinspace|~", " "),
        (r"\\!|[{}\u200b\u2060\ufeff]", ""),
        (r"\s*(?:per ?cent(?:age points?)?|procent(?:punt(?:en)?)?|%-?punt|pp)\s*$", "%"),
        (r"’", "'"),
        (r"\s+", " "),
    ]
]
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")


def read_number(text: str, decimal: str | None = None) -> PrintedNumber:
    """The number that the text prints; `decimal` is the paper's decimal mark, if stated."""
    check_decimal(decimal)
    if len(text) > MAX_DIGITS:
        raise ReadError(f"The number {text[:20]}... is longer than {MAX_DIGITS} characters.")
    found = _NUMBER.fullmatch(_plain(text))
    if found is None:
        raise _not_a_number(text)
    exponent = int(found["exponent"] or 0)
    if abs(exponent) > MAX_EXPONENT:
        raise ReadError(f"The exponent of {text} is beyond the limit of {MAX_EXPONENT}.")
    digits, scientific = found["digits"], found["exponent"] is not None
    mark = _decimal_mark(text, digits, None if scientific else decimal, scientific)
    whole, _, fraction = digits.partition(mark)
    if not _is_grouped_in_threes(whole, fraction):
        raise _not_a_number(text)
    whole_digits, fraction = re.sub(r"\D", "", whole), fraction.replace(" ", "")
    after = found["after"] or ""
    unit = UNITS.get(after.strip(), sp.S.One)
    step = unit * sp.Integer(10) ** (exponent - len(fraction))
    sign = -1 if "-" in (found["sign"], found["late_sign"]) else 1
    style = Style(mark, re.sub(r"\d", "", whole)[:1], found["before"] or "", after, scientific)
    return PrintedNumber(text, sign * int(whole_digits + fraction) * step, step, unit, style)


def check_decimal(decimal: str | None) -> None:
    if decimal not in (None, ",", "."):
        raise ReadError(f'{decimal!r} is not a decimal mark.\nPass decimal="," or decimal=".".')


def _plain(text: str) -> str:
    text = re.sub("[⁺⁻]?[⁰¹²³⁴-⁹]+", lambda raised: "^" + raised[0].translate(_RAISED), text)
    for spelling, plain in _SPELLINGS:
        text = spelling.sub(plain, text)
    return text.strip()


def _decimal_mark(text: str, digits: str, decimal: str | None, scientific: bool) -> str:
    """The mark that the digits allow. Only where they allow both does the convention decide."""
    marks = re.findall("[.,]", digits)
    if not marks:
        return decimal or "."
    last, other = marks[-1], "," if marks[-1] == "." else "."
    if marks.count(last) > 1:
        return other
    if scientific or not re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits):
        return str(last)
    if decimal is None:
        raise ReadError(
            f"{text.strip()} could be {digits.replace(last, '')} or a number with three decimals."
            '\nPass decimal="," or decimal="." to nk.Paper or model.parse.'
        )
    return decimal


def _is_grouped_in_threes(whole: str, fraction: str) -> bool:
    return bool(
        re.fullmatch(r"\d*|[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*", whole)
        and re.fullmatch(r"(?:\d{3} )+\d{1,3}|\d*", fraction)
    )


def _not_a_number(text: str) -> ReadError:
    return ReadError(
        f"{text!r} is not a number.\n"
        "Write one number as printed, such as 8,5 or 94.27% or € 51 000 or 1.2e-3."
    )
