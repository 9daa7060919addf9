"""The lazy interpreter, against the one that tries every input."""

from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.core.terms import ONE, Op, action, node
from cka.language import syntax
from cka.language.elaboration.expressions import read_condition, read_expression
from cka.machines.engines import monitors
from cka.machines.engines.engine import Member, No, OtherThan, Some
from cka.machines.engines.goals import Goal
from cka.machines.engines.lazy import engine as lazy
from cka.machines.engines.lazy import reader
from cka.machines.engines.lazy.engine import LazyEngine
from cka.machines.engines.native import NativeEngine
from cka.machines.model.machines import GAP, Inputs, Matching, Stretch
from cka.machines.read.patterns import read_pattern
from cka.machines.semantics.inputs import is_input, only
from cka.machines.semantics.interpreter import final_run, replay
from cka.machines.semantics.outputs import ending, has_output
from cka.machines.semantics.program import program_of
from cka.machines.semantics.runs import Target, TooWide, hits, still_going
from support.random_machines import block, machine_of, random_machine

seeds = st.randoms(use_true_random=True)
A, B = action("a"), action("b")
TERMS = [A, node(Op.SEQ, (A, B)), node(Op.STAR, (node(Op.SUM, (A, B)),)), node(Op.STAR, (A,))]


def quoted(text):
    return syntax.String(0, len(text), text)


PATTERNS = [read_pattern(quoted(text)) for text in ["0*1*", ".*1", "(01|1)*", ".?", "1.*", ".*"]]
WHERES = [read_condition(quoted(text), []) for text in ["w.count('1') % 2", "w[1] == '0'", "w == w[::-1]"]]
VALUES = [read_expression(quoted(text), []) for text in ["w", "w[1:]", "len(w) % 2", "0"]]


@pytest.fixture(autouse=True, scope="module")
def _early_leaps():
    """Short runs too go on in the interpreter."""
    with patch.multiple(reader, _STEPS_A_PAYMENT=3, _FAST_STEPS_A_PAYMENT=2):
        yield


def sometimes(random, choices):
    return random.choice(choices) if random.random() < 0.25 else None


def random_inputs(random):
    classes = ["01", "01", "01", "01", "0", "1", f"1{GAP}"]
    stretches = tuple(Stretch(random.choice(classes), 1) for _ in range(random.randint(0, 5)))
    shortest = random.choice([None, 0, random.randint(0, len(stretches))])
    return Inputs(stretches, shortest, pattern=sometimes(random, PATTERNS), where=sometimes(random, WHERES))


def one_pass(random):
    """A classical machine that goes right, but for a few steps back at the end, and so has tape to forget."""
    rules = []
    for state in ("q0", "q1"):
        for symbol in "01":
            new = random.choice(["0", "1", "_", "_", "eps"])
            rules.append((state, random.choice(["q0", "q1"]), ("do", "a", [symbol], [new], "R")))
        rules.append((state, random.choice(["back", "end"]), ("do", "b", ["_"], ["*"], random.choice("LR"))))
    for symbol in "01_":
        rules.append(("back", "end", ("do", "a", [symbol], [random.choice(["0", "1", "_"])], "L")))
    return 1, True, rules


def random_model(random):
    rows, classical, rules = (
        one_pass(random) if random.random() < 0.25 else random_machine(random, random.random() < 0.7)
    )
    text = block((rows, classical, rules)).replace("start:", "alphabet: 0, 1 start:")
    machine = machine_of(text)
    return machine._replace(finals=(*machine.finals, random.randrange(len(machine.states))))


def random_target(random, machine):
    term = random.choice(TERMS)
    monitor = sometimes(
        random,
        [
            monitors.equal_to(TERMS[1]),
            monitors.outside(term, "cka"),
            monitors.prefix_violation_monitor(term, "cka"),
        ],
    )
    when = random.choice(["any time", "halted", "accepted", "stuck", "running", "running"])
    target = Target(when, random.randrange(len(machine.states)) if when == "any time" else None, monitor)
    return still_going(target) if when == "running" and random.random() < 0.5 else target


def random_conditions(random, goal):
    """A function of the bound."""
    side = random.randrange(2)
    runs = [(random.choice([Some, No]), side), (No, side), (random.choice([Some, No]), 1 - side)]
    runs = [
        (kind, at, random_target(random, goal.machines[at])) for kind, at in runs if random.random() < 0.5
    ]
    member = Member(Matching(random.choice(PATTERNS), sometimes(random, WHERES)), random.random() < 0.5)
    others = [each for each in (member, OtherThan("0" * random.randint(0, 3))) if random.random() < 0.3]
    return lambda bound: [*(kind(at, target, bound) for kind, at, target in runs), *others]


def longest_bound(*machines):
    """That the reference can afford."""
    return 16 if all(program_of(machine).deterministic for machine in machines) else 4


def engines(random):
    goal = Goal((random_model(random), random_model(random)), random_inputs(random), ())
    if random.random() < 0.3:
        goal = goal._replace(machines=(goal.machines[0],) * 2)
    bounds = sorted(random.sample(range(longest_bound(*goal.machines) + 1), 3))
    return goal, LazyEngine(goal, lambda _: None), NativeEngine(goal), bounds


def checked_run(goal, side, path, bound):
    assert is_input(path.input, goal.inputs)
    assert path.steps <= bound
    run = final_run(goal.machines[side], path)
    assert run.choices_made == len(path.choices)
    return run


def watched_after(machine, path, monitor):
    state = 0
    for _, number in replay(machine, path, range(path.steps)):
        if monitor and number is not None and (label := machine.rules[number].label) is not ONE:
            state = monitor.step(state, label)
            assert state is not None
    return state


@settings(max_examples=150)
@given(seeds)
def test_runs(random):
    goal, engine, reference, bounds = engines(random)
    targets = [(side, random_target(random, goal.machines[side])) for side in (0, 0, 1, 1)]
    for bound in bounds:
        for side, target in targets:
            path = engine.run(target, bound, side)
            assert (path is None) == (reference.run(target, bound, side) is None)
            if path is not None:
                watched = watched_after(goal.machines[side], path, target.monitor)
                assert hits(target, checked_run(goal, side, path, bound), watched, bound)


@settings(max_examples=150)
@given(seeds)
def test_outputs_and_disagreements(random):
    goal, engine, reference, bounds = engines(random)
    expectations = [random.choice(["", "1", "0", "11"]), random.choice(PATTERNS), random.choice(VALUES)]
    for bound in bounds:
        for expected in expectations:
            path = engine.wrong_output(expected, bound)
            assert (path is None) == (reference.wrong_output(expected, bound) is None)
            if path is not None:
                run = checked_run(goal, 0, path, bound)
                assert run.end == "accepted"
                assert not has_output(run, expected, goal.inputs)
        paths = engine.disagreement(bound)
        assert (paths is None) == (reference.disagreement(bound) is None)
        if paths is not None:
            one, other = (checked_run(goal, side, path, bound) for side, path in enumerate(paths))
            assert one.text == other.text
            assert "running" not in (one.end, other.end)
            assert ending(one) != ending(other)


@settings(max_examples=150)
@given(seeds)
def test_each_output_is_exact(random):
    """Most outputs are wrong in the test above, which would hide one that is lost or misspelt."""
    machine = random_model(random)
    text = "".join(random.choices(f"0011{GAP}", k=random.randint(0, 8)))
    goal = Goal((machine,), only(text), ())
    engine, reference = LazyEngine(goal, lambda _: None), NativeEngine(goal)
    bound = longest_bound(machine)
    if path := reference.run(Target("accepted"), bound):
        output = final_run(machine, path).output
        assert (engine.wrong_output(output, bound) is None) == (reference.wrong_output(output, bound) is None)
        assert engine.wrong_output(output + "0", bound)


@settings(max_examples=150)
@given(seeds)
def test_inputs_that_meet_conditions(random):
    goal, engine, reference, bounds = engines(random)
    questions = [random_conditions(random, goal) for _ in range(4)]
    for bound in bounds:
        for question in questions:
            text = engine.input_where(question(bound))
            assert (text is None) == (reference.input_where(question(bound)) is None)
            if text is not None:
                assert is_input(text, goal.inputs)
                assert NativeEngine(goal._replace(inputs=only(text))).input_where(question(bound)) == text


FLIP = """machine M { kind: classical start: go final: end
  go -> go : do t [0] / [1] R   go -> go : do t [1] / [0] R   go -> end : do t [_] / [_] S }"""
RETURNS = FLIP.replace(
    "end : do t [_] / [_] S",
    """back : do t [_] / [_] L
  back -> back : do t [0] / [0] L   back -> back : do t [1] / [1] L   back -> end : do t [_] / [_] S""",
)


def on_bits(text, length, all_memory=False):
    spent = []
    goal = Goal((machine_of(text),) * 2, Inputs((Stretch("01", length),)), ())
    return LazyEngine(goal, spent.append, all_memory), spent


def test_one_pass_costs_in_proportion_to_the_length_and_is_not_repeated():
    costs = []
    for length in (100, 400):
        engine, spent = on_bits(FLIP, length)
        assert engine.disagreement(1000) is None
        costs.append(sum(spent))
        assert engine.disagreement(2000) is None
        assert sum(spent) == costs[-1]
    assert 3 * costs[0] < costs[1] < 5 * costs[0]


def test_a_common_fault_is_found_although_nothing_merges():
    engine, _ = on_bits(RETURNS, 100)
    assert engine.run(Target("running"), 150).steps == 150


def test_it_gives_up_when_too_wide_unless_it_has_room(monkeypatch):
    monkeypatch.setattr(lazy, "_WIDEST", 100)
    with pytest.raises(TooWide, match="over 100 configurations"):
        on_bits(RETURNS, 8)[0].run(Target("stuck"), 100)
    assert on_bits(RETURNS, 8, all_memory=True)[0].run(Target("stuck"), 100) is None


@pytest.mark.parametrize(("quick", "slow"), ["01", "10"])
def test_merging_keeps_the_count_of_steps_that_the_question_needs(quick, slow):
    """On four bits it takes from 5 to 9 steps, and all its runs merge."""
    text = f"""machine M {{ kind: classical start: go final: end
      go -> go : do t [{quick}] / [_] R   go -> wait : do t [{slow}] / [_] S
      wait -> go : do t [_] / [_] R   go -> end : do t [_] / [_] S }}"""

    def asked(kind, when, bound):
        return on_bits(text, 4)[0].input_where([kind(0, Target(when), bound)])

    assert [asked(Some, "accepted", bound) for bound in (4, 5)] == [None, quick * 4]
    assert [asked(No, "running", bound) for bound in (4, 5)] == [None, quick * 4]
    assert [asked(Some, "running", bound) for bound in (8, 9)] == [slow * 4, None]
    assert [asked(No, "accepted", bound) for bound in (8, 9)] == [slow * 4, None]


def test_a_cell_that_the_head_leaves_and_comes_back_to_is_not_forgotten():
    text = """machine M { rows: 2 alphabet: 0, 1 start: first final: end
      first -> second : read * into 1   second -> away : read * into 2
      away -> back : do t [*,*] / [*,*] R   back -> put : do t [*,*] / [0,0] L
      put -> end : write * from 1 }"""
    engine, _ = on_bits(text, 2)
    assert engine.run(Target("stuck"), 9) is None
    assert engine.wrong_output("0", 9).input[0] == "1"
