"""The language that MATLAB and Octave share. Helpers give NaN where it would turn complex."""

import re
from collections.abc import Iterable
from typing import ClassVar

from nareken_numeric.graph import Node
from nareken_numeric.languages import printer
from nareken_numeric.languages.header import description, one_line
from nareken_numeric.languages.names import Names
from nareken_numeric.languages.printer import Printer, call, calls, indented, logical
from nareken_numeric.program import Check

_KEYWORDS = """
    arguments break case catch classdef continue do else elseif end end_try_catch end_unwind_protect
    endarguments endclassdef endenumeration endevents endfor endfunction endif endmethods endparfor
    endproperties endspmd endswitch endwhile enumeration events for function global if methods
    otherwise parfor persistent properties return spmd switch try until unwind_protect
    unwind_protect_cleanup while varargin varargout nargin nargout NaN Inf"""
_CALLED = (
    *("exp", "expm1", "floor", "abs", "isnan", "erf", "erfc"),
    *("sin", "cos", "tan", "atan", "sinh", "cosh", "tanh"),
)
_NOT_REAL = {
    "log": "x < 0",
    "log1p": "x < -1",
    "sqrt": "x < 0",
    "asin": "abs(x) > 1",
    "acos": "abs(x) > 1",
}

_SELECT = """\
function value = choose(condition, yes, no)
    blank = zeros(size(condition + yes + no));
    [condition, yes, value] = deal(condition | blank, yes + blank, no + blank);
    value(condition) = yes(condition);
end"""

_POWER = """\
function y = real_power(x, n)
    blank = zeros(size(x + n));
    x = x + blank;
    x(x < 0 & n ~= floor(n)) = NaN;
    y = abs(x) .^ n .* (1 - 2 * (x < 0 & mod(n, 2) == 1));
end"""

_LOOKUP = """\
function value = look_up(table, position)
    % The table's value at a position counted from 0, or NaN if there is none.
    known = position >= 0 & position < numel(table) & position == floor(position);
    value = NaN(size(position));
    value(known) = table(position(known) + 1);
end"""

_SOLVE = """\
function x = solve_linear(count, places, entries)
    % The x with A x = b at each point, or NaN. The entries stand at these places in [A b], by rows.
    blank = 0;
    for k = 1:numel(entries)
        blank = blank + zeros(size(entries{k}));
    end
    values = cell2mat(cellfun(@(e) reshape(e + blank, [], 1), entries, 'UniformOutput', false));
    solutions = NaN(numel(blank), count);
    for point = 1:numel(blank)
        rows = zeros(count + 1, count);
        rows(places + 1) = values(point, :);
        if all(isfinite(rows(:))) && rcond(rows(1:count, :)) > 0
            solutions(point, :) = rows(end, :) / rows(1:count, :);
        end
    end
    x = arrayfun(@(k) reshape(solutions(:, k), size(blank)), 1:count, 'UniformOutput', false);
end"""

_ALWAYS = """\
function yes = anywhere(condition)
    yes = any(condition(:));
end

function require(condition, problem)
    if ~all(condition(:))
        error('nareken:domain', '%s (at element %d).', problem, find(~condition, 1));
    end
end

function [values, blank] = read_pairs(pairs, values)
    % Replaces the defaults, of which an empty cell marks a required parameter.
    names = fieldnames(values);
    for k = 1:2:numel(pairs)
        if k == numel(pairs) || ~any(strcmp(pairs{k}, names)) || iscell(pairs{k})
            error('nareken:input', 'Give pairs of a name and a value: %s.', strjoin(names', ', '));
        end
        values.(char(pairs{k})) = pairs{k + 1};
    end
    blank = 0;
    for k = 1:numel(names)
        value = values.(names{k});
        if ~((isnumeric(value) || islogical(value)) && isreal(value))
            error('nareken:input', '%s needs a real number or an array of them.', names{k});
        end
        values.(names{k}) = double(value);
        blank = blank + zeros(size(value));
    end
end"""


def _function(name: str, arguments: str, *body: str) -> str:
    return "\n".join([f"function y = {name}({arguments})", *indented(body), "end"])


_HELPERS = {
    **{
        op: _function(f"real_{op}", "x", f"x({not_real}) = NaN;", f"y = {op}(x);")
        for op, not_real in _NOT_REAL.items()
    },
    **{
        op: _function(f"real_{op}", "a, b", f"y = {op}(a, b);", "y(isnan(a) | isnan(b)) = NaN;")
        for op in ("min", "max")
    },
    # Through a helper, so that gamma can be the name of a parameter.
    "gamma": _function("real_gamma", "x", "y = gamma(x);"),
    "lgamma": _function("real_lgamma", "x", "x(x < 0) = NaN;", "y = gammaln(x);"),
}
_OWN = (
    *("choose", "real_power", "look_up", "solve_linear", "anywhere", "require", "read_pairs"),
    *("given", "blank", "result", "struct"),
    *(f"real_{op}" for op in _HELPERS),
)


class Matlab(Printer):
    is_vectorised = True
    nan, infinity = "NaN", "Inf"
    solve, element = "solve_linear({size}, [{places}], {{{entries}}})", "{}{{{}}}"
    first_index, continuation = 1, " ..."
    reserved = frozenset((*_KEYWORDS.split(), *_CALLED, *_OWN))
    templates: ClassVar = {
        **printer.arithmetic(".*", "./"),
        **calls(_CALLED),
        **calls(_HELPERS, "real_"),
        "min": call("real_min", 2),
        "max": call("real_max", 2),
        "pow": call("real_power", 2),
        "and": printer.infix("&", printer.BOTH),
        "or": logical("|", printer.EITHER),
        "select": call("choose", 3),
        "lookup": ("look_up({table}, {})", printer.ATOM, (printer.CHOICE,)),
    }
    helpers: ClassVar = {
        **_HELPERS,
        "select": _SELECT,
        "pow": _POWER,
        "lookup": _LOOKUP,
        "solve": _SOLVE,
    }

    def function_name(self, wish: str) -> str:
        """A function file hides the built-in function of its name, also from itself."""
        taken = {
            *self.reserved,
            *re.findall(r"(\w+)\(", "".join([*self.helpers.values(), _ALWAYS])),
        }
        return Names(taken.__contains__).new(wish)

    def assignment(self, name: str, value: str, node: Node) -> str:
        return self.update(name, value)

    def update(self, name: str, value: str) -> str:
        return f"{name} = {value};"

    def number(self, value: float) -> str:
        return super().number(value).removesuffix(".0")

    def requirement(self, check: Check) -> Iterable[str]:
        problem = one_line(check.problem).replace("'", "''")
        return [f"require({self.text(check.condition)}, '{problem}');"]

    def repetition(self, condition: str, body: list[str], mask: str) -> Iterable[str]:
        test = f"{mask} = {condition};"
        return [test, f"while anywhere({mask})", *body, *indented([test]), "end"]

    def script(self) -> str:
        usage = (
            f"Call {self.function}('name', value, ...) with numbers or arrays. It returns a "
            "struct, and raises an error outside the domain."
        )
        about = description(self.program, self.inputs, self.fields, usage)
        body = [
            "given = struct();",
            *(f"given.{name} = {self.default(p) or '{}'};" for name, p in self.arguments()),
            "[given, blank] = read_pairs(varargin, given);",
            *(f"{name} = given.{name};" for name in self.inputs),
            *(self.listing(f"{name} = [", t, "];", " ...") for t, name in self.tables.items()),
            "",
            *self.body(),
            "",
            *(
                f"result.{field} = {self.text(output.node, printer.SUM)} + blank;"
                for field, output in zip(self.fields, self.program.outputs, strict=True)
            ),
        ]
        function = [
            f"function result = {self.function}(varargin)",
            # Alone on a line, %{ would open a block comment; the space prevents that.
            *(f"% {line}".rstrip() for line in about),
            "",
            *indented("\n".join(body).split("\n")),
            "end",
        ]
        return "\n\n".join(["\n".join(function), *self.used_helpers(), _ALWAYS]) + "\n"
