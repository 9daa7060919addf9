"""A breadth-first search of a compiled system, for its nearest problem, its counts or its whole graph.

The machine code returns after each slice of work, so that Python can report progress, see signals and grow the store.
"""

import ctypes
import math
from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cka_encodings.compiled.codegen import Compiled
from cka_encodings.compiled.search_code import search_loop
from cka_encodings.compiled.search_registers import (
    BAD,
    FAULT_IF_STUCK,
    FAULT_IN_TEST,
    FINISHED,
    NEEDS_ROOM,
    NONE,
    RUN,
)
from cka_encodings.compiled.store import MOST_STATES, Store

Ending = Literal["bad", "stuck", "test fault", "rule fault"]
Goal = Literal[
    "problem",  # stop at a nearest one
    "graph",  # the same, and keep the graph
    "whole graph",  # go on past problems
    "census",  # go on past faults, and examine only the states that are stuck
]
_EXPAND = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64)


class Graph(NamedTuple):
    """States are numbered breadth first. The edges of state i are those from `offsets[i]` to `offsets[i + 1]`.

    A rule that faults is an edge `~rule` from the state to itself. If the search stopped early, `offsets` and `tests`
    cover only the states that it expanded, and `parents` also has their successors.
    """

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
    """If the search stopped early, the counts are only of a part."""

    is_whole: bool
    states: int
    transitions: int
    depth: int
    bad_stuck_states: int
    faulty_states: int  # in which some rule faults
    ran: frozenset[int]  # the rules that led somewhere or faulted
    tests_seen: int  # bit i is set if test i holds in some state
    problem: Trace | None  # a nearest one
    graph: Graph | None  # if it was asked for


def search(
    compiled: Compiled,
    starts: Iterable[NDArray[np.uint64]],
    goal: Goal = "problem",
    report: Callable[[int, int], None] = lambda states, depth: None,
    megabytes: float = math.inf,
    most_states: int = MOST_STATES,
) -> Result:
    """The `starts` are packed, in chunks. It expands at most `most_states` states. Raises `StoreFull`."""
    store = Store(compiled.words, len(compiled.system.rules), goal in ("graph", "whole graph"), megabytes)
    registers = store.registers
    registers.expand, registers.examine = compiled.expand, compiled.examine
    registers.examines_all, registers.stops_at_problem = goal != "census", goal in ("problem", "graph")
    registers.most_states = min(most_states, MOST_STATES)
    for chunk in starts:
        store.add_starts(chunk)
    start_count = registers.count
    while True:
        store.reserve()
        status = search_loop()(registers, RUN)
        report(registers.head, registers.depth)
        if status == FINISHED or registers.head == most_states:
            break
        if status == NEEDS_ROOM:
            store.widen_batch(4 * registers.room)
    return Result(
        registers.head == registers.count,
        registers.count,
        registers.transitions,
        registers.depth,
        registers.bad_stuck_states,
        registers.faulty_states,
        frozenset(np.flatnonzero(store.arrays["ran"]).tolist()),
        registers.tests_seen,
        None if goal == "census" else _problem(compiled, store),
        _graph(compiled, store, start_count) if registers.keeps_graph else None,
    )


def _graph(compiled: Compiled, store: Store, starts: int) -> Graph:
    arrays, registers = store.arrays, store.registers
    states, edges = arrays["states"], registers.edges
    return Graph(
        starts,
        arrays["offsets"][: registers.head + 1],
        arrays["edge_targets"][:edges],
        arrays["edge_rules"][:edges],
        arrays["parents"][: registers.count],
        arrays["tests"][: registers.head],
        lambda number: compiled.unpack(states[number]),
    )


def _problem(compiled: Compiled, store: Store) -> Trace | None:
    registers = store.registers
    found = []
    if registers.problem_state != NONE:
        found.append(
            Trace(*_path_to(registers.problem_state, compiled, store), _ending(registers.problem_flags))
        )
    if registers.fault_state != NONE:
        states, rules = _path_to(registers.fault_state, compiled, store)
        found.append(Trace(states, [*rules, registers.fault_rule], "rule fault"))
    return min(found, key=lambda trace: len(trace.states), default=None)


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
