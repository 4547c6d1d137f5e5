"""The words in which publishers name ages, sexes, periods and columns."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache

from nareken_numeric.labels import folded

OLDEST_AGE = 150
HIGH_AGE = 90  # up to here, every population has most of its members survive each year
_LONGEST_PERIOD = 10

_AGE = re.compile(
    r"(?:ages?|leeftijd|alter|y)? ?(?P<from>>=?|≥|_ge)? ?(?P<age>\d{1,3})(?:[.,]0+)?"
    r"(?: ?(?:-+|–|to|tot|bis|a) ?(?P<until>\d{1,3}))?(?P<words> ?[^\d,;:]{0,25})"
)
_SCIENTIFIC = re.compile(r"\d([.,]\d*)?[eE]\+?0*[012]")
_FOOTNOTE = re.compile(
    r"(?<=.)(?: \(?\d\)| ?\(\w\)| ?[a-z]\)| ?\[\w\]| ?\$?\^\{?\(?\w\)?\}?\$?| ?[⁰¹²³⁴-⁹⁽⁾ᵃᵇᶜ†‡]+)$"
)
_UNDER_ONE = re.compile(r"(<|y_lt|under|less than|unter|moins d[e']|jonger dan) ?(1|one|un)\D*")
_AGE_UNIT = re.compile(r"(years?|yrs?|jaar|jaren|jahre?|ans?|anos?|anni|anno|ar|lat|v|y)?\.?")
_OPEN_ENDED = re.compile(r"\+|over|older|above|more|ouder|meer|mehr|alter|plus|mas|mais|oltre|piu")
_AGE_HEADER = re.compile(
    r"^\(?x\)?$|^((exacte?|attained|vollendetes) )?(ages?|leeftijd|alter|edad|eta|idade|alder|wiek)"
    r"(?![a-z])|^age(gr|class|band)"
)
_YEAR = r"(?<![\d.])(?:1[7-9]|2[0-2])\d\d"
_PERIOD = re.compile(
    rf"({_YEAR})(?: ?(?:-|–|/|_|to|tot|bis|a) ?({_YEAR}|\d\d))?(?:[.,]0$)?(?!\d|[.,]\d)"
)
_STAMP = re.compile(
    r"(modified|updated|published|(down|up)loaded|exported|extracted|generated|created|retrieved"
    rf"|copyright|©|\bstand:).*?{_YEAR}"
)
_BIRTH = (
    r"(years?.of.birth|birth.?year|\byob\b|geboortejaar|geburtsjahr|jahrgang|annee de naissance)"
)
_COHORT = r"(\bcohort|kohorte|generation\b)"

_SEXES = {
    "male": r"males?|m[ae]n|mannen|manner|mannlich\w*|hommes?|masculin\w*|hombres|varones|homens"
    r"|maschi|uomini|menn|mænd|gbm",
    "female": r"females?|wom[ae]n|vrouw(en)?|frauen|weiblich\w*|femmes?|feminin\w*|mujeres"
    r"|mulheres|femmine|donne|kvinn(or|er)|kvinder|gbv",
    "both": r"both|unisex|beide|ensemble|ambos|insgesamt|total|totaal|totale|deux sexes|all sexes"
    r"|sexes reunis|combined",
}
_SEX_LETTERS = {"t": "both"} | dict.fromkeys("mh", "male") | dict.fromkeys("fvwk", "female")


class Kind(Enum):
    """What a column holds."""

    DEATH = "probabilities of death"
    SURVIVAL = "probabilities of survival"
    SURVIVORS = "survivors"
    SURVIVORS_OR_YEARS = "survivors or years lived"
    EXPECTANCY = "life expectancies"
    POPULATION = "people or deaths, as counted"
    OTHER = "something else"


def _symbol(letter: str) -> str:
    """A pattern for qx, q(x), q_x, 1qx, nqx, qxm and a bare q."""
    return rf"(?<![a-z])[n1]?{letter}(?: ?[_({{\[]* ?[xy][mfvt]?(?![a-z])|(?:_\w+)?$)"


# The first match counts: words outrank the symbols, except that for q.
_KINDS = (
    (Kind.OTHER, r"(standard|margin of) error|confidence|\bci\b|(\b|_)id$|^coordinate$"),
    (Kind.OTHER, r"(?<![-\d/.,])([2-9]|[1-9]\d)[_}]*[qp][_({]*x|^(mu|μ)$"),  # 5qx spans five years
    (Kind.DEATH, _symbol("q")),
    (Kind.OTHER, r"improvement|projection scale|lapse"),
    (Kind.EXPECTANCY, r"expect|lifexp|verwachting|erwartung|esperan[cz]|speranza"),
    (Kind.DEATH, r"(?=.*(prob|risk|riesgo|chance)).*(dying|death|mort|deces|muerte)|quotient"),
    (Kind.DEATH, r"sterfte(kans|risico)|sterbewahrsch|risque de"),
    (Kind.SURVIVAL, r"(?=.*prob).*(surv|superviv|sopravviv)|overlevingskans|uberlebenswahrsch"),
    (Kind.OTHER, r"person.years|years lived|pylived|durchleb|anni vissuti"),
    (Kind.SURVIVORS, r"surviv[oia]|survie|levende|uberlebende|supervivient|sopravvivent"),
    (Kind.SURVIVORS, r"sobrevivent|number of lives|alive"),
    (Kind.SURVIVORS, _symbol("l")),
    (Kind.SURVIVORS_OR_YEARS, r"^s[_(]?x\)?$|^survival$"),
    (Kind.EXPECTANCY, _symbol("e")),
    (
        Kind.OTHER,
        r"rates?\b|cijfer|taux|tasa|ziffer|force of|hazard|deaths|dying|sterfgevallen|deces",
    ),
    (
        Kind.POPULATION,
        r"\bpopulation$|^pop(ulation|\b)|bevolking|exposure|gestorbene|defunciones|decessi",
    ),
    (Kind.SURVIVAL, _symbol("p")),
    (Kind.OTHER, "|".join(rf"(?<![a-z]){letter} ?[_(]?x\b" for letter in ("[a-z]", "mu", "μ"))),
)
_POWER_OF_TEN = re.compile(
    r"10 ?(?:(?:\^|\*\*) ?[({]?[-−]?(\d)[)}]?|⁻?([²³⁴⁵⁶]))|\b1[eE][-+]?0?(\d)"
)
_ROUND_NUMBER = r"1(?:[ .,']?0){2,6}(?![ .,']?000)(?!\d)"
_SCALE = re.compile(
    rf"(?:per|pour|por|je|in|[x×*·/]) ?({_ROUND_NUMBER})|(?<!\d)({_ROUND_NUMBER}) ?[×*·]? ?q"
)
_PERCENTAGE = re.compile(
    r"(?<![-\d])\d{1,3}([.,]\d+)? ?(%|per ?cent|procent)"
)  # "at 4%" is no unit
_SCALE_WORDS = (
    (r"million|miljoen", 1_000_000),
    (r"hundred.?thousand|honderdduizend|cent mille", 100_000),
    (r"ten.?thousand|tienduizend|dix mille", 10_000),
    (r"‰|thousand|duizend|(r |o)mil", 1000),
    (r"%|per ?cent|procent|hundred", 100),
)


@dataclass(frozen=True)
class Age:
    """`years`, and how many ages the row covers; None if it covers all later ones."""

    years: int
    width: int | None = 1


@dataclass(frozen=True, order=True)
class Period:
    first: int
    last: int

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}-{self.last}"


@lru_cache(maxsize=4096)
def read_age(cell: str) -> Age | None:
    """The age in 65, "65 jaar", 65-66, Y65, <1 or 105+."""
    cell = _FOOTNOTE.sub("", cell)
    if _SCIENTIFIC.fullmatch(cell) and (number := float(cell.replace(",", "."))).is_integer():
        cell = f"{number:.0f}"
    text = cell.lower() if cell.isascii() else folded(cell)
    if not (found := _AGE.fullmatch(text)):
        return Age(0) if _UNDER_ONE.fullmatch(text) else None
    years, words = int(found["age"]), found["words"].strip(" *")
    if years > OLDEST_AGE:
        return None
    if found["from"] or _OPEN_ENDED.search(words):
        return Age(years, None)
    if not _AGE_UNIT.fullmatch(words):
        return None
    return Age(years, int(found["until"]) - years if found["until"] else 1)


def names_unit(title: str) -> bool:
    """Whether a title gives the unit of the probabilities, if it gives one at all."""
    is_unit = re.search(r"probabilit|kansen|^\W*(unit|eenheid|einheit|in|per)\W", folded(title))
    return bool(is_unit) or read_kind(title) is Kind.DEATH


def is_unit(header: str) -> bool:
    """Whether it only says what sort of number a column holds, as "rate" under qx does."""
    units = "rate|ratio|number|no|years|ziffer|anzahl|jahre|getal|aantal|jaar|taux|nombre"
    return bool(re.fullmatch(rf"\W*({units})\W*", folded(header)))


def names_cohort(headers: Sequence[str], titles: Sequence[str]) -> bool | None:
    """Whether the years are years of birth. None if a title only speaks of cohorts."""
    near, far = (folded(" ".join(texts)) for texts in (headers, titles))
    if re.search(rf"{_BIRTH}|{_COHORT}", near) or re.search(rf"by {_BIRTH}", far):
        return True
    is_unclear = re.search(rf"{_BIRTH}|{_COHORT}", far) and not re.search("period|calendar", far)
    return None if is_unclear else False


def names_maturity(header: str) -> bool:
    return bool(re.search(r"maturit|looptijd|laufzeit|tenor|echeance|^term\b", folded(header)))


def names_age(header: str) -> bool:
    return bool(_AGE_HEADER.search(folded(header)))


@lru_cache(maxsize=4096)
def read_sex(text: str) -> str | None:
    """The sex that a header or a cell names; "both" also if it names each."""
    text = folded(text)
    named = [
        sex for sex, words in _SEXES.items() if re.search(rf"(?<![a-z])({words})(?![a-z])", text)
    ]
    if read_kind(text) is Kind.OTHER and named == ["both"]:
        return None  # the total of "total years lived" is over ages
    if letter := re.fullmatch(r"(?:[ql]_?[xy]?_|[ql]_?x ?)?\(?([tmhfvwk])\)?", text):
        return _SEX_LETTERS[letter[1]]
    if "male" in named and "female" in named:
        return "both"
    return named[0] if named else None


@lru_cache(maxsize=4096)
def read_periods(text: str) -> frozenset[Period]:
    """The years and spans of years in a text: 2013, 2018-2020, 1985-90, "2021 tot 2026"."""
    periods = set()
    for first, last in _PERIOD.findall(_STAMP.sub("", folded(text))):
        end = int(first[: 4 - len(last)] + last)
        if end < int(first):  # 1999-01 ends in 2001, but 2021-01-12 is a date
            end = end + 100 if end + 100 <= int(first) + _LONGEST_PERIOD else int(first)
        periods.add(Period(int(first), end))
    return frozenset(periods)


@lru_cache(maxsize=4096)
def read_kind(header: str) -> Kind | None:
    """What the header says that its column holds."""
    if re.fullmatch(r"\W*[n1]?L[_({ ]*[xX][^a-zA-Z]*", header):
        return Kind.SURVIVORS_OR_YEARS
    text = folded(header).replace("- ", "")
    return next((kind for kind, pattern in _KINDS if re.search(pattern, text)), None)


@lru_cache(maxsize=4096)
def read_scale(header: str) -> int | None:
    """The number that stands for certainty in a column headed "per 1000" or "%"."""
    text = _PERCENTAGE.sub("", folded(_POWER_OF_TEN.sub(_written_out, header)))
    if number := _SCALE.search(text):
        return int(re.sub(r"\D", "", number[1] or number[2]))
    return next((scale for pattern, scale in _SCALE_WORDS if re.search(pattern, text)), None)


def _written_out(power: re.Match[str]) -> str:
    """Both 10^3 q and q in units of 10^-3 are per 1000."""
    return "1" + "0" * unicodedata.digit(power[1] or power[2] or power[3])
