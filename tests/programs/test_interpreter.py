"""The interpreter against the definition in `semantics`, on random programs and expressions."""

from collections import Counter
from itertools import islice, product, takewhile
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.programs.explore.interpreter import Faulted, Interpreter
from cka.programs.explore.interpreter.expressions import evaluator
from cka.programs.explore.interpreter.steps import Steps
from cka.programs.explore.interpreter.stores import FaultyStore, stores_meeting
from cka.programs.explore.lowering import lower
from cka.programs.model.commands import Place, Type, Variable
from cka.programs.model.expressions import Aggregate, Arithmetic, Comparison, Conditional, Number, Read, Unary
from cka.programs.model.formulas import Holds
from cka.programs.model.program import Program, Slot
from cka.programs.model.runs import Fault
from cka.programs.semantics import moves
from cka.programs.semantics.evaluation import EvaluationError, Evaluator, truth_of
from cka.search.reachability import breadth_first
from support import load, read_claim
from support.random_programs import random_program


def visited(seed, with_steps):
    module = load(random_program(Random(seed)).text)
    program = lower(read_claim("Main satisfies always [x < 2]", "cka", module).task.claim.program, with_steps)
    interpreter = Interpreter(program)
    states = breadth_first(
        interpreter.starts(), lambda state: (to for _, to in interpreter.attempts(state)[0])
    )
    return program, interpreter, list(islice(states, 40))


def test_moves_faults_and_deadlocks_are_as_defined():
    met = Counter()
    for seed in range(80):
        program, interpreter, states = visited(seed, with_steps=False)
        for state in states:
            defined = {
                (number, outcome)
                for number, move in enumerate(program.moves)
                for outcome in moves.outcomes(program, state, move)
            }
            found, faulty = interpreter.attempts(state)
            assert sorted(found) == sorted(each for each in defined if not isinstance(each[1], Fault)), seed
            assert set(faulty) == {number for number, outcome in defined if isinstance(outcome, Fault)}, seed
            assert interpreter.is_complete(state) == moves.is_complete(program, state), seed
            is_deadlock = not (found or faulty or interpreter.has_ended(state))
            assert is_deadlock == moves.is_deadlock(program, state), seed
            met.update(kind for kind, is_met in (("fault", faulty), ("deadlock", is_deadlock)) if is_met)
            met.update(len(program.moves[number].parties) for number, _ in found)
    assert met.keys() == {"fault", "deadlock", 1, 2}


def test_steps_are_as_defined():
    widths = set()
    for seed in range(80):
        program, _, states = visited(seed, with_steps=True)
        steps = Steps(program)
        for state in states[:6]:
            defined = (each for each in moves.transitions_from(program, state, widest=3) if each.moves[1:])
            found, expected = (
                {(*sorted(moves.shown_actions(program, each)), each.target) for each in transitions}
                for transitions in (takewhile(lambda each: len(each.moves) <= 3, steps.wide(state)), defined)
            )
            assert found == expected, seed
            widths.update(len(each) - 1 for each in found)
    assert {2, 3} <= widths


VARIABLES = (Variable("x", Type(-2, 2), None, 0), Variable("v", Type(0, 2), 2, 0))
STILL = Program("still", (Slot("still", None, 2, 1, frozenset([1])),), (), (), (), VARIABLES, (), {})
STORES = [(1, *cells) for cells in product(range(-2, 3), range(3), range(3))]
LEAVES = st.sampled_from(
    [*map(Number, range(-1, 3)), Read("x"), Read("x"), *(Read("v", Number(at)) for at in (0, 1))]
)


def chains(kind, signs, operands):
    rest = st.lists(st.tuples(st.sampled_from(signs.split()), operands), min_size=1, max_size=2)
    return st.builds(kind, operands, rest.map(tuple))


def comparisons(operands):
    return chains(Comparison, "== != < <= > >=", operands)


def compounds(inner):
    several = st.lists(inner, min_size=1, max_size=3).map(tuple)
    return st.one_of(
        comparisons(inner),
        chains(Arithmetic, "+ - * // % & | ^ >>", inner),
        st.builds(Arithmetic, inner, st.tuples(st.tuples(st.just("<<"), LEAVES))),
        st.builds(Read, st.just("v"), inner),
        st.builds(Unary, st.sampled_from(["-", "~", "not", "abs"]), inner, st.just("unary")),
        st.builds(Aggregate, st.sampled_from(["and", "or", "min", "max"]), several),
        st.builds(Conditional, inner, inner, inner),
    )


EXPRESSIONS = st.recursive(LEAVES, compounds, max_leaves=6)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(EXPRESSIONS)
def test_an_expression_has_its_defined_value_or_fault(expression):
    value = evaluator(STILL, expression)
    for store in STORES:
        try:
            expected = Evaluator(STILL, store).value(expression)
        except EvaluationError:
            with pytest.raises(Faulted):
                value(store)
        else:
            assert value(store) == expected


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.lists(comparisons(LEAVES) | EXPRESSIONS, min_size=1, max_size=3))
def test_pruning_loses_no_store_and_no_fault_of_a_precondition(conjuncts):
    before = Holds(Aggregate("and", tuple(conjuncts)), "", Place(None, 1))
    truths = {store: truth_of(STILL, store, before) for store in STORES}
    if any(isinstance(truth, Fault) for truth in truths.values()):
        with pytest.raises(FaultyStore) as raised:
            list(stores_meeting(STILL, before.expression))
        assert isinstance(truths[raised.value.state], Fault)
    else:
        assert sorted(stores_meeting(STILL, before.expression)) == [each for each in STORES if truths[each]]
