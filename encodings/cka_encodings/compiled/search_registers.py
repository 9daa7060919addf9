"""The record through which `search` drives the machine code of `search_loop`."""

import ctypes

NONE = -1
# What `examine` returns.
BAD, BAD_IF_STUCK, FAULT_IN_TEST, FAULT_IF_STUCK, FIRST_TEST = 1, 2, 4, 8, 4
# What the loop is asked to do.
RUN, INSERT, REHASH = range(3)
# Why it returns.
PAUSED, FINISHED, NEEDS_ROOM = range(3)

_FIELDS = (
    # The system: the addresses of its functions, and the 64-bit words in a state.
    "expand", "examine", "words",
    # Each 0 or 1. A census examines only the states that are stuck.
    "examines_all", "stops_at_problem", "keeps_graph",
    # The addresses of arrays by state, and how many states they and the table have room for.
    "states", "parents", "offsets", "tests", "capacity",
    # Those by edge.
    "edge_targets", "edge_rules", "edge_capacity",
    # A byte for each rule, which is set once it has run or faulted.
    "ran",
    # The hash table has 2 ** table_bits entries. `REHASH` fills it from the old one.
    "table", "table_bits", "old_table", "old_size",
    # The successors that wait to be inserted: the addresses of arrays with `room` entries, of which `waiting` are used.
    "batch_targets", "batch_rules", "batch_sources", "batch_hashes", "room", "waiting",
    # Of the `count` states, those before `head` have been expanded. Those before `level_end` are within `depth` moves.
    "count", "head", "level_end", "depth",
    # The loop pauses when `head` is this.
    "most_states",
    "transitions", "edges", "bad_stuck_states", "faulty_states", "tests_seen",
    # The first state with a problem of its own, and the first in which a rule faults, or NONE.
    "problem_state", "problem_flags", "fault_state", "fault_rule",
)  # fmt: skip


class Registers(ctypes.Structure):
    _fields_ = [(name, ctypes.c_int64) for name in _FIELDS]
