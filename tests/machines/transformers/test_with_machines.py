import re
from itertools import product
from random import Random

import pytest

from cka.core.claims import Options
from cka.core.errors import InternalError
from cka.core.outcomes import BadInput, Proved, Refuted, Unknown
from cka.machines.model.printing import block_text
from cka.machines.model.vacuity import NO_INPUTS
from cka.machines.model.witnesses import input_of
from cka.machines.semantics.outputs import ending
from cka.machines.semantics.runs import Target, runs
from cka.machines.transformers.lowering import circuits
from cka.machines.transformers.prove import with_machines
from cka.machines.transformers.prove.checking import settle_transformer
from cka.machines.transformers.semantics.layers import layers_of
from support import load, settle
from support.random_machines import block, random_machine
from support.random_transformers import random_transformer

VERBS = ["agrees with", "decides", "recognizes"]
# The transformers have two layers. All accept the words that end in `a`; `Loops` goes on for ever on the others.
SOURCE = """
transformer T {
  alphabet: a, b
  x = w[i] == 'a'
  accept: last(x[j] for j else 0)
}
transformer Faulty {
  alphabet: a, b
  x = 1 // (sum(w[j] == 'b' for j) - 3)
  accept: w[i] == 'a'
}
transformer Late {
  alphabet: a, b
  accept: w[i] == 'a' and n < 5
}
machine M {
  alphabet: a, b
  start: no
  final: done
  no -> no : read b into 1
  no -> yes : read a into 1
  yes -> no : read b into 1
  yes -> yes : read a into 1
  yes -> done : read _ into 1
}
machine Guesses {
  alphabet: a, b
  start: skip
  final: done
  skip -> skip : read a|b into 1
  skip -> last : read a into 1
  last -> done : read _ into 1
}
machine Loops {
  alphabet: a, b
  start: no
  final: done
  no -> no : read !a into 1
  no -> yes : read a into 1
  yes -> no : read b into 1
  yes -> yes : read a into 1
  yes -> done : read _ into 1
}
"""


def claim_of(claim, source=SOURCE):
    return load(f"{source}\ntheorem it: {claim}").entries[0].task.claim


def settled(claim, source=SOURCE, notify=lambda _: None, **options):
    return settle_transformer(claim_of(claim, source), Options(**options), notify)


def naive_failure(source, layers, machine, verb, is_subject, within, text):
    """None if the machine is still going where it has no bound."""
    result = source.run(text)
    bound = within if verb == "agrees with" or not is_subject else None
    steps = 6 if bound is None else bound
    going = any(runs(machine, text, steps, Target("running")))
    if going and bound is None:
        return None
    endings = {ending(run) for _, run in runs(machine, text, steps, Target("halted"), outputs=True)}
    late = within is not None and within < layers and (is_subject or verb == "agrees with")
    if verb == "agrees with":
        return result.faults or late or going or endings != {result.output if result.accepts else None}
    differs = (result.accepts and not late) != bool(endings - {None})
    return result.faults or differs or (verb == "decides" and (late or going))


@pytest.mark.parametrize("seed", range(24))
def test_verdicts_are_those_of_a_direct_evaluation(seed):
    random, texts = Random(seed), ["".join(each) for n in (1, 2, 3) for each in product("01", repeat=n)]
    source = random_transformer(random, faults=seed % 4 == 0, alphabet="01", output=seed % 3 == 0)
    both = source.text + block(random_machine(random, deterministic=seed % 2))
    for verb, is_subject in product(VERBS, (True, False)):
        within = random.choice([None, 0, 1, 2, 5])
        claim = claim_of(
            (f"T {verb} M" if is_subject else f"M {verb} T")
            + " on length <= 3"
            + ("" if within is None else f" within {within}"),
            both,
        )
        transformer, machine = claim.machines if is_subject else reversed(claim.machines)
        layers = len(layers_of(transformer))
        fails = {
            text: naive_failure(source, layers, machine, verb, is_subject, within, text) for text in texts
        }
        if None in fails.values():
            continue
        outcome = settle_transformer(claim, Options(), lambda _: None)
        if shortest := next((text for text in texts if fails[text]), None):
            text = input_of(outcome.witness.runs)
            assert (fails[text], len(text)) == (True, len(shortest))
        else:
            assert isinstance(outcome, Proved)


@pytest.mark.parametrize("seed", range(10))
def test_a_conversion_agrees_with_just_the_transformers_that_run_alike(seed):
    random = Random(seed)
    one = random_transformer(random, faults=seed % 4 == 0)
    other = one if seed % 2 else random_transformer(random)
    converted = circuits.as_machine(load(other.text).scope.terms.peek("T").transformer, 3)
    source = one.text + "\n".join(block_text(converted._replace(name="M")))
    pairs = [(one.run(text), other.run(text)) for text in product("ab", repeat=3)]
    holds = all(
        not a.faults and a.accepts == b.accepts and (not a.accepts or a.output == b.output) for a, b in pairs
    )
    for claim in ("T agrees with M", "M agrees with T"):
        assert isinstance(settled(f"{claim} on length 3", source), Proved if holds else Refuted)


@pytest.mark.parametrize(
    ("claim", "complete"),
    [
        ("T agrees with M on length <= 6", None),
        ("Guesses decides T on length <= 6", None),
        ("T decides Loops on length <= 3", None),
        ("Loops recognizes T on length <= 3", None),
        ("T decides M on length <= 6 within 2", True),
        ('M agrees with T on length <= 6 within "n + 1"', True),
        ('T recognizes M on matching ".*b" length <= 3 within 1', False),
        ('M decides T on "b" within 1', True),
        ("Faulty agrees with M on length <= 4 where \"w.count('b') != 3\"", None),
        ('T agrees with M on matching "|a|abb"', None),
    ],
)
def test_true_claims_are_proved(claim, complete):
    outcome = settled(claim)
    assert (type(outcome), outcome.complete, outcome.warnings) == (Proved, complete, ())


@pytest.mark.parametrize(
    ("claim", "headline"),
    [
        ("Late agrees with M on every input", r'on "[ab]{4}a", Late rejects but M accepts'),
        ("M agrees with Late on every input", r'on "[ab]{4}a", M accepts but Late rejects'),
        ("Late decides Guesses on every input", r'on "[ab]{4}a", Late misses a word in the language'),
        ("Guesses recognizes Late on every input", r'on "[ab]{4}a", Guesses accepts a word outside'),
        ("T agrees with Guesses on every input", r'on "a", T accepts but Guesses rejects'),
        ("T agrees with Loops on every input", r'on "b", a run of Loops never halts'),
        ("Loops decides T on every input", r'on "b", a run of Loops never halts'),
        ("M recognizes Faulty on every input", r'on "bbb", .*divides by zero'),
        ("Faulty recognizes M on length 3 within 0", r'on "bbb", .*divides by zero'),
        ("T decides M on length <= 3 within 1", r'on ".", T is still going'),
        ('M agrees with T on "b" within 1', r'on "b", T is still going'),
        (
            "T recognizes M on length <= 3 within 1",
            r'on "a", T misses a word in the language: it is still going',
        ),
        ("T agrees with M on length <= 3 within 3", r'on "..a", a run of M is still going'),
        ("M recognizes T on length <= 3 within 3", r'on "..a", M misses a word in the language'),
    ],
)
def test_a_refutation_shows_the_table_and_nothing_of_the_conversion(claim, headline):
    outcome = settled(claim)
    assert re.match(headline, outcome.message)
    assert re.search(r"^  w +[ab]", outcome.message, re.MULTILINE)
    assert "get_0" not in outcome.message
    assert [table["w"] for table in outcome.witness.tables.values()] == [list(input_of(outcome.witness.runs))]


def test_a_disagreement_has_the_real_run_of_each():
    machine, transformer = settled('M agrees with Late on "aaaaa"').witness.runs
    assert (machine.machine, machine.record.steps, machine.record.state) == ("M", 6, "done")
    assert (transformer.machine, transformer.record.steps, transformer.record.state) == ("Late", 1, "reject")


@pytest.mark.parametrize(
    ("claim", "beside_the_run", "under_other"),
    [
        ("Late agrees with M", "Late", None),
        ("M agrees with Late", None, "Late"),
        ("Late recognizes M", "Late", None),
        ("M recognizes Late", None, "Late"),
        ("M recognizes Faulty", "Faulty", None),
        ("T agrees with Loops", None, "T"),
        ("T agrees with Late", "T", "Late"),
        ("Late recognizes T", "Late", "T"),
        ("T agrees with Faulty", "Faulty", None),
    ],
)
def test_each_table_in_the_json_is_beside_its_transformers_name(claim, beside_the_run, under_other):
    text = "aaaaa" if "Late" in claim else "bbb"
    witness = settle(f'{claim} on "{text}"', module=load(SOURCE)).witness
    owners = [each["machine"] if "table" in each else None for each in (witness, witness.get("other", {}))]
    assert owners == [beside_the_run, under_other]


def test_a_witness_that_names_no_machine_has_its_table_in_the_right_place():
    own = settle('T accepts on "b"', module=load(SOURCE)).witness
    assert (own["kind"], own["table"]["w"], "other" in own) == ("input", ["b"], False)
    other = settle('Guesses recognizes T on "aa" within 1', module=load(SOURCE)).witness
    assert (other["kind"], other["other"]["table"]["w"], "table" in other) == ("input", ["a", "a"], False)


def test_endless_inputs_are_never_proved_even_provisionally(monkeypatch):
    monkeypatch.setattr(circuits, "MOST_ROWS", 5)
    seen = []
    outcome = settled("T agrees with M on every input", notify=seen.append)
    assert {type(each) for each in [*seen, outcome]} == {Unknown}
    assert any("up to length 2;" in each.message for each in seen)
    assert re.search("up to length 4; .* limit of 5 rows\n.*never proves", outcome.message)


def test_a_pass_is_empty_only_if_it_is_so_at_every_length():
    assert settled('T agrees with M on length 20 where "len(w) > 20"').warnings == (NO_INPUTS,)
    assert "no run accepts" in settled('T agrees with M on matching ".*b" length <= 3').warnings[0].text
    assert not settled('T agrees with M on matching "b|bbb|aa"').warnings


def test_a_condition_without_a_value_is_an_input_error():
    outcome = settled("T agrees with M on length 20 where \"1 // w.count('a')\"")
    assert isinstance(outcome, BadInput)
    assert "cannot be worked out" in outcome.message


@pytest.mark.parametrize("claim", ["T agrees with M", "T decides M", "M decides T"])
def test_a_wrong_conversion_refutes_nothing(monkeypatch, claim):
    monkeypatch.setattr(
        with_machines, "as_machine", lambda *given: circuits.as_machine(*given)._replace(rules=())
    )
    with pytest.raises(InternalError, match="failed its re-check"):
        settled(f"{claim} on length 2")
