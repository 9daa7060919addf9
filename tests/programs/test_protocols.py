"""Threads under shared resources, and the queries `follows` and `never blocks`."""

import json
from pathlib import Path
from unittest.mock import patch
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka import InputError, check
from cka.core.claims import Options
from cka.core.errors import InternalError
from cka.core.products import product_in, product_of
from cka.core.terms import Op, action, actions, group, node
from cka.programs.explore import protocols, queries
from cka.programs.explore.product.network import Network
from cka.run.loader import Loader, read_claim
from cka.run.tasks import run_task
from support import REGULAR, ROOT, load, random_term, settle
from support.commands import cli
from support.naive_products import Runs, nfa_of

RANDOMS = st.randoms(use_true_random=True)
STUDIES = ROOT / "proofs" / "studies"


def random_product(choose):
    """Mostly threads with actions of their own, which the reduction needs; sometimes ones that share them."""
    owned = choose.choice([["ab", "cd"], ["ab", "cd", "ef"], ["ab", "cd", "e"], ["ab", "bc"], ["abc"]])
    ops = (*REGULAR, Op.SEQ, Op.PAR) if len(owned) < 3 else (*REGULAR, Op.SEQ)
    threads = group(
        Op.PAR, [random_term(choose, choose.randint(2, 12 // len(owned) + 1), ops, own) for own in owned]
    )
    letters = "".join(owned)
    resources = [
        node(Op.STAR, (random_term(choose, choose.randint(3, 5), ops, choose.sample(letters, 3)),))
        for _ in range(choose.randint(0, 3))
    ]
    names = sorted(each.label for each in actions(threads))
    shown = choose.sample(names, choose.randint(1, len(names))) if names else []
    text = f"automaton A = {threads}"
    text += f" under {', '.join(map(str, resources))}" if resources else ""
    text += f" showing {', '.join(shown)}" if shown else ""
    return load(text), Runs(threads, resources), shown


def actions_in(result):
    return len(result.witness["events"]) if result.verdict == "refuted" else None


@settings(max_examples=250)
@given(RANDOMS)
def test_both_queries_and_the_language_agree_with_trying_every_step(choose):
    module, runs, shown = random_product(choose)
    term = random_term(choose, choose.randint(1, 7), (*REGULAR, Op.PAR), shown or "a")
    term = node(Op.STAR, (term,)) if choose.random() < 0.7 else term
    monitor = nfa_of(term)

    with patch.object(protocols, "NETWORK_STATES", choose.choice([protocols.NETWORK_STATES, (0, 0)])):
        blocks = settle("A never blocks", module=module)
    assert actions_in(blocks) == runs.fewest_actions((), monitor, lambda state, _: state not in runs.live)
    follows = settle(f"A follows {term}", module=module)
    assert actions_in(follows) == runs.fewest_actions(shown, monitor, lambda _, watched: not watched)
    assert {blocks.verdict, follows.verdict} <= {"proved", "refuted"}

    outside = runs.fewest_actions(
        shown, monitor, lambda at, seen: at in runs.complete and monitor.end not in seen
    )
    assert settle(f"A <= {term}", module=module).verdict == ("proved" if outside is None else "refuted")


@settings(max_examples=60)
@given(RANDOMS)
def test_the_language_has_each_complete_run_in_every_theory(choose):
    module, runs, shown = random_product(choose)
    state, steps = runs.start, []
    while state in runs.live and (state not in runs.complete or choose.random() < 0.7) and len(steps) < 40:
        options = [(step, to) for step, to in runs.moves[state] if to in runs.live]
        if not options:
            break
        step, state = choose.choice(options)
        steps.append(group(Op.PAR, [action(name) for name, _ in step if name in shown]))
    for theory in ("cka", "pomset", "lockstep", "interleaving"):
        if state in runs.complete:
            assert settle(f"{group(Op.SEQ, steps)} <= A", theory, module).verdict == "proved"
        elif not runs.live:
            assert settle("A = 0", theory, module).verdict == "proved"


@pytest.mark.parametrize("name", ["protocols", "resources"])
def test_the_known_cases_pass(name):
    assert check(ROOT / "tests" / "cases" / f"{name}.cka", strict=True).exit_code == 0


@pytest.mark.parametrize(
    ("text", "claim", "theory", "word"),
    [
        # Only the step rules out the futures with `d`.
        ("= (a || b).c + a.b.d + b.a.d under 1 + z.c", "never blocks", "cka", "a || b"),
        ("= (a || b).c + a.b.d + b.a.d under 1 + z.c", "never blocks", "interleaving", None),
        ("= a || b", "follows a.b + b.a", "cka", "a || b"),
        ("= a || b", "follows a.b + b.a", "interleaving", None),
        ("= a || b under a.b + b.a", "follows a.b + b.a", "cka", None),
        ("= a.b showing b", "follows 0", "cka", "1"),
        ("= a.b under 0", "follows 0", "cka", "1"),
        ("= a.b under (b.a)[a := 1]", "never blocks", "cka", None),
        ("{ start: 0 final: 1  0 -> 1 : a  0 -> 2 : b }", "follows a", "cka", "b"),
        ("{ start: 0 final: 1  0 -> 1 : <a,b> }", "follows a.b + b.a", "cka", "a || b"),
        ("{ start: 0 final: 1  0 -> 1 : <a,b> }", "follows a.b + b.a", "interleaving", None),
        ("{ start: 0 final: 1  0 -> 1 : <a,b> }", "follows a.b", "interleaving", "b"),
    ],
)
def test_the_edges_of_the_definition(text, claim, theory, word):
    result = settle(f"A {claim}", theory, load(f"automaton A {text}"))
    assert (result.verdict, result.witness and result.witness["word"]) == (
        "refuted" if word else "proved",
        word,
    )


@pytest.mark.parametrize(
    ("text", "claim"),
    [
        ("automaton R { start: 0 final: 0  0 -> 1 : a } automaton A = a + b under R", "A = b"),
        ("automaton R = a.c showing c automaton A = c.a under R", "A = c.a"),
        ("automaton A = a.b under a.b showing b", "A[a := 0] = b"),
        ("automaton A = a.b", "A[a := c] = c.b"),
        ("let under = a automaton A = under under under", "A = a"),
    ],
)
def test_a_resource_restricts_what_it_mentions_and_a_substitution_only_what_is_shown(text, claim):
    assert settle(claim, module=load(text)).verdict == "proved"


@pytest.mark.parametrize(
    ("file", "claim"),
    [
        ("peterson", "Peterson = one_at_a_time_2"),
        ("ticket_lock", "Lock_2_2 <= one_at_a_time_2"),
        ("bounded_buffer", "Buffer_2 <= (put.get)*^<2>"),
    ],
)
def test_a_claim_about_a_small_product_is_certified_given_that_product(file, claim):
    result = settle(claim, module=Loader().load(STUDIES / f"{file}.cka"), certified=True)
    assert result.evidence == "kernel"
    assert result.message.startswith("given the automaton that was built")


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (
            "let t = x.p.q let u = q'.p' let r = (p.q + p'.q')*.(1 + p) automaton A = t || u under r",
            ["no run at all can be completed", "t has finished", "u waits for q', which r refuses"],
        ),
        ("let r = a.b automaton A = a under r", ["a has finished", "r cannot end here: it waits for b"]),
        ("let t = a*.b automaton A = t under 1 + z.b", ["for ever", "t can do a, or waits for b, which"]),
        ("let t = p.v.q automaton A = t^<2> under p.v.q", ["t^<2> (2) waits for p, which p.v.q refuses"]),
    ],
)
def test_a_deadlock_says_what_each_part_waits_for(text, lines):
    message = settle("A never blocks", module=load(text)).message
    assert all(line in message for line in lines), message


@pytest.mark.parametrize(
    ("text", "column", "reason"),
    [
        ("automaton A = a || b<*>", 20, "`b<*>` has `<*>`"),
        ("let r = a<*> automaton A = a under r", 36, "`r` has `<*>`"),
        ("automaton A = enter showing entre", 29, "has the action `entre`; did you mean `enter`?"),
        ("let x = a.b automaton A = x showing x", 37, "only an action can be shown"),
        ("tests p automaton A = a under p", 31, "cannot have a test"),
        ("automaton A = a || b tests p theorem t: p.A = A", 41, "not allowed in `kat`"),
        ("theory kat automaton A = a || b theorem t: A follows a", 44, "not allowed in `kat`"),
        ("let x = a theorem t: x never blocks", 22, "make one with `automaton A = x`"),
        ("system S { X >= a*.X } let x = S[X] theorem t: x follows a", 48, "is not an automaton"),
        ("automaton A = a theorem t: A halts", 30, "takes `follows`, `never blocks`"),
        ("automaton A = a theorem t: A follows a within 3", 47, "drop `on` and `within`"),
        ("machine M { start: s } theorem t: M never blocks", 37, "only an automaton takes this"),
    ],
)
def test_bad_input_is_named(text, column, reason):
    Path("a.cka").write_text(text)
    (error,) = check("a.cka").errors
    assert reason in error.message
    assert error.column == column


def test_a_resource_that_shares_no_action_draws_a_note():
    Path("a.cka").write_text(
        "let lock = (tkae.pt)* automaton A = take.put under lock theorem t: A never blocks"
    )
    report = check("a.cka", strict=True)
    assert report.exit_code == 0
    assert "the resource `lock` of `A` shares no action" in report.results[0].notes[0]


@pytest.mark.parametrize("claim", ["A follows a_1*", "A <= 1"])
def test_a_large_product_says_how_far_it_has_got(claim):
    class StoppedError(Exception):
        pass

    def stop_at_a_count(outcome):
        if "000 states" in outcome.message:
            raise StoppedError(outcome.message)

    module = load("automaton A = par((a_{i}.b_{i})* for i in 1..14) showing a_1")
    with pytest.raises(StoppedError, match="2,000 states of A"):
        run_task(read_claim(claim, "cka", module).task, Options(engine="native"), stop_at_a_count)


@pytest.mark.parametrize(
    ("owner", "name", "claim", "run"),
    [
        (queries.BlockingSearch, "some_run", "A never blocks", "a"),  # it can be completed
        (queries.BlockingSearch, "some_run", "A never blocks", "ba"),  # the resource refuses it
        (queries, "violating_run", "Twins follows a.b", "a"),
        (queries, "violating_run", "Twins follows a.b", "b"),
        (queries, "violating_run", "B follows a", "b"),
        (queries, "blocked_path", "B never blocks", "a"),
    ],
)
def test_a_wrong_run_fails_its_re_check(monkeypatch, owner, name, claim, run):
    module = load(
        "automaton A = a || b under a.b automaton B { start: 0 final: 1  0 -> 1 : a }"
        "automaton Twins = a || b under a.b.c^<6>"
    )
    network = Network(product_of(product_in(module.scope.definitions()["A"].args[0])))
    states = (
        {"a": network.moves(network.start)[0][1], "b": network.start} if claim[0] != "B" else {"a": 1, "b": 1}
    )
    monkeypatch.setattr(owner, name, lambda *_: [((action(each),), states[each]) for each in run])
    with pytest.raises(InternalError, match="failed its re-check"):
        run_task(read_claim(claim, "cka", module).task, Options())


def test_the_drawing_has_a_lane_for_each_thread():
    pytest.importorskip("pygraphviz")
    run = cli("prove", "--load", STUDIES / "peterson.cka", "Polite never blocks", "--draw", "a.svg", "--json")
    assert json.loads(run.stdout)["results"][0]["witness"]["word"] == "raise_0.raise_1"
    texts = {each.text: each.get("x") for each in ElementTree.parse("a.svg").iterfind(".//{*}text")}
    assert texts["polite_0"] == texts["raise_0"] != texts["raise_1"] == texts["polite_1"]


def test_solve_and_automaton_take_a_product():
    file = STUDIES / "peterson.cka"
    assert cli("solve", file, "Peterson").stdout == "start = (enter_0.leave_0 + enter_1.leave_1)*\n"
    module = load(cli("automaton", file, "Peterson").stdout)
    assert settle("A = (enter_0.leave_0 + enter_1.leave_1)*", module=module).verdict == "proved"
    assert "did you mean `Peterson`" in cli("automaton", file, "Petersen").stderr


def test_a_query_cannot_be_cited():
    with pytest.raises(InputError, match="checked automatically"):
        read_claim("A never blocks by A1", "cka", load("automaton A = a"))
    result = settle("a = a.1 by t", module=load("automaton A = a theorem t: A never blocks"))
    assert "a claim about runs" in result.message
