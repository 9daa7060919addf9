"""Runs that cannot be finished, automata inside automata, and the slips that would make a query pass emptily."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka import check
from cka.core.terms import ZERO, Op, action, group, node, substitute
from cka.programs.explore.product import network
from support import NO_PSTAR, REGULAR, load, random_term, settle
from support.naive_products import Runs, Written, names_in, nfa_of

RANDOMS = st.randoms(use_true_random=True)
PARTS = """
automaton Gambles { start: s  final: ok  s -> ok : a  s -> stuck : a }
automaton Sure { start: s  final: ok  s -> t : a  t -> ok : g }
automaton Endless { start: s  s -> c : enter  c -> s : leave }
automaton Slips { start: s  final: s  s -> stuck : 1 }
let lock_{k} = (take_{1, k}.put_{1, k} + take_{2, k}.put_{2, k})*
let worker_{i, x, y} = (take_{i, x}.take_{i, y}.work.put_{i, y}.put_{i, x})*
automaton Dead = worker_1_1_2 || worker_2_2_1 under lock_1, lock_2 showing work
automaton Free = a* || b*
"""


def random_written(choose, name):
    labels = ["a", "a", "b", "c", "", "ab"]
    edges = [
        (choose.randrange(3) if at else 0, choose.choice(labels), choose.randrange(3))
        for at in range(choose.randint(1, 4))
    ]
    finals = choose.sample(range(3), choose.choice([0, 1, 2, 3, 3]))
    lines = [f"{at} -> {to} : {'<a,b>' if label == 'ab' else label or 1}" for at, label, to in edges]
    final = f"final: {', '.join(map(str, finals))}" if finals else ""
    return f"automaton {name} {{ start: 0 {final}\n{' '.join(lines)} }}\n", Written(edges, finals)


def random_composed(choose, name, named, size):
    def part(size, ops, letters):
        return substitute(random_term(choose, size, ops, letters), {action("z"): ZERO})

    letters = [*"aabbcdz", *named, *named]
    threads = group(
        Op.PAR,
        [
            part(choose.randint(1, size), NO_PSTAR, letters),
            *choose.choice([[], [], [part(2, REGULAR, letters)], [part(3, REGULAR, "de")]]),
        ],
    )
    resources = [
        node(Op.STAR, (part(choose.randint(1, 3), REGULAR, letters),)) for _ in range(choose.randint(0, 1))
    ]
    names = sorted(names_in(threads, named))
    shown = choose.sample(names, choose.randint(1, len(names))) if names else []
    text = f"automaton {name} = {threads}"
    text += f" under {resources[0]}" if resources else ""
    text += f" showing {', '.join(shown)}" if shown else ""
    return f"{text}\n", Runs(threads, resources, named, shown)


def actions_in(result):
    return len(result.witness["events"]) if result.verdict == "refuted" else None


@settings(max_examples=120)
@given(RANDOMS)
def test_nested_automata_agree_with_trying_every_step(choose):
    named = {}
    text, named["G"] = random_written(choose, "G")
    inner, composed = random_composed(choose, "H", named, 3)
    if len(composed.moves) <= 6:
        named["H"] = composed
    outer, runs = random_composed(choose, "A", named, 4)
    module, shown = load(text + inner + outer), sorted(runs.shown)
    term = node(Op.STAR, (random_term(choose, choose.randint(1, 6), NO_PSTAR, shown or "x"),))
    monitor = nfa_of(term)

    blocks = settle("A never blocks", module=module)
    assert actions_in(blocks) == runs.fewest_actions((), monitor, lambda at, _: at not in runs.live), (
        text + inner + outer
    )
    follows = settle(f"A follows {term}", module=module)
    assert actions_in(follows) == runs.fewest_actions(shown, monitor, lambda _, seen: not seen), (
        text + inner + outer
    )
    outside = runs.fewest_actions(
        shown, monitor, lambda at, seen: at in runs.complete and monitor.end not in seen
    )
    assert settle(f"A <= {term}", module=module).verdict == ("proved" if outside is None else "refuted")


@settings(max_examples=60)
@given(RANDOMS)
def test_a_written_automaton_blocks_if_a_path_leads_nowhere(choose):
    text, written = random_written(choose, "G")
    runs = Runs(action("G"), [], {"G": written})
    fewest = runs.fewest_actions((), nfa_of(ZERO), lambda at, _: at not in runs.live)
    verdict = settle("G never blocks", module=load(text)).verdict
    assert verdict == ("proved" if fewest is None else "refuted")


@settings(max_examples=50)
@given(RANDOMS)
def test_a_pass_warns_of_just_the_threads_that_never_move(choose):
    threads = [node(Op.STAR, (random_term(choose, 3, REGULAR, own),)) for own in ("ab", "cd", "ef")]
    resources = [node(Op.STAR, (random_term(choose, 3, REGULAR, "abcdefz"),)) for _ in range(2)]
    lets = "".join(f"let t{at} = {thread}\n" for at, thread in enumerate(threads))
    module = load(f"{lets}automaton A = t0 || t1 || t2 under {resources[0]}, {resources[1]}")
    result, possible = (
        settle("A never blocks", module=module),
        Runs(group(Op.PAR, threads), resources).possible(),
    )
    idle = [
        result.verdict == "proved" and bool(names_in(thread, {})) and possible.isdisjoint(own)
        for thread, own in zip(threads, ("ab", "cd", "ef"), strict=True)
    ]
    assert [f"`t{at}`" in " ".join(result.warnings) for at in range(3)] == idle


@pytest.mark.parametrize(
    ("parts", "query", "word"),
    [
        ("(work + error.0)*", "follows work*", "error"),
        ("0.error", "follows 1", None),
        ("a.b + a.0", "never blocks", None),
        ("a.b under a.b.0", "follows a", "a.b"),
        ("Endless || Endless", "follows (enter.leave)*", "enter.enter"),
        ("Endless^<2>", "follows (enter.leave)*^<2>", None),
        ("Endless[c]", "follows enter", "leave"),
        ("Gambles.b", "never blocks", "a"),
        ("Gambles*", "never blocks", "a"),
        ("Gambles + a", "never blocks", "a"),
        ("Gambles || a*", "never blocks", "a"),
        ("Sure^2", "never blocks", None),
        ("(x.y)[y := Gambles]", "never blocks", "x.a"),
        ("Gambles[a := x.y]", "never blocks", "x"),
        ("Gambles[a := 1]", "never blocks", "1"),
        ("Sure[a := Gambles]", "never blocks", "a"),
        ("Sure[g := x.y + x.w] under 1 + z.w", "never blocks", None),
        ("a under Gambles", "never blocks", "a"),
        ("Sure || a.c under a.g.a.c", "never blocks", "a"),
        ("(a.b + a.c) || Sure[a := x] under 1 + z.c", "never blocks", None),
        ("Slips + c", "never blocks", "1"),
        ("Dead || tick*", "never blocks", "take_1_1.take_2_2"),
        ("Dead || take_1_1 under take_1_1", "follows work* || take_1_1", None),
        ("work* under Dead", "never blocks", "1"),
        ("Free under (a.b)*", "never blocks", None),
        ("Free.c", "follows (a + b)*.c", "a.b"),
    ],
)
def test_a_part_keeps_its_runs_and_an_automaton_its_choices(parts, query, word):
    result = settle(f"A {query}", module=load(f"{PARTS}automaton A = {parts}"))
    assert result.verdict == ("refuted" if word else "proved")
    assert (result.witness and result.witness["word"].replace(" || ", ".")) == word


def test_a_run_is_told_by_its_outermost_threads_and_silent_moves_are_free():
    module = load("""
        automaton Slow { start: 0  0 -> 1 : 1  1 -> 2 : 1  2 -> 3 : 1  3 -> 4 : bad }
        let boss = (x || y).go
        automaton A = boss || (Slow + a.b.bad) under 1 + z.y showing bad
        automaton B = boss || bad under x.y.go.bad showing bad
    """)
    assert settle("A follows 1", module=module).witness["word"] == "bad"
    result = settle("B follows 1", module=module)
    assert result.message.splitlines()[1:] == ["  boss: x.y.go", "  bad: bad"]
    assert result.witness["threads"] == ["boss", "bad"]
    assert result.witness["events"][0] == {"step": 0, "action": "x", "thread": "boss", "shown": False}


@pytest.mark.parametrize("query", ["follows (p.v)*^<2>", "never blocks"])
def test_equal_threads_are_not_told_apart(query):
    result = settle(f"A {query}", module=load("automaton A = (p.v)*^<40> under (p.v)*^<2>"))
    assert result.verdict == "proved"
    assert int(result.message.split()[1]) < 20


def test_a_resource_is_built_only_as_far_as_the_threads_take_it():
    module = load("automaton A = (p_1.v_1.p_2.v_2)* under par((p_{i}.v_{i})* for i in 1..40) showing p_1")
    assert settle("A follows p_1*", module=module).verdict == "proved"


def test_states_of_several_blocks(monkeypatch):
    monkeypatch.setattr(network, "_BLOCK", 2)
    chain = "automaton A = par(a_{i}.b_{i} for i in 1..4) under each(b_{i}.a_{i + 1} for i in 1..3)"
    assert settle("A = seq(a_{i}.b_{i} for i in 1..4)", module=load(chain)).verdict == "proved"
    assert settle("A never blocks", module=load(chain)).verdict == "proved"
    assert settle("A never blocks", module=load(f"{chain}, b_4.b_3")).verdict == "refuted"


def checked(text):
    Path("a.cka").write_text(text, encoding="utf-8")
    return check("a.cka", strict=True)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("automaton A = wroker_1_1_2 || b", "did you mean `worker_1_1_2`?"),
        ("automaton A = worker1_1_2^<2>", "did you mean `worker_1_1_2`?"),
        ("automaton A = worker_1_2", "takes 3 indices"),
        ("automaton A = a under lock", "takes 1 index"),
        ("automaton A = a under gamble", "did you mean `Gambles`?"),
        ("automaton A { start: idel  idle -> idle : a }", "did you mean `idle`?"),
        ("automaton A { start: idle  final: doen  idle -> done : a }", "did you mean `done`?"),
        ("theorem t: Dead follows (work + put_1_1)*", "`Dead` hides `put_1_1`"),
        ("automaton A = Dead || b theorem t: A follows (work + b + put_1_1)*", "`Dead` hides `put_1_1`"),
    ],
)
def test_a_slip_is_an_input_error(text, reason):
    (error,) = checked(PARTS + text).errors
    assert reason in error.message


@pytest.mark.parametrize(
    "text",
    [
        "automaton A = wroker_1_1_2.1",
        "actions gamble automaton A = gamble",
        "let b_{i} = x automaton A = a_10 || Sur || Gambling",
        "automaton A { start: s  final: state_2  s -> state_1 : a }",
    ],
)
def test_other_names_are_actions_and_states(text):
    assert not checked(f"{PARTS}{text} theorem t: Free = Free").errors


@pytest.mark.parametrize(
    ("automaton", "query", "warning"),
    [
        ("= a* || b* under (z.b)*", "never blocks", "the thread `b*` never moves"),
        ("= (a + b)* under (z.b)*", "follows (a + b)*", "no run of `A` has `b`"),
        ("= (a + error)* under (z.error)* showing error", "follows 1", None),
        ("= a* || error under (z.error)*", "follows a*", None),
        ("= a*", "follows (a + b)*", None),
        ("= a.0.b", "follows a.b", "no run of `A` has `b`"),
        ("= a* || 0.b", "follows a*", "the thread `0.b` never moves"),
        ("{ start: s  final: s  t -> t : a }", "never blocks", "`A` never moves"),
        ("{ start: idle  idle -> bussy : a  busy -> idle : b }", "follows (a.b)*", "no run of `A` has `b`"),
    ],
)
def test_an_empty_pass_draws_a_warning(automaton, query, warning):
    result = settle(f"A {query}", module=load(f"automaton A {automaton}"))
    assert result.verdict == "proved"
    assert [warning in each for each in result.warnings] == ([True] if warning else [])


def test_an_action_that_only_resources_have_draws_a_note():
    report = checked("automaton A = send.recv under (send.(recv + lose))* theorem t: A never blocks")
    assert report.exit_code == 0
    assert "only resources have `lose`" in report.results[0].notes[0]


@pytest.mark.parametrize(
    ("subject", "is_idle"),
    [
        ("Stuck || tick*", True),
        ("Stuck.stop", True),
        ("(go* || (take.put)*).stop under (put.take)*", True),
        ("Free || tick* under (put.take)*", True),
        ("Free || tick*", False),
        ("Quiet || tick*", False),
        ("Free[take := grab] || tick*", False),
        ("go || par(work_{i} for i in n..n - 1)", False),
    ],
)
def test_a_thread_that_never_moves_draws_a_warning_wherever_it_stands(check, subject, is_idle):
    report = check(f"""
        automaton Stuck = go* || (take.put)* under (put.take)*
        automaton Free = go* || (take.put)*
        automaton Quiet = go* || (take.put)* showing go
        for n in 1..1 {{ automaton A = {subject} }}
        theorem t: A never blocks
    """)
    (result,) = report.results
    assert result
    assert ["never moves" in warning for warning in result.warnings] == ([True] if is_idle else [])
