"""R, with no packages. A comparison with NaN gives NA there, which the helpers read as false."""

from collections.abc import Iterable
from typing import ClassVar

from nareken_numeric.graph import LIBRARY_FUNCTIONS, Node
from nareken_numeric.languages import printer
from nareken_numeric.languages.header import description, one_line, wrapped
from nareken_numeric.languages.printer import Printer, call, calls, indented, logical
from nareken_numeric.program import Check

_KEYWORDS = """
    if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA NA_integer_ NA_real_
    NA_complex_ NA_character_"""

_SELECT = """\
.select <- function(condition, yes, no) {
    size <- max(length(condition), length(yes), length(no))
    ifelse(rep_len(condition %in% TRUE, size), yes, no)
}"""

_LOOKUP = """\
# The table's value at a position counted from 0, or NaN if there is none.
.lookup <- function(table, position) {
    c(table, NaN)[match(position, seq_along(table) - 1, nomatch = length(table) + 1)]
}"""

_SOLVE = """\
# The x with A x = b at each point, or NaN. The entries stand at these places in [A b], by rows.
.solve <- function(size, places, entries) {
    points <- max(lengths(entries))
    values <- matrix(vapply(entries, rep_len, numeric(points), points), points)
    solutions <- vapply(seq_len(points), function(point) {
        rows <- matrix(0, size + 1, size)
        rows[places + 1] <- values[point, ]
        tryCatch(
            solve(t(rows[-(size + 1), ]), rows[size + 1, ], tol = 0),
            error = function(problem) rep(NaN, size)
        )
    }, numeric(size))
    lapply(seq_len(size), function(n) solutions[n, ])
}"""

_ERF = """\
.erf <- function(x) ifelse(abs(x) < 1e-9, x * 2 / sqrt(pi), sign(x) * stats::pgamma(x * x, 0.5))"""

_ALWAYS = """\
.require <- function(.condition, .problem, ...) {
    first <- match(FALSE, .condition %in% TRUE)
    if (!is.na(first)) {
        values <- vapply(list(...), function(x) as.double(x[min(first, length(x))]), 0)
        stop(.problem, ": ", paste(names(values), "=", values, collapse = ", "), call. = FALSE)
    }
}

# The number of points. R itself would recycle any shorter vector.
.points <- function(inputs, strays) {
    if (length(strays)) {
        stop("Give the parameters by their full names: ", toString(names(inputs)), call. = FALSE)
    }
    is_number <- vapply(inputs, is.numeric, TRUE)
    if (!all(is_number)) stop("Not numeric: ", toString(names(inputs)[!is_number]), call. = FALSE)
    size <- setdiff(lengths(inputs), 1)
    if (length(size) > 1) stop("Give single numbers, or vectors of one length.", call. = FALSE)
    if (length(size)) size else 1
}"""


class R(Printer):
    is_vectorised = True
    nan, infinity = "NaN", "Inf"
    solve, element, first_index = ".solve({size}, c({places}), list({entries}))", "{}[[{}]]", 1
    # R passes over numbers when it looks for a function, so T, c and gamma can be variables.
    reserved = frozenset(_KEYWORDS.split())
    templates: ClassVar = {
        **printer.arithmetic(),
        **calls(("exp", "expm1", "log", "log1p", "sqrt", "floor", "abs", *LIBRARY_FUNCTIONS)),
        "erf": call(".erf"),
        "erfc": ("2 * stats::pnorm(-sqrt(2) * {})", printer.PRODUCT, (printer.ATOM,)),
        "isnan": call("is.na"),
        "pow": ("{}^{}", printer.SIGNED, (printer.ATOM, printer.ATOM)),
        "min": call("pmin", 2),
        "max": call("pmax", 2),
        "and": printer.infix("&", printer.BOTH),
        "or": logical("|", printer.EITHER),
        "select": call(".select", 3),
        "lookup": (".lookup({table}, {})", printer.ATOM, (printer.CHOICE,)),
    }
    helpers: ClassVar = {"select": _SELECT, "lookup": _LOOKUP, "erf": _ERF, "solve": _SOLVE}

    def assignment(self, name: str, value: str, node: Node) -> str:
        return self.update(name, value)

    def update(self, name: str, value: str) -> str:
        return f"{name} <- {value}"

    def number(self, value: float) -> str:
        return super().number(value).removesuffix(".0")

    def requirement(self, check: Check) -> Iterable[str]:
        values = [f"{name} = {name}" for name in (self.text(p.node) for p in check.parameters)]
        arguments = [self.text(check.condition), _string(check.problem), *values]
        return [f".require({', '.join(arguments)})"]

    def repetition(self, condition: str, body: list[str], mask: str) -> Iterable[str]:
        return [f"while (any({mask} <- {condition}, na.rm = TRUE)) {{", *body, "}"]

    def script(self) -> str:
        usage = (
            f"source() this file, then call {self.function}() with numbers or vectors by name. "
            "It returns a data frame, and stops outside the domain."
        )
        about = description(self.program, self.inputs, self.fields, usage)
        # After ..., R matches whole names only: r would otherwise be taken for rho.
        signature = [
            "...",
            *(" = ".join(filter(None, (name, self.default(p)))) for name, p in self.arguments()),
        ]
        inputs = ", ".join(f"{name} = {name}" for name in self.inputs)
        computation = self.body()
        outputs = [f"{f} = {x}" for f, x in zip(self.fields, self.results(), strict=True)]
        body = [
            f".size <- .points(list({inputs}), list(...))",
            *(f"{name} <- as.double({name})" for name in self.inputs),
            "suppressWarnings({",
            *indented([*computation, ".outputs <- list(", *wrapped(outputs), ")"]),
            "})",
            "as.data.frame(lapply(.outputs, base::rep_len, .size))",
        ]
        parts = [
            *(self.listing(f"{name} <- c(", table, ")") for table, name in self.tables.items()),
            *self.used_helpers(),
            _ALWAYS,
            "\n".join(["function(", *wrapped(signature), ") {", *indented(body), "}"]),
        ]
        lines = [
            *(f"# {line}".rstrip() for line in about),
            "",
            f"{self.function} <- local(envir = new.env(parent = baseenv()), {{",
            *indented("\n\n".join(parts).split("\n")),
            "})",
        ]
        return "\n".join(lines) + "\n"


def _string(text: str) -> str:
    """In ASCII, so that it is read alike in every locale."""
    escaped = one_line(text).replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(c if c.isascii() else f"\\U{{{ord(c):x}}}" for c in escaped) + '"'
