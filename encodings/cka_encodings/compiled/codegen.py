"""Compiles a `System` to machine code in this process, with LLVM. Only numbers and generated names reach the compiler.

`int64 expand(const uint64 *state, uint64 *targets, int32 *rules, int64 room)` writes the successors of a state with their
rules, in a fixed order, and returns their number, or `room + 1` if they do not fit. A faulting rule takes one entry, whose
rule is `~rule` and whose target is meaningless; its choices that do not fault keep their entries. Two choices with one
target take one entry. The buffers must not overlap.

`int64 examine(const uint64 *state)` returns the bits below. An expression that faults counts as false.
"""

import ctypes
import math
from collections.abc import Iterator, Sequence

import llvmlite.binding as llvm
import numpy as np
from numpy.typing import NDArray

from cka_encodings.compiled import TooWide
from cka_encodings.compiled.codegen_expressions import Evaluator
from cka_encodings.compiled.codegen_ir import Writer
from cka_encodings.compiled.codegen_layout import Layout, layout_of
from cka_encodings.compiled.codegen_rules import write_expand
from cka_encodings.compiled.codegen_states import DECLARATIONS, PackedState
from cka_encodings.systems import Expression, System

# Positions in the result of `examine`. Test i is at `FIRST_TEST + i`, and `FAULT` is for `bad` and the tests.
BAD, BAD_IF_STUCK, FAULT, FAULT_IF_STUCK, FIRST_TEST = range(5)
MOST_TESTS = 59

_WORDS_IN_A_CHUNK = 1 << 18
# Past these, optimising would take several seconds: its time is linear in the lines, but quadratic in those of a block.
_MOST_LINES_OPTIMISED = 120_000
_LONGEST_BLOCK_OPTIMISED = 3_000
_ADMITTED, _FAULTED = 1, 2
_Sift = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64)


class PreconditionFault(Exception):
    """The precondition faults in the start `state`."""

    def __init__(self, state: tuple[int, ...]) -> None:
        super().__init__(state)
        self.state = state


class Compiled:
    """`expand` and `examine` are the addresses of C functions, which live as long as this object."""

    def __init__(self, system: System, layout: Layout, engine: llvm.ExecutionEngine) -> None:
        self.system = system
        self.words = layout.words
        self.expand: int = engine.get_function_address("expand")
        self.examine: int = engine.get_function_address("examine")
        self._sift = _Sift(engine.get_function_address("sift"))
        self._fields = layout.fields
        self._engine = engine
        self._free_cells = [  # those that start with any value, each with how many it has
            (cell, high - low + 1)
            for cell, (low, high) in enumerate(system.cells)
            if system.start[cell] is None
        ]

    def pack(self, states: Sequence[Sequence[int]]) -> NDArray[np.uint64]:
        values = np.array(states, np.int64).reshape(len(states), len(self._fields)).view(np.uint64)
        rows = np.zeros((len(states), self.words), np.uint64)
        for cell, (word, shift, _, bias) in enumerate(self._fields):
            rows[:, word] |= (values[:, cell] - np.uint64(bias % 2**64)) << np.uint64(shift)
        return rows

    def unpack(self, row: NDArray[np.uint64]) -> tuple[int, ...]:
        words = row.tolist()
        return tuple(
            (words[word] >> shift & (1 << width) - 1) + bias for word, shift, width, bias in self._fields
        )

    @property
    def candidate_starts(self) -> int:
        """How many starts there are before the precondition is applied."""
        return math.prod(size for _, size in self._free_cells)

    def starts(self) -> Iterator[NDArray[np.uint64]]:
        """The packed starts that meet the precondition, in lexicographic order. Raises `PreconditionFault`.

        Each chunk takes a short time, and may be empty.
        """
        total = self.candidate_starts
        if total >= 2**63:
            raise TooWide("the number of starts needs more than 64 bits")
        cells, start = self.system.cells, self.system.start
        lowest = self.pack(
            [[cell.low if value is None else value for cell, value in zip(cells, start, strict=True)]]
        )
        chunk = max(_WORDS_IN_A_CHUNK // self.words, 1)
        for first in range(0, total, chunk):
            numbers = np.arange(first, min(first + chunk, total), dtype=np.uint64)
            rows = np.repeat(lowest, len(numbers), axis=0)
            for cell, size in reversed(self._free_cells):
                numbers, digits = np.divmod(numbers, np.uint64(size))
                rows[:, self._fields[cell].word] += digits << np.uint64(self._fields[cell].shift)
            outcomes = np.empty(len(rows), np.int64)
            self._sift(rows.ctypes.data, outcomes.ctypes.data, len(rows))
            if outcomes.max() == _FAULTED:
                raise PreconditionFault(self.unpack(rows[outcomes.argmax()]))
            yield rows[outcomes == _ADMITTED]


def compile_system(system: System) -> Compiled:
    """Raises `TooWide` if a value may pass 64 bits, or the system is too large in some other way."""
    if len(system.tests) > MOST_TESTS:
        raise TooWide(f"the claim has more than {MOST_TESTS} different tests")
    layout = layout_of(system)
    writer = Writer()
    writer.write(DECLARATIONS)
    write_expand(writer, system, layout)
    _write_examine(writer, system, layout)
    _write_sift(writer, system, layout)
    optimise = (
        writer.line_count <= _MOST_LINES_OPTIMISED and writer.longest_block() <= _LONGEST_BLOCK_OPTIMISED
    )
    return Compiled(system, layout, _machine_code(writer.text(), optimise))


def _write_examine(writer: Writer, system: System, layout: Layout) -> None:
    writer.write("define i64 @examine(ptr %state) nounwind {")
    state = PackedState(writer, system.cells, layout)
    questions = [(system.bad, BAD, FAULT), (system.bad_if_stuck, BAD_IF_STUCK, FAULT_IF_STUCK)]
    questions += [(test, FIRST_TEST + number, FAULT) for number, test in enumerate(system.tests)]
    result = "0"
    for expression, if_true, if_faulted in questions:
        result = writer.binary(
            "or", result, _outcome(writer, state, expression, 1 << if_true, 1 << if_faulted)
        )
    writer.write(f"ret i64 {result}\n}}")


def _write_sift(writer: Writer, system: System, layout: Layout) -> None:
    """The outcome of the precondition in each of one state or more."""
    writer.write("define void @sift(ptr %states, ptr %outcomes, i64 %count) nounwind {")
    writer.begin("%entry")
    writer.jump("%loop")
    writer.begin("%loop")
    writer.write("%row = phi i64 [0, %entry], [%next, %loop]")
    writer.write(f"%state = getelementptr [{layout.words} x i64], ptr %states, i64 %row")
    state = PackedState(writer, system.cells, layout)
    writer.store(_outcome(writer, state, system.precondition, _ADMITTED, _FAULTED), "%outcomes", "%row")
    writer.write("%next = add i64 %row, 1")
    writer.leave_if(writer.assign("icmp slt i64 %next, %count"), "%loop")
    writer.write("ret void\n}")


def _outcome(
    writer: Writer, state: PackedState, expression: Expression, if_true: int, if_faulted: int
) -> str:
    evaluator = Evaluator(writer, state)
    outcome = writer.select(evaluator.truth(expression), if_true, 0)
    return writer.select(evaluator.take_fault(), if_faulted, outcome)


def _machine_code(text: str, optimise: bool) -> llvm.ExecutionEngine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        cpu=llvm.get_host_cpu_name(),
        features=llvm.get_host_cpu_features().flatten(),
        opt=1 if optimise else 0,
        jit=True,
    )
    module = llvm.parse_assembly(text)
    module.triple = machine.triple
    module.data_layout = str(machine.target_data)
    module.verify()
    # The IR is simple already. The whole of -O2 takes 2.5 times as long, for a search that is a few percent quicker.
    passes = llvm.create_new_module_pass_manager()
    passes.add_sroa_pass()
    passes.add_dead_code_elimination_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    engine = llvm.create_mcjit_compiler(module, machine)
    engine.finalize_object()
    return engine
