"""Each operation of a program as LLVM instructions on vectors of doubles."""

import math
import struct
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir

from nareken_numeric.graph import LIBRARY_FUNCTIONS, Node, Table
from nareken_numeric.jit.elementary import ROUNDER

Value = Any  # an LLVM value
DOUBLE, INDEX, WORD, TRUTH = ir.DoubleType(), ir.IntType(32), ir.IntType(64), ir.IntType(1)
MANTISSA_BITS, EXPONENT_BIAS = 52, 1023

_INSTRUCTIONS = {
    **{op: f"f{op}" for op in ("add", "sub", "mul", "div", "neg")},
    "and": "and_",
    "or": "or_",
    "select": "select",
}
_COMPARISONS = {"lt": "<", "le": "<=", "eq": "=="}
_INTRINSICS = {"abs": "fabs", "sqrt": "sqrt", "floor": "floor", "muladd": "fmuladd", "fma": "fma"}
_SQRT_HALF_BITS = int.from_bytes(struct.pack(">d", math.sqrt(0.5)))


class Vectors:
    """A value that is the same at all points has one lane, and is widened where it meets others."""

    def __init__(self, builder: ir.IRBuilder) -> None:
        self.builder = builder
        self._tables: dict[Table, Value] = {}

    def operation(self, node: Node, operands: Sequence[Value]) -> Value:
        builder, op = self.builder, node.op
        if op == "number":
            return _constant(DOUBLE, node.data, 1)
        lanes = max(operand.type.count for operand in operands)
        operands = [self.widened(operand, lanes) for operand in operands]
        x = operands[0]
        if op in _INSTRUCTIONS:
            return getattr(builder, _INSTRUCTIONS[op])(*operands)
        if op in _COMPARISONS:
            return builder.fcmp_ordered(_COMPARISONS[op], *operands)
        if op in _INTRINSICS:
            return self._call(f"llvm.{_INTRINSICS[op]}.v{lanes}f64", operands)
        if op in LIBRARY_FUNCTIONS:
            name = "tgamma" if op == "gamma" else op
            return self._by_lane(x, lambda lane: self._call(name, [lane]))
        if op == "lookup":
            return self._looked_up(node.data, x)
        if op == "isnan":
            return builder.fcmp_unordered("uno", x, x)
        return self._on_bits(op, x)

    def widened(self, value: Value, lanes: int) -> Value:
        if value.type.count == lanes:
            return value
        if isinstance(value, ir.Constant):
            return ir.Constant(ir.VectorType(value.type.element, lanes), value.constant * lanes)
        first_lane = ir.Constant(ir.VectorType(INDEX, lanes), None)
        return self.builder.shuffle_vector(value, value, first_lane)

    def has_any(self, truths: Value, wanted: bool) -> Value:
        bits = ir.IntType(truths.type.count)
        none = bits(0 if wanted else -1)
        return self.builder.icmp_unsigned("!=", self.builder.bitcast(truths, bits), none)

    def _call(self, name: str, operands: Sequence[Value]) -> Value:
        module, types = self.builder.module, [operand.type for operand in operands]
        if name not in module.globals:
            ir.Function(module, ir.FunctionType(types[0], types), name)
        return self.builder.call(module.globals[name], operands)

    def _by_lane(self, vector: Value, function: Callable[[Value], Value]) -> Value:
        result = ir.Constant(ir.VectorType(DOUBLE, vector.type.count), ir.Undefined)
        for lane in map(INDEX, range(vector.type.count)):
            value = function(self.builder.extract_element(vector, lane))
            result = self.builder.insert_element(result, value, lane)
        return result

    def _looked_up(self, table: Table, position: Value) -> Value:
        """Any position that the table lacks reads a nan after its end."""
        builder, lanes = self.builder, position.type.count
        first, end = (_constant(DOUBLE, bound, lanes) for bound in (0, len(table.values)))
        floor = self._call(f"llvm.floor.v{lanes}f64", [position])
        is_listed = builder.fcmp_ordered("==", position, floor)
        for relation, bound in ((">=", first), ("<", end)):
            is_listed = builder.and_(is_listed, builder.fcmp_ordered(relation, position, bound))
        index = builder.fptosi(
            builder.select(is_listed, position, end), ir.VectorType(INDEX, lanes)
        )
        data = self._table(table)
        return self._by_lane(index, lambda lane: builder.load(builder.gep(data, [INDEX(0), lane])))

    def _table(self, table: Table) -> Value:
        if table not in self._tables:
            kind = ir.ArrayType(DOUBLE, len(table.values) + 1)
            data = ir.GlobalVariable(self.builder.module, kind, f"table{len(self._tables)}")
            data.initializer = ir.Constant(kind, [*table.values, math.nan])
            data.global_constant, data.linkage = True, "private"
            self._tables[table] = data
        return self._tables[table]

    def _on_bits(self, op: str, x: Value) -> Value:
        builder, lanes = self.builder, x.type.count
        words, shift = ir.VectorType(WORD, lanes), _constant(WORD, MANTISSA_BITS, lanes)
        if op == "power_of_two":
            biased = builder.fadd(x, _constant(DOUBLE, ROUNDER + EXPONENT_BIAS, lanes))
            return builder.bitcast(builder.shl(builder.bitcast(biased, words), shift), x.type)
        bits = builder.bitcast(x, words)
        exponent = builder.ashr(builder.sub(bits, _constant(WORD, _SQRT_HALF_BITS, lanes)), shift)
        if op == "exponent":
            return builder.sitofp(builder.trunc(exponent, ir.VectorType(INDEX, lanes)), x.type)
        return builder.bitcast(builder.sub(bits, builder.shl(exponent, shift)), x.type)


def _constant(kind: ir.Type, value: float, lanes: int) -> Value:
    return ir.Constant(ir.VectorType(kind, lanes), [kind(value)] * lanes)
