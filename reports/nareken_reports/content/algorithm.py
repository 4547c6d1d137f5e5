"""The exported function, typeset by latexify-py; as code, where that is not installed."""

import ast
from collections.abc import Iterator, Mapping

from nareken_numeric.exports.algorithm import algorithm_source
from nareken_reports.blocks import Algorithm, Block, Heading, Math, Paragraph, Strong, Text
from nareken_reports.content.notation import Notation, joined, listing
from nareken_reports.mathtex import OPERATIONS, is_safe, parse
from nareken_symbolic.declaring import default_tex
from nareken_symbolic.errors import NarekenError
from nareken_symbolic.paper import Outputs

Line = tuple[int, Text]

_MOST_LINES = 100
_MOST_ON_A_LINE = 5


def exported(outputs: Mapping[str, Outputs]) -> Iterator[Block]:
    """The function that `nareken export` writes by default."""
    name, offered = next(iter(outputs.items()), ("", None))
    if offered is None or not offered.quantities:
        return
    yield Heading(1, "The exported function", "function")
    try:
        source = algorithm_source(offered.system, offered.quantities)
    except NarekenError as error:
        yield Paragraph((f"The model cannot be exported. {str(error).splitlines()[0]}",))
        return
    notation = Notation(offered.system)
    names = listing(
        (notation.math(quantity) if label == str(quantity) else label,)
        for label, quantity in offered.quantities.items()
    )
    text = (f"The export “{name}” computes ", *names, " by these steps, after checking its inputs.")
    yield Paragraph(text, introduces=True)
    listed = _typeset(source, name, notation) or _listing(source)
    yield Algorithm(listed.lines[:_MOST_LINES], listed.is_code)
    if (more := len(listed.lines) - _MOST_LINES) > 0:
        yield Paragraph((f"The export has {more} more lines.",))


def _listing(source: str) -> Algorithm:
    lines = ((len(line) - len(line.lstrip()), line.strip()) for line in source.splitlines())
    return Algorithm(tuple((spaces // 4, (code,)) for spaces, code in lines), is_code=True)


def _typeset(source: str, name: str, notation: Notation) -> Algorithm | None:
    try:
        from latexify.codegen import ExpressionCodegen
        from latexify.exceptions import LatexifyError
    except ImportError:
        return None

    class InPaperNotation(ExpressionCodegen):
        def visit_Name(self, node: ast.Name) -> str:
            is_declared = node.id in notation.system.declared
            tex = notation.name(node.id).tex if is_declared else default_tex(node.id)
            is_compound = any(atom.head in {*OPERATIONS, "/"} for atom in parse(tex))
            return f"({tex})" if is_compound else f"{{{tex}}}"

        def visit_Subscript(self, node: ast.Subscript) -> str:
            return f"{self.visit(node.value)}[{self.visit(node.slice)}]"

        def _should_remove_multiply_op(self, *_: object) -> bool:
            return False  # names of several letters would run together

        def visit_Attribute(self, node: ast.Attribute) -> str:
            return r"\infty" if node.attr == "inf" else rf"\mathrm{{{node.attr}}}"

        def visit_IfExp(self, node: ast.IfExp) -> str:
            value, test, other = map(self.visit, (node.body, node.test, node.orelse))
            rows = rf"{value} & \text{{if }} {test} \\ {other} & \text{{otherwise}}"
            return rf"\begin{{cases}} {rows} \end{{cases}}"

    def formula(*nodes: ast.expr) -> Math:
        """An expression, or its assignment to the names before it."""
        parts = [InPaperNotation().visit(node) for node in nodes]
        if parts[1:] and isinstance(nodes[-1], ast.Compare | ast.BoolOp):
            parts[-1] = rf"\left({parts[-1]}\right)"
        tex = r" \gets ".join(parts)
        tex = tex.replace(r"\mathopen{}", "").replace(r"\mathclose{}", "")
        if not is_safe(tex):
            raise LatexifyError(tex)
        return Math(tex)

    def block(body: list[ast.stmt], depth: int) -> Iterator[Line]:
        """Short assignments share a line, which ends with a quantity of the model."""
        pending: list[Text] = []
        for statement, following in zip(body, [*body[1:], None], strict=True):
            if not isinstance(statement, ast.Assign):
                yield from lines(statement, depth)
                continue
            pending.append((formula(*statement.targets, statement.value),))
            is_named = ast.unparse(statement.targets[0]) in notation.system.declared
            if is_named or len(pending) == _MOST_ON_A_LINE or not isinstance(following, ast.Assign):
                yield depth, joined(pending, ";\xa0\xa0 ")
                pending = []

    def lines(statement: ast.stmt, depth: int) -> Iterator[Line]:
        match statement:
            case ast.FunctionDef(args=signature, body=body):
                inputs = joined(((formula(ast.Name(a.arg)),) for a in signature.args), ", ")
                yield depth, (Strong("function"), f" {name}(", *inputs, ")")
                yield from block(body, depth + 1)
            case ast.While(test=test, body=body):
                yield depth, (Strong("while"), " ", formula(test), " ", Strong("do"))
                yield from block(body, depth + 1)
            case ast.Return(value=ast.expr() as value):
                values = value.elts if isinstance(value, ast.Tuple) else [value]
                yield depth, (Strong("return"), " ", *joined(((formula(v),) for v in values), ", "))
            case _:
                raise LatexifyError(ast.unparse(statement))

    try:
        return Algorithm(tuple(lines(ast.parse(source).body[0], 0)))
    except LatexifyError:
        return None
