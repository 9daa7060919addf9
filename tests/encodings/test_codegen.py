"""The machine code for a system against the naive evaluator."""

import ctypes
from itertools import product
from random import Random

import numpy as np
import pytest

from cka_encodings.compiled import TooWide, codegen
from cka_encodings.compiled.codegen import PreconditionFault, compile_system
from cka_encodings.systems import Apply, Cell, Choose, Constant, Let, Load, Local, Rule, Shift, Store, System
from tests.support import naive_systems as naive

WHOLE_WORD = Cell(-(2**63), 2**63 - 1)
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


def apply(operator, *operands):
    return Apply(operator, operands)


def computing(expression, *cells):
    """A system with one rule, which stores the expression in a last cell."""
    cells = (*cells, WHOLE_WORD)
    return System(
        cells, (Rule((), (Store(Load(len(cells) - 1), expression),)),), tuple(cell.low for cell in cells)
    )


def edges_of(cell):
    near = [*cell, cell.low + 1, cell.high - 1, -65, -7, -2, -1, 0, 1, 2, 3, 7, 63, 64, 65]
    return sorted({value for value in near if cell.low <= value <= cell.high})


@pytest.mark.parametrize(
    ("operator", "left", "right"),
    [
        *(
            (name, WHOLE_WORD, WHOLE_WORD)
            for name in ["%", ">>", "&", "|", "^", "min", "max", *naive.COMPARISONS]
        ),
        ("//", Cell(1 - 2**63, 2**63 - 1), WHOLE_WORD),
        ("//", WHOLE_WORD, Cell(0, 2**63 - 1)),
        ("//", WHOLE_WORD, Cell(-9, -2)),
        ("%", WHOLE_WORD, Cell(-1, 0)),
        ("%", Cell(0, 2**63 - 1), Cell(0, 2**63 - 1)),
        ("<<", Cell(-1, 0), Cell(-2, 63)),
        ("<<", Cell(0, 0), WHOLE_WORD),
        ("*", Cell(-(2**32), 2**32 - 1), Cell(0, 2**31)),
    ],
)
def test_operators_at_the_edges(operator, left, right):
    system = computing(apply(operator, Load(0), Load(1)), left, right)
    assert_agrees(system, product(edges_of(left), edges_of(right), [0]))


@pytest.mark.parametrize(
    "expression",
    [
        apply("//", Load(0), Constant(-1)),
        apply("neg", Load(0)),
        apply("abs", Load(0)),
        apply("-", apply("+", Load(0), Constant(1)), Constant(1)),
        apply("+", Load(0), Constant(1), Constant(-1)),
        apply("<<", Constant(1), apply("min", Load(0), Constant(63))),
        apply("<", Load(0), Constant(2**63)),
    ],
)
def test_a_value_that_may_pass_64_bits_is_refused(expression):
    with pytest.raises(TooWide, match="value may need more than 64 bits"):
        compile_system(computing(expression, WHOLE_WORD))


@pytest.mark.parametrize(
    ("system", "reason"),
    [
        (computing(Load(0), Cell(0, 2**63)), "type needs more than 64 bits"),
        (computing(apply("<<", Constant(1), Load(0)), WHOLE_WORD), "a shift may be by more than"),
        (System((), (), (), tests=(Constant(1),) * 60), "more than 59 different tests"),
        (
            System((), (Rule((), tuple(Choose(i, Constant(0), Constant(2**12)) for i in (0, 1))),), ()),
            "may choose",
        ),
        (computing(Load(0), *[WHOLE_WORD] * 2**15), "a state takes 262,152 bytes"),
    ],
)
def test_other_limits(system, reason):
    with pytest.raises(TooWide, match=reason):
        compile_system(system)


def test_a_skipped_operand_does_not_fault():
    risky = apply("//", Constant(1), Load(1))
    for expression in (
        apply("and", Load(0), risky),
        apply("or", Load(0), risky),
        apply("if", Load(0), risky, Constant(1)),
        apply("if", Load(0), Constant(1), apply("and", Load(2), risky)),
    ):
        assert_agrees(computing(expression, Cell(0, 1), Cell(0, 1)), product((0, 1), repeat=3))


def test_a_shift_checks_each_cell_that_it_fills():
    cells = (Cell(0, 1), Cell(0, 3), Cell(1, 2))
    system = System(cells, (Rule((), (Shift(0, 2, 1),)), Rule((), (Shift(1, 2, 1),))), (0, 0, 1))
    assert_agrees(system, product((0, 1), range(4), (1, 2)))


def test_arrays_that_overlap():
    cells = (Cell(0, 1), Cell(0, 1), Cell(0, 1), Cell(-9, 9), Cell(0, 2))
    rules = tuple(Rule((), (Store(Load(base, Load(4), 3), Constant(1)),)) for base in (0, 1))
    assert_agrees(System(cells, rules, (0,) * 5), [(0, 0, 0, -9, index) for index in range(3)])


def test_the_last_test_has_its_bit():
    assert_agrees(System((Cell(0, 1),), (), (0,), tests=(Load(0),) * 59), [(0,), (1,)])


def test_a_choice_may_end_at_the_largest_number():
    rule = Rule((), (Choose(0, Constant(2**63 - 2), Constant(2**63 - 1)), Store(Load(0), Local(0))))
    assert_agrees(System((WHOLE_WORD,), (rule,), (0,)), [(0,)])


@pytest.mark.parametrize(
    "statements",
    [
        (Store(Load(0), Local(0)), Store(Load(0), Constant(0))),
        (Store(Load(0), Local(0)), Store(Load(0, Load(2), 2), Constant(0))),
        (Store(Load(0), Local(0)), Shift(0, 2, 1)),
        (Store(Load(0, Local(0), 2), Local(0)),),
    ],
)
def test_choices_with_one_target_are_one_transition(statements):
    rule = Rule((), (Choose(0, Constant(0), Constant(1)), *statements))
    compiled = compile_system(System((WHOLE_WORD,) * 3, (rule, rule), (0, 1, 0)))
    assert [rule for rule, _ in expand(compiled, (0, 1, 0), 2)] == [0, 1]


def test_each_choice_starts_from_the_same_long_array():
    def increment(index):
        return Store(Load(0, index, 30), apply("+", Load(0, index, 30), Constant(1)))

    statements = [
        increment(Load(0)),
        Choose(0, Constant(-1), Constant(30)),
        increment(Local(0)),
        Let(1, Load(29)),
    ]
    statements += [
        Choose(2, Constant(8), Constant(10)),
        Shift(0, 30, 1),
        increment(Local(2)),
        Store(Load(3), Local(1)),
    ]
    system = System((Cell(-3, 99),) * 30, (Rule((), tuple(statements)),), (0,) * 30)
    assert_agrees(system, [tuple(range(first, first + 30)) for first in (-1, 0, 9, 29, 30)])


def test_rules_in_several_functions():
    random = Random(0)
    rules = [
        Rule(
            tuple(
                (cell, frozenset(random.sample(range(4), random.randint(1, 3))))
                for cell in random.sample(range(5), 4)
            ),
            (Store(Load(5), Constant(number)),),
        )
        for number in range(150)
    ]
    system = System((Cell(0, 3),) * 5 + (Cell(0, 140),), tuple(rules), (0,) * 6)
    assert_agrees(system, [naive.random_state(random, system) for _ in range(40)])


def test_a_deep_expression_needs_no_recursion():
    expression = Load(0)
    for _ in range(3000):
        expression = apply("+", expression, Constant(1))
    assert expand(compile_system(computing(expression, Cell(0, 9))), (5, 0), 1) == [(0, (5, 3005))]


def test_cells_take_only_the_bits_that_they_need():
    cells = (Cell(7, 7),) * 100 + (Cell(1000, 1003),) * 32
    assert compile_system(System(cells, (), (None,) * 132)).words == 1
