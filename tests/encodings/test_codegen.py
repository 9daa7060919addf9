"""The machine code for a system against the naive evaluator."""

import ctypes
from random import Random

import numpy as np
import pytest

from cka_encodings.compiled import TooWide, codegen
from cka_encodings.compiled.codegen import PreconditionFault, compile_system
from tests.support import naive_systems as naive

POINTER, NUMBER = ctypes.c_void_p, ctypes.c_int64


def expand(compiled, state, room):
    """The successors by rule, or None if they do not fit."""
    row = compiled.pack([state])
    targets, rules = np.full((room + 1, compiled.words), 77, np.uint64), np.full(room + 1, 77, np.int32)
    function = ctypes.CFUNCTYPE(NUMBER, POINTER, POINTER, POINTER, NUMBER)(compiled.expand)
    count = function(row.ctypes.data, targets.ctypes.data, rules.ctypes.data, room)
    assert compiled.unpack(row[0]) == state
    assert rules[room] == 77 and (targets[room] == 77).all()
    if count > room:
        return None
    found = [(int(rules[i]), compiled.unpack(targets[i]) if rules[i] >= 0 else None) for i in range(count)]
    repacked = compiled.pack([target for rule, target in found if rule >= 0])
    assert np.array_equal(repacked, targets[:count][rules[:count] >= 0])
    return sorted(found, key=lambda entry: max(entry[0], ~entry[0]))


def examine(compiled, state):
    row = compiled.pack([state])
    return ctypes.CFUNCTYPE(NUMBER, POINTER)(compiled.examine)(row.ctypes.data)


def naive_examine(system, state):
    questions = [(system.bad, 1, 4), (system.bad_if_stuck, 2, 8)]
    bits = 0
    for expression, if_true, if_faulted in questions + [
        (test, 16 << i, 4) for i, test in enumerate(system.tests)
    ]:
        try:
            bits |= if_true if naive.evaluate(expression, state) else 0
        except naive.Fault:
            bits |= if_faulted
    return bits


def assert_agrees(system, states):
    compiled = compile_system(system)
    for state in states:
        expected = naive.successors(system, state)
        assert expand(compiled, state, len(expected)) == expected
        assert not expected or expand(compiled, state, len(expected) - 1) is None
        assert examine(compiled, state) == naive_examine(system, state)
    return compiled


def assert_same_starts(compiled):
    expected = []
    for state in naive.candidate_starts(compiled.system):
        try:
            if naive.evaluate(compiled.system.precondition, state):
                expected.append(state)
        except naive.Fault:
            with pytest.raises(PreconditionFault) as fault:
                list(compiled.starts())
            assert fault.value.state == state
            return
    assert [compiled.unpack(row) for chunk in compiled.starts() for row in chunk] == expected


def check_random_system(seed):
    """Whether the system could be compiled."""
    random = Random(seed)
    kinds = random.choice([naive.SMALL_CELLS, naive.EXTREME_CELLS])
    system = naive.random_system(random, kinds, longest_array=random.choice([3, 12, 40]))
    try:
        compiled = assert_agrees(system, [naive.random_state(random, system) for _ in range(12)])
    except TooWide:
        return False
    assert_same_starts(compiled)
    return True


@pytest.mark.parametrize(
    ("most_lines", "seeds"), [(10**9, range(50)), (0, range(50, 100))], ids=["optimised", "plain"]
)
def test_random_systems(monkeypatch, most_lines, seeds):
    monkeypatch.setattr(codegen, "_MOST_LINES_OPTIMISED", most_lines)
    monkeypatch.setattr(codegen, "_WORDS_IN_A_CHUNK", 7)
    assert sum(map(check_random_system, seeds)) > 30
