"""What the English or Dutch prose around a formula says of it, and of its symbols."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from nareken_symbolic.manuscript.notation import Meaning
from nareken_symbolic.manuscript.passages import Kind, Passage


class Cue(Enum):
    """How the words before a formula bring it in."""

    FOLLOWS = auto()
    STATED = auto()
    NONE = auto()


def _any(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?<!\w)(?:{'|'.join(words.split()).replace('_', ' ')})(?!\w)", re.I)


_FOLLOWS = _any(
    r"""so hence thus therefore then consequently accordingly impl(?:y|ies|ying) gives? giving
    yield(?:s|ing)? gets? obtains? obtained becomes? follows(?!:|$) finds? found leads?_to leaves
    reduces? simplif\w+ rearrang\w+ substitut(?:e|es|ing|ion) insert\w* plug\w* solv(?:e|es|ing|ed)
    combin(?:e|ing) differentiat\w+ integrat(?:e|ing) summing adding subtracting multiply(?:ing)?
    divid(?:e|ing) expanding collecting eliminating iterating evaluating taking using applying
    equivalent(?:ly)? re-?writ\w+ (?:be|is)_(?:written|expressed)_as deduce derive[sd]?
    infer conclude comes_to amounts_to bedraagt
    arrive means? shows? see_that we_have verify evidently results?_in comput(?:e|ed|ing)
    calculat(?:e|ed|ing) first.order_(?:necessary_)?conditions? solutions? that_is i\.e
    ⇒ ⇔ → \\therefore ^or$ ^of$
    dus zodat derhalve daarom daarmee dan hieruit waaruit daaruit volgt geeft levert krijg\w*
    vinden verkrijg\w* bekom\w* wordt leidt impliceert oftewel ofwel invullen ingevuld
    herschrijv\w+ herschreven oplossen substitu\w+ differenti\w+ vereenvoudig\w+ betekent
    ook_schrijven geschreven reduceert resulteert"""
)
_STATED = _any(
    r"""defin(?:e|es|ed|ing)(?!_(?:in|above|earlier)) let(?!['’]s|_us) denot(?:e|es|ed|ing)
    assum(?:e|es|ed|ing) suppos(?:e|ing) consider if when(?:ever)? unless provided where
    with(?!_respect)
    subject_to such_that s\.t guess conjecture postulate impos(?:e|es|ing) set(?:ting)?
    normali[sz]\w+ (?:by|in_a)_symmetr\w+ called calibrat\w+ choose specif(?:y|ies|ied) whether
    stel stellen veronderstel\w* definie\w+ gedefinieerd neem aanname als(?!$|:) indien wanneer
    waarbij waarin met(?!_betrekking) zij laat kies noemen symmetrie gegeven_door"""
)
_SAYS_SO = _any(
    r"""so hence thus therefore consequently impl(?:y|ies|ying) gives? yields? gets? obtains?
    follows finds? leads?_to reduces? simplif\w+ rearrang\w+ substitut\w+ solving deduce conclude
    equivalently ⇒ ⇔ dus zodat derhalve daarom hieruit waaruit volgt geeft levert krijg\w* vinden"""
)
_ASIDE = _any("with where if when(?:ever)? set(?:ting)? met waarbij als indien wanneer")
_PURPOSE = _any("so_that zodat")  # "suppose that there is a tax, so that" states the model
_CHANGES = _any(
    r"""now_(?:suppose|assume|consider|let) (?:suppose|assume|consider)_(?:now|instead) instead
    alternatively (?:stel|veronderstel|neem)_nu in_plaats_(?:daar)?van daarentegen"""
)
_UNSTATED = _any(
    r"""symmetr\w+ similarly likewise analogous\w* approximat\w+ lineari[sz]\w+ taylor neglect\w*
    ignor\w+ normali[sz]\w+ wrong(?:ly)? incorrect(?:ly)? mistake\w* erroneous\w* tempt\w+ naive\w*
    false contradict\w+ not_(?:true|the_case|follow|hold|equal) benader\w+ analoog evenzo
    verwaarlo\w+ fout\w* onjuist\w* ten_onrechte modulo dropping (?:we|to)_drop omit\w* discard\w*
    disregard\w* negligible for_small voor_kleine to_first.order weglat\w+ weggelaten"""
)
_ALGEBRA = _any(
    r"""simplif\w+ rearrang\w+ substitut\w+ insert\w* plug\w* solv\w+ combin\w+ expand\w+ factor\w*
    collect\w+ cancel\w* summing evaluat\w+ integrating re-?writ\w+ written expressed equivalently
    invullen ingevuld herschr\w+ oplossen vereenvoudig\w+ uitwerken"""
)
_CONNECTIVES = _any(
    r"""and or so hence thus therefore then consequently we it this that which is have gets? gives?
    obtains? finds? yields? follows impl(?:y|ies) becomes? reduces? leads? to from by using finally
    en of dus zodat dan daarom derhalve hieruit waaruit volgt dit dat wat geeft levert krijgen
    vinden wordt uit oftewel ofwel eqs? equations? vergelijking"""
)
_CONSTRAINT = _any(r"subject_to s\.t constraints? budget\w* \w*restrictie \w*voorwaarde")
_CASE = re.compile(r"\W*(?:for|with|under|in|after|voor|met|bij|onder|na)\b", re.I)
_ALL_REALS = _any(r"(?:all|any|every|each)_real (?:alle|elke?|iedere?)_re[eë]+le?")
_SPECIAL = _any(
    r"""if when(?:ever)? set(?:ting)? let(?:ting)? case zero without no limit assum\w+ suppos\w+
    impos\w+ unit\w* als indien wanneer geval nul zonder geen stel"""
)
_FIRST_ORDER = _any(
    r"first.order FOCs? optimality derivative differentiat\w+ eerste.?orde\w* afgeleide"
)
_AT_REST = _any(
    r"steady.state stationary fixed.point long.run equilibrium constant stationair\w* evenwicht\w*"
)
_NOUNS = {
    Meaning.MATRIX: "matrix|matrices|vectors?|vectoren",
    Meaning.RANDOM: r"random \w+|rvs?|shocks?|stochast\w*(?: \w+)?|kansvariabelen?|schok(?:ken)?",
    Meaning.FUNCTION: "functions?|functies?",
}
_BEFORE = {m: re.compile(rf"(?:{nouns})\W{{0,2}}$", re.I) for m, nouns in _NOUNS.items()}
_AFTER = {
    meaning: re.compile(
        rf"(?:is|are|be|denotes?|zijn) (?:(?!of|in|van|with|for)[\w□-]+,? ){{0,4}}(?:{nouns})\b"
    )
    for meaning, nouns in _NOUNS.items()
}
_COMPLEX = _any(
    r"imaginary complex_(?:number|plane|conjugate|root)s? imaginair\w* complexe?_getal\w*"
)
_SENTENCE_END = re.compile(
    r"(?<!\be\.g)(?<!\bi\.e)(?<![eE]q)(?<![eE]qs)[.?!](?:\s+(?=[^\Wa-z]|□)|$)"
)
_REFERENCE = re.compile(r"⟦([^⟧]*)⟧|\(((?:[A-Z]\.?)?\d+(?:\.\d+)*[a-z]?)\)")
_DUTCH = _any("de het een van en voor dat met zijn niet")
_ENGLISH = _any("the of and to that for with are this not")
_LOOKED_BACK = 30  # passages


@dataclass(frozen=True)
class Context:
    """The `sentence` up to a formula, and all the `text` since the display before it."""

    sentence: str
    text: str

    @property
    def references(self) -> list[str]:
        return [label or number for label, number in _REFERENCE.findall(self.text)][::-1]

    @property
    def changes_course(self) -> bool:
        return _CHANGES.search(self.text) is not None

    @property
    def leaves_unstated(self) -> bool:
        """Whether the text owns to a symmetry, an approximation or an error on purpose."""
        return _UNSTATED.search(self.text[-250:]) is not None

    @property
    def says_it_follows(self) -> bool:
        """Whether it does so outright. "Then" and "we have" bring in new premises as often."""
        return _SAYS_SO.search(self.sentence) is not None or len(self.sentence) < 6

    @property
    def explains(self) -> bool:
        """Whether it goes on from the formula before, with "where" or the like."""
        return (
            re.match(r"\W*(?:where|with|here|and|waarbij|waarin|met|en)\b", self.text, re.I)
            is not None
        )

    @property
    def is_special(self) -> bool:
        """Whether the text may be turning to a special case, in which a symbol drops out."""
        return _SPECIAL.search(self.sentence) is not None

    @property
    def only_rewrites(self) -> bool:
        """Whether the sentence names an algebraic operation, or says no more than "hence"."""
        rest = _CONNECTIVES.sub("", _REFERENCE.sub("", self.sentence))
        return _ALGEBRA.search(rest) is not None or re.search(r"[^\W\d]", rest) is None

    @property
    def constrains(self) -> bool:
        """Whether m = p x + y binds x and y, and does not define m."""
        return _CONSTRAINT.search(self.sentence) is not None

    @property
    def names_a_case(self) -> bool:
        """Whether the sentence opens like "For payments in arrears"."""
        return _CASE.match(self.sentence) is not None

    @property
    def is_for_all_reals(self) -> bool:
        return _ALL_REALS.search(self.sentence) is not None

    @property
    def is_first_order(self) -> bool:
        return _FIRST_ORDER.search(self.text) is not None

    @property
    def is_at_rest(self) -> bool:
        return _AT_REST.search(self.text) is not None


def cue(words: str) -> Cue:
    """The cue that stands nearest to the formula."""
    words = words.strip(" ,:")
    follows = max((found.end() for found in _FOLLOWS.finditer(words)), default=-1)
    # In "which gives, with b = 1," the aside has had its formula, and so has ended.
    stated = [
        found
        for found in _STATED.finditer(words)
        if not (_ASIDE.fullmatch(found[0]) and re.search(r"□.*,|□.* \w+ \w", words[found.end() :]))
    ]
    if not stated:
        return Cue.FOLLOWS if follows >= 0 else Cue.NONE
    is_after = follows > stated[-1].end() and "symm" not in stated[-1][0].lower()
    is_consequence = "□" in words[stated[-1].end() : follows] or not _PURPOSE.search(words)
    return Cue.FOLLOWS if is_after and is_consequence else Cue.STATED


def context_of(passages: Sequence[Passage], position: int) -> Context:
    parts: list[str] = []
    for passage in reversed(passages[max(position - _LOOKED_BACK, 0) : position]):
        if passage.kind in (Kind.DISPLAY, Kind.HEADING, Kind.EXAMPLE):
            break
        parts.append({Kind.PROSE: passage.text, Kind.INLINE: "□"}.get(passage.kind, "¶"))
    text = " ".join(reversed(parts))
    if passages[position].kind is Kind.DISPLAY:
        text = text.rstrip("¶ ")
    sentences = _SENTENCE_END.split(text.rpartition("¶")[2].strip())
    is_full_stop = not sentences[-1] and passages[position].kind is Kind.DISPLAY
    return Context(sentences[-2 if is_full_stop and sentences[1:] else -1], text[-600:])


def meanings(passages: Sequence[Passage], position: int) -> Iterator[Meaning]:
    """What the words next to an inline formula call it."""
    before = passages[position - 1].text if position else ""
    following = passages[position + 1 : position + 4]
    after = " ".join("□" if p.kind is Kind.INLINE else p.text for p in following)
    for meaning in _NOUNS:
        if _BEFORE[meaning].search(before[-40:]) or _AFTER[meaning].match(after):
            yield meaning


def speaks_of_complex_numbers(passages: Sequence[Passage]) -> bool:
    return any(
        _COMPLEX.search(p.text) or re.search(r"\\sqrt\s*\{-1\}|i\^2\s*=\s*-1|i\s*\\sin", p.text)
        for p in passages
    )


def decimal_mark(passages: Sequence[Passage]) -> str:
    """The mark that the numbers show; failing that, the one of the language."""
    text = " ".join(passage.text for passage in passages)
    commas = len(
        re.findall(r"(?<![\d,({\[])(?:0\{?,\}?\d|\d+\{?,\}?(?:\d\d?|\d{4,})(?![\d,)\]}]))", text)
    )
    points = len(re.findall(r"(?<![\d.(])0\.\d", text))
    points += sum(
        len(re.findall(r"[^(\d]\d+\.\d\d?(?![\d)])", p.text))
        for p in passages
        if p.kind in (Kind.INLINE, Kind.DISPLAY)
    )
    is_dutch = len(_DUTCH.findall(text)) > len(_ENGLISH.findall(text))
    is_clear = is_dutch or (
        commas > 2 * points and re.search(r"(?<![\d,({\[])0\{?,\}?\d\d|\d\{,\}\d\d?(?!\d)", text)
    )
    return "," if is_clear and commas >= points else "."
