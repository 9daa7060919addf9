"""Partial-order reduction against the search of every state."""

from collections import Counter
from functools import cache
from itertools import islice, permutations, product
from random import Random

import pytest

from cka.programs.explore import reduced
from cka.programs.explore.engines import Coverage, Progress, Unsupported
from cka.programs.explore.exhaustive import engine as exhaustive
from cka.programs.explore.interpreter import Interpreter
from cka.programs.explore.lowering import lower
from cka.programs.explore.reduced.dependence import Dependence
from cka.programs.explore.reduced.stubborn import StubbornSets, Visibility
from cka.programs.explore.reduced.stuttering import ignores_invisible_moves
from cka.programs.model.claims import AutomatonClaim, Follows, HoareTriple, NeverBlocks
from cka.programs.model.commands import Place
from cka.programs.model.expressions import Read
from cka.programs.model.formulas import Connective, Happened, Holds
from cka.programs.semantics.counterexamples import confirm
from cka.programs.semantics.formulas import FALSE, TRUE, truth_values
from cka.search.reachability import breadth_first
from support import load, read_claim
from support.loose_programs import loose_program
from support.random_programs import random_claims, random_program


def lowered(text, module, theory="cka"):
    """`never blocks` and `follows` on plain actions are not read as claims about a program, so these borrow one."""
    claim = read_claim(text, theory, module).task.claim
    if isinstance(claim, AutomatonClaim):
        written = read_claim(f"{text.split()[0]} never deadlocks", theory, module).task.claim.program
    else:
        written = claim.program
    with_steps = isinstance(claim.query, Follows) and theory == "cka"
    return lower(written, with_steps), claim.query, theory


def searched(search, program, query, theory, **options):
    return search(program, query, theory, Progress(program.name, lambda _: None), **options)


def compare(source, claims, theory="interleaving"):
    """Counts how the claims came out."""
    module, met = load(source), Counter()
    for text in claims:
        program, query, _ = lowered(text, module, theory)
        try:
            found = searched(reduced.search, program, query, theory)
        except Unsupported:
            met["unsupported"] += 1
            continue
        if not isinstance(found, Coverage):
            confirm(program, query, found, theory, lambda term: term)
            met[found.problem] += 1
            continue
        whole, context = searched(exhaustive.search, program, query, theory), f"{source}theorem t: {text}"
        assert isinstance(whole, Coverage), context
        assert found.moves == whole.moves, context
        if isinstance(query, HoareTriple | NeverBlocks):
            assert found.has_complete_run == whole.has_complete_run, context
        met["fewer states" if found.states < whole.states else "all states"] += 1
    return met


def test_programs_that_share_little_come_out_as_without_reduction():
    met = Counter()
    for seed in range(35):
        choose = Random(seed)
        met += compare(*loose_program(choose), choose.choice(["cka", "interleaving"]))
    assert met.keys() >= {"fault", "deadlock", "blocked", "follows", "postcondition", "formula"}
    assert met["fewer states"] > met["all states"]


def test_programs_with_forks_and_resources_come_out_as_without_reduction():
    met = Counter()
    for seed in range(15):
        sample = random_program(choose := Random(seed))
        met += compare(sample.text, [claim.text for claim in random_claims(choose, sample)])
    assert met["fewer states"]


def check_every_set(program, limit):
    """Whatever the seed, each move of its set commutes with all that can happen outside the set. Counts the proper sets."""
    interpreter, proper = Interpreter(program), 0
    sets, attempts = StubbornSets(Dependence(program), Visibility()), cache(interpreter.attempts)

    def after(states, moves):
        return {to for state in states for move, to in attempts(state)[0] if move in moves}

    def enabled_at(state):
        return sorted({move for move, _ in attempts(state)[0]})

    everything = range(len(program.moves))
    for state in islice(
        breadth_first(interpreter.starts(), lambda at: sorted(after([at], everything))), limit
    ):
        enabled = [] if attempts(state)[1] else enabled_at(state)
        for chosen in {frozenset(sets.around(state, enabled, [seed])) for seed in enabled} - {
            frozenset(enabled)
        }:
            proper += 1
            others = set(everything) - chosen
            for at in islice(
                breadth_first([state], lambda at, others=others: sorted(after([at], others))), limit
            ):
                assert chosen <= set(enabled_at(at)) - set(attempts(at)[1])
                for move, other in product(chosen, others.intersection(enabled_at(at))):
                    assert after(after([at], {move}), {other}) == after(after([at], {other}), {move})
                assert all(set(attempts(at)[1]) <= set(attempts(to)[1]) for to in after([at], chosen))
    return proper


def test_every_stubborn_set_commutes_with_the_moves_outside_it():
    proper = 0
    for seed in range(90):
        source = loose_program(Random(seed))[0] if seed % 3 else random_program(Random(seed)).text
        proper += check_every_set(lowered("Main never deadlocks", load(source))[0], limit=25)
    assert proper > 500


VARIABLES = """var x: 0..1 = 0
var y: 0..1 = 0
var z: 0..1 = 0
var v[2]: 0..1 = 0
channel c: 0..1
channel q: 0..1 holding 2
"""
SPIN = "([z := 1 - z])*"
# Each claim fails only in some orders of the threads' moves.
TRAPS = [
    ([SPIN, "[x := 1].[assert x == 0]"], "Main never deadlocks", "fault"),
    ([SPIN, "[x := 1]"], "Main satisfies always [x == 0]", "formula"),
    ([SPIN, "[x := 1]"], "Main satisfies eventually always [x == 0]", "formula"),
    ([SPIN, "[x := 1]"], "Main satisfies eventually [x == 1]", "formula"),
    (["[x := 1]", "[y := 1]"], "Main satisfies always [x <= y]", "formula"),
    (["[x := 1]", "[y := 1]"], "Main satisfies eventually [x > y]", "formula"),
    (["[x := 1]", "[x := 0]"], "{[x == 0]} Main {[x == 0]}", "postcondition"),
    (["1 + [z := 1].0", "[x := 1]"], "{[x == 0]} Main {[x == 0]}", "postcondition"),
    (["1 + [y := 1]", "[x := 1]"], "{[x + y == 0]} Main {[x == y]}", "postcondition"),
    (["[v[x] := 1]", "[x := 1]", "[v[1] == 1]"], "Main never deadlocks", "deadlock"),
    (["[v[1 - x] := 1]", "[v[1] == 0]"], "Main never deadlocks", "deadlock"),
    (["[q!0]", "[q!1]", "[q?x].[x == 0]"], "Main never deadlocks", "deadlock"),
    (["[q!0]", "[len(q) == 0]"], "Main never deadlocks", "deadlock"),
    (["[q!0].[y := 1].[q?x]", "[y == 1].[len(q) == 1]"], "Main never deadlocks", "deadlock"),
    (["[q!0]", "[q?x].0 + [y := 1]"], "Main never deadlocks", "deadlock"),
    (["[q!0].[q!0].([q!0].0 + [y := 1])", "[q?x]"], "Main never deadlocks", "deadlock"),
    (["[c!1]", "[c?x]", "[x == 0]"], "Main never deadlocks", "deadlock"),
    (["[c!y]", "[c?x].[x == 0]", "[y := 1]"], "Main never deadlocks", "deadlock"),
    (["[v[x + x] == 0 and y == 1] + [z := 1]", "[x := 1]"], "Main never deadlocks", "fault"),
    (["[assert x == 0; y == 1] + [z := 1]", "[x := 1]"], "Main never deadlocks", "fault"),
    ([SPIN, "[x := 1]", "[x == 0]"], "Main never blocks", "blocked"),
    (
        [f"{SPIN}.[v[0] := 1].[y := 1]", "[x := 1]"],
        "Main satisfies always ([x == 1] -> eventually [y == 1])",
        "formula",
    ),
    (["1 + [z := 1].0", "1 + [x := 1]"], "{[x == 0]} Main {[x == 0]}", "postcondition"),
    (["a.[x := 1]", "b.[y := 1]"], "Main satisfies always (a -> eventually b)", "formula"),
    (["a.[x := 1]", "b.[y := 1]"], "Main follows a.b", "follows"),
    (["a.[x := 1]", "b.[y := 1]"], "Main satisfies always (a -> [y == 0])", "formula"),
]


@pytest.mark.parametrize(("threads", "claim", "problem"), TRAPS)
def test_an_order_that_matters_is_kept(threads, claim, problem):
    for order in permutations(threads):
        source = f"{VARIABLES}automaton Main = {' || '.join(f'({each})' for each in order)}\n"
        assert compare(source, [claim]) == {problem: 1}, order
    check_every_set(lowered(claim, load(source))[0], limit=25)


def test_loops_that_end_together_only_in_some_orders_do_not_block():
    loop = "automaton {0} {{\n start: s\n final: u\n s -> t : {0}1\n t -> u : {0}2\n u -> s : {0}3\n}}\n"
    source = "".join(map(loop.format, "ABC")) + "automaton Main = A || B || C\n"
    assert compare(source, ["Main never blocks"]).keys() <= {"fewer states", "all states"}


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        ("Main satisfies always (a -> a until b)", "how long an action"),
        ("Main satisfies always (a or not [P.t])", "how long an action"),
        ("Main satisfies eventually [x == 1] fairly", "fair runs"),
        ("Main follows (a + b)*", "steps of several"),
    ],
)
def test_what_reduction_does_not_keep_is_refused(claim, reason):
    thread = "automaton P {\n start: s\n s -> t : a\n t -> u : [x := 1]\n u -> w : b\n}\n"
    module = load(f"{VARIABLES}{thread}automaton Main = P || ([z := 1 - z] + e)*\n")
    with pytest.raises(Unsupported, match=reason):
        searched(reduced.search, *lowered(claim, module))


def test_philosophers_need_quadratically_many_states_and_no_more_budget():
    module = load("""const n = 16
var fork[n]: bool = false
let dines_{x, y} = ([not fork[x]; fork[x] := true].[not fork[y]; fork[y] := true].[fork[x] := false].[fork[y] := false])*
automaton Main = par(dines_{i, i + 1} for i in 0..n - 2) || dines_{0, n - 1}
""")
    for claim in "Main never deadlocks", "Main never blocks":
        assert searched(reduced.search, *lowered(claim, module), budget=100).states < 3 * 16**2


def test_a_pipeline_needs_one_order_of_its_moves():
    module = load("""var item[10]: 0..3 = 0
for i in 0..10 { channel pipe_{i}: 0..3 holding 2 }
automaton Main = seq([pipe_0!k] for k in 0..1) || par(([pipe_{i}?item[i]].[pipe_{i + 1}!item[i]])* for i in 0..9)
""")
    for claim in "Main never blocks", "Main satisfies eventually [item[9] == 1]":
        assert searched(reduced.search, *lowered(claim, module)).states == 1 + 2 * 21


def test_the_budget_ends_a_search_that_skips_nothing():
    module = load("var n: 0..99 = 0\nautomaton Main = ([n := (n + 1) % 100])* || ([n := 0])*\n")
    with pytest.raises(Unsupported, match="skipped few moves"):
        searched(reduced.search, *lowered("Main never deadlocks", module), budget=20)


TEST = Holds(Read("x"), "[x]", Place(None, 1))


def random_formula(choose, size):
    if size <= 1:
        return choose.choice([Happened("a"), Happened("b"), TEST])
    operator = choose.choice(["not", "always", "eventually", "until", "and", "or", "->"])
    if operator in ("not", "always", "eventually"):
        return Connective(operator, (random_formula(choose, size - 1),))
    cut = choose.randint(1, size - 1)
    return Connective(operator, (random_formula(choose, cut), random_formula(choose, size - cut)))


def value_with_echoes(formula, points, echoes, stops):
    """Echoes follow each point. The run then repeats its last state, or else all that came after the start."""
    run = []
    for (action, test), count in zip(points, echoes, strict=True):
        run += [(action, test), *[(None, test)] * count]
    if stops:
        run.append((None, run[-1][1]))

    def atom_values(atom):
        return [TRUE if (test if atom == TEST else action == atom.action) else FALSE for action, test in run]

    return truth_values(formula, atom_values, len(run) - 1 if stops else 1 + echoes[0])[0]


def test_a_formula_that_is_said_to_ignore_invisible_moves_does():
    choose, met = Random(0), Counter()
    for _ in range(1500):
        formula = random_formula(choose, choose.randint(2, 6))
        actions, stops = [None, *choose.choices(["a", "b", None], k=3)], choose.random() < 0.5
        points = [(action, choose.random() < 0.5) for action in actions]
        echoes = [[0] * 4, [1] * 4, choose.choices(range(3), k=4)]
        differs = len({value_with_echoes(formula, points, each, stops) for each in echoes}) > 1
        met[ignores_invisible_moves(formula), differs] += 1
    assert met.keys() == {(True, False), (False, False), (False, True)}
