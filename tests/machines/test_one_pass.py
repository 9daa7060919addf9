"""Claims about one-pass machines, against the engines for bounded claims and against plain arithmetic."""

from itertools import product
from random import Random

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from cka.core.fuel import Fuel
from cka.core.outcomes import Proved
from cka.machines.engines.goals import BadRun, Disagreement, MissingRun, WrongOutput, WrongWord, goal_of
from cka.machines.every_input import exploring, transducers
from cka.machines.every_input.exploring import explore, transducer_of
from cka.machines.every_input.transducers import FalseOn, settle_one_pass
from cka.machines.every_input.word_sets import covering
from cka.machines.model.machines import EveryLength, FiniteClaim, Inputs
from cka.machines.semantics.inputs import is_member, laid_out, of_lengths, words_of
from cka.machines.semantics.one_pass.checking import closed_set_flaw, transducer_flaw
from cka.machines.semantics.one_pass.observers import Hits
from cka.machines.semantics.one_pass.questions import Observed, Question
from cka.machines.semantics.one_pass.sources import Source
from cka.machines.semantics.outputs import ending, has_output
from cka.machines.semantics.runs import Target, runs
from cka.run.loader import Loader, read_claim
from support import CASES, load
from support.random_machines import block, machine_of, random_machine

PAIRS = "x: any bits, y: any bits interleaved"


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def claim_of(text, module):
    return read_claim(text, "cka", module).task.claim


def decide(claim):
    return settle_one_pass(claim, "cka", lambda term: term, Fuel())


@pytest.fixture(scope="module")
def zoo():
    return Loader().load(CASES / "zoo" / "every_input.cka")


@pytest.mark.parametrize(
    "text",
    [
        'Div3 decides "(0|1(01*0)*1)*" on every input',
        "Div3 refines (zero + one.(zero.one*.zero)*.one)* on every input",
        'Div3 halts on every input within "n + 1"',
        "Div3 halts on length 5000",
        'Div3Says computes "x % 3 == 0" on x: any bits highest first',
        'Div3Says computes "not x % 3" on x: any bits',
        'Div3Says outputs matching "0|1" on every input',
        f'Add computes "x + y" on {PAIRS}',
        f'Add computes "x + y" on {PAIRS} within "2 * n + 3"',
        f'Add computes "2 * x + 1" on {PAIRS} where "x < y <= x + 1"',
        'Add computes "x + y" on x: 4096 bits, y: 4096 bits interleaved',
        'Slips agrees with Add on matching "(00|01|10|1100)*"',
    ],
)
def test_true_claims_are_proved(zoo, text):
    outcome = decide(claim_of(text, zoo))
    assert isinstance(outcome, Proved)
    assert "one pass" in outcome.message
    assert not outcome.warnings


@pytest.mark.parametrize(
    "text",
    [
        "Div3Bug decides Div3 on every input",
        f'Slips computes "x + y" on {PAIRS}',
        f'Add computes "x - y" on {PAIRS}',
        'Slips agrees with Add on matching "([01][01])*"',
    ],
)
def test_false_claims_get_an_input(zoo, text):
    claim = claim_of(text, zoo)
    assert is_false(claim, decide(claim).text, 400)


@pytest.mark.parametrize(
    "text",
    [
        "Bubble halts on every input",
        "Popcount halts on every input",
        'Div3 halts on every input within "n"',
        f'Add computes "x * y" on {PAIRS}',
    ],
)
def test_other_claims_are_left(zoo, text):
    assert decide(claim_of(text, zoo)) is None


def test_an_empty_pass_draws_a_warning(zoo):
    (warning,) = decide(claim_of('Div3 refines zero on matching "10*"', zoo)).warnings
    assert "no run accepts" in warning.text
    (warning,) = decide(claim_of(f'Add rejects on {PAIRS} where "x < y < x"', zoo)).warnings
    assert "inputs is empty" in warning.text


def is_false(claim, text, time):
    """By trying every run for so long. None if some run is still going and the claim has no bound."""
    inputs = claim.inputs.like
    if inputs.numbers:
        width = (len(text) - sum(len(each) for _, each in inputs.texts)) // len(inputs.numbers)
        inputs = laid_out(inputs, width)
    goal = goal_of(FiniteClaim(claim.machine, claim.query, inputs, None), "cka", lambda term: term)
    bound = time if claim.within is None else claim.within

    def found(target, side=0, limit=bound):
        return [run for _, run in runs(goal.machines[side], text, limit, target, outputs=True)]

    if any(found(Target("running"), side) for side in range(len(goal.machines))):
        if claim.within is None:
            return None
        if goal.must_halt:
            return True

    def has(fault):
        match fault:
            case BadRun(target):
                return bool(found(target))
            case MissingRun(target):
                return not found(target)
            case WrongOutput(expected):
                return not all(has_output(run, expected, inputs) for run in found(Target("accepted")))
            case Disagreement():
                return len({ending(run) for side in (0, 1) for run in found(Target("halted"), side)}) > 1
            case WrongWord(language):
                member = is_member(text, language, inputs) if language else found(Target("accepted"), 1)
                return bool(member) != bool(found(Target("accepted")))

    return any(map(has, goal.faults))


def short_inputs(inputs):
    if inputs.like.numbers:
        return [text for width in (1, 2, 3) for text in words_of(laid_out(inputs.like, width))]
    return list(words_of(of_lengths(inputs, 0, 4)))


def compare(claim, time):
    outcome = decide(claim)
    if outcome is not None:
        shortest = len(outcome.text) if isinstance(outcome, FalseOn) else 99
        for text in short_inputs(claim.inputs):
            assert len(text) >= shortest or not is_false(claim, text, time), text
        assert isinstance(outcome, Proved) or is_false(claim, outcome.text, time) is not False
    return type(outcome)


QUERIES = [
    "halts", "accepts", "always accepts", "never halts", "never accepts", "reaches end", "rejects", "performs a",
    "refines (a + b)*", "follows a*.b*", 'outputs "1"', 'outputs matching "[01]*"', 'recognizes "1.*"',
    'decides "0*"', "agrees with N", "agrees with M",
]  # fmt: skip


def test_random_machines_agree_with_their_runs(monkeypatch):
    monkeypatch.setattr(exploring, "_MOST_PLACES", 300)
    monkeypatch.setattr(transducers, "_BUDGET", 8_000)
    kinds = []

    @seed(16)
    @settings(max_examples=60, deadline=None, database=None)
    @given(st.integers(0, 2**32))
    def check(number):
        random = Random(number)
        machines = [random_machine(random, random.random() < 0.6) for _ in "MN"]
        module = load("".join(map(block, machines, "MN")))
        for query in random.sample(QUERIES, 4):
            inputs = random.choice(["every input", 'matching "1+0?"', 'matching "(01)*"'])
            within = random.choice(["", "", " within 3", " within 6"])
            kinds.append(compare(claim_of(f"M {query} on {inputs}{within}", module), 7))

    check()
    assert min(kinds.count(Proved), kinds.count(FalseOn)) > len(kinds) // 8


def sweeper(random, name):
    """A classical machine that accepts after one sweep, and may leave blanks anywhere."""
    lines = [f"machine {name} {{ kind: classical start: q0 final: end"]
    for state, symbol in product(("q0", "q1"), "01_"):
        target = "end" if symbol == "_" else random.choice(["q0", "q0", "q1", "q1", "end"])
        write = random.choice(["0", "1", "_", "*", "*", "eps"])
        lines.append(f"{state} -> {target} : do t [{symbol}] / [{write}] {random.choice('RRRRRRL')}")
    return "\n".join([*lines, "}\n"])


def test_classical_outputs_agree_with_their_runs(monkeypatch):
    monkeypatch.setattr(exploring, "_MOST_PLACES", 500)
    monkeypatch.setattr(transducers, "_BUDGET", 8_000)
    queries = [
        'outputs matching "[01]*" on every input', 'outputs matching "(.*_.*)?|." on matching "1+0+1"',
        'outputs "1" on matching "10*"', "agrees with M on every input", 'agrees with N on matching "1*"',
        'computes "x" on x: any bits', 'computes "x - 1" on x: any bits where "x % 2"',
        'computes "2 * x + 1" on "1", x: any bits, "0"', f'computes "x > y" on {PAIRS} where "x == 0"',
    ]  # fmt: skip
    random, kinds = Random(16), []
    for _ in range(20):
        module = load(sweeper(random, "M") + sweeper(random, "N"))
        kinds += [compare(claim_of(f"M {query}", module), 40) for query in queries]
    assert min(kinds.count(Proved), kinds.count(FalseOn)) > len(kinds) // 10


LOOK_BACK = """machine M { kind: classical start: go final: end
  go -> go : do t [0] / [1] R
  go -> back : do t [1] / [0] L
  back -> skip : do t [*] / [*] R
  skip -> go : do t [*] / [*] R
  go -> end : do t [_] / [_] S
}"""


def look_back():
    words = covering(EveryLength("01", Inputs()), Fuel())
    return words, transducer_of(machine_of(LOOK_BACK), words, False, Fuel())


def test_a_changed_transducer_is_rejected():
    _, found = look_back()
    assert transducer_flaw(found, Fuel()) is None
    assert "not the start" in transducer_flaw(found._replace(places=found.places[::-1]), Fuel())
    assert "one node for each" in transducer_flaw(found._replace(nodes=found.nodes[:-1]), Fuel())
    for number, node in enumerate(found.nodes):
        if node.moves or node.waits:
            nodes = [*found.nodes[:number], node._replace(moves=(), waits=None), *found.nodes[number + 1 :]]
            assert f"node {number} does not have" in transducer_flaw(found._replace(nodes=nodes), Fuel())
        if node.moves:
            flat = found._replace(ranks=found.ranks | {number: 0})
            assert "does not lower the rank" in transducer_flaw(flat, Fuel())
    short = type(found.view)(found.view.machine, look_back()[0], 0, False)
    assert transducer_flaw(found._replace(view=short), Fuel())


def test_a_changed_closed_set_is_rejected():
    words, found = look_back()
    stuck, accepted = (
        Question(Source(words, None), Observed(Hits(found, Target(when), None)))
        for when in ("stuck", "accepted")
    )
    states = explore(stuck, Fuel())
    assert closed_set_flaw(stuck, states, Fuel()) is None
    assert "may be false" in closed_set_flaw(accepted, states, Fuel())
    assert "a start is not" in closed_set_flaw(stuck, states[1:], Fuel())
    assert len(states) > 1
    for state in states[1:]:
        assert "leaves the set" in closed_set_flaw(stuck, [each for each in states if each != state], Fuel())
