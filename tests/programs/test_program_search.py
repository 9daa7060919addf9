"""The exhaustive search: which counterexample it gives, its warnings, its limits and its census."""

import pytest

from cka.core.claims import Options
from cka.programs.explore.exhaustive import blocking, engine
from cka.run.explore import census
from cka.run.loader import Loader
from cka.run.tasks import run_task
from support import load, settle, settle_entry

DECLARED = """
var x: 0..3 = 0
var y: 0..3 = 0
var free: 0..9
var wide[2]: 0..4000000000 = 0
var cells[2]: 0..3 = 0
"""


@pytest.fixture
def entry(tmp_path):
    def written(program, claim, keyword="theorem"):
        path = tmp_path / "a.cka"
        path.write_text(f"{DECLARED}automaton A = {program}\n{keyword} t: {claim}\n", encoding="utf-8")
        return Loader().load(path).entries[-1]

    return written


@pytest.fixture
def check(entry):
    return lambda *written: settle_entry(entry(*written), engine="native")


@pytest.mark.parametrize(
    ("program", "claim", "length", "is_fault"),
    [
        ("a.[x := 4] + b.[x == 1]", "A never deadlocks", 1, False),
        ("[x := 4] + b.c.[x == 1]", "A never deadlocks", 1, True),
        ("a.[x := 4] + [y := 1]", "A satisfies always [y == 0]", 1, False),
        ("a.a.[x := 4] + [y := 1].b", "A satisfies [y == 0] until a", 1, False),
        ("a.[x := 4] + b*", "A satisfies eventually a", 2, True),
        ("[x := 2]", "A satisfies eventually [x == 0 or cells[x] == 0]", 1, True),
        ("[x := 1].[x := 4]", "A never blocks", 2, True),
        ("[x := 1].[y := 1].[x := 4] + [y := 2].a*.[x == 1]", "A never blocks", 1, False),
        ("[x := 1].a.[x := 4] + b", "A follows a", 1, False),
        ("a.[x := 4]", "A follows a", 2, True),
        ("a", "{[1 // x == 1 and x == 1]} [y := 0] {1}", 0, True),
        ("a", "{1} [x := 2] {[cells[x] == 0]}", 1, True),
    ],
)
def test_the_counterexample_is_the_shortest_of_faults_and_violations(check, program, claim, length, is_fault):
    witness = check(program, claim).witness
    assert (len(witness["events"]), "fault" in witness) == (length, is_fault)


def test_an_action_is_false_once_the_last_state_repeats(check):
    assert check("[x == 0].a", "A satisfies always (a -> [x == 0])").verdict == "proved"
    assert check("[x := 0].a.[x := 1]", "A satisfies always not a").witness.get("loop") is None
    ends = "automaton B { start: s s -> t : a }\ntheorem"
    assert check("a", "B satisfies always ([B.s] or a)", ends).witness["loop"] == 1


@pytest.mark.parametrize(
    ("program", "term", "verdict"),
    [
        ("[x := 1].a || b", "a.b + b.a", "refuted"),
        ("[x := 1].a || b", "a || b", "proved"),
        ("[x := 1].a || b under (a + b)*", "a.b + b.a", "proved"),
        (
            "[x := 1].(a || b || c)",
            "(a || b).c + (a || c).b + (b || c).a + a.(b || c) + b.(a || c) + c.(a || b)",
            "refuted",
        ),
        ("[x := 1].(a + b).c", "(a + b).c", "proved"),
    ],
)
def test_follows_sees_steps(check, program, term, verdict):
    assert check(program, f"A follows {term}").verdict == verdict


def test_follows_sees_no_steps_in_interleaving(check):
    assert check("[x := 1].a || b", "A follows a.b + b.a", "theory interleaving\ntheorem").verdict == "proved"


@pytest.mark.parametrize(
    ("program", "claim", "warning"),
    [
        ("[x == 1].[y := 1] || a", "A satisfies always [y == 0]", "never moves"),
        ("a.[x == 1].b", "A follows a.b", "has `b`, which the claim allows"),
        ("a.[x == 1].b", "A satisfies eventually (a or b)", "has `b`, which the claim names"),
        ("a.[x == 0]", "A satisfies always ([x == 1] -> a)", "premise `[x == 1]` is never true"),
        ("[x := 1]", "A satisfies [x == 1] -> [x == 2]", "not true at the start"),
        ("[x := 1]", "A satisfies eventually always [x == 0] -> [x == 2]", "`eventually always [x == 0]`"),
        ("a", "{[x > 3]} [x := 1] {[x == 2]}", "no store meets"),
        ("a", "{[x == 0]} [x == 1] {[x == 2]}", "no run is complete"),
    ],
)
def test_a_vacuous_pass_warns(check, program, claim, warning):
    result = check(program, claim)
    assert result.verdict == "proved"
    assert [warning in each for each in result.warnings] == [True], result.warnings


@pytest.mark.parametrize(
    ("program", "claim"),
    [
        ("a.[x == 1].error", "A satisfies always not error"),
        ("a || [x == 1].error", "A satisfies always not error"),
        ("a || [x == 1].error", "A follows a"),
        ("(a* || b*).[x == 1]", "A satisfies always [x == 0]"),
        ("a.[x := 1]", "A satisfies always (a -> eventually [x == 1])"),
        ("a", "{[x == 0]} [x == 1] {0}"),
    ],
)
def test_what_is_meant_not_to_happen_draws_no_warning(check, program, claim):
    result = check(program, claim)
    assert (result.verdict, result.warnings) == ("proved", [])


def test_only_a_refute_that_passes_by_an_unmeant_fault_warns(check):
    (warning,) = check("[x := 4]", "A never deadlocks", "refute").warnings
    assert "refuted by a fault" in warning
    assert check("[x := 4]", "A never deadlocks").warnings == []
    assert check("[assert x == 1]", "A never deadlocks", "refute").warnings == []


@pytest.mark.parametrize(
    ("before", "states"),
    [
        ("wide[0] == 0 and wide[1] == 0", 2),
        ("wide[0] == wide[1] + 1 and 7 <= wide[1] < 10", 6),
        ("wide[0] > 3999999998 and wide[0] % 2 == 0 and not wide[1]", 2),
    ],
)
def test_a_precondition_narrows_wide_variables(check, before, states):
    assert (
        check("a", f"{{[{before}]}} [wide[1] := 1] {{[wide[1] == 1]}}").message == f"visited {states} states"
    )


def test_starts_are_taken_a_few_at_a_time_until_all_are_covered(check, monkeypatch):
    monkeypatch.setattr(engine, "FIRST_CELLS", 0)
    assert check("[x := 1]", "A satisfies always [free < 10]").message == "visited 20 states"
    assert check("[x := 1]", "A satisfies eventually [free < 9]").witness["start"]["free"] == 9
    assert "may not be a shortest" in check("a", "{1} [wide[0] := 1] {[wide[1] == 0]}").message


def test_never_blocks_reports_a_dead_end_without_visiting_every_state(check, monkeypatch):
    monkeypatch.setattr(blocking, "SHORTENING", 20)
    result = check("[x := 1].[x == 0] + ([wide[0] := wide[0] + 1])*", "A never blocks")
    assert len(result.witness["events"]) == 1
    assert "may not be a shortest" in result.message


def test_a_number_that_is_too_large_to_work_out_is_unknown(check):
    result = check("[x := (1 << (1 << (90 + y))) % 2]", "A never deadlocks")
    assert (result.verdict, result.reason) == ("unknown", "memory")
    assert "`<<`" in result.message


def test_a_long_search_says_how_far_it_has_got(entry):
    said = []
    run_task(
        entry("([wide[0] < 2500; wide[0] := wide[0] + 1])*", "A never blocks").task, Options(), said.append
    )
    assert said[-1].message == "visited 2,000 states of A, to depth 1,999"


def test_a_worker_takes_a_census(entry):
    program = entry(
        "[x := any; x < 3].([x == 0] + [x == 1; y := 4]) || [y == 2]", "A never deadlocks"
    ).task.claim.program
    counted = census(program, Options())
    assert counted[:5] == (5, 4, 2, 2, 1)
    assert [text for text, _ in counted.never_ran] == ["[y == 2]"]


@pytest.mark.parametrize("program", ["P || Q", "(P || Q) + [x == 1]"])
def test_a_command_sees_the_states_that_its_move_leaves(program):
    module = load(f"""{DECLARED}channel c
        automaton P {{ start: s  s -> t : [P.s and Q.s; c!; x := P.s + Q.t] }}
        automaton Q {{ start: s  s -> t : [c?; not P.t; y := 1] }}
        automaton A = {program}""")
    assert settle("A satisfies eventually [x == 1 and y == 1 and P.t]", module=module).verdict == "proved"
