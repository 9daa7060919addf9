"""A breadth-first search of a compiled system, for its nearest problem, its counts or its whole graph.

The machine code returns after each slice of work, so that Python can report progress, see signals and grow the store.
"""

import ctypes
import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cka_encodings.compiled.codegen import Compiled
from cka_encodings.compiled.search_code import search_loop
from cka_encodings.compiled.search_registers import BAD, FAULT_IF_STUCK, FAULT_IN_TEST, FINISHED, NEEDS_ROOM, NONE, RUN
from cka_encodings.compiled.store import Store

Ending = Literal["bad", "stuck", "test fault", "rule fault"]
_EXPAND = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64)


class Graph(NamedTuple):
    """States are numbered breadth first. The edges of state i are those from `offsets[i]` to `offsets[i + 1]`."""

    starts: int  # how many there are. They come first
    offsets: NDArray[np.int64]
    targets: NDArray[np.int32]
    rules: NDArray[np.int32]
    parents: NDArray[np.int32]  # -1 for a start
    tests: NDArray[np.uint64]  # test i in bit i
    state: Callable[[int], tuple[int, ...]]


class Trace(NamedTuple):
    """`rules[i]` leads from `states[i]` to the next. For a "rule fault" there is one more rule, which faults."""

    states: list[tuple[int, ...]]
    rules: list[int]
    ending: Ending


class Result(NamedTuple):
    """After a problem that stopped the search, the counts are only of a part."""

    states: int
    transitions: int
    depth: int
    bad_stuck_states: int
    faulty_states: int  # in which some rule faults
    ran: frozenset[int]  # the rules that led somewhere or faulted
    tests_seen: int  # bit i is set if test i holds in some state
    problem: Trace | None  # a nearest one
    graph: Graph | None  # if it was asked for, and there is no problem


def search(
    compiled: Compiled,
    rules: int,
    starts: NDArray[np.uint64],
    goal: Literal["problem", "graph", "census"] = "problem",
    report: Callable[[int, int], None] = lambda states, depth: None,
    megabytes: float = math.inf,
) -> Result:
    """`rules` is their number, and the `starts` are packed. Raises `StoreFull`.

    A census looks for no problem and goes on past faults. It examines only the states that are stuck.
    """
    store = Store(compiled.words, rules, goal == "graph", megabytes)
    registers = store.registers
    registers.expand, registers.examine = compiled.expand, compiled.examine
    registers.examines_all = registers.stops_at_problem = goal != "census"
    store.add_starts(starts)
    start_count = registers.count
    while True:
        store.reserve()
        status = search_loop()(registers, RUN)
        report(registers.head, registers.depth)
        if status == FINISHED:
            break
        if status == NEEDS_ROOM:
            store.widen_batch(4 * registers.room)
    problem = None if goal == "census" else _problem(compiled, store)
    return Result(
        registers.count,
        registers.transitions,
        registers.depth,
        registers.bad_stuck_states,
        registers.faulty_states,
        frozenset(np.flatnonzero(store.arrays["ran"]).tolist()),
        registers.tests_seen,
        problem,
        _graph(compiled, store, start_count) if goal == "graph" and not problem else None,
    )


def _graph(compiled: Compiled, store: Store, starts: int) -> Graph:
    arrays, count, edges = store.arrays, store.registers.count, store.registers.edges
    states = arrays["states"]
    return Graph(
        starts,
        arrays["offsets"][: count + 1],
        arrays["edge_targets"][:edges],
        arrays["edge_rules"][:edges],
        arrays["parents"][:count],
        arrays["tests"][:count],
        lambda number: compiled.unpack(states[number]),
    )


def _problem(compiled: Compiled, store: Store) -> Trace | None:
    registers = store.registers
    if registers.problem_state != NONE:
        return Trace(*_path_to(registers.problem_state, compiled, store), _ending(registers.problem_flags))
    if registers.fault_state != NONE:
        states, rules = _path_to(registers.fault_state, compiled, store)
        return Trace(states, [*rules, registers.fault_rule], "rule fault")
    return None


def _ending(flags: int) -> Ending:
    if flags & FAULT_IN_TEST:
        return "test fault"
    if flags & BAD:
        return "bad"
    return "test fault" if flags & FAULT_IF_STUCK else "stuck"


def _path_to(number: int, compiled: Compiled, store: Store) -> tuple[list[tuple[int, ...]], list[int]]:
    """Only parents are stored, so the rule of each move is found by expanding its source again."""
    registers, arrays, expand = store.registers, store.arrays, _EXPAND(compiled.expand)
    path, rules = [arrays["states"][number]], []
    while (number := arrays["parents"][number]) != NONE:
        source = arrays["states"][number]
        found = expand(source.ctypes.data, registers.batch_targets, registers.batch_rules, registers.room)
        tried, targets = arrays["batch_rules"][:found], arrays["batch_targets"][:found]
        rules.append(int(tried[(tried >= 0) & (targets == path[-1]).all(axis=1)][0]))
        path.append(source)
    return [compiled.unpack(row) for row in reversed(path)], rules[::-1]
