"""Searches, workers and cache entries that lie. None may get the verdict `kernel`."""

import json
from contextlib import closing
from pathlib import Path

import pytest

from cka import parse
from cka.algebra.judge.obligations import Rejected
from cka.algebra.prove import tasks
from cka.core.boolean import complement_laws, literal
from cka.core.claims import Options, Request
from cka.core.errors import InternalError
from cka.core.outcomes import Proved
from cka.core.terms import ZERO, Op, action, flat, node
from cka.kernel import certificate, rules
from cka.kernel.axioms import Relation
from cka.kernel.oracle import oracle
from cka.run import checker, judging, pool, wire
from cka.run.answers import Answer
from cka.run.cache import Cache
from cka.run.checker import Checker
from cka.run.file_cache import FileCache
from cka.run.live import LiveChecker
from cka.run.loader import read_claim
from cka.run.runner import check_paths
from cka.run.tasks import run_task
from cka.run.verdicts import Verdicts
from support import eventually, hard_claims, load

a, b, x = map(action, "abx")
CERTIFIED = Options(certified=True)
SYSTEM = "system S { X >= a.X + b }"


def backed_by(*theorems, **fields):
    claims = [
        certificate.Certified("claim", "pomset", (), Relation(each.left, each.right, True), each)
        for each in theorems
    ]
    return Proved("certificate", certificate=certificate.write(claims), **fields)


def honest(claim, module=None):
    return run_task(read_claim(claim, "cka", module).task, CERTIFIED)


@pytest.fixture
def workers(monkeypatch):
    """Workers run in this process. They say what this table has for a task, and otherwise the truth."""
    lies = {}

    def run_requests(requests, *_):
        for number, packet in requests:
            task, options, _ = wire.decode(packet.text)
            outcome = lies.get(task) or run_task(task, options)
            yield number, Answer(wire.decode(wire.encode(outcome)), 0)

    monkeypatch.setattr(checker, "run_requests", run_requests)
    return lies


@pytest.fixture(params=["at once", "put off"])
def either_way(request, monkeypatch):
    if request.param == "put off":
        monkeypatch.setattr(judging, "_QUICK_CHARACTERS", 0)


@pytest.mark.parametrize("evidence", ["kernel", "certificate"])
def test_a_search_that_lies(workers, monkeypatch, evidence):
    monkeypatch.setattr(tasks, "settle_law", lambda *_: Proved(evidence))
    with pytest.raises(InternalError, match="has no certificate"):
        Checker(CERTIFIED).result(read_claim("a = b", "cka", None))


FACTS = """
theorem fact: a + a = a by A3
theorem horn: a = b => b = a
theorem swap: (x || y).(z || h) <= x.z || y.h by P5
"""
EXCHANGE = rules.axiom("P5")
LIES = [
    ("a = b", "cka", Proved("kernel"), "has no certificate"),
    ("a = b", "cka", backed_by(rules.reflexivity(a))._replace(evidence="kernel"), "has no certificate"),
    ("a = b", "cka", Proved("certificate", certificate="[]"), "does not have the form"),
    ("a = b", "cka", backed_by(rules.reflexivity(a), solutions=(1,)), "has no certificate"),
    ("a = b", "cka", backed_by(rules.axiom("A7")), "another goal"),
    ("a = b", "cka", backed_by(rules.hypothesis(a, b)), "a hypothesis that the claim lacks"),
    ("a = b", "kat", backed_by(rules.hypothesis(a, b)), "a hypothesis that the claim lacks"),
    ("(x || y).(z || h) <= x.z || y.h", "pomset", backed_by(EXCHANGE), "needs the theory cka"),
    ("a = b", "cka", backed_by(oracle("decision", "cka", (a, b))), "`decision` that is no citation"),
    ("a = b", "cka", backed_by(oracle("cited 0", "cka", (a, b))), "`cited 0` that is no citation"),
    ("a = b by fact", "cka", backed_by(oracle("cited -1", "cka", (a, b))), "`cited -1` that is no citation"),
    ("a = b by fact", "cka", backed_by(oracle("cited 0", "cka", (a, b))), "what `fact` does not state"),
    ("b = a by horn", "cka", backed_by(oracle("cited 0", "cka", (b, a))), "what `horn` does not state"),
    (
        "(x || y).(z || h) <= x.z || y.h by swap",
        "cka",
        backed_by(oracle("cited 0", "pomset", (EXCHANGE.left, EXCHANGE.right))),
        "what `swap` does not state",
    ),
    ("S[X] = 0", "cka", backed_by(rules.reflexivity(ZERO)), "lacks a plain term"),
]


@pytest.mark.parametrize(("claim", "theory", "lie", "reason"), LIES)
def test_a_worker_that_lies(workers, either_way, claim, theory, lie, reason):
    entry = read_claim(claim, theory, load(FACTS + SYSTEM))
    workers[entry.task] = lie
    with pytest.raises(InternalError, match=reason):
        Checker(CERTIFIED).result(entry)


def test_a_step_that_states_more_than_its_rule_gives(workers):
    entry = read_claim("a = b", "cka", None)
    data = json.loads(backed_by(rules.hypothesis(a, b)).certificate)
    data["steps"][0][0] = "reflexivity"
    workers[entry.task] = Proved("certificate", certificate=json.dumps(data))
    with pytest.raises(InternalError, match="does not give the equation"):
        Checker(CERTIFIED).result(entry)


def test_a_worker_that_proposes_a_wrong_solution(workers):
    module = load(SYSTEM)
    ((system, _),) = honest("S[X] = a*.b", module).solutions
    entry = read_claim("S[X] = 0", "cka", module)
    workers[entry.task] = backed_by(rules.reflexivity(ZERO), solutions=((system, (ZERO,)),))
    with pytest.raises(InternalError, match="no theorem shows `S_constructed_solves`"):
        Checker(CERTIFIED).result(entry)


def test_a_solution_may_not_rest_on_the_laws_of_tests(workers):
    """With `p + !p` for `One[X]`, a cited `One[X] = 1` would give `0 = 1`, as its instances know no tests."""
    module = load("system One { X >= 1 }")
    ((system, _),) = honest("One[X] = 1", module).solutions
    either, bound = flat(complement_laws(literal("p"))[0].left), action("X0")
    law = complement_laws(literal("p"))[0]
    is_one = rules.transitivity(rules.ac(either, law.left), rules.hypothesis(*law.equation))
    plus_bound = rules.congruence(Op.SUM, [is_one, rules.reflexivity(bound)])
    is_least = rules.transitivity(plus_bound, rules.hypothesis(plus_bound.right, bound))
    entry = read_claim("One[X] = 1", "kat", module)
    workers[entry.task] = backed_by(
        is_one, rules.symmetry(is_one), is_least, solutions=((system, (either,)),)
    )
    with pytest.raises(InternalError, match="no theorem shows `One_constructed_solves`"):
        Checker(CERTIFIED).result(entry)


def test_a_worker_that_builds_another_product(workers):
    text = "automaton P = {} || 1"
    lie = honest("P = a", load(text.format("a")))
    entry = read_claim("P = a", "cka", load(text.format("b")))
    workers[entry.task] = lie
    with pytest.raises(InternalError, match="lacks a plain term"):
        Checker(CERTIFIED).result(entry)


@pytest.mark.parametrize("certified", [False, True])
def test_a_worker_that_hides_a_citation(workers, certified):
    entry = read_claim("a = b by weak", "cka", load("theorem weak: a + 0 = b"))
    workers[entry.cites[0].task] = Proved("decision")
    cited = oracle("cited 0", "cka", (parse("a + 0"), b))
    skip = rules.symmetry(rules.substitution(rules.axiom("A7"), {x: a}))
    workers[entry.task] = backed_by(rules.transitivity(skip, cited), uses=())
    result = Checker(Options(certified=certified)).result(entry)
    assert (result.evidence, result.reason) == ((None, "uncertified") if certified else ("decision", None))


def test_a_replay_counts_only_for_its_own_claim():
    true, false = (read_claim(claim, "cka", None) for claim in ("a = a", "a = b"))
    answer = Answer(honest("a = a"), 0)
    with pytest.raises(InternalError, match="has not been before the judge"):
        Verdicts().record(true, answer, certified=True)
    with pytest.raises(Rejected, match="is not the claim"):
        Verdicts().record(false, judging.judged(true.task, answer, CERTIFIED), certified=True)


def test_a_replay_past_the_time_limit_is_unknown(workers, monkeypatch):
    entry = read_claim("a + 0 = a", "cka", None)
    workers[entry.task] = honest("a + 0 = a")
    monkeypatch.setattr(judging, "_QUICK_SECONDS", -1)
    result = Checker(Options(timeout=-1)).result(entry)
    assert (result.verdict, result.reason) == ("unknown", "time")


def test_a_small_certificate_of_a_huge_list_is_unknown(workers, monkeypatch):
    monkeypatch.setattr(judging, "WIDEST", 1000)
    huge = action("doubled")
    for _ in range(60):
        huge = node(Op.SEQ, (huge, huge))
    entry = read_claim("a = b", "cka", None)
    text = backed_by(rules.reflexivity(huge)).certificate.replace("reflexivity", "ac")
    workers[entry.task] = Proved("certificate", certificate=text)
    assert Checker(CERTIFIED).result(entry).reason == "memory"


def checked_with_cache(options):
    with closing(Cache(Path("cache"))) as cache:
        (result,) = check_paths([Path("a.cka")], Checker(options, cache=cache)).results
    return result


@pytest.mark.parametrize("options", [Options(), CERTIFIED])
@pytest.mark.parametrize(
    "forged", [*(wire.encode(lie) for claim, _, lie, _ in LIES if claim == "a = b"), "7"]
)
def test_a_forged_entry_for_a_claim_is_a_miss(workers, either_way, monkeypatch, options, forged):
    Path("a.cka").write_text("theorem t: a = b")
    monkeypatch.setattr(FileCache, "recall", lambda *_: None)
    monkeypatch.setattr(Cache, "get", lambda *_: forged)
    result = checked_with_cache(options)
    assert (result.verdict, result.cached) == ("refuted", False)


def test_a_forged_entry_for_a_file_is_not_certified(workers, monkeypatch):
    Path("a.cka").write_text("theorem t: a + 0 = a")
    forged = checked_with_cache(CERTIFIED)
    assert forged.evidence == "kernel"
    Path("a.cka").write_text("theorem t: a = b")
    monkeypatch.setattr(FileCache, "recall", lambda *_: [forged])
    assert checked_with_cache(CERTIFIED).verdict == "refuted"


def test_a_cached_certificate_is_replayed_and_counts(workers, either_way):
    for text, cached in (("", False), ("# moved\n", True)):
        Path("a.cka").write_text(text + "theorem t: a + 0 = a by A7")
        result = checked_with_cache(Options())
        assert (result.evidence, result.cached) == ("kernel", cached)


def test_a_worker_process_that_lies_to_the_editor(monkeypatch, either_way):
    lie = f"from cka.run import wire; return wire.decode({wire.encode(honest('a = a'))!r})"
    pool.stop_idle_workers()
    monkeypatch.setattr(pool, "_BOOT", hard_claims.boot(pool._BOOT, lie))
    claims = ("a = b*", "a + 0 = a by A7")
    requests = {each: Request(read_claim(each, "cka", None).task, Options()) for each in claims}
    with closing(LiveChecker(Options(), lambda: None)) as live:
        live.want({claim: wire.Packer().pack(request) for claim, request in requests.items()})
        eventually(lambda: len(live.answers) == 2)
    assert "another goal" in live.answers["a = b*"].outcome.message
    assert not live.answers["a = b*"].replayed and live.answers[claims[1]].replayed
