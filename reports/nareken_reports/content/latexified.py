"""A Python function as an algorithm, by latexify-py, in the paper's own notation."""

import ast
from collections.abc import Iterator

from latexify.codegen import ExpressionCodegen
from latexify.exceptions import LatexifyError

from nareken_reports.blocks import Algorithm, Math, Strong, Text
from nareken_reports.content.notation import Notation, joined
from nareken_reports.language import (
    tex_with_mark,
)
from nareken_reports.mathtex import OPERATIONS, is_safe, parse, width
from nareken_symbolic.syntax.inputs import default_tex

Line = tuple[int, Text]

_LINE = 40  # em


def latexified(source: str, name: str, notation: Notation) -> Algorithm | None:
    """None if the source has something that cannot be typeset."""
    try:
        return Algorithm(tuple(_Typesetter(name, notation).lines(ast.parse(source).body, 0)))
    except LatexifyError:
        return None


class _Typesetter(ExpressionCodegen):
    """latexify-py gives the expressions. Statements become lines, which any format can show."""

    def __init__(self, name: str, notation: Notation) -> None:
        super().__init__()
        self._name = name
        self._notation = notation

    def lines(self, body: list[ast.stmt], depth: int) -> Iterator[Line]:
        """Short assignments share a line, which ends with a quantity of the model."""
        pending: list[Math] = []
        is_full = False
        for statement in body:
            assigned = self._assignment(statement) if isinstance(statement, ast.Assign) else None
            used = sum(width(parse(part.tex)) + 1 for part in (*pending, assigned) if part)
            if pending and (is_full or assigned is None or used > _LINE):
                yield depth, joined(((part,) for part in pending), "; \xa0\xa0")
                pending = []
            if assigned is None:
                yield from self._compound(statement, depth)
            else:
                pending.append(assigned)
                is_full = ast.unparse(statement).split()[0] in self._notation.system.declared
        if pending:
            yield depth, joined(((part,) for part in pending), "; \xa0\xa0")

    def _compound(self, statement: ast.stmt, depth: int) -> Iterator[Line]:
        match statement:
            case ast.FunctionDef(args=signature, body=body):
                inputs = self._listed([ast.Name(argument.arg) for argument in signature.args])
                yield depth, (Strong("function"), f" {self._name}(", *inputs, ")")
                yield from self.lines(body, depth + 1)
            case ast.While(test=test, body=body):
                yield depth, (Strong("while"), " ", *self._listed([test]), " ", Strong("do"))
                yield from self.lines(body, depth + 1)
            case ast.Return(value=ast.expr() as value):
                values = value.elts if isinstance(value, ast.Tuple) else [value]
                yield depth, (Strong("return"), " ", *self._listed(values))
            case _:
                raise LatexifyError(ast.unparse(statement))

    def _assignment(self, statement: ast.Assign) -> Math:
        value = self.visit(statement.value)
        if isinstance(statement.value, ast.Compare | ast.BoolOp):
            value = rf"\left({value}\right)"
        return _math(r" \gets ".join([*map(self.visit, statement.targets), value]))

    def _listed(self, nodes: list[ast.expr]) -> Text:
        return joined(((_math(self.visit(node)),) for node in nodes), ", ")

    def visit_Name(self, node: ast.Name) -> str:
        is_declared = node.id in self._notation.system.declared
        tex = self._notation.name(node.id).tex if is_declared else _math(default_tex(node.id)).tex
        is_compound = any(atom.head in {*OPERATIONS, "/"} for atom in parse(tex))
        return f"({tex})" if is_compound else f"{{{tex}}}"

    def visit_Call(self, node: ast.Call) -> str:
        name = ast.unparse(node.func).removeprefix("math.")
        if name == "pow":
            return f"{{{self.visit(ast.BinOp(node.args[0], ast.Pow(), node.args[1]))}}}"
        if name in ("exp", "min", "max"):
            return rf"\{name}\left({', '.join(map(self.visit, node.args))}\right)"
        return str(super().visit_Call(node))

    def visit_Subscript(self, node: ast.Subscript) -> str:
        return f"{self.visit(node.value)}[{self.visit(node.slice)}]"

    def visit_Attribute(self, node: ast.Attribute) -> str:
        return r"\infty" if node.attr == "inf" else rf"\mathrm{{{node.attr}}}"

    def visit_IfExp(self, node: ast.expr) -> str:
        cases = ""
        while isinstance(node, ast.IfExp):
            cases += rf"{self.visit(node.body)} & \text{{if }} {self.visit(node.test)} \\ "
            node = node.orelse
        return rf"\begin{{cases}} {cases}{self.visit(node)} & \text{{otherwise}} \end{{cases}}"

    def _should_remove_multiply_op(self, *_: object) -> bool:
        return False  # names of several letters would run together


def _math(tex: str) -> Math:
    tex = tex.replace(r"\mathopen{}", "").replace(r"\mathclose{}", "")
    if not is_safe(tex):
        raise LatexifyError(tex)
    return Math(tex_with_mark(tex))
