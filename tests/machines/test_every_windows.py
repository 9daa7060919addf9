"""Closed sets of windows and their weights, against runs on short inputs and against damaged findings."""

from collections import Counter
from itertools import product
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.core.fuel import Fuel
from cka.core.terms import action
from cka.machines.every_input import weights, windows
from cka.machines.every_input.word_sets import restricted, word_set
from cka.machines.read.named import machines_in
from cka.machines.semantics.invariants.closed_windows import RIGHT
from cka.machines.semantics.invariants.window_abstraction import View
from cka.machines.semantics.invariants.window_safety import Avoiding, Outputting, why_unsafe
from cka.machines.semantics.invariants.window_weights import Round
from cka.machines.semantics.patterns import matches
from cka.machines.semantics.runs import Monitor, Target, runs
from cka.run.loader import Loader
from support import CASES, load
from support.random_machines import block, has_word, machine_of, naive_start, naive_successors, random_machine

ZOO = machines_in(Loader().load(CASES / "zoo" / "machines.cka").scope)
SHORT = ["".join(chars) for length in range(4) for chars in product("01", repeat=length)]


def pattern(text):
    source = f'machine M {{ start: q }}\ntheorem t: M outputs matching "{text}" within 1'
    return load(source).entries[0].task.claim.query.pattern


def words_of(machine, text=".*", inside=True):
    every = word_set(0, lambda *_: 0, lambda _: True, machine.spell(machine.alphabet), Fuel())
    return restricted(every, pattern(text), inside, Fuel())


def attempt(method, *arguments):
    with Fuel(8000) as fuel:
        return method(*arguments, fuel)
    return None


def check_on_random_machines(check):
    """`check` returns what it tried to prove, and whether it did."""
    counter = Counter()

    @settings(max_examples=100, derandomize=True, deadline=None, database=None)
    @given(st.integers(0, 2**32))
    def each(seed):
        random = Random(seed)
        parts = random_machine(random, random.random() < 0.6, random.random() < 0.5)
        machine = machine_of(block(parts).replace("start:", "alphabet: 0, 1 start:"))
        words = words_of(machine, random.choice([".*", "0*1*", "(01)*", "1.+"]), random.random() < 0.8)
        counter[
            check(random, parts, machine, words, [text for text in SHORT if has_word(words, text)])
            is not None
        ] += 1

    each()
    assert min(counter[True], counter[False]) >= 10


def test_no_short_input_hits_a_target_that_is_never_hit():
    parity = Monitor(lambda odd, label: odd ^ 1 if label is action("a") else odd, bool)
    without_b = Monitor(lambda _, label: None if label is action("b") else 0, lambda _: True)

    def check(random, _, machine, words, texts):
        when = random.choice(["any time", "halted", "accepted", "stuck"])
        state = random.choice([None, random.randrange(len(machine.states))])
        target = Target(when, state, random.choice([None, None, parity, without_b]))
        if proof := attempt(windows.never, machine, words, target):
            assert not any(any(runs(machine, text, 7, target)) for text in texts)
        return proof

    check_on_random_machines(check)


def test_no_short_input_has_an_output_that_was_ruled_out():
    def check(random, _, machine, words, texts):
        expected = random.choice(["", "1", *map(pattern, ["0*1*", "[01]*", ".?", "(..)*", ".*1"])])
        if proof := attempt(windows.outputs_only, machine, words, expected):
            for text in texts:
                for _, run in runs(machine, text, 7, Target("accepted"), outputs=True):
                    assert (
                        run.output == expected if isinstance(expected, str) else matches(expected, run.output)
                    )
        return proof

    check_on_random_machines(check)


def test_what_is_proved_to_halt_halts_on_short_inputs():
    def check(_, parts, machine, words, texts):
        if proof := attempt(weights.halts, machine, words):
            level = {naive_start(parts, text) for text in texts}
            for _ in range(200):
                level = {after for each in level for after in naive_successors(parts, each)}
            assert not level
        return proof

    check_on_random_machines(check)


@pytest.mark.parametrize("name", ["Abc", "AbcCounter", "Insertion", "Popcount", "Subset"])
def test_the_zoo_halts(name):
    machine = ZOO[name].machine
    assert "weights" in weights.halts(machine, words_of(machine), Fuel())


def test_the_order_of_the_input_and_of_the_output():
    abc, insertion = ZOO["Abc"].machine, ZOO["Insertion"].machine
    assert windows.never(abc, words_of(abc, "a*b*c*", False), Target("accepted"), Fuel())
    assert windows.outputs_only(insertion, words_of(insertion), pattern("0*1*"), Fuel())
    assert not attempt(windows.outputs_only, insertion, words_of(insertion), pattern("0*1+"))


def test_a_machine_that_reads_backwards_decides_its_pattern():
    machine = machine_of("""machine M { kind: classical alphabet: a, b symbols: X start: go final: yes
        go -> go : do t [a] / [*] R      go -> go : do t [b] / [*] R      go -> even : do t [_] / [_] L
        even -> odd : do t [a] / [X] L     odd -> even : do t [a] / [X] L
        even -> even : do t [b] / [X] L    odd -> odd : do t [b] / [X] L
        even -> yes : do t [_] / [_] S }""")
    inside, outside = (words_of(machine, "b*(ab*ab*)*", each) for each in (True, False))
    assert windows.never(machine, inside, Target("stuck"), Fuel())
    assert windows.never(machine, outside, Target("accepted"), Fuel())


def test_cells_that_remember_edits_tie_one_end_of_the_tape_to_the_other():
    machine = machine_of("""machine M { kind: classical alphabet: a start: first final: yes
        first -> right : do t [a] / [_] R   first -> yes : do t [_] / [_] S
        right -> right : do t [a] / [a] R   right -> last : do t [_] / [_] L
        last -> left : do t [a] / [_] L
        left -> left : do t [a] / [a] L     left -> first : do t [_] / [_] R }""")
    even, odd = (words_of(machine, "(aa)*", each) for each in (True, False))
    assert "last change" in windows.never(machine, even, Target("stuck"), Fuel())
    assert "last change" in windows.never(machine, odd, Target("accepted"), Fuel())


@pytest.mark.parametrize("name", ["Insertion", "Popcount"])
def test_no_context_or_window_can_be_spared(name):
    machine = ZOO[name].machine
    view = View(machine, words_of(machine), 1 if machine.classical else 0)
    closed = windows.close(view, Fuel())
    assert closed.why_open(view, Fuel()) is None
    for field, word in (("contexts", "context"), ("windows", "window")):
        members = getattr(closed, field)
        for member in members:
            smaller = closed._replace(**{field: [each for each in members if each != member]})
            reason = smaller.why_open(view, Fuel())
            assert word in reason
            assert "missing" in reason


def test_a_closed_set_must_also_be_safe():
    machine = ZOO["Insertion"].machine
    view = View(machine, words_of(machine), 1)
    closed = windows.close(view, Fuel())
    assert "state done" in why_unsafe(closed, view, Avoiding(Target("accepted")), Fuel())
    assert "wrong output" in why_unsafe(closed, view, Outputting(machine, pattern("1*0*")), Fuel())


def test_damaged_weights_are_rejected():
    machine = machine_of("""machine M { kind: classical alphabet: 0, 1 start: q
        q -> r : do t [0] / [1] R   r -> q : do t [0] / [1] R }""")
    view = View(machine, words_of(machine), 0)
    found = weights.descent(view, Fuel())
    assert found.why_endless(view, Fuel()) is None
    first, *rest = found.rounds
    ((level, good),) = first.weights.items()
    (window,) = good
    context = next(each for each, at in first.levels.items() if at == level)

    def reason(levels, changed):
        return found._replace(rounds=[Round(levels, {level: changed}), *rest]).why_endless(view, Fuel())

    assert "never loses" in reason(first.levels, {})
    assert "negative" in reason(first.levels, {window: -1})
    assert "untouched" in reason(first.levels, {**good, (RIGHT, view.blank): 1})
    assert "gains weight" in reason(first.levels, {**good, context: 5})
    assert "higher level" in reason({**first.levels, context: 99}, good)
    assert "missing" in found._replace(closed=found.closed._replace(contexts=[])).why_endless(view, Fuel())
