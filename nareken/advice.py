"""The fix for each mistake that mathematics invites in Python."""

import inspect
import re
import traceback
from types import FrameType

import sympy as sp

from nareken_symbolic.core.errors import suggestion
from nareken_symbolic.declare.model import Model
from nareken_symbolic.declare.paper import Paper
from nareken_symbolic.declare.section import Section

_AS_TEXT = 'or put the formula in quotes: "2 a (b + c)^2"'
_KEYWORDS = r"(?:and|or|not|in|is|if|else|for|import|as|from|def|class|return|lambda|while|with)"
_TEXT = re.compile(r"""(["'])(?:\\.|(?!\1).)*\1|#.*""")
_IMPORTS = {"nk": "nareken", "sp": "sympy", "np": "numpy"}

# Patterns of Python's message, a line end, and the line without its texts. The first that fits.
_SYNTAX = {
    "unicodeescape": r'Put an r before the quotes to keep the backslashes, as in r"\upsilon".',
    "character '[“”‘’„]": 'Retype the curly quotes as straight ones: "text".',
    "invalid character|after line continuation": (
        'Put a formula that is copied from a paper in quotes: r"...".'
    ),
    r"\n.*\blambda\s*[-+*/=,)}]": (
        'Python reserves lambda. Write lam = model.parameter("lambda"), and calibrate({lam: 2}).'
    ),
    r"\n.*\d\s*%\s*(?:[,)}\]]|$)": 'Put a percentage in quotes, as in "3%", or write 0.03.',
    r"(?:leading zeros|follows keyword).*\n.*\d,\d": "Write a decimal point, as in 0.03.",
    r"\n.*\b(?:at|minus|box)\s*=\s*[({]\s*\w+\s*=": "Write settings with a colon: at={t: 2}.",
    r"\n.*=[<>]": "Write >= or <=, with the = last.",
    r"\n.*,\s*(?:[-+/]+|[<>]=\s*0)\s*[,)]": 'Put the sign in quotes, as in "+".',
    "cannot contain assignment": 'Write an equation as text, "x = a - b p", or with sp.Eq.',
    "unexpected indent": "Remove the spaces at the start of the line.",
    rf"decimal literal|\n.*\b(?!{_KEYWORDS}\b)\w+\)* +(?!{_KEYWORDS}\b)[^\W\d]": (
        f"Write * in every product and a comma between arguments, {_AS_TEXT}."
    ),
}
_AT_RUN_TIME = {
    r"truth value of Relational|operand.* for [&|]:": (
        "Join relations with & and |, as in (0 < a) & (a < 1); use sp.Max, sp.Min or "
        "sp.Piecewise for a choice."
    ),
    r"for \^:": "Write a power as x**2.",
    "Cannot convert expression to float|ufunc": (
        "Use sympy's functions, such as sp.exp, on symbols."
    ),
    "'Symbol' object is not callable": "Write * for a product, or declare a model.function.",
    "'Manuscript' object is not callable": 'Use square brackets: manuscript["eq:price"].',
    "'(?:Add|Mul|Pow|int|float)' object is not callable": f"Write * for a product, {_AS_TEXT}.",
    "cannot unpack non-iterable Symbol": "Use the plural, such as model.parameters, for several.",
    "(?:operand|between instances).*'(?:list|tuple|set)'|multiply sequence": (
        "Group with ( ) only, write decimals with a point, and give each symbol a name of its "
        'own: a, b = model.parameters("a b").'
    ),
    "type '.*' is not subscriptable|'Symbol' object is not subscriptable": (
        "Declare a sequence with model.function, and write its terms as l(x)."
    ),
    "'(?:Symbol|Add|Mul)' object cannot be interpreted as an integer": (
        'Write a sum of any length as text, "sum(v^k, k = 0..n)", or with sp.Sum.'
    ),
    "No module named": "Install that package, or put its file beside the paper's file.",
}


def for_syntax(error: SyntaxError) -> str:
    line = "".join(filter(str.isprintable, error.text or "")).strip()
    code = _TEXT.sub('""', line)
    fix = _first_fit(_SYNTAX, f"{error.msg}\n{code}") or "Correct that line."
    return f"{fix}\n    {line}" if line else fix


def for_exception(error: BaseException, frame: FrameType) -> str:
    """`frame` is the last one in the user's own files."""
    called = [called for called, _ in traceback.walk_tb(error.__traceback__)]
    inside = called[called.index(frame) + 1 :]
    fix = _first_fit(_AT_RUN_TIME, str(error))
    if isinstance(error, NameError) and error.name:
        fix = _for_name(error.name, {**frame.f_globals, **frame.f_locals})
    elif isinstance(error, AttributeError) and error.name and not inside:
        fix = _for_attribute(error.name, error.obj)
    elif isinstance(error, TypeError | AttributeError) and not fix:
        fix = _call_shape(inside[0].f_code.co_qualname if inside else str(error).partition("(")[0])
    return fix or "A paper file is Python: correct that line."


def _first_fit(fixes: dict[str, str], symptom: str) -> str:
    return next((fix for pattern, fix in fixes.items() if re.search(pattern, symptom)), "")


def _for_name(name: str, known: dict[str, object]) -> str:
    if name in _IMPORTS:
        return f"Add this line at the top: import {_IMPORTS[name]} as {name}"
    for key, value in known.items():
        if isinstance(value, Model) and name in value.system.declared:
            return f'Python needs the name too. Add this line before it: {name} = {key}["{name}"]'
    if name in ("exp", "log", "ln", "sqrt", "Eq", "Sum", "Max", "Min", "oo"):
        return f"Write sp.{name} after `import sympy as sp`, or put the formula in quotes."
    nearest = suggestion(name, [key for key in known if key[0] != "_"])
    return f"Declare or import {name} before this line, or put text in quotes.{nearest}"


def _for_attribute(name: str, owner: object) -> str:
    if isinstance(owner, Model | Paper) and hasattr(Section, name):
        return f"Claims go in a section: claims = paper.section(title, model), then claims.{name}."
    if isinstance(owner, sp.Basic):
        return ""  # the nearest of sympy's many names would only mislead
    return suggestion(name, [key for key in dir(owner) if not key.startswith("_")]).strip()


def _call_shape(qualified_name: str) -> str:
    """The arguments of a method such as Section.formula."""
    owner, _, name = qualified_name.partition(".")
    method = next((getattr(c, name, None) for c in (Model, Paper, Section) if _is(c, owner)), None)
    if not callable(method):
        return ""
    _, *parameters = inspect.signature(method).parameters.values()
    shown = [
        p.name if p.default is p.empty else f"{p.name}=..."
        for p in parameters
        if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
    ]
    if len(shown) < len(parameters):
        shown.append("...")
    return f"Check the arguments: the call is {name}({', '.join(shown)})."


def _is(kind: type, name: str) -> bool:
    return any(base.__name__ == name for base in kind.__mro__)
