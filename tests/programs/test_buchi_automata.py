"""The automata of formulas, against evaluation on words."""

from functools import reduce

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cka.programs.explore.temporal.automata import BuchiAutomaton, automaton_of
from cka.programs.explore.temporal.tableau import FINISHED, Tableau
from cka.programs.model.formulas import Happened
from cka.search.components import accepting_part
from cka.search.reachability import reachable
from support.naive_temporal import apply, formulas, has_cycle, prefixed, value_on

ATOMS = P, Q, R = [Happened(name) for name in "pqr"]
WORDS = st.lists(st.frozensets(st.sampled_from(ATOMS)), min_size=1, max_size=5)


def letters_of(automaton, word):
    return [
        sum(1 << bit for bit, atom in enumerate(automaton.atoms) if atom in position) for position in word
    ]


def accepts(automaton, word, loop):
    letters = letters_of(automaton, word)

    def edges(node):
        index, state = node
        following = index + 1 if index + 1 < len(word) else loop
        return [
            (edge.acceptance, (following, edge.target)) for edge in automaton.edges_on(state, letters[index])
        ]

    return accepting_part([(0, automaton.start)], edges, (1 << automaton.set_count) - 1) is not None


def finishes(automaton, word):
    states = {automaton.start}
    for letter in letters_of(automaton, word):
        states = {
            edge.target
            for state in states
            if automaton.may_finish(state)
            for edge in automaton.edges_on(state, letter)
        }
    return FINISHED in states


def joined(operator, parts):
    return reduce(lambda right, left: apply(operator, left, right), reversed(parts))


@given(formulas(ATOMS, 8), st.lists(WORDS, min_size=3, max_size=3))
def test_automata_agree_with_evaluation(formula, words):
    for each in (formula, apply("not", formula)):
        for automaton in (automaton_of(each), Tableau(each)):
            for word in words:
                assert finishes(automaton, word) == (value_on(each, word) == 1)
                for loop in range(len(word)):
                    assert accepts(automaton, word, loop) == value_on(each, word, loop)


@given(
    st.lists(st.tuples(st.integers(0, 5), st.integers(0, 7), st.integers(0, 5)), max_size=14),
    st.integers(0, 3),
)
def test_accepting_parts_agree_with_a_fixed_point(edges, set_count):
    all_sets = (1 << set_count) - 1
    part = accepting_part(
        [0, 1], lambda node: [(sets & all_sets, to) for at, sets, to in edges if at == node], all_sets
    )
    listed = [(at, {bit for bit in range(3) if sets >> bit & 1}, to) for at, sets, to in edges]
    assert (part is not None) == has_cycle([0, 1], listed, range(set_count))
    if part is not None:
        inside = [edge for edge in listed if edge[0] in part and edge[2] in part]
        assert has_cycle(part, inside, range(set_count))
        for start in part:
            assert reachable([start], lambda node: [to for at, _, to in inside if at == node]) == set(part)


def test_the_search_stops_at_the_first_accepting_cycle():
    assert accepting_part([0], lambda node: [(1, 0), (0, node + 1)] if node else [(0, 1)], 1) == [0, 1]


@pytest.mark.parametrize(
    ("formula", "states"),
    [
        (prefixed("always eventually always eventually", P), 1),
        (prefixed("not always", apply("->", P, prefixed("eventually", Q))), 2),
        (joined("and", [prefixed("always eventually", atom) for atom in ATOMS]), 1),
        (joined("and", [prefixed("eventually always", atom) for atom in ATOMS]), 2),
        (joined("or", [prefixed("always eventually", atom) for atom in ATOMS]), 1),
        (joined("or", [prefixed("eventually", atom) for atom in ATOMS]), 1),
    ],
)
def test_tables_are_small(formula, states):
    automaton = automaton_of(formula)
    assert isinstance(automaton, BuchiAutomaton)
    assert len(automaton.edges) == states + 1  # with `FINISHED`


MANY = [Happened(f"a{number}") for number in range(50)]
PAIRS = list(zip(MANY[::2], MANY[1::2], strict=True))
LARGE = {
    "recurrence": joined("and", [prefixed("always eventually", atom) for atom in MANY[:33]]),
    "responses": joined(
        "and", [prefixed("always", apply("->", p, prefixed("eventually", q))) for p, q in PAIRS]
    ),
    "strong fairness": joined(
        "and",
        [
            apply("->", prefixed("always eventually", p), prefixed("always eventually", q))
            for p, q in PAIRS[:5]
        ],
    ),
    "weak fairness": joined(
        "and",
        [
            apply("->", prefixed("eventually always", p), prefixed("always eventually", q))
            for p, q in PAIRS[:16]
        ],
    ),
    "goals": joined("and", [prefixed("eventually", atom) for atom in MANY]),
    "untils": joined("until", MANY),
    "clauses": prefixed("always", joined("and", [apply("or", p, q) for p, q in PAIRS])),
}


@pytest.mark.parametrize("name", LARGE)
def test_large_formulas(name):
    for formula in (LARGE[name], apply("not", LARGE[name])):
        automaton = automaton_of(formula)
        for word in ([MANY[::2], MANY[1::2]], [MANY[1::2], MANY[::2], []], [MANY[:1], MANY[:20]]):
            for loop in range(len(word)):
                assert accepts(automaton, word, loop) == value_on(formula, word, loop)
