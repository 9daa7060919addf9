import json
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.core.fuel import Fuel
from cka.core.outcomes import Proved
from cka.machines.all_time.abstractions import backward
from cka.machines.all_time.closure import close
from cka.machines.all_time.loops import Reachable
from cka.machines.all_time.proofs import AllTimeProver
from cka.machines.model.machines import Inputs, Path, Stretch
from cka.machines.semantics.inputs import only, words_of
from cka.machines.semantics.invariants.control_graph import ControlGraph
from cka.machines.semantics.invariants.loops import Loop
from cka.machines.semantics.invariants.n_grams import NGrams
from cka.machines.semantics.runs import Target, runs
from cka.run.machine_files import machine_from
from cka_encodings import unrolling
from support import CASES, load, rows, settle
from support.beavers import halts, tree
from support.budgets import at_deepest_bound, fuel_or_discard
from support.commands import cli
from support.random_machines import block, machine_of, random_machine

seeds = st.randoms(use_true_random=True)
KNOWN = rows(CASES / "beavers.tsv")
EASY = ("cycler", "translated cycler", "loop", "backward reasoning", "n-gram CPS radius")


def standard(text):
    return machine_from(text, None).machine


def is_short(row):
    return bool(row["steps"]) and int(row["steps"]) < 5_000_000


def known(keep):
    return pytest.mark.parametrize("row", list(filter(keep, KNOWN)), ids=lambda row: row["machine"])


@known(is_short)
def test_known_machines_that_halt(row):
    module, steps = load(f'machine M = "{row["machine"]}"'), int(row["steps"])
    assert settle(f"M halts within {steps - 1}", module=module).verdict == "refuted"
    witness = settle(f"M never halts within {steps}", module=module).witness
    assert witness["steps"] == steps
    assert row["ones"] in ("", str(len(witness["tape"][0].replace("_", ""))))


@known(lambda row: row["class"].startswith(EASY))
def test_known_machines_that_plainly_never_halt(row):
    module = load(f'machine M = "{row["machine"]}"')
    assert settle("M never halts", module=module).verdict == "proved"
    assert settle("M halts", module=module).witness["kind"] == "loop"


@known(lambda row: not is_short(row) and not row["class"].startswith(EASY))
def test_known_machines_that_are_hard(row):
    """Each outlasts a short bound. A short search may prove that one never halts only if that is known."""
    outcome = settle("M never halts within 5000", module=load(f'machine M = "{row["machine"]}"'))
    assert (outcome.verdict, outcome.complete) == ("proved", False)
    outcome = halts(row["machine"], rounds=3)
    assert outcome is None or (isinstance(outcome, Proved) and row["result"] == "never")


def test_the_two_state_busy_beaver():
    fates = dict(tree(2))
    assert max(fate for fate in fates.values() if isinstance(fate, int)) == 6
    for text, fate in fates.items():
        assert fate is not None
        outcome = halts(text)
        assert outcome.witness.record.steps == fate if isinstance(fate, int) else isinstance(outcome, Proved)


TARGETS = [Target("halted"), Target("accepted"), Target("any time", 1)]
INPUTS = [Inputs(), only("101"), Inputs((Stretch("01", 2),), shortest=0)]


def hit(machine, inputs, target, bound=40):
    def search(bound, fuel):
        return any(any(runs(machine, text, bound, target, fuel=fuel)) for text in words_of(inputs))

    return at_deepest_bound(search, bound, 20_000)


@settings(max_examples=200)
@given(seeds, st.sampled_from(TARGETS), st.sampled_from(INPUTS))
def test_what_a_run_does_is_never_proved_impossible(random, target, inputs):
    machine = machine_of(block(random_machine(random, deterministic=random.random() < 0.6)))
    assert not (AllTimeProver(machine).never(inputs, target, 8000, 0) and hit(machine, inputs, target))


@settings(max_examples=100)
@given(seeds, st.text("01", max_size=3))
def test_a_machine_that_halts_has_no_endless_run(random, text):
    machine = machine_of(block(random_machine(random, deterministic=random.random() < 0.7)))
    if AllTimeProver(machine).endless(Path(text, 0), 4000, 0):
        with fuel_or_discard(20_000) as fuel:
            assert any(runs(machine, text, 60, Target("running"), fuel=fuel))


@settings(max_examples=300)
@given(seeds)
def test_the_loop_checker_accepts_no_halting_machine(random):
    machine = machine_of(block(random_machine(random, deterministic=True)))
    for path, _ in runs(machine, "0110", 40, Target("halted")):
        ends = range(1, path.steps + 1)
        assert not any(Loop(Path("0110", end), start).holds(machine) for end in ends for start in range(end))


def test_each_checker_needs_every_part_of_its_finding():
    def graph(text):
        return ControlGraph(standard(text), Inputs(), Target("halted"), Fuel())

    grams = NGrams(graph("0RB---_1LA0LA"), 1, 0)
    found = close(grams, Fuel(), grams.forbids)
    assert grams.flaw(found) is None
    for field, members in found._asdict().items():
        for member in members:
            smaller = found._replace(**{field: [each for each in members if each != member]})
            assert "missing" in grams.flaw(smaller)
    found = backward(barred := graph("1RB0LA_1LA---"), Fuel())
    assert found.holds(barred)
    assert not any(found._replace(patterns=found.patterns - {each}).holds(barred) for each in found.patterns)
    reachable = Reachable(cycler := standard("1RB---_0LB1RB"), "", Target("halted"))
    reachable.explore(Fuel())
    found = reachable.closed()
    assert found.holds(cycler, Target("halted"))
    assert not found.holds(cycler, Target("any time", 1))
    for at in range(len(found.members)):
        assert not found._replace(members=found.members[:at] + found.members[at + 1 :]).holds(
            cycler, Target("halted")
        )


MACHINES = """
machine Skip { start: p final: z   p -> p : read 0 into 1   p -> z : read 1 into 1 }
machine Maybe { start: p final: z   p -> p : do a [_] / [1] R   p -> z : do b [_] / [_] S }
machine Erase { kind: classical start: p final: z
  p -> q : do a [0] / [eps] R   q -> q : do a [0] / [eps] R   q -> r : do a [_] / [1] L   r -> z : do a [_] / [_] S }
machine Server { start: p final: z   p -> q : do ask [*] / [1] R
  q -> p : do tell [*] / [*] S  q -> q : do log [*] / [*] S }
machine Retry { start: s final: z   s -> t : do send [_] / [1] R   s -> z : do quit [_] / [_] S
  t -> z : do ack [_] / [_] S   t -> s : do lost [_] / [_] S }
machine Scribble { start: s final: z   s -> s : do a [_] / [0] R   s -> s : do a [_] / [1] R
  s -> s : do a [_] / [_] R }
"""


@pytest.mark.parametrize(
    ("claim", "verdict", "kind"),
    [
        ('Skip never accepts on "0{300}1"', "refuted", "run"),
        ('Skip halts on "0{300}1"', "proved", None),
        ("Maybe never halts", "refuted", "run"),
        ("Maybe halts", "refuted", "loop"),
        ("Retry halts", "refuted", "loop"),
        ("Scribble never accepts", "proved", None),
        ("Maybe always accepts", "refuted", "loop"),
        ("Maybe refines a*.b", "proved", None),
        ("Maybe performs a.a", "refuted", "input"),
        ('Erase never halts on "0{300}"', "refuted", "run"),
        ("Server follows (ask.log*.tell)* on length <= 50", "proved", None),
        ("Server follows (ask.tell)*", "refuted", "run"),
        ("Server accepts on length 3", "refuted", "input"),
        ("Server never reaches z on length <= 50", "proved", None),
    ],
)
def test_claims_about_all_time(claim, verdict, kind):
    outcome = settle(claim, module=load(MACHINES))
    assert (outcome.verdict, outcome.witness and outcome.witness["kind"], outcome.warnings) == (
        verdict,
        kind,
        [],
    )


@pytest.mark.parametrize(
    ("claim", "verdict", "complete"),
    [
        ("Maybe accepts", "proved", False),
        ("Maybe halts", "refuted", False),
        ("Server never halts on length <= 2", "proved", False),
        ('Skip halts on "001"', "proved", True),
    ],
)
def test_a_huge_bound_is_not_run_to_its_end(claim, verdict, complete):
    outcome = settle(f"{claim} within {10**15}", module=load(MACHINES))
    assert (outcome.verdict, outcome.complete) == (verdict, complete)


LATE = """
machine Late { start: s final: f  s -> s : read 0 into 1  s -> f : read 1 into 1  s -> s : read _ into 1 }
machine Soon { start: s final: f  s -> s : read 0 into 1  s -> f : read 1 into 1  s -> f : read _ into 1 }
machine Fan { start: s final: f  s -> w : read 0 into 1  s -> f : read 1 into 1
  w -> w : do a [*] / [0] R  w -> w : do a [*] / [1] R }
"""


QUERIES = [
    "never accepts", "never halts", "never reaches f", "halts", "always accepts", "accepts", "reaches f",
    "performs 1", "refines a", 'outputs "1"', "agrees with Soon",
]  # fmt: skip


@pytest.mark.parametrize(
    ("query", "within", "engine"),
    [
        *product(QUERIES, [60_000], ["native", "z3"]),
        *product(QUERIES, [1_000_000], ["native"]),
        *product(["never accepts", "halts"], [1_000_000], ["z3"]),
    ],
)
def test_a_large_bound_hides_no_short_counterexample(query, within, engine):
    outcome = settle(f'Late {query} on "0{{300}}?" within {within}', module=load(LATE), engine=engine)
    assert (outcome.verdict, outcome.complete) == ("refuted", False)


def test_the_many_runs_on_one_input_hide_no_counterexample_on_the_next():
    outcome = settle('Fan never accepts on "?" within 100', module=load(LATE), engine="native")
    assert (outcome.witness["input"], outcome.complete) == ("1", False)


def test_a_verdict_stands_if_the_formula_for_complete_is_too_large(monkeypatch):
    monkeypatch.setattr(unrolling, "MOST_GATES", 200)
    monkeypatch.setattr("cka.machines.engines.attempts.LAST_EFFORT", 1000)
    module = load('machine M = "1RB1LC_1RC1RB_1RD0LE_1LA1LD_1RZ0LA"')
    outcome = settle("M never reaches B within 100000000", module=module, engine="z3")
    assert (outcome.verdict, outcome.complete) == ("refuted", None)


def test_a_machine_that_never_accepts_refines_vacuously():
    assert "vacuously" in settle("Server refines 0", module=load(MACHINES)).warnings[0]


def test_a_loop_witness_is_json():
    load('machine M = "1RB1RZ_0RC1LB_1LA0RB"')
    witness = json.loads(cli("prove", "M halts", "--load", "machines.cka", "--json").stdout)["results"][0][
        "witness"
    ]
    assert (
        witness.items() >= {"kind": "loop", "input": "", "method": "translated cycle", "period": 10}.items()
    )
