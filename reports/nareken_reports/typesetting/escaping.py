"""Any text as LaTeX that prints that text and does nothing else."""

import re
import unicodedata
from itertools import groupby

from nareken_reports.mathtex import GREEK


def _table(pairs: str, template: str) -> dict[str, str]:
    return {pair[0]: template.format(pair[1:]) for pair in pairs.split()}


_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0326\u0327",
        "`'^~=u.\"rHvdcc",
        strict=True,
    )
)
_CHARACTERS = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # or \\ and \item would take them
    **{"ї": r"\"{\i}", "Ї": r"\"{I}", "ў": r"\u{y}", "Ў": r"\u{Y}"},
    **{"\xa0": "~", "\u202f": r"\,", "\u2009": r"\,", "\xad": r"\-", "‐": "-", "‑": "-"},
    **_table(
        """\\textbackslash ^textasciicircum ~textasciitilde <textless >textgreater |textbar
        `textasciigrave €texteuro £pounds ¥textyen ¢textcent ƒtextflorin §S ¶P ©textcopyright
        ®textregistered ™texttrademark °textdegree ‰textperthousand †dag ‡ddag •textbullet
        …dots –textendash —textemdash ‘textquoteleft ’textquoteright “textquotedblleft
        ”textquotedblright ¡textexclamdown ¿textquestiondown ßss æae ÆAE œoe ŒOE øo ØO łl ŁL ıi
        ½textonehalf ¼textonequarter ¾textthreequarters""",
        "\\{}{{}}",
    ),
    **_table(
        """"textquotedbl «guillemotleft »guillemotright „quotedblbase ‚quotesinglbase ðdh ÐDH þth
        ÞTH đdj ĐDJ ąk{a} Ąk{A} ęk{e} Ęk{E} įk{i} ųk{u}""",
        r"{{\fontencoding{{T1}}\selectfont\{}}}",
    ),
    **_table(
        r"""−- ±\pm ∓\mp ×\times ÷\div ·\cdot ⋅\cdot ≤\leq ≥\geq ≠\neq ≈\approx ≡\equiv ∞\infty
        ∂\partial ∑\sum ∏\prod ∫\int √\surd ∈\in →\rightarrow ←\leftarrow ↔\leftrightarrow
        ⇒\Rightarrow ⇔\Leftrightarrow ↑\uparrow ↓\downarrow ′' ∆\Delta ℓ\ell µ\mu ∀\forall
        ∃\exists ϕ\phi ϵ\epsilon ϑ\vartheta φ\varphi ε\varepsilon ς\varsigma λ\lambda Λ\Lambda""",
        r"\ensuremath{{{}}}",
    ),
}
_LIKE_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
# Places in the Cyrillic font of amsfonts, which every TeX installation has.
_CYRILLIC = {
    **dict(zip("АБВГДЕЗИКЛМНОПРСТУФХЦЧШЩЪЫЬЈ", b"ABVGDEZIKLMNOPRSTUFHCQXW_Y^J", strict=True)),
    **dict(zip("абвгдезиклмнопрстуфхцчшщъыьј", b"abvgdeziklmnoprstufhcqxw\x7fy~j", strict=True)),
    **{letter: place for place, letter in enumerate("ЊЉЏЭІЄЂЋњљџэієђћЮЖЙЁѴѲЅЯюжйёѵѳѕя")},
}


def escaped(text: str) -> str:
    """The text for LaTeX's text mode. What pdfTeX has no letter for appears as [U+4E2D]."""
    text = re.sub(r"[^\S\xa0\u202f\u2009]+", " ", unicodedata.normalize("NFC", text))
    text = re.sub(r"(?<!\S)'(?=\w.*\S'(?!\w))", "‘", text)  # TeX would close the quotation twice
    tex = "".join(_run("".join(run), alphabet) for alphabet, run in groupby(text, _alphabet))
    return re.sub(r"([-,'])(?=\1)", r"\1{}", tex)  # no ligatures


def escaped_math(tex: str) -> str:
    """A formula with its non-ASCII letters spelled out."""
    return re.sub(r"[^\x00-\x7f]", lambda found: _math_letter(found[0]), tex)


def _math_letter(character: str) -> str:
    tex = escaped(character)
    return f"{{{tex}}}" if tex.startswith(r"\ensuremath") else rf"{{\textit{{{tex}}}}}"


def _alphabet(character: str) -> str:
    is_greek = character.isalpha() and "Ά" <= character <= "ώ"
    return "Greek" if is_greek else "Cyrillic" if character in _CYRILLIC else "Latin"


def _run(text: str, alphabet: str) -> str:
    if alphabet == "Cyrillic":
        letters = "".join(rf"\char{_CYRILLIC[letter]}\relax" for letter in text)
        return rf"{{\font\cyrillic=wncyr10 at 1em\cyrillic{letters}}}"
    spelled = "".join(map(_accented, re.findall(r"(?s).[\u0300-\u036f]*", text)))
    if alphabet == "Latin" or (len(text) == 1 and _is_unaccented(text)):
        return spelled
    # Without the Greek font encoding, a word is made of mathematical letters.
    in_its_font = rf"{{\fontencoding{{LGR}}\fontfamily{{cmr}}\selectfont {text}}}"
    return rf"\ifcsname T@LGR\endcsname{in_its_font}\else{{{spelled}}}\fi{{}}"


def _accented(cluster: str) -> str:
    """A letter with accents for which Unicode has no single character, such as a W with a tilde."""
    return (cluster[1:] and _composed(cluster)) or "".join(map(_character, cluster))


def _is_unaccented(character: str) -> bool:
    return unicodedata.is_normalized("NFD", character)


def _character(character: str) -> str:
    if character in _CHARACTERS:
        return _CHARACTERS[character]
    if unicodedata.category(character) in ("Cc", "Cf"):
        return ""
    if character.isascii() or character in _LIKE_LATIN:
        return _LIKE_LATIN.get(character, character)
    name = unicodedata.name(character, "").split()
    if name[:1] == ["GREEK"] and len(name) == 4:
        command = "\\" + (name[3].lower() if character.islower() else name[3].title())
        if command in GREEK:
            return rf"\ensuremath{{{command}}}"
    return _composed(character) or f"{{[}}U+{ord(character):04X}{{]}}\\allowbreak{{}}"


def _composed(character: str) -> str:
    """A letter with accents, or a character that stands for plainer ones, such as ² or ﬁ."""
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if accents and letter.isalpha():
        tex = _character(letter)
        for accent in accents:
            if accent not in _ACCENTS or "U+" in tex or tex.startswith("{"):
                return ""
            tex = f"\\{_ACCENTS[accent]}{{{tex}}}"
        return tex
    plainer = unicodedata.normalize("NFKC", character)
    if plainer == character or character[1:]:
        return ""
    kind = unicodedata.decomposition(character).split()[0]
    command = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}.get(kind, "")
    return f"{command}{{{''.join(map(_character, plainer))}}}"
