"""Claims about transformers: each engine against trying every input, and what a verdict comes with."""

import re
from itertools import product
from random import Random

import pytest

from cka.core.claims import Options
from cka.core.errors import InputError, InternalError
from cka.core.outcomes import BadInput, Proved, Refuted, Unknown
from cka.machines.model.witnesses import input_of
from cka.machines.transformers.lowering import gates
from cka.machines.transformers.lowering.gates import lowered
from cka.machines.transformers.prove import checking, questions
from cka.machines.transformers.prove.checking import settle_transformer, transformer_script
from cka.machines.transformers.semantics.layers import layers_of
from cka.run.loader import Loader, read_claim
from cka_encodings.circuit import FALSE, TRUE, Circuit, TooLarge
from cka_encodings.diagrams import is_available
from support import CASES, load, settle, settle_entry
from support.random_transformers import random_transformer
from support.smtlib import strict_answer

ENGINES = ["native", "z3", *(["diagrams"] if is_available() else [])]
BLOCKS = """
transformer Majority { alphabet: 0, 1
  ones = sum(w[j] == '1' for j)
  accept: 2 * ones[i] > n }
transformer Ends { alphabet: 0, 1
  accept: w[i] == '1' }
transformer Flip { alphabet: 0, 1
  output: '1' if w[i] == '0' else '0' }
transformer Never { alphabet: 0, 1
  accept: sum(w[j] == '1' for j) > n }
transformer Divides { alphabet: 0, 1
  share = n // (3 - sum(w[j] == '1' for j <= i))
  accept: true }
transformer Huge { alphabet: 0, 1
  accept: 1 << 2000 * n }
transformer Binary { alphabet: 0, 1
  x = sum(1 << j for j if w[j] == '1')
  accept: x[i] * x[i] >= 0 }
"""


@pytest.fixture(scope="module")
def module():
    return load(BLOCKS)


def claim_of(text, module):
    return read_claim(text, "cka", module).task.claim


def outcome_of(text, module, engine="auto", notify=lambda _: None):
    return settle_transformer(claim_of(text, module), Options(engine=engine), notify)


def words(lengths, alphabet="01"):
    return ["".join(word) for length in lengths for word in product(alphabet, repeat=length)]


def test_the_gates_have_the_values_and_the_faults_of_each_input():
    random, faulty = Random(0), 0
    drawn = [random_transformer(random, f"T{k}", faults=k % 2 == 0, alphabet="abc") for k in range(120)]
    module = load("".join(each.text for each in drawn))
    for each in drawn:
        n, circuit = random.randint(1, 5), Circuit()
        cells = [{char: circuit.variable() for char in "abc"} for _ in range(n)]
        found = lowered(circuit, claim_of(f'{each.name} halts on "a"', module).subject, cells)
        for _ in range(8):
            w = "".join(random.choices("abc", k=n))
            true, run = circuit.evaluate(set(map(dict.get, cells, w))), each.run(w)
            assert (found.faults in true) == run.faults, (each.text, w)
            faulty += run.faults
            output = "".join(char for cell in found.output for char, held in cell.items() if held in true)
            assert run.faults or (found.accepts in true, output) == (run.accepts, run.output), (each.text, w)
    assert 50 < faulty < 500


def ends_in_one(w):
    return w[-1] == "1" and w.count("0") < 3


# Whether it holds on w, given the two results, whether T has halted, whether it has accepted, and whether U has halted.
QUERIES = {
    "halts": lambda halts, **_: halts,
    "never halts": lambda halts, **_: not halts,
    "accepts": lambda accepts, **_: accepts,
    "always accepts": lambda accepts, **_: accepts,
    "never accepts": lambda accepts, **_: not accepts,
    "rejects": lambda halts, accepts, **_: halts and not accepts,
    'outputs "1"': lambda accepts, t, **_: accepts and t.output == "1",
    'outputs matching "0*1*"': lambda accepts, t, **_: accepts and re.fullmatch("0*1*", t.output),
    'computes "w"': lambda accepts, t, w, **_: accepts and t.output == w,
    'computes "0"': lambda accepts, t, **_: accepts and "1" not in t.output,
    'recognizes ".*1" where "w.count(\'0\') < 3"': lambda accepts, w, **_: accepts == ends_in_one(w),
    'decides "1.*"': lambda halts, accepts, w, **_: halts and accepts == (w[0] == "1"),
    "recognizes U": lambda accepts, u, **_: accepts == u.accepts,
    "decides U": lambda halts, accepts, u, **_: halts and accepts == u.accepts,
    "agrees with U": lambda halts, other_halts, t, u, **_: (
        halts and other_halts and t.accepts == u.accepts and (t.output == u.output or not t.accepts)
    ),
}
INPUTS = {
    "length <= 4": words(range(1, 5)),
    '"1??"': [w for w in words([3]) if w[0] == "1"],
    '"0110"': ["0110"],
    '"1"': ["1"],
    'matching "0*1" length <= 4': ["1", "01", "001", "0001"],
    'x: 2 bits, y: 1 bits where "x > y"': [w for w in words([3]) if int(w[1::-1], 2) > int(w[2])],
}


BOUNDS = {"": lambda n: 99, "within 1": lambda n: 1, 'within "n - 1"': lambda n: n - 1}


@pytest.fixture(scope="module")
def pool():
    random = Random(1)
    drawn = [random_transformer(random, f"T{k}", True, k % 3 == 0, "01", k % 2 == 0) for k in range(40)]
    module = load("".join(each.text for each in drawn))
    depths = {
        each.name: len(layers_of(claim_of(f'{each.name} halts on "1"', module).subject)) for each in drawn
    }
    return drawn, depths, module


def fails(query, t, u, depths, bound, w):
    one, other = t.run(w), u.run(w)
    halts, other_halts = (depths[each.name] <= BOUNDS[bound](len(w)) for each in (t, u))
    holds = QUERIES[query](
        t=one, u=other, w=w, halts=halts, accepts=halts and one.accepts, other_halts=other_halts
    )
    return one.faults or ("U" in query and other.faults) or not holds


@pytest.mark.parametrize("query", QUERIES)
def test_each_engine_and_the_script_agree_with_trying_every_input(query, pool):
    random, (drawn, depths, module), wanted = Random(query), pool, [True, False] * 4
    subjects = drawn[::2] if query.startswith(("outputs", "computes")) else drawn
    while wanted:
        t, u = random.choice(subjects), random.choice(drawn)
        inputs, bound = random.choice(list(INPUTS)), random.choice(["", *BOUNDS])
        failing = [w for w in INPUTS[inputs] if fails(query, t, u, depths, bound, w)]
        if bool(failing) != wanted[-1]:
            continue
        wanted.pop()
        text = f"{t.name} {query.replace('U', u.name)} on {inputs} {bound}"
        claim = claim_of(text, module)
        assert strict_answer(transformer_script(claim)) == ("sat" if failing else "unsat"), text
        for engine in ENGINES:
            outcome = settle_transformer(claim, Options(engine=engine), lambda _: None)
            assert isinstance(outcome, Refuted if failing else Proved), (text, engine)
            if failing:
                found = input_of(outcome.witness.runs)
                assert found in failing and len(found) == len(failing[0]), (text, engine)


SLOWER_CASES = {"majority"}


@pytest.mark.parametrize(
    "entry",
    [each for each in Loader().load(CASES / "transformers.cka").entries if each.name not in SLOWER_CASES],
    ids=lambda entry: entry.name,
)
def test_the_cases(entry):
    result = settle_entry(entry)
    assert (result.verdict, result.warnings) == (entry.expected, [])
    assert not entry.name.startswith("long_") or len(result.witness["input"]) == 20


@pytest.mark.parametrize(
    ("claim", "says", "witness"),
    [
        (
            'Majority decides "1+" on every input',
            '"011", Majority accepts a word outside',
            {"end": "accepted"},
        ),
        ('Never recognizes "1" on length 1', "it rejects", {"problem": "misses a word in the language"}),
        ("Never accepts on length 3", "Never rejects", {"kind": "input"}),
        ('Majority agrees with Ends on "110"', "Majority accepts but Ends rejects", {"machine": "Majority"}),
        (
            'Flip computes "x" on x: 2 bits where "x == 1"',
            "which is 2, but the expression is 1",
            {"output": "01"},
        ),
        ('Majority halts on "1" within 0', "is still going after 0 steps", {"end": "running"}),
        ("Divides halts on every input", "`share` divides by zero at position 2", {"input": "111"}),
        ('Flip recognizes Divides on "111"', "Divides has a fault", {"machine": "Divides"}),
    ],
)
def test_a_refutation_says_what_is_wrong_and_shows_the_table(claim, says, witness, module):
    result = settle(claim, module=module)
    assert says in result.message and re.search(r"^  w  +[01]", result.message, re.MULTILINE)
    assert witness.items() <= result.witness.items()


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("claim", "complete", "warning"),
    [
        ("Majority halts on length <= 3", None, ""),
        ("Majority halts on length <= 3 within 1", True, ""),
        ('Never never accepts on length <= 3 within "n - 1"', False, ""),
        ('Never never accepts on length <= 3 where "len(w) > 1" within "n - 1"', True, ""),
        (
            'Never accepts on matching "1*" length <= 5 where "w.count(\'0\')"',
            None,
            "the set of inputs is empty",
        ),
        ("Never agrees with Never on length <= 3", None, "no run accepts"),
        ('Majority agrees with Majority on matching "0|011"', None, ""),
    ],
)
def test_a_pass_says_whether_it_is_complete_or_vacuous(claim, complete, warning, engine, module):
    outcome = outcome_of(claim, module, engine)
    assert isinstance(outcome, Proved) and outcome.complete is complete
    assert [each.text[: len(warning)] for each in outcome.warnings] == ([warning] if warning else [])


def test_the_evidence_is_solver_only_if_z3_was_asked(module):
    claim = "Majority decides \".*\" where \"w.count('1') > w.count('0')\" on length 7"
    assert [outcome_of(claim, module, each).evidence for each in ("native", "z3")] == ["decision", "solver"]


def test_a_where_needs_a_value_on_every_input_but_the_empty_one(module):
    assert isinstance(outcome_of("Ends accepts on length <= 4 where \"w[-1] == '1'\"", module), Proved)
    assert isinstance(outcome_of("Ends accepts on every input where \"w[0] == '1'\"", module), Refuted)
    for inputs in ("length <= 24", "every input"):
        outcome = outcome_of(f'Never accepts on {inputs} where "1 // (20 - len(w)) < 5"', module)
        assert isinstance(outcome, BadInput) and re.search('on the input "[01]{20}"', outcome.message)


def test_finitely_many_lengths_never_prove_a_claim_on_endless_inputs(module):
    def stop_at_nine(outcome):
        assert isinstance(outcome, Unknown) and "`on length <= 32`" in outcome.message
        if "holds on all inputs up to length 9;" in outcome.message:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        outcome_of("Never rejects on every input", module, notify=stop_at_nine)


@pytest.mark.parametrize(
    ("claim", "engine", "reason", "says"),
    [
        (
            "Huge accepts on every input",
            "auto",
            "memory",
            "up to length 2; beyond that: at length 3, a number in a line is over",
        ),
        ("Binary accepts on length 10", "z3", "memory", "pairs of values"),
        (
            'Flip halts on matching "0*" within "99 // (70 - n)"',
            "auto",
            "incomplete",
            "up to length 69; beyond that: for n = 70",
        ),
    ],
)
def test_a_limit_gives_unknown(claim, engine, reason, says, module):
    outcome = outcome_of(claim, module, engine)
    assert isinstance(outcome, Unknown) and outcome.reason == reason and says in outcome.message


def test_unfinished_automata_are_not_blamed_on_counting(module, monkeypatch):
    def endless(claim, fuel):
        while True:
            fuel.burn(1000)

    def stop(outcome):
        raise TimeoutError(outcome.message)

    monkeypatch.setattr(checking, "by_automata", endless)
    with pytest.raises(TimeoutError, match="automata for every input were not finished"):
        outcome_of("Ends halts on every input", module, notify=stop)


@pytest.mark.parametrize(
    ("bound", "complete"),
    [("", None), ("within 1", True), ("within 0", False), ('within "n"', None), ('within "n - 1"', False)],
)
def test_a_refutation_says_whether_all_runs_halt(bound, complete, module):
    outcome = outcome_of(f"Majority accepts on length <= 3 {bound}", module)
    assert isinstance(outcome, Refuted) and outcome.complete is complete


def test_the_interpreter_takes_over_what_is_too_large_for_gates(module, monkeypatch):
    monkeypatch.setattr(gates, "_MOST_PAIRS", 10)
    assert isinstance(outcome_of("Binary accepts on length 7", module), Proved)


@pytest.mark.skipif(not is_available(), reason="oxidd is not installed")
def test_diagrams_stay_cheap_on_parities_of_three_symbols():
    module = load("transformer T { alphabet: a, b, c\n accept: sum(w[j] == 'b' for j) % 2 and w[i] != 'b' }")
    claim = 'T decides ".*[ac]" where "w.count(\'b\') % 2" on length 40'
    assert isinstance(outcome_of(claim, module, "diagrams"), Proved)


def test_gates_that_lie_give_an_internal_error(module, monkeypatch):
    monkeypatch.setattr(questions, "lowered", lambda *_: gates.Lowered(TRUE, [], FALSE))
    with pytest.raises(InternalError, match="failed its re-check"):
        outcome_of("Never rejects on length 3", module, "z3")


@pytest.mark.parametrize("text", ["11", "10", "21", ""], ids=["holds", "unmatched", "no word", "empty"])
def test_automata_that_lie_give_an_internal_error(text, module, monkeypatch):
    monkeypatch.setattr(checking, "by_automata", lambda *_: text)
    with pytest.raises(InternalError, match="failed its re-check"):
        outcome_of('Ends accepts on matching "(.*1)?"', module)


def test_a_number_past_the_limit_makes_the_script_too_large(module):
    with pytest.raises(TooLarge, match="over the limit of 4,096 bits"):
        transformer_script(claim_of("Huge accepts on length 3", module))


def test_a_script_needs_a_bound_for_each_length(module):
    with pytest.raises(InputError, match="for n = 70, the bound is not"):
        transformer_script(claim_of('Ends halts on length <= 80 within "99 // (70 - n)"', module))
