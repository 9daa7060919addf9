"""The search for runs that fail a formula, on random graphs of states, against the closure tableau."""

from itertools import pairwise

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from cka.programs.explore.runs import StateCounter
from cka.programs.explore.temporal import lassos, violation
from cka.programs.model.claims import Satisfies
from cka.programs.model.commands import Place
from cka.programs.model.expressions import Read
from cka.programs.model.formulas import Happened, Holds
from cka.programs.model.program import Move, Party, Program, Resource, Slot
from support.naive_temporal import apply, can_fail, formulas, prefixed, temporal_subformulas, value_on

HERE = Place(None, 1)
TESTS = P, Q = [Holds(Read(name), name, HERE) for name in "pq"]
A, B = Happened("a"), Happened("b")
THREADS, RESOURCE = {0, 1, 2}, 3


class Graph:
    """Stands in for an interpreter. An edge is its source, its parties, its action, whether that shows, and its target."""

    def __init__(self, edges, true_tests, start_count=1):
        self.edges, self.true_tests, self.start_count = edges, true_tests, start_count
        moves = tuple(
            Move((), (), tuple(Party(thread, None, action, HERE) for thread in parties), shown=shown)
            for _, parties, action, shown, _ in edges
        )
        slots = (Slot("slot", None, 1, 0, frozenset()),) * 4
        self.program = Program("G", slots, (Resource(RESOURCE, ()),), moves, (), (), (), {})

    def starts(self):
        return [(number,) for number in range(self.start_count)]

    def successors(self, state):
        return [(move, (edge[-1],)) for move, edge in enumerate(self.edges) if (edge[0],) == state]

    def test(self, expression):
        return lambda state: any(test.expression == expression for test in self.true_tests[state[0]])

    def atoms_at(self, position):
        move, (state,) = position
        is_shown = move is not None and self.edges[move][3]
        return {*self.true_tests[state], *([Happened(self.edges[move][2])] if is_shown else [])}

    def following(self, position):
        return self.successors(position[1]) or [(None, position[1])]

    def fair_to(self, source, target):
        enabled = {thread for move, _ in self.successors(source[1]) for thread in self.edges[move][1]}
        return THREADS - enabled | set(() if target[0] is None else self.edges[target[0]][1])

    def violation(self, formula, fairly=False):
        return violation(self, Satisfies(formula, fairly), StateCounter(lambda _: None))


STATES = st.integers(0, 3)
PARTIES = st.sampled_from([(0,), (1,), (2,), (0, 1), (RESOURCE,)])
EDGES = st.tuples(STATES, PARTIES, st.sampled_from("ab"), st.sampled_from([True, True, False]), STATES)
GRAPHS = st.builds(
    Graph,
    st.lists(EDGES, min_size=2, max_size=9),
    st.lists(st.frozensets(st.sampled_from(TESTS)), min_size=4, max_size=4),
    st.integers(1, 2),
)


def has_bad_prefix(graph, formula, length):
    runs = [[(None, start)] for start in graph.starts()]
    for _ in range(length + 1):
        if any(value_on(formula, [graph.atoms_at(position) for position in run]) == 0 for run in runs):
            return True
        runs = [[*run, position] for run in runs for position in graph.successors(run[-1][1])]
    return False


def check_counterexample(graph, formula, fairly, found):
    run, loop = found.run, found.loop
    positions = [(None, run.start), *((move, target) for (move,), target in run.transitions)]
    assert run.start in graph.starts()
    assert all(after in graph.successors(before[1]) for before, after in pairwise(positions))
    if loop is None:
        assert value_on(formula, [graph.atoms_at(position) for position in positions]) == 0
        assert not has_bad_prefix(graph, formula, min(len(run.transitions) - 1, 3))
        return
    assert not has_bad_prefix(graph, formula, 2)
    if loop == len(run.transitions):
        assert not graph.successors(run.end)
        positions.append((None, run.end))
    assert positions[loop][1] == run.end
    assert value_on(formula, [graph.atoms_at(position) for position in positions], loop + 1) == 0
    if fairly:
        assert set().union(*map(graph.fair_to, positions[loop:], positions[loop + 1 :])) >= THREADS


@given(GRAPHS, formulas([P, Q, A, B], 5))
def test_the_search_agrees_with_the_closure_tableau(graph, formula):
    assume(len(temporal_subformulas(formula)) <= 6)
    positions = [(None, (state,)) for state in range(4)] + [
        (move, edge[-1:]) for move, edge in enumerate(graph.edges)
    ]
    steps = [(at, graph.fair_to(at, to), to) for at in positions for to in graph.following(at)]
    starts = positions[: graph.start_count]
    for each in (
        formula,
        apply("not", formula),
        prefixed("always eventually", A),
        prefixed("eventually always", P),
    ):
        for fairly in (False, True):
            found = graph.violation(each, fairly)
            assert (found is not None) == can_fail(
                each, starts, steps, graph.atoms_at, THREADS if fairly else ()
            )
            if found is not None:
                check_counterexample(graph, each, fairly, found)


def moves_of(found):
    return [move for (move,), _ in found.run.transitions]


def ring(size):
    return [(state, (0,), "a", True, (state + 1) % size) for state in range(size)]


def test_an_action_does_not_hold_while_the_last_state_repeats():
    found = Graph([(0, (0,), "a", True, 1)], [(), ()]).violation(
        prefixed("always eventually", A), fairly=True
    )
    assert (moves_of(found), found.loop) == ([0], 1)


def test_a_thread_that_is_disabled_now_and_then_may_starve():
    exits = [(state, (1,), "b", True, 2) for state in (0, 1)]
    assert Graph(ring(2) + exits, [()] * 3).violation(prefixed("eventually", B), fairly=True) is None
    found = Graph(ring(2) + exits[:1], [()] * 3).violation(prefixed("eventually", B), fairly=True)
    assert (moves_of(found), found.loop) == ([0, 1], 0)


def test_a_short_loop_is_preferred_to_the_first_one_found():
    found = Graph([*ring(30), (0, (0,), "a", True, 0)], [()] * 30).violation(prefixed("eventually", B))
    assert (moves_of(found), found.loop) == ([30], 0)


def test_a_loop_beyond_the_nearby_nodes(monkeypatch):
    monkeypatch.setattr(lassos, "_NEARBY_NODES", 2)
    found = Graph([*ring(9)[:-1], (8, (0,), "a", True, 6)], [()] * 9).violation(prefixed("eventually", B))
    assert (moves_of(found), found.loop) == (list(range(9)), 6)


def test_the_turns_that_only_the_automaton_needs_are_dropped():
    found = Graph(ring(3), [(), (), (P,)]).violation(
        prefixed("always", apply("->", P, prefixed("eventually", B)))
    )
    assert (moves_of(found), found.loop) == ([0, 1, 2], 0)


def test_a_bad_prefix_has_no_loop():
    graph = Graph([(0, (0,), "a", True, 1), (1, (0,), "b", True, 0)], [(), ()])
    found = graph.violation(
        prefixed("always", apply("->", A, apply("until", apply("not", B), P))), fairly=True
    )
    assert (moves_of(found), found.loop, found.is_shortest) == ([0, 1], None, True)


def test_a_prefix_does_not_include_the_repeat_of_a_last_state():
    found = Graph([(0, (0,), "a", True, 1)], [(P,), ()]).violation(prefixed("always", apply("or", P, A)))
    assert (moves_of(found), found.loop) == ([0], 1)


def test_a_hidden_action_is_not_seen():
    assert Graph([(0, (0,), "a", False, 0)], [()]).violation(prefixed("always not", A)) is None


@pytest.mark.parametrize(
    ("looping", "waiting", "may_starve"),
    [
        ((0,), (1,), False),
        ((0,), (0, 1), False),
        ((0, 1), (1,), True),
        ((0,), (0,), True),
        ((0,), (RESOURCE,), True),
    ],
)
def test_fairness_is_to_each_party_that_is_a_thread(looping, waiting, may_starve):
    graph = Graph([(0, looping, "a", True, 0), (0, waiting, "b", True, 1)], [(), ()])
    assert (graph.violation(prefixed("eventually", B), fairly=True) is not None) == may_starve
