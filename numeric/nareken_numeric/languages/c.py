"""C99: a header, and a source file that needs only the maths library."""

from collections.abc import Iterable, Sequence
from typing import ClassVar

from nareken_numeric.graph import LIBRARY_FUNCTIONS, TRUTH_VALUED, Node
from nareken_numeric.languages import printer
from nareken_numeric.languages.header import description, one_line, wrapped
from nareken_numeric.languages.names import Names
from nareken_numeric.languages.printer import Printer, call, calls, indented, logical
from nareken_numeric.program import Check

_CALLED = ("exp", "expm1", "log", "log1p", "sqrt", "floor", "isnan")
# C++ and C23 are included, because they can read the header too.
_KEYWORDS = """
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char class compl
    complex concept const const_cast consteval constexpr constinit continue decltype default delete
    do double dynamic_cast else enum explicit export extern false float for friend goto if inline
    int long mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected
    public register reinterpret_cast requires restrict return short signed sizeof static
    static_assert static_cast struct switch template this thread_local throw true try typedef
    typeid typename typeof typeof_unqual union unsigned using virtual void volatile wchar_t while
    xor xor_eq"""
_MACROS = """
    NULL NAN INFINITY HUGE HUGE_VAL HUGE_VALF HUGE_VALL MAXFLOAT EOF EDOM ERANGE M_E M_PI M_PI_2
    M_PI_4 M_1_PI M_2_PI M_2_SQRTPI M_LN2 M_LN10 M_LOG2E M_LOG10E M_SQRT2 M_SQRT1_2 FP_NAN FP_ZERO
    FP_NORMAL FP_SUBNORMAL FP_INFINITE math_errhandling errno stdin stdout stderr linux unix i386"""
_OWN = "given result compute lookup solve minimum maximum fabs pow tgamma"
_MATHS = """
    acosh asinh atan2 atanh cbrt ceil copysign drem erf erfc exp exp10 exp2 expm1 fabs fdim finite
    floor fma fmax fmin fmod frexp gamma hypot ilogb isinf isnan j0 j1 jn ldexp lgamma llrint
    llround log log10 log1p log2 logb lrint lround modf nan nearbyint nextafter pow remainder rint
    round scalb scalbn significand sincos sqrt tgamma trunc y0 y1 yn
    sin cos tan asin acos atan sinh cosh tanh cabs carg cimag conj creal"""
_LIBRARY = """
    main abort abs alloca assert bcopy bzero calloc clock close div exit ffs fork fpclassify free
    getc gets index isfinite isnormal labs link malloc memcpy memset offsetof open pause pipe printf
    ptrdiff_t putc putchar puts qsort raise rand random read realloc remove rename rewind rindex
    scanf select signal signbit signgam size_t sleep sprintf stat std strcpy strlen sync system
    time times wait write"""
_GLOBAL_NAMES = frozenset(
    (*_LIBRARY.split(), *(name + kind for name in _MATHS.split() for kind in ("", "f", "l")))
)

_LOOKUP = """\
/* The table's value at a position counted from 0, or NAN if there is none. */
static double lookup(const double *table, int size, double position)
{
    const int known = position >= 0 && position < size && position == floor(position);
    return known ? table[(int)position] : NAN;
}"""

_SOLVE = """\
/* The x with A x = b, or NAN. The entries stand at these places in [A b], counted row by row. */
static void solve(int size, int count, const int *places, const double *entries, double *x)
{
    const size_t width = (size_t)size + 1;
    double *matrix = calloc((size_t)size * width, sizeof *matrix);
    for (int row = 0; row < size; row++) x[row] = NAN;
    if (!matrix) return;
    for (int n = 0; n < count; n++) matrix[places[n]] = entries[n];
    for (int column = 0; column < size; column++) {
        double *pivot = matrix + column * width, *largest = pivot;
        for (double *row = pivot; row < matrix + size * width; row += width) {
            if (fabs(row[column]) > fabs(largest[column])) largest = row;
        }
        for (int n = column; n <= size; n++) {
            const double kept = pivot[n];
            pivot[n] = largest[n];
            largest[n] = kept;
        }
        for (double *row = pivot + width; row < matrix + size * width; row += width) {
            const double factor = row[column] / pivot[column];
            for (int n = column; factor != 0 && n <= size; n++) row[n] -= factor * pivot[n];
        }
    }
    for (int row = size - 1; row >= 0; row--) {
        double rest = matrix[row * width + size];
        for (int n = row + 1; n < size; n++) rest -= matrix[row * width + n] * x[n];
        x[row] = rest / matrix[row * width + row];
    }
    free(matrix);
}"""

_HEADER = """\
{about}
#ifndef NAREKEN_{f}_H
#define NAREKEN_{f}_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {{
#endif

typedef struct {{
{parameters}
}} {f}_parameters;

typedef struct {{
{outputs}
}} {f}_outputs;

/* The calibration, with NAN for a parameter that has none. Copy it, then set fields by name. */
extern const {f}_parameters {f}_defaults;

/* Returns NULL. Outside the domain it returns the reason, and every output is NAN. */
const char *{f}(const {f}_parameters *given, {f}_outputs *result);

/* The same for `count` points. Returns how many of them lie outside the domain. */
size_t {f}_batch(size_t count, const {f}_parameters *given, {f}_outputs *result);

#ifdef __cplusplus
}}
#endif

#endif
"""

_SOURCE = """\
{about}
#include <math.h>

#include "{header}"

const {f}_parameters {f}_defaults = {{
{defaults}
}};

{definitions}static const char *compute(const {f}_parameters *given, {f}_outputs *result)
{{
{body}
}}

const char *{f}(const {f}_parameters *given, {f}_outputs *result)
{{
    return compute(given, result);
}}

size_t {f}_batch(size_t count, const {f}_parameters *given, {f}_outputs *result)
{{
    size_t outside = 0;
    for (size_t point = 0; point < count; point++) {{
        outside += compute(&given[point], &result[point]) != NULL;
    }}
    return outside;
}}
"""


def _extreme(name: str, order: str) -> str:
    """Unlike fmin and fmax, it passes NAN on."""
    body = f"    return a {order} b || isnan(a) ? a : b;"
    return f"static double {name}(double a, double b)\n{{\n{body}\n}}"


class C(Printer):
    nan, infinity = "NAN", "INFINITY"
    solve = "solve({size}, {count}, (const int[]){{{places}}}, (const double[]){{{entries}}}"
    reserved = frozenset(
        {*f"{_KEYWORDS} {_MACROS} {_OWN}".split(), *_CALLED, *LIBRARY_FUNCTIONS} - {"gamma"}
    )
    templates: ClassVar = {
        **printer.arithmetic(),
        **calls((*_CALLED, *LIBRARY_FUNCTIONS)),
        "gamma": call("tgamma"),
        "abs": call("fabs"),
        "pow": call("pow", 2),
        "min": call("minimum", 2),
        "max": call("maximum", 2),
        "and": printer.infix("&&", printer.BOTH),
        "or": logical("||", printer.EITHER),
        "select": ("{} ? {} : {}", printer.CHOICE, (printer.EITHER,) * 2 + (printer.CHOICE,)),
        "lookup": ("lookup({table}, {size}, {})", printer.ATOM, (printer.CHOICE,)),
    }
    helpers: ClassVar = {
        "lookup": _LOOKUP,
        "solve": f"void *calloc(size_t, size_t);\nvoid free(void *);\n\n{_SOLVE}",
        "min": _extreme("minimum", "<"),
        "max": _extreme("maximum", ">"),
    }

    def function_name(self, wish: str) -> str:
        taken = {*self.reserved, *_GLOBAL_NAMES, *self.tables.values()}
        return Names(taken.__contains__).new(wish)

    def assignment(self, name: str, value: str, node: Node) -> str:
        if node.op == "solve":
            return f"double {name}[{node.data.size}]; {value}, {name});"
        return f"const {'int' if node.op in TRUTH_VALUED else 'double'} {name} = {value};"

    def declaration(self, name: str, value: str) -> str:
        return f"double {name} = {value};"

    def update(self, name: str, value: str) -> str:
        return f"{name} = {value};"

    def requirement(self, check: Check) -> Iterable[str]:
        refusal = f"return {_string(check.problem)};"
        return [f"if (!({self.text(check.condition)})) {{", *indented([refusal]), "}"]

    def repetition(self, condition: str, body: list[str], mask: str) -> Iterable[str]:
        return [f"while ({condition}) {{", *body, "}"]

    def header(self) -> str:
        return _HEADER.format(
            about=self._about(),
            f=self.function,
            parameters=_members(self.inputs or ["unused"]),
            outputs=_members(self.fields),
        )

    def source(self, header: str) -> str:
        defaults = [f".{name} = {self.default(p) or self.nan}" for name, p in self.arguments()]
        tables = [
            self.listing(f"static const double {name}[] = {{", table, "};")
            for table, name in self.tables.items()
        ]
        body = [
            *(f"const double {name} = given->{name};" for name in self.inputs),
            *([] if self.inputs else ["(void)given;"]),
            *(f"result->{field} = NAN;" for field in self.fields),
            "",
            *self.body(),
            "",
            *(f"result->{f} = {x};" for f, x in zip(self.fields, self.results(), strict=True)),
            "return NULL;",
        ]
        return _SOURCE.format(
            about=self._about(),
            f=self.function,
            header=header,
            defaults="\n".join(wrapped(defaults or ["0"])),
            definitions="".join(f"{text}\n\n" for text in (*tables, *self.used_helpers())),
            body="\n".join(indented(body)),
        )

    def _about(self) -> str:
        usage = "Link with -lm. Do not compile with -ffast-math: the checks rely on NAN."
        text = "\n".join(description(self.program, self.inputs, self.fields, usage))
        for token in ("*/", "/*", "??", "??"):  # ?? starts a trigraph, and may overlap itself
            text = text.replace(token, " ".join(token))
        return "\n".join(["/*", *(f" * {line}".rstrip() for line in text.split("\n")), " */"])


def _members(names: Sequence[str]) -> str:
    return "\n".join(indented(f"double {name};" for name in names))


def _string(text: str) -> str:
    return '"' + "".join("\\" * (c in '\\"?') + c for c in one_line(text)) + '"'
