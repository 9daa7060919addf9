"""Compiles a system, and gives its starts to a search."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from cka.programs.explore.engines import Coverage, Progress, Property, Unsupported
from cka.programs.explore.exhaustive.engine import search_with_growing_starts
from cka.programs.model.program import Program, State
from cka.programs.model.runs import Counterexample, Run
from cka_encodings.compiled import TooWide
from cka_encodings.compiled.codegen import Compiled, PreconditionFault, compile_system
from cka_encodings.systems import System

Starts = Iterable[NDArray[np.uint64]]  # packed, in chunks
MOST_SIFTED = 1 << 24


def compiled_system(system: System) -> Compiled:
    """Raises `Unsupported`."""
    try:
        return compile_system(system)
    except TooWide as why:
        raise Unsupported(str(why)) from None


def from_starts(
    program: Program,
    query: Property,
    compiled: Compiled,
    progress: Progress,
    search_from: Callable[[Starts], Counterexample | Coverage],
) -> Counterexample | Coverage:
    """Machine code tries each candidate, unless they are too many.

    Then the interpreter lists them, since it skips those that a precondition's bounds rule out. It also stops after the
    first few, which may be enough for a counterexample.
    """
    if compiled.candidate_starts <= MOST_SIFTED:
        progress.restart()
        try:
            return search_from(compiled.starts())
        except PreconditionFault as fault:
            return Counterexample("fault", Run(fault.state[: program.width], ()))
    monitors = tuple(value or 0 for value in compiled.system.start[program.width :])

    def packed(starts: Sequence[State]) -> Counterexample | Coverage:
        return search_from([compiled.pack([start + monitors for start in starts])])

    return search_with_growing_starts(program, query, progress, packed)
