"""`never blocks` and temporal claims on the compiled graph, against the interpreter's engine."""

from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.programs.explore.compiled import lassos, liveness
from cka.programs.explore.engines import Coverage, Progress, Unsupported
from cka.programs.explore.exhaustive import engine
from cka.programs.explore.exhaustive.valuations import invariant_of
from cka.programs.explore.lowering import lower
from cka.programs.explore.temporal import automata
from cka.programs.model.claims import ProgramClaim, Satisfies
from cka.programs.semantics.counterexamples import confirm
from cka.search.components import components
from cka_encodings.compiled import graphs, graphs_product
from cka_encodings.compiled.search import Graph
from support import load, read_claim
from support.random_programs import random_program

SHAPES = [
    "eventually {}",
    "always eventually {}",
    "eventually always {}",
    "{} until {}",
    "always ({} -> eventually {})",
    "always ({} -> always {})",
    "always ({} -> {} until {})",
    "not ({} until {}) or always eventually {}",
    "always eventually {} and always eventually {} -> always eventually {}",
]


def claim_of(module, text):
    written, query = read_claim(text, "cka", module).task.claim
    return lower(written), query


def compiled_search(program, query):
    return liveness.search(program, query, "cka", Progress("Main", lambda _: None))


def summary(found):
    if isinstance(found, Coverage):
        return found
    if found.loop is not None:
        return "a loop"
    return found.problem, len(found.run.transitions), found.faulty_move, found.is_shortest


def compare(module, text):
    program, query = claim_of(module, text)
    if isinstance(query, Satisfies) and invariant_of(query.formula) is not None:
        return None
    found = compiled_search(program, query)
    assert summary(found) == summary(
        engine.search(program, query, "cka", Progress("Main", lambda _: None))
    ), text
    if not isinstance(found, Coverage):
        confirm(program, query, found, "cka", lambda term: term)
    return found


def compare_claims(choose, module, atoms, formulas):
    if isinstance(read_claim("Main never blocks", "cka", module).task.claim, ProgramClaim):
        compare(module, "Main never blocks")
    for shape in choose.sample(SHAPES, formulas):
        formula = shape.format(*(choose.choice(["", "not "]) + atom for atom in choose.choices(atoms, k=3)))
        compare(module, f"Main satisfies {formula}")
        compare(module, f"Main satisfies {formula} fairly")


def random_threads(choose):
    """Threads that move one variable along the edges of a graph, which has more cycles than most random programs."""
    size = choose.randint(2, 9)

    def edge():
        source, target = choose.randrange(size), choose.randrange(size + choose.choice([0] * 30 + [1]))
        return f"[s {choose.choice(['==', '==', '==', '>='])} {source}; s := {target}]"

    threads = [
        f"({' + '.join(edge() for _ in range(choose.randint(1, size)))})*"
        for _ in range(choose.randint(1, 3))
    ]
    threads[0] += choose.choice(["", ".[s == 1]", ".a.[s > 0]"])
    start = choose.choice(["", " = 0", " = 0"])
    atoms = [f"[s {sign} {choose.randrange(size)}]" for sign in ("==", "==", "<", "<")]
    return f"var s: 0..{size - 1}{start}\nautomaton Main = {' || '.join(threads)}\n", atoms


@settings(max_examples=8)
@given(st.randoms(use_true_random=True))
def test_random_programs(choose):
    sample = random_program(choose)
    atoms = ["[x == 0]", "[x != 1]", "[b]", "[v[b] == 1]", "[v[x] == 1]", *sample.shown, *sample.shown]
    compare_claims(choose, load(sample.text), atoms, 1)


@settings(max_examples=12)
@given(st.randoms(use_true_random=True))
def test_random_graphs_in_small_slices(choose):
    text, atoms = random_threads(choose)
    with pytest.MonkeyPatch.context() as patch:
        for module in (graphs, graphs_product):
            patch.setattr(module, "SLICE", choose.choice([1, 3, 100]))
        patch.setattr(lassos, "_NEARBY_STATES", 1)
        patch.setattr(lassos, "_GROWTH", 2)
        patch.setattr(automata, "_MAX_EDGES", choose.choice([0, 4096]))
        compare_claims(choose, load(text), atoms, 2)


def test_the_accepting_parts_are_the_components_that_meet_every_set():
    choose = Random(0)
    for _ in range(400):
        size = choose.randint(1, 8)
        rows = [
            [(choose.choice([0, 0, 1, 2, 4]), choose.randrange(size)) for _ in range(choose.randint(1, 3))]
            for _ in range(size)
        ]
        expected = set()
        for part in components([0], lambda state, rows=rows: [target for _, target in rows[state]]):
            if {1, 2, 4} <= {sets for state in part for sets, target in rows[state] if target in part}:
                expected.add(frozenset(part))
        # The number of each rule is its mask of sets.
        rules, targets = np.array([edge for row in rows for edge in row], np.int32).T.copy()
        offsets = np.cumsum([0, *map(len, rows)])
        graph = Graph(1, offsets, targets, rules, None, np.zeros(size, np.uint64), None)
        automaton = graphs_product.Automaton(0, [[(0, 0, 0, 0)]], [0] * 8, [0] * 8, range(8), 0, 7)
        parts = graphs_product.Product(graph, automaton, size, lambda _: None).accepting_parts()
        numbers = () if parts is None else set(parts) - {0}
        assert {frozenset(np.flatnonzero(parts == number)) for number in numbers} == expected, rows


@pytest.mark.parametrize(
    ("body", "claim", "expected"),
    [
        # An action does not hold while the last state repeats, and a prefix does not include the repeat.
        ("a", "satisfies always eventually a fairly", "a loop"),
        ("a", "satisfies always (a -> always a)", "a loop"),
        ("a.b", "satisfies eventually b", None),
        ("a.b.a", "satisfies always (a -> always not b)", ("formula", 2)),
        ("a", "satisfies [s == 1] until a", ("formula", 0)),
        # A thread may starve only if it is disabled now and then.
        ("[s := 1 - s]* || a", "satisfies eventually a", "a loop"),
        ("[s := 1 - s]* || a", "satisfies eventually a fairly", None),
        ("[s := 1 - s]* || [s == 0].a", "satisfies eventually a fairly", "a loop"),
        ("(c + (a || b))*.[s == 1]", "satisfies eventually a fairly", "a loop"),
        ("(c.[s == 0] + (a* || b*))*", "satisfies eventually c fairly", "a loop"),
        ("(a.[s == 0] || b)*", "satisfies always eventually b fairly", None),
        # The only cycle needs edges of two sets, which lie on the path of the search.
        ("[s == 0; s := 1]* || [s == 1; s := 2]* || [s == 2; s := 0]* || [s < 3]*",
         "satisfies eventually [s == 3] fairly", "a loop"),
        # A fault gives way only to a shorter run.
        ("a.b.[s := 4]", "satisfies always (a -> always not b)", ("formula", 2)),
        ("a.(b + [s := s + 4])", "satisfies always (a -> always not b)", ("fault", 1)),
        ("[s := 1].a", "satisfies eventually [1 // (1 - s) == 1]", ("fault", 1)),
        ("a.a.[s := s + 4]", "never blocks", ("fault", 2)),
        ("a.[s := s + 4] + b.[s == 0]*.[s == 1]", "never blocks", ("blocked", 1)),
        ("[s := s + 4] + b.[s == 1]", "never blocks", ("fault", 0)),
        # The blocked state is nearer than the dead end, and the complete one is further.
        ("a.a.a.a.a.[s == 0] + b.b.b.[s == 1]", "never blocks", ("blocked", 1)),
        ("(a.[s == 0].b)*", "never blocks", None),
    ],
)  # fmt: skip
def test_examples(body, claim, expected):
    found = compare(load(f"var s: 0..3 = 0\nautomaton Main = {body}\n"), f"Main {claim}")
    if expected is None:
        assert isinstance(found, Coverage)
    else:
        assert summary(found)[: len(expected)] == expected


def test_states_beyond_the_budget_are_taken_to_be_live(monkeypatch):
    monkeypatch.setattr(liveness, "SHORTENING", 3)
    module = load("var s: 0..99 = 0\nautomaton Main = a.[s < 99; s := s + 1]*.[s == 99] + b.b.[s == 1]\n")
    program, query = claim_of(module, "Main never blocks")
    found = compiled_search(program, query)
    confirm(program, query, found, "cka", lambda term: term)
    assert summary(found) == ("blocked", 1, None, False)


def test_a_loop_near_the_start_is_preferred(monkeypatch):
    monkeypatch.setattr(graphs_product, "SLICE", 1)
    monkeypatch.setattr(lassos, "_NEARBY_STATES", 4)
    far = "  p -> p : [s < 200; s := s + 1]\n  p -> p : [s == 200; s := 199]\n"
    near = "  p -> p : [s == 1; s := 201]\n  p -> p : [s == 201; s := 1]\n"
    for edges in (far + near, near + far):
        module = load(f"var s: 0..202 = 0\nautomaton Main {{\n  start: p\n{edges}}}\n")
        found = compare(module, "Main satisfies eventually [s == 202]")
        assert (len(found.run.transitions), found.loop) == (3, 1)


def test_a_tableau_is_tabulated_for_the_actions_too(monkeypatch):
    monkeypatch.setattr(automata, "_MAX_EDGES", 0)
    module = load("var s: 0..1 = 0\nautomaton Main = (a.[s := 1 - s])*\n")
    assert summary(compare(module, "Main satisfies eventually always not a")) == "a loop"
    assert isinstance(compare(module, "Main satisfies always eventually a"), Coverage)


def test_too_many_acceptance_sets_are_left_to_another_engine():
    def module(threads):
        return load(
            f"var s: 0..99 = 0\nautomaton Main = {' || '.join(f'[s == {n}; s := {n + 1}]*' for n in range(threads))}\n"
        )

    assert isinstance(compare(module(62), "Main satisfies eventually [s == 62] fairly"), Coverage)
    with pytest.raises(Unsupported, match="more than 63"):
        compare(module(63), "Main satisfies eventually [s == 63] fairly")


def test_too_many_letters_for_a_tableau_are_left_to_another_engine(monkeypatch):
    monkeypatch.setattr(automata, "_MAX_EDGES", 0)
    monkeypatch.setattr(automata, "_MAX_LETTERS", 1)
    with pytest.raises(Unsupported, match="too large"):
        compare(load("var s: 0..1\nautomaton Main = [s := 1]\n"), "Main satisfies eventually [s == 1]")
