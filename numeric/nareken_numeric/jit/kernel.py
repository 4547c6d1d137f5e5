"""Compiling a program for this processor with LLVM, and calling the result."""

import ctypes
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from llvmlite import binding
from numpy.typing import NDArray

from nareken_numeric.jit.emitting import NAME, Emitter
from nareken_numeric.program import Program

Doubles = NDArray[np.float64]

# ctypes releases the interpreter's lock during a call, so threads run side by side.
_SIGNATURE = ctypes.CFUNCTYPE(
    ctypes.c_int32, ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64, ctypes.c_int32
)
CACHE = 2**24  # bytes; a call on more than this would push its own results out
_COMPILING = threading.Lock()


class Kernel:
    """Machine code for a program, for one choice of the parameters that are arrays.

    `features` replaces the processor's own instruction sets, in LLVM's notation.
    """

    def __init__(
        self, program: Program, is_array: Sequence[bool], features: str | None = None
    ) -> None:
        self._inputs = len(program.parameters)
        with _COMPILING:
            binding.initialize_native_target()
            binding.initialize_native_asmprinter()
            processor = binding.get_host_cpu_name() if features is None else ""
            features = _host_features() if features is None else features
            target = binding.Target.from_triple(binding.get_process_triple())
            machine = target.create_target_machine(processor, features, opt=2, jit=True)
            emitter = Emitter(program, is_array, _register_lanes(features))
            emitter.module.triple = machine.triple
            module = binding.parse_assembly(str(emitter.module))
            module.verify()
            self._engine = binding.create_mcjit_compiler(module, machine)  # owns the code
            self._engine.finalize_object()
            self._function = _SIGNATURE(self._engine.get_function_address(NAME))
        self.lanes = emitter.lanes

    def bound(self, arrays: Sequence[Doubles]) -> Callable[[int, int], Any]:
        """From a start and a stop, at least `lanes` apart, to whether a point failed a check.

        The arrays are the parameters and then the outputs. They have to be contiguous doubles, and
        to outlive the calls.
        """
        addresses = (ctypes.c_void_p * len(arrays))(*(array.ctypes.data for array in arrays))
        streams = sum(array.nbytes for array in arrays) > CACHE
        return lambda start, stop: self._function(addresses, start, stop, streams)

    def __call__(self, arrays: Sequence[Doubles]) -> bool:
        """Fill in the outputs, of any length, and tell whether a point failed a check."""
        size = arrays[-1].size
        if size >= self.lanes:
            return bool(self.bound(arrays)(0, size))
        padded = [np.resize(array, self.lanes) for array in arrays]
        has_failed = self(padded)
        for output, results in zip(arrays[self._inputs :], padded[self._inputs :], strict=True):
            output[...] = results[:size]
        return has_failed


def _host_features() -> str:
    with suppress(RuntimeError):  # LLVM cannot list them on every system
        return str(binding.get_host_cpu_features().flatten())
    return ""


def _register_lanes(features: str) -> int:
    present = features.split(",")
    return 8 if "+avx512f" in present else 4 if "+avx" in present else 2
