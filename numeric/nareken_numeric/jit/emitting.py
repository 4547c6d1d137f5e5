"""A whole program as one LLVM function that takes a vector of points at each pass.

    int kernel(double **arrays, int64 start, int64 stop, int32 streams)

The arrays are the parameters and then the outputs. It returns whether a point failed a check.
With `streams`, results go past the cache, which spares reading the memory that they replace.
"""

from collections.abc import Iterable, Sequence
from functools import reduce

from llvmlite import ir

from nareken_numeric.graph import Loop, Node, walk
from nareken_numeric.jit.memory import LINE
from nareken_numeric.jit.rewriting import Rewriting
from nareken_numeric.jit.vectors import DOUBLE, INDEX, TRUTH, WORD, Value, Vectors
from nareken_numeric.program import Program

NAME = "kernel"
AHEAD = 256  # points
# In a loop or a series each step waits for the last, so several registers of points go at once.
LOOP_REGISTERS, STRAIGHT_REGISTERS, LONGEST_SHORT_CODE = 4, 2, 200


class Emitter:
    """`is_array` tells for each parameter whether it differs from point to point."""

    def __init__(self, program: Program, is_array: Sequence[bool], register_lanes: int) -> None:
        self._program = program
        self._roots = [program.inside, *(output.node for output in program.outputs)]
        self._parts_of = Rewriting()
        self._nodes = list(walk(self._roots, self._parts_of))
        pairs = zip(program.parameters, is_array, strict=True)
        self._varying = self._affected_by({parameter.node for parameter, varies in pairs if varies})
        self.lanes = register_lanes * self._registers()

        self.module = ir.Module()
        signature = ir.FunctionType(INDEX, [DOUBLE.as_pointer().as_pointer(), WORD, WORD, INDEX])
        function = ir.Function(self.module, signature, NAME)
        self._builder = ir.IRBuilder(function.append_basic_block("entry"))
        self._vectors = Vectors(self._builder)
        self._known: dict[Node, Value] = {}
        self._emit_function(*function.args)

    def _registers(self) -> int:
        if in_loops := sum(bool(node.states) for node in self._varying):
            return LOOP_REGISTERS if in_loops <= LONGEST_SHORT_CODE else 1
        has_series = not self._varying.isdisjoint(self._parts_of.replaced)
        return STRAIGHT_REGISTERS if has_series and len(self._varying) <= LONGEST_SHORT_CODE else 1

    def _affected_by(self, varying: set[Node]) -> set[Node]:
        """The nodes that differ from point to point. A loop feeds back, so this repeats."""
        count = 0
        while count < len(varying):
            count = len(varying)
            for node in self._nodes:
                if not varying.isdisjoint(self._parts_of(node)):
                    varying.add(node)
                if node.op == "loop":
                    loop: Loop = node.data
                    for state, *sources in zip(
                        loop.states, loop.initial, loop.updates, strict=True
                    ):
                        if not varying.isdisjoint([loop.condition, *sources]):
                            varying.add(state)
        return varying

    def _emit_function(self, arrays: Value, start: Value, stop: Value, streams: Value) -> None:
        builder, inputs = self._builder, [parameter.node for parameter in self._program.parameters]
        count = len(inputs) + len(self._program.outputs)
        addresses = [builder.load(builder.gep(arrays, [INDEX(k)])) for k in range(count)]
        sources = dict(zip(inputs, addresses, strict=False))
        for node in inputs:
            if node not in self._varying:
                self._known[node] = builder.load(self._place(sources[node], WORD(0), 1), align=8)
        self._emit(node for node in self._nodes if not node.states and node not in self._varying)
        last = builder.sub(stop, WORD(self.lanes))

        entry, top = builder.block, builder.append_basic_block("points")
        builder.branch(top)
        builder.position_at_end(top)
        wanted, had_failed = builder.phi(WORD), builder.phi(TRUTH)
        # The last vector overlaps the one before it, so there is no second loop for a remainder.
        goes_on = builder.icmp_signed("<", wanted, last)
        position = builder.select(goes_on, wanted, last)
        for node in inputs:
            if node in self._varying:
                place = self._place(sources[node], position, self.lanes)
                self._known[node] = builder.load(place, align=8)
                self._prefetch(sources[node], position)
        inside, *results = self._computed(self._roots, frozenset())
        outputs = [
            self._place(address, position, self.lanes) for address in addresses[len(inputs) :]
        ]
        self._store([self._vectors.widened(x, self.lanes) for x in results], outputs, streams)
        has_failed = builder.or_(had_failed, self._vectors.has_any(inside, False))
        following = builder.add(wanted, WORD(self.lanes))
        for phi, first, later in ((wanted, start, following), (had_failed, TRUTH(0), has_failed)):
            phi.add_incoming(first, entry)
            phi.add_incoming(later, builder.block)
        end = builder.append_basic_block("end")
        builder.cbranch(goes_on, top, end)
        builder.position_at_end(end)
        builder.fence("seq_cst")  # streamed results are not in order with other stores
        builder.ret(builder.zext(has_failed, INDEX))

    def _prefetch(self, address: Value, position: Value) -> None:
        """With many arrays at once, the processor's own guesses come too late."""
        builder, bytes_ = self._builder, ir.IntType(8).as_pointer()
        kind = ir.FunctionType(ir.VoidType(), [bytes_, INDEX, INDEX, INDEX])
        prefetch = self.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        for ahead in range(AHEAD, AHEAD + self.lanes, LINE // 8):
            place = builder.gep(address, [builder.add(position, WORD(ahead))])
            builder.call(prefetch, [builder.bitcast(place, bytes_), INDEX(0), INDEX(3), INDEX(1)])

    def _store(self, results: Sequence[Value], places: Sequence[Value], streams: Value) -> None:
        """Streaming needs whole lines of the cache."""
        builder, alignment = self._builder, min(LINE, 8 * self.lanes)
        offsets = reduce(builder.or_, (builder.ptrtoint(place, WORD) for place in places))
        is_aligned = builder.icmp_unsigned(
            "==", builder.and_(offsets, WORD(alignment - 1)), WORD(0)
        )
        with builder.if_else(builder.and_(is_aligned, builder.trunc(streams, TRUTH))) as sides:
            with sides[0]:
                for result, place in zip(results, places, strict=True):
                    store = builder.store(result, place, align=alignment)
                    store.set_metadata("nontemporal", self.module.add_metadata([INDEX(1)]))
            with sides[1]:
                for result, place in zip(results, places, strict=True):
                    builder.store(result, place, align=8)

    def _place(self, address: Value, position: Value, lanes: int) -> Value:
        vector = ir.VectorType(DOUBLE, lanes).as_pointer()
        return self._builder.bitcast(self._builder.gep(address, [position]), vector)

    def _computed(self, roots: Sequence[Node], states: frozenset[Node]) -> list[Value]:
        """The roots' values, in a place where these loop variables exist."""
        self._emit(node for node in walk(roots, self._parts_of) if node.states <= states)
        return [self._known[root] for root in roots]

    def _emit(self, nodes: Iterable[Node]) -> None:
        for node in nodes:
            if node not in self._known:
                self._known[node] = self._value(node)

    def _value(self, node: Node) -> Value:
        if node.op == "loop":
            return self._loop(node)
        operands = [self._known[part] for part in self._parts_of(node)]
        if node.op == "result":
            return operands[0][node.data]
        is_replaced = node in self._parts_of.replaced
        return operands[0] if is_replaced else self._vectors.operation(node, operands)

    def _loop(self, node: Node) -> list[Value]:
        """It runs until every lane is done. A lane that is done keeps its values."""
        builder, widened = self._builder, self._vectors.widened
        loop: Loop = node.data
        scope = node.states | set(loop.states)
        widths = [self.lanes if state in self._varying else 1 for state in loop.states]
        starts = list(map(widened, map(self._known.__getitem__, loop.initial), widths))
        before = builder.block
        top, body, after = map(builder.append_basic_block, ("while", "body", "after"))
        builder.branch(top)

        builder.position_at_end(top)
        variables = [builder.phi(start.type) for start in starts]
        self._known.update(zip(loop.states, variables, strict=True))
        (active,) = self._computed([loop.condition], scope)
        builder.cbranch(self._vectors.has_any(active, True), body, after)

        builder.position_at_end(body)
        updates = self._computed(loop.updates, scope)
        for variable, start, update in zip(variables, starts, updates, strict=True):
            new = widened(update, variable.type.count)
            if active.type.count > 1:
                new = builder.select(active, new, variable)
            variable.add_incoming(start, before)
            variable.add_incoming(new, builder.block)
        builder.branch(top)
        builder.position_at_end(after)
        return variables
