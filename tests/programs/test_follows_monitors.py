"""The table for `follows` reads one action at a time. It must refuse the term, or agree with a search that takes steps."""

from collections import Counter
from itertools import product

import pytest

from cka.programs.explore.engines import Coverage, Progress, Unsupported
from cka.programs.explore.exhaustive import engine
from cka.programs.explore.exhaustive.walk import Observer, Walk
from cka.programs.explore.interpreter import Interpreter
from cka.programs.explore.lowering import lower
from cka.programs.explore.translation.monitors import FAILED, monitor_of
from support import load, read_claim

PARTS = """var x: 0..1 = 0
automaton Pair {
  start: s
  final: s
  s -> t : <a,b>
  t -> s : c
}
automaton Inner = a.c || b showing a, b
"""
PROGRAMS = [
    "a || b",
    "a || a || [x := 1]",
    "a || b || c",
    "(a || b).c || [x := 1]",
    "(a.[x := 1] || b).[x == 1].c || 1",
    "a.[x := 1] || [x == 1].b",
    "Pair || [x := 1]",
    "Inner || c",
    "a* || b* || c* under Pair",
    "a* || b* under (a + b)*",
    "a* || b* || c* under ((a || b).c)*",
    "a* || a* || b* under (a.b)* || (a.b)*",
]
TERMS = [
    "(a + b + c)*",
    "a* || b* || c*",
    "a* || a* || b* || c*",
    "((a || b).c)*",
    "((a.b + b.a).c)*",
    "(a + b + c + <a,b> + <a,c> + <b,c>)*",
    "<a,b> + (a.b + b.a).c",
    "(a || b).c.0 + a.b.c + b.a.c",
    "(a.b)* || (a.b)*",
    "a.(b || c)",
    "0 . (a || b)",
]


class Table(Observer):
    """The start is 0 to a walk, so its memory is counted from the table's start."""

    def __init__(self, program, monitor):
        self.moves, self.monitor = program.moves, monitor

    def edges(self, node, successors):
        return [((move,), (target, self.after(node[1], self.moves[move]))) for move, target in successors]

    def after(self, memory, move):
        start, _, after = self.monitor
        return after[move.parties[0].action][memory + start] - start if move.shown else memory

    def problem_at(self, node, is_stuck):
        return "follows" if node[1] + self.monitor.start == FAILED else None


def quiet():
    return Progress("Main", lambda _: None)


def lowered(body, term):
    module = load(f"{PARTS}automaton Main = {body}\n")
    written, query = read_claim(f"Main follows {term}", "cka", module).task.claim
    return lower(written, with_steps=True), query


def failing_length(found):
    return None if isinstance(found, Coverage) else sum(len(each.moves) for each in found.run.transitions)


def test_single_moves_give_the_verdict_and_the_length_that_steps_do():
    met = Counter()
    for body, term in product(PROGRAMS, TERMS):
        program, query = lowered(body, term)
        try:
            table = Table(program, monitor_of(program, query.term, "cka"))
        except Unsupported:
            continue
        interpreter = Interpreter(program)
        found = Walk(interpreter, interpreter.starts(), table, quiet()).nearest_problem()
        expected = engine.search(program, query, "cka", quiet())
        assert failing_length(found) == failing_length(expected), (body, term)
        met[isinstance(found, Coverage)] += 1
    assert min(met[True], met[False]) > 20


@pytest.mark.parametrize(
    ("body", "term"),
    [
        ("a || b", "a.b + b.a"),
        ("a || a", "a.a"),
        ("a || b || c", "(a + b + c + <a,b> + <a,c> + <b,c>)*"),
        ("(a || b).c || 1", "<a,b> + (a.b + b.a).c"),
        ("a* || b* || c* under Pair", "((a.b + b.a).c)*"),
    ],
)
def test_a_term_that_only_a_step_fails_is_refused(body, term):
    program, query = lowered(body, term)
    assert isinstance(engine.search(program, query, "interleaving", quiet()), Coverage)
    assert not isinstance(engine.search(program, query, "cka", quiet()), Coverage)
    with pytest.raises(Unsupported, match="tells a step from its interleavings"):
        monitor_of(program, query.term, "cka")
