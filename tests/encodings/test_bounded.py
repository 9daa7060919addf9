"""What Z3 is told of a system, and what each method concludes, against the naive evaluator."""

from random import Random
from time import monotonic

import pytest

from cka_encodings.bounded.encoding import Encoding, encodings_of
from cka_encodings.bounded.facts import Facts
from cka_encodings.bounded.induction import by_induction
from cka_encodings.bounded.queries import Path, Proof
from cka_encodings.bounded.reachability import FEW_STEPS, Reachability
from cka_encodings.bounded.runs import StepSearch
from cka_encodings.bounded.script import unrolled_script
from cka_encodings.bounded.sorts import BitVectors
from cka_encodings.bounded.spacer import excludes
from cka_encodings.bounded.text import all_equal, all_of, any_of, asserted, declared, instance, negated
from cka_encodings.bounded.values import TooLarge
from cka_encodings.solver import Solver
from cka_encodings.systems import (
    FALSE,
    Apply,
    Cell,
    Choose,
    Constant,
    Load,
    Local,
    Require,
    Rule,
    Store,
    System,
)
from support import naive_systems as naive
from support.smtlib import strict_answer
from support.solver_tasks import finish


def apply(operator, *operands):
    return Apply(operator, tuple(Constant(each) if isinstance(each, int) else each for each in operands))


def counter(top, bad):
    """Adds 2 to its one cell while it can."""
    rule = Rule((), (Require(apply("<=", Load(0), top - 2)), Store(Load(0), apply("+", Load(0), 2))))
    return System((Cell(0, top),), (rule,), (0,), bad=bad)


def endings(system, state):
    """Everything that is wrong in a state."""
    successors = naive.successors(system, state)
    found = {~rule for rule, _ in successors if rule < 0}
    questions = [("bad", system.bad), *((None, test) for test in system.tests)]
    for ending, expression in questions + ([] if successors else [("stuck", system.bad_if_stuck)]):
        try:
            found.add(ending if naive.evaluate(expression, state) else None)
        except naive.Fault:
            found.add("fault")
    return found - {None}


def test_every_encoding_has_the_moves_and_problems_of_a_state():
    for seed in range(40):
        random = Random(seed)
        system = naive.random_system(random, random.choice([naive.SMALL_CELLS, naive.EXTREME_CELLS]))
        first = encodings_of(system)[0]
        for encoding in [first] if first.sort.width else [first, Encoding(system, BitVectors(first.bits))]:
            assert_same_behaviour(encoding, naive.random_state(random, system), seed)


def assert_same_behaviour(encoding, state, seed):
    sort, target, choices = encoding.sort, encoding.state(1), encoding.choices(1)
    source = list(map(sort.literal, state))

    def can_hold(template):
        solver = Solver()
        solver.add(declared([*target, *choices], sort.name) + asserted(instance(template, source, choices)))
        return solver.check() == "sat"

    expected = endings(encoding.system, state)
    problems = encoding.problems()
    assert all(can_hold(problems[ending]) for ending in expected), seed
    wrong = [template for ending, template in problems.items() if ending not in expected]
    successors = naive.successors(encoding.system, state)
    for number, move in enumerate(encoding.moves(target)):
        reached = [all_equal(target, map(sort.literal, to)) for rule, to in successors if rule == number]
        assert all(can_hold(all_of([move, each])) for each in dict.fromkeys(reached)), seed
        if number not in expected:  # the evaluator stops at a rule's first fault
            wrong.append(all_of([move, negated(any_of(reached))]))
    assert not can_hold(any_of(wrong)), seed


def test_induction_waits_for_its_base_case():
    """The bad state 4 has no three predecessors, so the step of the induction alone would pass."""
    encoding = encodings_of(counter(100, apply("==", Load(0), 4)))[0]
    search = StepSearch(encoding)
    assert len(finish(search.search(encoding.problems())).rules) == 2
    assert finish(by_induction(encoding, encoding.problems(), search, Facts(encoding)), turns=20) is None


@pytest.mark.parametrize(
    ("invariant", "is_proof"),
    [
        ("(= (mod x 2) 0)", True),
        ("(and (= (mod x 2) 0) (> x 0))", False),  # misses the start
        ("true", False),  # has a bad state
        ("(distinct x 7)", False),  # is not kept
    ],
)
def test_an_invariant_is_confirmed_before_it_proves(invariant, is_proof):
    encoding = encodings_of(counter(100, apply("==", Load(0), 7)))[0]
    definition = f"(define-fun invariant ((x Int)) Bool {invariant})"
    assert finish(excludes(encoding, definition, encoding.problems(), encoding.in_range)) is is_proof


def test_a_deep_counterexample_leaves_the_question_open():
    reachability = Reachability(counter(10**9, apply("==", Load(0), 10**8)))
    assert reachability.problem(monotonic() + 0.4, lambda: None) is None


@pytest.mark.parametrize(("least", "is_stuck"), [(10**9, False), (10**9 + 1, True)])
def test_a_state_is_stuck_only_if_every_choice_is_refused(least, is_stuck):
    rule = Rule((), (Choose(0, FALSE, Constant(10**9)), Require(apply(">=", Local(0), least))))
    system = System((Cell(0, 1),), (rule,), (0,), bad_if_stuck=Constant(1))
    found = Reachability(system).problem(monotonic() + 30, lambda: None)
    assert isinstance(found, Path if is_stuck else Proof)


def test_a_huge_shift_is_refused():
    with pytest.raises(TooLarge, match="bits"):
        encodings_of(counter(10**9, apply("<<", 1, Load(0))))


@pytest.mark.parametrize(
    ("top", "bad", "meaning", "answer"),
    [
        (9, apply("==", Load(0), 7), "unsat means that the claim is true", "unsat"),
        (9, apply("==", Load(0), 8), "unsat means that the claim is true", "sat"),
        (9, apply("==", apply("^", Load(0), -2), -7), "unsat means that the claim is true", "unsat"),
        (9, apply("==", apply("//", Load(0), -3), -3), "unsat means that the claim is true", "sat"),
        (
            99,
            apply("==", Load(0), 2 * FEW_STEPS + 2),
            f"unsat means only that no run of up to {FEW_STEPS} steps",
            "unsat",
        ),
        (
            99,
            apply("==", Load(0), 2 * FEW_STEPS),
            f"unsat means only that no run of up to {FEW_STEPS} steps",
            "sat",
        ),
    ],
)
def test_a_script_says_what_unsat_means_and_cvc5_reads_it(top, bad, meaning, answer):
    script = unrolled_script(counter(top, bad))
    assert script.startswith(f"; {meaning}")
    assert strict_answer(script) == answer
