"""The inner loop of the breadth-first search, for numba. Only `search_code` imports it, and only to compile it.

The array of states is also the queue. An entry of the hash table is 0, or 32 bits of a state's hash above its number
plus 1; states whose hashes agree are compared in full. The top bits of the hash choose the slot, so a larger table is
filled from a smaller one in order, without reading any state.

Waiting for memory is most of the cost. So a batch of states is expanded first, and the slots of their successors are
fetched while that goes on.

Nothing here allocates or raises, and so the machine code runs without numba.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, register_jitable

from cka_encodings.compiled.search_registers import (
    BAD,
    BAD_IF_STUCK,
    FAULT_IF_STUCK,
    FAULT_IN_TEST,
    FINISHED,
    FIRST_TEST,
    INSERT,
    NEEDS_ROOM,
    NONE,
    PAUSED,
    REHASH,
)

_BATCH = 128  # successors
_USUAL_PROBES = 3
_SLICE = 1 << 20  # states and successors between two pauses
_LOW = np.uint64(0xFFFF_FFFF)
_HALF = np.uint64(32)
_MIX = np.uint64(0x9E37_79B9_7F4A_7C15)
_REMIX = np.uint64(0xD6E8_FEB8_6659_FD93)
_I64, _I32, _I8 = ir.IntType(64), ir.IntType(32), ir.IntType(8)


def _pointer_to(item: Any) -> Any:
    """A function from an address to a pointer."""

    def typed(_: Any, address: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

        return types.CPointer(item)(types.int64), emit

    return intrinsic(typed)


def _emit_call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Calls the first argument with the others. An address is passed just as a 64-bit number is."""
    address, *rest = arguments
    function = ir.FunctionType(_I64, [_I64] * len(rest))
    return builder.call(builder.inttoptr(address, function.as_pointer()), rest)


def _emit_prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    function = ir.FunctionType(ir.VoidType(), [_I8.as_pointer(), _I32, _I32, _I32])
    prefetch = builder.module.declare_intrinsic("llvm.prefetch", [_I8.as_pointer()], function)
    for_reading, into_all_caches, as_data = _I32(0), _I32(3), _I32(1)
    builder.call(
        prefetch, [builder.inttoptr(arguments[0], _I8.as_pointer()), for_reading, into_all_caches, as_data]
    )


_uint64s, _int64s, _int32s, _bytes = map(_pointer_to, (types.uint64, types.int64, types.int32, types.uint8))
_call_examine = intrinsic(lambda _, function, state: (types.int64(*[types.int64] * 2), _emit_call))
_call_expand = intrinsic(
    lambda _, function, state, targets, rules, room: (types.int64(*[types.int64] * 5), _emit_call)
)
_prefetch = intrinsic(lambda _, address: (types.void(types.int64), _emit_prefetch))
_compiled: Callable[[Callable[..., Any]], Callable[..., Any]] = register_jitable(
    error_model="numpy", no_cfunc_wrapper=True, _nrt=False
)


@_compiled
def _hash_batch(r: Any, first: int, end: int) -> None:
    words, table, shift = r.words, r.table, np.uint64(64 - r.table_bits)
    targets, hashes = _uint64s(r.batch_targets), _uint64s(r.batch_hashes)
    for entry in range(first, end):
        mixed = targets[entry * words] * _MIX
        word = 1
        while word < words:
            mixed = (mixed ^ (mixed >> _HALF) ^ targets[entry * words + word]) * _MIX
            word += 1
        mixed = (mixed ^ (mixed >> _HALF)) * _REMIX
        hashes[entry] = mixed
        slot = table + 8 * np.int64(mixed >> shift)
        _prefetch(slot)
        _prefetch(slot + 8 * _USUAL_PROBES)  # which may lie in the next cache line


@_compiled
def _expand_batch(r: Any) -> None:
    """It ends early at a state with a problem, and before one whose successors do not fit."""
    size, head, waiting = 8 * r.words, r.head, 0
    end = min(r.level_end, head + _BATCH, r.most_states)
    rules, sources, ran = _int32s(r.batch_rules), _int32s(r.batch_sources), _bytes(r.ran)
    while head < end and waiting < _BATCH:
        state, room = r.states + size * head, r.room - waiting
        found = _call_expand(
            r.expand, state, r.batch_targets + size * waiting, r.batch_rules + 4 * waiting, room
        )
        if found > room:
            break
        faults = 0
        for entry in range(waiting, waiting + found):
            rule = np.int64(rules[entry])
            if rule < 0:
                rule = ~rule
                faults += 1
                if r.fault_state == NONE:
                    r.fault_state, r.fault_rule = head, rule
            ran[rule] = 1
            sources[entry] = head
        _hash_batch(r, waiting, waiting + found)
        waiting += found
        r.transitions += found - faults
        if faults:
            r.faulty_states += 1
        flags = _call_examine(r.examine, state) if r.examines_all or found == 0 else 0
        tests = np.uint64(flags) >> np.uint64(FIRST_TEST)
        r.tests_seen |= np.int64(tests)
        if r.keeps_graph:
            _uint64s(r.tests)[head] = tests
            _int64s(r.offsets)[head + 1] = r.edges + waiting
        head += 1
        problems = flags & (
            BAD | FAULT_IN_TEST if found else BAD | FAULT_IN_TEST | BAD_IF_STUCK | FAULT_IF_STUCK
        )
        if problems:
            if problems & BAD_IF_STUCK:
                r.bad_stuck_states += 1
            if r.problem_state == NONE:
                r.problem_state, r.problem_flags = head - 1, problems
                break
    r.head, r.waiting = head, waiting


@_compiled
def _insert_batch(r: Any) -> None:
    words, count, keeps_graph = r.words, r.count, r.keeps_graph
    table, shift, last_slot = _uint64s(r.table), np.uint64(64 - r.table_bits), (1 << r.table_bits) - 1
    states, parents = _uint64s(r.states), _int32s(r.parents)
    targets, hashes = _uint64s(r.batch_targets), _uint64s(r.batch_hashes)
    rules, sources = _int32s(r.batch_rules), _int32s(r.batch_sources)
    for entry in range(r.waiting):
        number = np.int64(sources[entry])  # where the edge of a faulting rule leads
        tag, slot = hashes[entry] & ~_LOW, np.int64(hashes[entry] >> shift)
        while rules[entry] >= 0:
            held = table[slot]
            word = 0
            if not held:
                number = count
                count += 1
                table[slot] = tag | np.uint64(count)
                parents[number] = sources[entry]
                while word < words:
                    states[number * words + word] = targets[entry * words + word]
                    word += 1
                break
            if held & ~_LOW == tag:
                number = np.int64(held & _LOW) - 1
                while word < words and states[number * words + word] == targets[entry * words + word]:
                    word += 1
                if word == words:
                    break
            slot = (slot + 1) & last_slot
        if keeps_graph and sources[entry] != NONE:
            _int32s(r.edge_targets)[r.edges] = number
            _int32s(r.edge_rules)[r.edges] = rules[entry]
            r.edges += 1
    r.count = count


@_compiled
def _rehash(r: Any) -> None:
    old, table = _uint64s(r.old_table), _uint64s(r.table)
    shift, last_slot = np.uint64(64 - r.table_bits), (1 << r.table_bits) - 1
    for old_slot in range(r.old_size):
        held = old[old_slot]
        if held:
            slot = np.int64(held >> shift)
            while table[slot]:
                slot = (slot + 1) & last_slot
            table[slot] = held


def loop(r: Any, task: int) -> int:
    if task == REHASH:
        _rehash(r)
        return FINISHED
    if task == INSERT:
        _hash_batch(r, np.int64(0), r.waiting)
        _insert_batch(r)
        return FINISHED
    pause = r.head + r.transitions + _SLICE
    while not (r.stops_at_problem and r.problem_state != NONE):
        if r.head == r.level_end:
            # The move that faults counts, so a fault gives way to a problem in any state as near.
            if r.head == r.count or (r.stops_at_problem and r.fault_state != NONE):
                break
            r.level_end = r.count
            r.depth += 1
        is_full = r.count + r.room > r.capacity or r.edges + r.room > r.edge_capacity
        if is_full or r.head + r.transitions > pause or r.head == r.most_states:
            return PAUSED
        head = r.head
        _expand_batch(r)
        if r.head == head:
            return NEEDS_ROOM
        _insert_batch(r)
    return FINISHED
