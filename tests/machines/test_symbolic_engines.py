"""The engines that take all inputs at once, against the one that tries each."""

import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.machines.engines import smt as symbolic
from cka.machines.engines.diagrams import DiagramEngine
from cka.machines.engines.engine import Member, No, OtherThan, Some
from cka.machines.engines.goals import goal_of
from cka.machines.engines.native import NativeEngine
from cka.machines.engines.smt import SymbolicEngine
from cka.machines.prove.checking import machine_script
from cka.machines.prove.subclaims import whole
from cka.machines.semantics.inputs import is_input, only
from cka.machines.semantics.interpreter import final_run
from cka.machines.semantics.outputs import ending, has_output
from cka.machines.semantics.runs import Target, hits
from cka_encodings import diagrams, satisfy
from cka_encodings.circuit import TooLarge
from cka_encodings.diagrams import is_available
from support import load, read_claim, settle
from support.random_machines import block, random_machine
from support.smtlib import strict_answer

needs_diagrams = pytest.mark.skipif(not is_available(), reason="oxidd is not installed")
ENGINES = [SymbolicEngine, pytest.param(DiagramEngine, marks=needs_diagrams)]

PATTERNS = [".*", "0*1*", "(01|1)*0?", ".*1.", "1+", "[01]{2,3}", ""]
ON_TEXT = [
    "w.count('1') == 1",
    "w and w[0] == w[-1]",
    "len(w) % 3 != 1",
    "w and int(w, 2) > 1",
    "w == w[::-1]",
]
VALUES = ["w", "w[1:] + '1'", "'1' * w.count('0')", "len(w)", "int(w, 2) - 1", "1 // len(w)", "''"]
TARGETS = [Target(when) for when in ("halted", "accepted", "stuck", "running")] + [Target("any time", 1)]
SORTER = """machine S { kind: classical start: zeros final: done
  zeros -> zeros : do 1 [0] / [0] R   zeros -> ones : do 1 [1] / [1] R   ones -> ones : do 1 [1] / [1] R
  zeros -> done : do 1 [_] / [_] S    ones -> done : do 1 [_] / [_] S    ones -> back : do t [0] / [1] L
  back -> back : do 1 [1] / [1] L     back -> drop : do 1 [_] / [_] R    back -> drop : do 1 [0] / [0] R
  drop -> zeros : do t [1] / [0] R
}"""


def claim_of(text, module):
    return read_claim(text, "cka", module).task.claim


def goal_in(text, module):
    return goal_of(whole(claim_of(text, module)), "cka", lambda term: term)


def random_pair(random):
    return load(block(random_machine(random)) + block(random_machine(random), "N"))


def random_inputs(random):
    where = random.choice(["", "", f' where "{random.choice(ON_TEXT)}"'])
    return random.choice(
        [
            f"length {random.randint(2, 3)}{where}",
            f"length <= 3{where}",
            f'matching "{random.choice(PATTERNS[:-1])}" length <= 3{where}',
            'x: 2 bits, "1", y: 1 bits highest first where "x != y"',
            'x: 2 bits, y: 2 bits interleaved where "x < y"',
        ]
    )


def random_language(random):
    where = random.choice(["", f' where "{random.choice(ON_TEXT)}"'])
    return f'"{random.choice(PATTERNS)}"{where}'


def random_output(random):
    return random.choice(
        [
            f'outputs "{random.choice(["", "1", "01"])}"',
            f'outputs matching "{random.choice(PATTERNS)}"',
            f'computes "{random.choice(VALUES)}"',
        ]
    )


def random_conditions(random, module, bound):
    conditions = [
        OtherThan(random.choice(["", "0", "00", "000", "111"])) for _ in range(random.randint(0, 2))
    ]
    for side in (0, 1):
        conditions += [
            kind(side, random.choice(TARGETS), bound) for kind in (Some, No, No) if random.random() < 0.35
        ]
    if random.random() < 0.4:
        language = goal_in(f"M recognizes {random_language(random)} on length 2", module).faults[0].language
        conditions.append(Member(language, random.random() < 0.5))
    return conditions


@pytest.mark.parametrize("engine_type", ENGINES)
@settings(max_examples=40)
@given(random=st.randoms(use_true_random=True))
def test_every_method_agrees_with_trying_each_input(engine_type, random):
    module = random_pair(random)
    goal = goal_in(f"M agrees with N on {random_inputs(random)}", module)
    if not goal.inputs.numbers and len(goal.inputs.lengths) > 1:
        goal = goal._replace(inputs=goal.inputs._replace(shortest=random.randint(0, 2)))
    engine, native = engine_type(goal, lambda _: None, random.random() < 0.5), NativeEngine(goal)

    def replayed(path, side, bound):
        assert is_input(path.input, goal.inputs) and path.steps <= bound
        return final_run(goal.machines[side], path)

    for bound in (random.randint(0, 3), random.randint(4, 7)):
        for side in (0, 1):
            for target in (Target("running"), random.choice(TARGETS)):
                path = engine.run(target, bound, side)
                assert (path is None) == (native.run(target, bound, side) is None)
                assert path is None or hits(target, replayed(path, side, bound), 0, bound)

        expected = goal_in(f"M {random_output(random)} on length 2", module).faults[1].expected
        path = engine.wrong_output(expected, bound)
        assert (path is None) == (native.wrong_output(expected, bound) is None)
        if path is not None:
            run = replayed(path, 0, bound)
            assert run.end == "accepted" and not has_output(run, expected, goal.inputs)

        paths = engine.disagreement(bound)
        assert (paths is None) == (native.disagreement(bound) is None)
        if paths is not None:
            one, other = (replayed(path, side, bound) for side, path in enumerate(paths))
            assert one.text == other.text and "running" not in (one.end, other.end)
            assert ending(one) != ending(other)

        for _ in range(2):
            conditions = random_conditions(random, module, bound)
            text = engine.input_where(conditions)
            assert (text is None) == (native.input_where(conditions) is None)
            if text is not None:
                assert is_input(text, goal.inputs)
                assert NativeEngine(goal._replace(inputs=only(text))).input_where(conditions) == text


@pytest.mark.parametrize("engine_type", ENGINES)
@settings(max_examples=25)
@given(random=st.randoms(use_true_random=True))
def test_watched_runs_agree_with_trying_each_input(engine_type, random):
    query = random.choice(["refines (a + b)*", "follows (a.b + <a,b>)*", "performs a", "performs a.b"])
    goal = goal_in(f"M {query} on {random_inputs(random)}", random_pair(random))
    engine, native, target = engine_type(goal), NativeEngine(goal), goal.faults[0].target
    assert (engine.run(target, 6) is None) == (native.run(target, 6) is None)
    missed = [No(0, target, 6)]
    assert (engine.input_where(missed) is None) == (native.input_where(missed) is None)


@settings(max_examples=25)
@given(random=st.randoms(use_true_random=True))
def test_a_script_is_unsat_exactly_if_the_claim_holds(random):
    module = load(block(random_machine(random)) + SORTER)
    language = random.choice([random_language(random), "S"])
    query = random.choice([f"recognizes {language}", f"decides {language}", "rejects", random_output(random)])
    claim = f"M {query} on {random_inputs(random)} within 5"
    script = machine_script(claim_of(claim, module), "cka", lambda term: term)
    verdict = settle(claim, module=module, engine="native").verdict
    assert (strict_answer(script), verdict) in [("unsat", "proved"), ("sat", "refuted")]


def test_a_script_needs_a_language_that_answers(monkeypatch):
    monkeypatch.setattr(symbolic, "_LONGEST_LANGUAGE_RUN", 64)
    module = load(SORTER + "\nmachine L { start: a final: b  a -> a : do t [*] / [*] S }")
    with pytest.raises(TooLarge, match="L has neither accepted nor halted after 64 steps"):
        machine_script(claim_of("S recognizes L on length 2 within 9", module), "cka", lambda term: term)


@pytest.mark.parametrize("engine_type", ENGINES)
def test_work_is_reported_in_small_amounts_that_do_not_vary(engine_type, monkeypatch):
    monkeypatch.setattr(satisfy, "_FIRST_CONFLICTS", 5)
    goal = goal_in("S halts on length 8", load(SORTER))
    first, second = [], []
    for payments in (first, second):
        assert engine_type(goal, payments.append, False).run(Target("running"), 49) is None
    assert len(first) > 5 and first == second


@needs_diagrams
def test_diagrams_that_outgrow_their_room_say_so(monkeypatch):
    monkeypatch.setattr(diagrams, "SHARED_NODES", 200)
    goal = goal_in("S halts on length 12", load(SORTER))
    with pytest.raises(TooLarge, match="over 200 nodes"):
        DiagramEngine(goal, all_memory=False).run(Target("running"), 200)
    assert DiagramEngine(goal, all_memory=True).run(Target("running"), 200) is None


@needs_diagrams
@pytest.mark.skipif(sys.platform != "linux", reason="the limit on address space is Linux's")
def test_the_deepest_diagram_fits_a_thread_and_a_gigabyte_of_address_space():
    program = """
import resource, threading
resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
from cka_encodings.circuit import Attainable, Question
from cka_encodings.diagrams import MOST_VARIABLES, Diagrams

def deep():
    gates = Diagrams(range(MOST_VARIABLES), lambda _: None, all_memory=True)
    *others, last = [gates.variable(at) for at in range(MOST_VARIABLES)]
    every = gates.all([*reversed(others), last])
    print(gates.solve(Question(every, [Attainable(every, [last])]))(last))

threading.Thread(target=deep).start()
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert (done.stdout, done.returncode) == ("True\n", 0), done.stderr
