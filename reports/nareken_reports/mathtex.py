"""The part of LaTeX that a formula may use: notation, and nothing that reads, writes or defines."""

import re
from collections import deque
from dataclasses import dataclass, replace


def _commands(names: str) -> frozenset[str]:
    return frozenset(f"\\{name}" for name in names.split())


RELATIONS = frozenset("=<>") | _commands("""
    leq le geq ge neq ne approx sim simeq equiv propto in notin to gets rightarrow leftarrow mapsto
    Rightarrow Leftarrow Leftrightarrow subset subseteq succ prec succeq preceq ll gg mid perp""")
OPERATIONS = frozenset("+-") | _commands("""
    cdot times pm mp div ast star circ bullet wedge vee land lor veebar cup cap setminus bmod
    oplus otimes""")
OPERATORS = _commands("""
    sum prod int lim max min sup inf exp ln log sin cos tan cot sec csc sinh cosh tanh coth
    arcsin arccos arctan det gcd Pr""")
SPACES = _commands(", ; : ! quad qquad") | {"\\ ", "~"}
GREEK = _commands("""
    alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa varkappa lambda mu
    nu xi pi varpi rho varrho sigma varsigma tau upsilon phi varphi chi psi omega
    Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega""")
_DELIMITERS = frozenset("()[]|/.") | _commands("""
    { } | langle rangle lfloor rfloor lceil rceil lvert rvert vert Vert""")
_SYMBOLS = _commands("""
    infty partial nabla ell hbar aleph prime dagger ddagger top bot emptyset varnothing neg lnot
    forall exists dots ldots cdots imath jmath Re Im sharp flat diamond triangle urcorner
    uparrow downarrow % & # $ _""")
_SIZES = _commands("big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr Biggl Biggr")
_WORDS = _commands("text textrm textit textbf mbox")
_ARGUMENTS = {
    **dict.fromkeys(_commands("frac tfrac dfrac binom overset underset stackrel"), 2),
    **dict.fromkeys(
        _commands("""
            sqrt bar hat tilde dot ddot check breve acute grave vec mathring overline underline
            widehat widetilde mathrm mathit mathbf mathsf mathtt mathcal mathbb mathfrak mathscr
            boldsymbol operatorname"""),
        1,
    ),
}
_PLAIN = RELATIONS | OPERATIONS | OPERATORS | SPACES | GREEK | _DELIMITERS | _SYMBOLS
_BARE_ARGUMENTS = GREEK | _commands(
    "ast cdot star prime circ bullet dagger top infty ell pm imath jmath"
)
_TOKEN = re.compile(r"(\s*)(\\(?:begin|end)\{cases\}|\\[A-Za-z]+|\\.|\S)", re.DOTALL)
_ENDS = {"", "}", r"\right", r"\end{cases}"}
_SCRIPT_SIZE = 0.76


class UnsafeTex(ValueError):
    """The text is broken, or it is more than notation."""


@dataclass(frozen=True)
class Atom:
    """A symbol, group or command with its scripts. `width` is a generous estimate, in em."""

    head: str
    tex: str
    width: float
    parts: tuple[tuple["Atom", ...], ...] = ()
    closing: str = ""
    scripts: str = ""


Row = tuple[Atom, ...]


def parse(tex: str) -> Row:
    """The atoms of a formula. Their `tex`, joined, is the formula again."""
    if not tex.isprintable():
        raise UnsafeTex(tex)
    return _Parser(tex).row_until("")


def is_safe(tex: str) -> bool:
    try:
        return bool(parse(tex))
    except (UnsafeTex, RecursionError):
        return False


def width(row: Row) -> float:
    return sum(atom.width for atom in row)


def source(row: Row) -> str:
    return "".join(atom.tex for atom in row)


class _Parser:
    def __init__(self, tex: str) -> None:
        self._tex = tex
        self._tokens = deque(_TOKEN.finditer(tex))
        self._position = 0

    def row_until(self, end: str, separators: tuple[str, ...] = ()) -> Row:
        row = self._row(separators=separators)
        if self._take() != end:
            raise UnsafeTex(self._tex)
        return row

    def _row(self, stop: str = "", separators: tuple[str, ...] = ()) -> Row:
        atoms = []
        while self._next not in _ENDS and self._next != stop:
            start = self._position
            atom = Atom(self._take(), "", 1) if self._next in separators else self._scripted()
            atoms.append(replace(atom, tex=self._tex[start : self._position]))
        return tuple(atoms)

    def _scripted(self) -> Atom:
        base = Atom("", "", 0) if self._next in ("_", "^", "'") else self._base()
        start = self._position
        widths: dict[str, float] = {}
        mark = ""
        while self._next in ("_", "^", "'"):
            follows_prime = mark == "'" and self._tex[self._position] in "'^"
            mark = self._take()
            place = "_" if mark == "_" else "^"
            if place in widths and not (place == "^" and follows_prime):
                raise UnsafeTex(self._tex)
            added = 0.4 if mark == "'" else width(self._script(follows_prime))
            widths[place] = widths.get(place, 0) + added * _SCRIPT_SIZE
        scripts = self._tex[start : self._position]
        return replace(base, width=base.width + max(widths.values(), default=0), scripts=scripts)

    def _base(self) -> Atom:
        head = self._take()
        if head == "{":
            inside = self.row_until("}")
            return Atom(head, "", width(inside), (inside,))
        if head == "(":
            inside = self._row(stop=")")
            closing = self._take() if self._next == ")" else ""
            return Atom(head, "", width(inside) + 0.8, (inside,), closing)
        if head == r"\left":
            opening = self._delimiter()
            inside = self.row_until(r"\right")
            return Atom(head + opening, "", width(inside) + 1.6, (inside,), self._delimiter())
        if head == r"\begin{cases}":
            return self._cases(head)
        if head in _SIZES and len(self._next) == 1:
            return Atom(self._delimiter(), "", 0.8)
        if head in _WORDS:
            return Atom(head, "", 0.6 * self._words())
        if head in _ARGUMENTS:
            return self._command(head)
        return Atom(head, "", self._symbol_width(head))

    def _cases(self, head: str) -> Atom:
        """Each line is a part, with a wide space where its & was."""
        lines: list[Row] = [()]
        for atom in self.row_until(r"\end{cases}", ("&", r"\\")):
            if atom.head == r"\\":
                lines.append(())
            else:
                lines[-1] += (Atom("&", r" \quad", 1) if atom.head == "&" else atom,)
        return Atom(head, "", max(map(width, lines)) + 2, tuple(lines))

    def _command(self, head: str) -> Atom:
        if head == r"\sqrt" and self._next == "[":
            head += self._take() + source(self._row(stop="]")) + self._take()
            if not head.endswith("]"):
                raise UnsafeTex(self._tex)
        parts = tuple(self._argument() for _ in range(_ARGUMENTS.get(head, 1)))
        margin = 1 if head.startswith(r"\sqrt") else 0.3 * (len(parts) - 1)
        return Atom(head, "", max(map(width, parts)) + margin, parts)

    def _script(self, after_prime: bool) -> Row:
        takes_group = self._next in _commands("text mathrm mathit mathbf") and not after_prime
        return (self._base(),) if takes_group else self._argument()

    def _argument(self) -> Row:
        token = self._take()
        if token == "{":
            return self.row_until("}")
        if not (_is_character(token) or token in _BARE_ARGUMENTS) or token == "~":
            raise UnsafeTex(self._tex)
        return (Atom(token, token, self._symbol_width(token)),)

    def _words(self) -> int:
        """Pass over the argument of \\text, and count its characters."""
        start = self._position
        if self._take() != "{":
            raise UnsafeTex(self._tex)
        while (token := self._take()) != "}":
            if not (_is_character(token) or token in SPACES | _commands("% & # $ _") | {"'"}):
                raise UnsafeTex(self._tex)
        return self._position - start - 2

    def _delimiter(self) -> str:
        if self._next not in _DELIMITERS:
            raise UnsafeTex(self._tex)
        return self._take()

    def _symbol_width(self, token: str) -> float:
        if not (token in _PLAIN or _is_character(token)):
            raise UnsafeTex(self._tex)
        if token in RELATIONS or token in OPERATIONS or token in OPERATORS:
            return 1.9 if token in OPERATORS else 1.3
        if token in SPACES or token in ".,":
            return 2 if "quad" in token else 0.3
        if token.isdigit():
            return 0.5
        return 0.85 if token[-1].isupper() or token in "mw" or not token.isascii() else 0.56

    @property
    def _next(self) -> str:
        return self._tokens[0][2] if self._tokens else ""

    def _take(self) -> str:
        if not self._tokens:
            return ""
        token = self._tokens.popleft()
        self._position = token.end()
        return token[2]


def _is_character(token: str) -> bool:
    return len(token) == 1 and token not in "\\{}$&#%^_'"
