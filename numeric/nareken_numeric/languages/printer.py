"""What all languages share: which results get a name, their order, and brackets."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import ClassVar

from nareken_numeric.graph import Loop, Node, Table, in_scope
from nareken_numeric.languages.header import wrapped
from nareken_numeric.languages.names import Names, ascii_name
from nareken_numeric.program import Check, Parameter, Program

CHOICE, EITHER, BOTH, COMPARISON, SUM, PRODUCT, SIGNED, ATOM = range(8)
LONGEST_INLINE = 60  # characters
INDENT = "    "

Template = tuple[str, int, Sequence[int]]
"""A format, how tightly its result binds, and how tightly each argument has to bind."""


def infix(symbol: str, level: int) -> Template:
    # Floating-point arithmetic is not associative, so the right side keeps its brackets.
    return f"{{}} {symbol} {{}}", level, (level, level + 1)


def logical(symbol: str, level: int, operands: int = COMPARISON) -> Template:
    return f"{{}} {symbol} {{}}", level, (operands, operands)


def call(function: str, arguments: int = 1) -> Template:
    return f"{function}({', '.join(['{}'] * arguments)})", ATOM, (CHOICE,) * arguments


def calls(names: Iterable[str], prefix: str = "") -> dict[str, Template]:
    return {name: call(prefix + name) for name in names}


def arithmetic(times: str = "*", over: str = "/") -> dict[str, Template]:
    return {
        "add": infix("+", SUM),
        "sub": infix("-", SUM),
        "mul": infix(times, PRODUCT),
        "div": infix(over, PRODUCT),
        "neg": ("-{}", SIGNED, (ATOM,)),
        "muladd": (f"{{}} {times} {{}} + {{}}", SUM, (PRODUCT, SIGNED, PRODUCT)),
        "lt": logical("<", COMPARISON, SUM),
        "le": logical("<=", COMPARISON, SUM),
        "eq": logical("==", COMPARISON, SUM),
    }


class Printer:
    """Prints the body of one function. A language fills in templates and statements."""

    templates: ClassVar[Mapping[str, Template]]
    reserved: ClassVar[frozenset[str]] = frozenset()
    helpers: ClassVar[Mapping[str, str]] = {}
    """Source of the function that an operation needs, by operation."""
    nan: ClassVar[str]
    infinity: ClassVar[str]
    element: ClassVar[str] = "{}[{}]"
    first_index: ClassVar[int] = 0
    solve: ClassVar[str]
    """The call that solves a system, from its size, and the places and values of its entries."""
    continuation: ClassVar[str] = ""
    temporary_stem: ClassVar[str] = "t"
    is_vectorised: ClassVar[bool] = False
    """Whether a variable holds many points, which then leave a loop at different times."""

    def __init__(self, program: Program, function: str = "function") -> None:
        self.program = program
        self.names = self.namespace()
        self.inputs = self.names.several(parameter.name for parameter in program.parameters)
        self.fields = self.namespace().several(output.name for output in program.outputs)
        self.tables = {table: self.names.new(f"{table.name}_table") for table in program.tables}
        self.function = self.function_name(function)
        nodes = (parameter.node for parameter in program.parameters)
        self.known = {node: (name, ATOM) for node, name in zip(nodes, self.inputs, strict=True)}
        self.labels = {**program.labels, **{out.node: out.name for out in program.outputs}}
        self._uses = Counter([*program.roots, *(a for node in program.nodes for a in node.args)])
        self._hoisted = {
            arg for node in program.nodes if node.states for arg in node.args if not arg.states
        } | {arg for node in program.nodes if node.op == "loop" for arg in node.data.updates}

    def namespace(self) -> Names:
        return Names(self.reserved.__contains__, ascii_name)

    def function_name(self, wish: str) -> str:
        return self.namespace().new(wish)

    def assignment(self, name: str, value: str, node: Node) -> str:
        return f"{name} = {value}"

    def declaration(self, name: str, value: str) -> str:
        """The first assignment to a loop variable."""
        return self.update(name, value)

    def update(self, name: str, value: str) -> str:
        return f"{name} = {value}"

    def requirement(self, check: Check) -> Iterable[str]:
        raise NotImplementedError

    def repetition(self, condition: str, body: list[str], mask: str) -> Iterable[str]:
        """A while loop. A vectorised language keeps its condition in the variable `mask`."""
        raise NotImplementedError

    def number(self, value: float) -> str:
        if math.isfinite(value):
            return repr(value)
        return self.nan if math.isnan(value) else f"{'-' * (value < 0)}{self.infinity}"

    def text(self, node: Node, level: int = CHOICE) -> str:
        """The node as an expression that binds at least as tightly as `level`."""
        text, binding = self.known[node] if node in self.known else self._spelled_out(node)
        return text if binding >= level else f"({text})"

    def body(self) -> list[str]:
        """Statements that check the domain and compute every output."""
        lines = []
        for check in self.program.checks:
            lines += [*self._block([check.condition]), *self.requirement(check)]
        return lines + self._block([output.node for output in self.program.outputs])

    def results(self) -> list[str]:
        """Each output as an expression, to stand after the body."""
        return [self.text(output.node) for output in self.program.outputs]

    def used_helpers(self) -> list[str]:
        operations = self.program.operations
        if "loop" in operations and self.is_vectorised:
            operations |= {"select"}
        return list(dict.fromkeys(text for op, text in self.helpers.items() if op in operations))

    def arguments(self) -> Iterator[tuple[str, Parameter]]:
        return zip(self.inputs, self.program.parameters, strict=True)

    def default(self, parameter: Parameter) -> str | None:
        return None if parameter.default is None else self.number(parameter.default)

    def listing(self, opening: str, table: Table, closing: str, continued: str = "") -> str:
        """The definition of a table, with each line but the last ending in `continued`."""
        lines = [opening, *wrapped(map(self.number, table.values)), closing]
        return f"{continued}\n".join(lines)

    def solution(self, node: Node) -> str:
        def listed(items: Iterable[str]) -> str:
            return f"{self.continuation}\n".join(["", *wrapped(items, INDENT * 3)])

        places, entries = listed(map(str, node.data.places)), listed(map(self.text, node.args))
        return self.solve.format(
            size=node.data.size, places=places, entries=entries, count=len(node.args)
        )

    def _spelled_out(self, node: Node) -> tuple[str, int]:
        if node.op == "number":
            return self.number(node.data), SIGNED if node.data < 0 else ATOM
        if node.op == "result":
            return self.known[node.args[0].data.states[node.data]]
        if node.op == "element":
            return self.element.format(self.text(node.args[0]), node.data + self.first_index), ATOM
        if node.op == "solve":
            return self.solution(node), ATOM
        form, binding, levels = self.templates[node.op]
        parts = [self.text(arg, level) for arg, level in zip(node.args, levels, strict=True)]
        if node.op == "lookup":
            size = len(node.data.values)
            return form.format(*parts, table=self.tables[node.data], size=size), binding
        return form.format(*parts), binding

    def _block(
        self, roots: Sequence[Node], states: frozenset[Node] = frozenset(), mask: str = ""
    ) -> list[str]:
        lines = []
        for node in in_scope(roots, states, self.known):
            if node in self.known:
                continue
            if node.op == "loop":
                lines += self._loop(node.data, states, mask)
                self.known[node] = ("", ATOM)
                continue
            text, _ = self.known[node] = self._spelled_out(node)
            if self._needs_name(node, text):
                name = self._name_for(node)
                lines.append(self.assignment(name, text, node))
                self.known[node] = (name, ATOM)
        return lines

    def _needs_name(self, node: Node, text: str) -> bool:
        if node.op in ("number", "result"):
            return False
        is_invariant = node in self._hoisted and not node.states
        is_shared = self._uses[node] > 1 or node.op == "solve" or node in self.labels
        return is_shared or is_invariant or len(text) > LONGEST_INLINE

    def _name_for(self, node: Node) -> str:
        if node in self.labels:
            return self.names.new(self.labels[node])
        return self.names.temporary(self.temporary_stem)

    def _loop(self, loop: Loop, outer: frozenset[Node], outer_mask: str) -> list[str]:
        names = {state: self.names.new(state.data) for state in loop.states}
        lines = list(map(self.declaration, names.values(), map(self.text, loop.initial)))
        self.known |= {state: (name, ATOM) for state, name in names.items()}
        condition = self.text(loop.condition)
        mask = self.names.new("active") if self.is_vectorised else ""
        if outer_mask:
            condition = self.templates["and"][0].format(outer_mask, f"({condition})")
        body = self._block(loop.updates, outer | set(loop.states), mask)

        # Last to first; a value that reads a variable which is by then replaced is saved first.
        assignments, replaced = [], set[Node]()
        for state, update in reversed(list(zip(loop.states, loop.updates, strict=True))):
            value = self.text(update)
            if update.states & replaced and (update in names or not value.isidentifier()):
                saved = self.names.new(f"next_{state.data}")
                body.append(self.assignment(saved, value, update))
                value = saved
            if mask:
                value = self.templates["select"][0].format(mask, value, names[state])
            assignments.append(self.update(names[state], value))
            replaced.add(state)
        return [*lines, *self.repetition(condition, indented(body + assignments), mask)]


def indented(lines: Iterable[str]) -> list[str]:
    return [INDENT + line if line else line for line in lines]
