"""The shape of lowered programs, and the notation that they may use."""

import pytest

from cka.core.errors import InputError
from cka.programs.explore.interpreter import Interpreter
from cka.programs.explore.lowering import lower
from cka.search.reachability import reachable
from support import load, read_claim, settle

STORE = "var x: 0..3 = 0\nchannel c\n"
PARTS = """
automaton Gambles { start: s  final: ok  s -> ok : a  s -> stuck : a }
automaton Both { start: s  final: t  s -> t : <a,b> }
automaton Ring { start: s  s -> t : [x := 1]  t -> u : 1  u -> s : <a,b> }
automaton Ordered = a || b under a.b
automaton Hides = a.g || b showing a, b
"""


def module_of(term, more=""):
    return load(f"{STORE}{PARTS}{more}\nautomaton Main = {term}\n")


def lowered(term, more=""):
    return lower(read_claim("Main never deadlocks", "cka", module_of(term, more)).task.claim.program)


def state_count(program):
    interpreter = Interpreter(program)
    return len(reachable(interpreter.starts(), lambda state: (to for _, to in interpreter.successors(state))))


def test_a_program_starts_inside_its_top_fork():
    program = lowered("([x := 1].[x := 0])* || (a || b)")
    assert [slot.parent for slot in program.slots] == [None, 0, 0, 0]
    assert {(len(move.guards), len(move.updates)) for move in program.moves} == {(1, 1)}


def test_written_automata_have_one_state_for_each_choice_of_theirs():
    cycle = "automaton C {{ start: s0  final: s0  {} }}".format(
        " ".join(f"s{at} -> s{(at + 1) % 5} : a" for at in range(5))
    )
    assert state_count(lowered("C || C || Gambles", cycle)) == 5 * 5 * 3


def test_a_step_ends_in_the_state_that_its_edge_names():
    assert state_count(lowered("Both")) == 4
    assert (
        settle("Main satisfies eventually [Both.t]", module=module_of("Both || [x := 1]")).verdict == "proved"
    )


@pytest.mark.parametrize(
    ("term", "verdict"),
    [
        ("Both[a := g] || h", "refuted"),
        ("Both[a := g.h*] || h", "refuted"),
        ("Both[a := (g || h) + g.b] || h", "refuted"),
        ("Both[t] || h", "refuted"),
        ("(Both || h) + h", "refuted"),
        ("(Both || h*)*", "refuted"),
        ("0.(Both || h)", "proved"),
    ],
)
def test_the_state_of_an_automaton_is_known_wherever_it_is_a_thread(term, verdict):
    assert settle("Main satisfies always not [Both.t]", module=module_of(term)).verdict == verdict


@pytest.mark.parametrize(
    ("term", "verdict"),
    [
        ("(Gambles || [Gambles.s; x := 1]) + h", "refuted"),
        ("(g || h).(Gambles || [Gambles.s; x := 1])", "refuted"),
        ("((Gambles || g).h || [Gambles.s; x := 1])*", "refuted"),
        ("(Gambles || [Gambles.s; c!] || [c?; x := 1]) + h", "refuted"),
        ("(((Gambles || [c!]) + g) || [c?; Gambles.s; x := 1]) + h", "refuted"),
        ("(Gambles || [not (Gambles.s or Gambles.ok or Gambles.stuck); x := 1]) + h", "proved"),
        ("([Gambles.s; x := 1].(Gambles || g) || h)*", "proved"),
    ],
)
def test_the_first_move_of_a_fork_sees_its_automata_at_their_starts(term, verdict):
    assert settle("Main satisfies always [x == 0]", module=module_of(term)).verdict == verdict


def test_threads_have_names_and_moves_have_lines():
    program = lowered("worker || worker || g.h || [x := 1]", "let worker =\n  a\n  .b")
    assert [slot.name for slot in program.slots] == ["Main", "worker (1)", "worker (2)", "g.h", "[x := 1]"]
    lines = {party.action: party.place.line for move in program.moves for party in move.parties}
    assert lines["b"] == lines["a"] + 1 == lines["g"] - 1


@pytest.mark.parametrize(
    ("term", "claim", "verdict"),
    [
        ("(a.b + a.g) || [x := 1] under a.b + g.0", "never deadlocks", "proved"),
        ("a.b + a.g.[x := 1] under a.b + g.0", "never deadlocks", "refuted"),
        ("((a || b).g + a.h) || [x := 1]", "satisfies always not g", "refuted"),
        ("((a || b).g + a.h) || [x := 1] under h + 0.g + 0.b", "never deadlocks", "proved"),
        ("((a || b).g + a.h) || [x := 1]", "follows a.b.g + b.a.g + a.h", "refuted"),
        ("h.((a.b)* || g) || [x := 1]", "satisfies eventually g fairly", "proved"),
        ("((a || b).g + a.h) || [x := 1]", "follows (a || b).g + a.h", "proved"),
        ("Gambles.[x := 1]", "never deadlocks", "refuted"),
        ("Both.[x := 1]", "follows a.b + b.a", "refuted"),
        ("Both.[x := 1]", "follows a || b", "proved"),
        ("[c!] + [c?]", "satisfies always [x == 0]", "proved"),
        ("([c!; x := 1] + [c?])*", "satisfies always [x == 0]", "proved"),
        ("([c!; x := 1] + 1 || a).[c?]", "satisfies always [x == 0]", "proved"),
        ("(([c!; x := 1] || a) || g).h + ([c?] || b)", "satisfies always [x == 0]", "proved"),
        ("(([c!; x := 1] || a).h || [c?])*", "satisfies always [x == 0]", "refuted"),
        ("[x := x + 1]^3", "satisfies eventually [x == 3]", "proved"),
        ("[x := x + 1]^<4>", "never deadlocks", "refuted"),
        ("(a.b)[a := [x := 2]]", "satisfies always (b -> [x == 2])", "proved"),
        ("Gambles[a := g.h].[x := 1]", "never blocks", "refuted"),
        ("Ordered[a := g, b := a].[x := 1]", "follows g.a", "proved"),
        ("Ordered[a := g, b := a].[x := 1]", "never deadlocks", "proved"),
        ("Hides[g := h].[x := 1] under 0.g + 0.h + 1", "never blocks", "proved"),
        ("a || a || [x := 1] under (a.b)*^<2>", "follows a.a", "refuted"),
        ("a || a || [x := 1] under a.a", "follows a.a", "proved"),
        ("a.[x := 1] under Gambles", "never blocks", "refuted"),
    ],
)
def test_verdicts(term, claim, verdict):
    assert settle(f"Main {claim}", module=module_of(term)).verdict == verdict


def test_a_system_is_read_as_its_words():
    module = module_of(
        "Loop[X] || [x := 1] under (a.b)* + 0.g", "system Loop { X >= a.Y + a.g + 1  Y >= b.X }"
    )
    assert settle("Main never blocks", module=module).verdict == "proved"
    assert settle("Main follows a.b.a", module=module).verdict == "refuted"


@pytest.mark.parametrize(
    ("term", "reason"),
    [
        ("Ordered[a := g.h]", "can only rename it"),
        ("Ordered[a := b]", "one name to two actions"),
    ],
)
def test_what_has_no_meaning_is_refused(term, reason):
    with pytest.raises(InputError, match=reason):
        lowered(term)


def test_deep_terms_take_no_recursion():
    levels = "let t_0 = [x := 1]\nfor i in 1..1200 { let t_{i} = a.(t_{i - 1} || b) }"
    program = lowered("t_1200", levels)
    assert (len(program.slots), len(program.moves)) == (2402, 2401)
