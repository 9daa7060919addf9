"""The decision procedure of the theory `shared`, against the definition and the axioms."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.core.fuel import Fuel
from cka.core.terms import ONE, ZERO, Op, action, actions, add, fold, par, rebuild, seq, star, substitute
from cka.core.terms.leaves import leaf
from cka.kernel.axioms import AXIOMS
from cka.kernel.terms.graphs import Graph
from cka.programs.explore.refinement import Refinements, closures
from cka.programs.explore.refinement.following import Follower
from cka.programs.model.commands import CommandTable
from tests.support import naive_traces as naive
from tests.support.refinement_claims import read_terms

SEEDS = st.integers(0, 2**32)
FOUR = "var x: 0..7\nvar y: 0..7\nvar z: 0..7\nvar w: 0..7"
WIDE = "var x: 0..1000000\nvar y: 0..1000000"
ARRAY = "var a[20]: bool\nvar i: 0..19"
ANY = "[x := any; y := any; z := any; w := any]"
MIXING = [
    "x := (x + y * z + 1) % 8",
    "y := (y + z * w + (x >> 1)) % 8",
    "z := (z ^ w * x) % 8",
    "w := (w + x) % 8",
]


def costly_reached(follower, places, letter, reached=Follower.reached):
    follower.stores.pay(10**12)
    return reached(follower, places, letter)


# Each setting makes small claims take a path that otherwise only large ones take.
PATHS = {
    "plain": {},
    "words": {(Follower, "reached"): costly_reached},
    "shortcuts": {(closures, "_ROUNDS_WITHOUT_SHORTCUTS"): 1},
    "hubs": {(closures, "_LARGEST_WITHOUT_HUBS"): 0},
}


def missing(declarations, lower, upper):
    table, terms = read_terms(declarations, lower, upper)
    refinements = Refinements(table)
    assert refinements.fault() is None
    return refinements.missing_trace(*terms, Fuel())


@settings(max_examples=settings().max_examples // 4)
@given(SEEDS)
def test_a_verdict_and_the_length_of_its_trace_are_those_of_the_definition(seed):
    choose = Random(seed)
    items, names = choose.choice(
        [(naive.SCALAR_ITEMS, ["x", "b"])] * 2 + [(naive.ARRAY_ITEMS, ["b", "v[0]", "v[1]"])]
    )
    stores = naive.stores_over({name: naive.TYPES[name] for name in names})
    one = naive.random_tree(choose, choose.randint(1, 4), items)
    trees = [one, naive.mutated(choose, one, items)]
    table, terms = read_terms(naive.DECLARATIONS, *map(naive.text_of, trees))
    expected = {way: naive.shortest_missing_trace(*trees[::way], stores, 5) for way in (1, -1)}
    for changes in PATHS.values():
        with pytest.MonkeyPatch.context() as patch:
            for (module, name), value in changes.items():
                patch.setattr(module, name, value)
            refinements = Refinements(table)
            for way, length in expected.items():
                found = refinements.missing_trace(*terms[::way], Fuel())
                own = [event for event in found.witness.events if event.thread == "program"] if found else []
                assert len(own) == length if length else not 0 < len(own) <= 5


def bounded(term):
    """With `(1 + x) || (1 + x)` for `x<*>`."""
    return fold(
        term, lambda sub, args: par(*[add(ONE, *args)] * 2) if sub.op == Op.PSTAR else rebuild(sub, args)
    )


@pytest.fixture(scope="module")
def samples():
    choose = Random(27)
    trees = [naive.random_tree(choose, choose.randint(1, 3), naive.SCALAR_ITEMS) for _ in range(40)]
    table, terms = read_terms(naive.DECLARATIONS, *map(naive.text_of, trees))
    refinements = Refinements(table)

    def holds(relation, values):
        left, right = (substitute(side, values) for side in relation[:2])
        ways = [(left, right), (right, left)] if relation.exact else [(left, right)]
        return not any(refinements.missing_trace(*way, Fuel()) for way in ways)

    return terms, holds


def random_values(choose, terms):
    return {action(name): choose.choice(terms) for name in "xyzh"}


X, Y, Z = map(action, "xyz")


@pytest.mark.parametrize("name", [name for name in AXIOMS if name not in ("P10", "P11", "P12", "P13")])
def test_an_axiom_holds_of_random_commands(name, samples):
    (terms, holds), axiom, choose, used = samples, AXIOMS[name], Random(name), 0
    for _ in range(8):
        values = random_values(choose, terms)
        x, y, z, h = values.values()
        if name == "A14" and choose.random() < 0.7:
            values[Z] = seq(star(add(y, z)), add(x, h))
        if name == "A15" and choose.random() < 0.7:
            values[Y] = seq(add(x, h), star(add(y, z)))
        if all(holds(premise, values) for premise in axiom.premises):
            used += 1
            assert holds(axiom.conclusion, values)
    assert used >= 4


@pytest.mark.parametrize("name", ["P10", "P11"])
def test_unfolding_a_parallel_star_gives_one_more_copy(name, samples):
    (terms, holds), law, choose = samples, AXIOMS[name].conclusion, Random(name)
    law = law._replace(left=bounded(law.left), right=par(add(ONE, X), bounded(law.right)))
    assert all(holds(law, random_values(choose, terms)) for _ in range(5))


@pytest.mark.parametrize("name", ["P12", "P13"])
def test_parallel_induction_holds_for_two_copies(name, samples):
    """A loop of all the commands of a thread, beside anything, absorbs a copy of that thread."""
    (terms, holds), axiom, choose = samples, AXIOMS[name], Random(name)
    copied, invariant = (Y, Z) if name == "P12" else (Z, Y)
    for _ in range(5):
        values = random_values(choose, terms)
        values[invariant] = par(values[X], star(add(*actions(values[copied]))))
        assert holds(axiom.premises[0], values)
        assert holds(axiom.conclusion._replace(left=bounded(axiom.conclusion.left)), values)


def test_laws_that_are_no_axioms_fail_of_random_commands(samples):
    (terms, holds), exchange, choose = samples, AXIOMS["P5"].conclusion, Random(0)
    for law in exchange._replace(exact=True), exchange._replace(left=seq(X, Y), right=seq(Y, X)):
        assert not all(holds(law, random_values(choose, terms)) for _ in range(20))


@pytest.mark.parametrize(
    ("declarations", "lower", "upper", "holds"),
    [
        (FOUR, "1", "[x == 0]", False),
        (FOUR, "1", "[x == 0] + [x != 0]", True),
        (FOUR, "1", "[x := (x + 1) % 8].[x := (x + 7) % 8]", True),
        (FOUR, "[x == 0].[x != 0]", "0", False),
        (FOUR, "[x == 0; x != 0]", "0", True),
        (FOUR, "go", "[x := 7 - x].go.[x := 7 - x]", True),
        (FOUR, "go", "[x := 1].go", False),
        (FOUR, "go", "go.go", False),
        (FOUR, "[x := 1]", "[x := 1].go", False),
        (FOUR, "[x := 1].go", "go.[x := 1]", False),
        (FOUR, "[x := 1]", "[x := 1].[y := 0]", False),
        (FOUR, ANY, f"({' + '.join(f'[{each}]' for each in MIXING)})*", False),
        (FOUR, ANY, f"([x := any] + {' + '.join(f'[{each}]' for each in [*MIXING, 'z := y'])})*", True),
        (FOUR, f"[{'; '.join(MIXING)}]*", f"({'.'.join(f'[{each}]' for each in MIXING)})*", True),
        (WIDE, "[x := 2]", "[x := 1].[x := 2]", True),
        (WIDE, "[x := 1000000]", "[x < 1000000; x := x + 1]*", True),
        (WIDE, "[x := 999999]", "[x < 1000000; x := x + 1]*", False),
        (WIDE, "[x := any; y := any]", "[x := any].[y := x]", False),
        (WIDE, "[x := any; x > 999990]", "[x := any].[x != 999995]", False),
        (WIDE, "[x < 9; y := x * x]", "[x < 9; y := x].[y < 9; y := y * y]", True),
        (ARRAY, "[a[3] := 1; a[17] := 0; i := 0]", "([i := any].[a[i] := not a[i]])*.[i := 0]", True),
        (ARRAY, "[a[i] := 1].[a[19] := 0]", "[a[19] := 0].[a[i] := 1]", False),
        ("enum E = p, q, r\nvar e: E", "1", "[e == p] + [e == q] + [e == r]", True),
        ("var k: 5..5", "1", "[k == 5]", True),
        ("var k: 0..0", "[k := any]", "[k == 0]", True),
        ("var k: -1..-1", "[k := any]", "[k == -1]", True),
    ],
)
def test_a_known_refinement(declarations, lower, upper, holds):
    assert (missing(declarations, lower, upper) is None) == holds


def test_an_automaton_is_its_paths_and_a_step_on_an_edge_is_its_interleavings():
    table, (write, test, p, q) = read_terms("var x: bool", "[x := 1]", "[x]", "p", "q")
    automaton = leaf(Graph([[(0, 1)], [(1, 0)]], [1]), 0, (par(p, q), write))
    refinements = Refinements(table)
    assert not refinements.missing_trace(seq(test, q, p, write, p, q), automaton, Fuel())
    assert not refinements.missing_trace(automaton, star(add(p, q, write)), Fuel())
    assert (
        refinements.missing_trace(automaton, seq(p, q, star(add(p, q, write))), Fuel()).witness.word == "q.p"
    )
    assert refinements.missing_trace(seq(p, q, write), automaton, Fuel())


def test_terms_without_commands_have_their_words():
    refinements, (a, b) = Refinements(CommandTable({}, ())), map(action, "ab")
    assert refinements.missing_trace(seq(a, b), par(a, b), Fuel()) is None
    assert refinements.missing_trace(par(a, b), seq(a, b), Fuel()).witness.word == "b.a"
    assert refinements.missing_trace(ONE, a, Fuel()).witness.word == "1"
    assert refinements.missing_trace(ZERO, ZERO, Fuel()) is None


def test_running_out_of_fuel_spoils_no_later_answer():
    table, (jump, past, loop) = read_terms(
        WIDE, "[x := 1000000]", "[x := 999999]", "[x < 1000000; x := x + 1]*"
    )
    refinements, answers = Refinements(table), []
    for amount in (2**power for power in range(22)):
        for lower in jump, past:
            with Fuel(amount) as fuel:
                answers.append((lower, refinements.missing_trace(lower, loop, fuel) is None))
        if (past, False) in answers:
            break
    assert amount > 8 and set(answers) == {(jump, True), (past, False)}


def test_a_command_is_ever_enabled_if_some_store_lets_it_run():
    table, terms = read_terms(WIDE, "[x > 999999]", "[x > 1000000]", "[x := 1; x == 2]", "[x := any; x == 2]")
    assert list(map(Refinements(table).is_ever_enabled, terms)) == [True, False, False, True]
