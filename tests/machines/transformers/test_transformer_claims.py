"""Reading claims about transformers, and what the domain adds to their outcomes."""

import shlex

import pytest

from cka.machines.semantics.inputs import words_of
from cka.machines.transformers.model import Compared
from support.marked_errors import error_at_the_mark, read

BLOCKS = """
transformer T { alphabet: a, b  accept: w[i] == 'a' }
transformer Copy { alphabet: b, a  output: w[i] if i else '#' }
transformer Bits { accept: 1 // i }
machine M { alphabet: a, b  start: s  final: t  s -> t : read a into 1 }
"""


def entry(claim, blocks=BLOCKS):
    module = read(f"{blocks}theorem t: {claim}")
    assert module.errors == []
    return module.entries[0]


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ("length <= 1", ["a", "b"]),
        ('matching "a*" length <= 2', ["a", "aa"]),
        ("""length <= 1 where "w[0] == 'b'" """, ["b"]),
        ('length <= 1 within "2 // n"', ["a", "b"]),
        ('"a?"', ["aa", "ab"]),
    ],
)
def test_the_empty_input_is_left_out(inputs, words):
    assert list(words_of(entry(f"T accepts on {inputs}").task.claim.inputs)) == words


def test_a_bound_need_not_have_a_value_at_length_0():
    assert entry('T halts on every input within "n - 1"').task.claim.within is not None


@pytest.mark.parametrize(("one", "other"), [("T", "Copy"), ("T", "M"), ("M", "T")])
@pytest.mark.parametrize("verb", ["agrees with", "recognizes", "decides"])
def test_either_name_may_be_a_transformer(one, verb, other):
    claim = entry(f"{one} {verb} {other} on every input").task.claim
    assert claim.query == Compared(verb, claim.machines[1])
    assert [each.name for each in claim.machines] == [one, other]


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        *(
            (f"T accepts on ‸{inputs}", "only the empty input")
            for inputs in (
                '""',
                '"a{0}"',
                "length 0",
                "length <= 0",
                'matching ""',
                'matching "(aa)*" length <= 1',
            )
        ),
        ('M agrees with T on ‸""', "only the empty input"),
        ('T accepts on length <= 3 where ‸"len(w) == 0"', "true of no input"),
        ("‸T accepts", "which inputs it is about"),
        *(
            (f"T ‸{query} on every input", "no states or labels")
            for query in ("reaches s", "never reaches s", "performs a", "refines a*", "follows a*")
        ),
        *(
            (f"T ‸{query} on every input", "`T` has no `output:`")
            for query in ('outputs ""', 'outputs matching "a*"', 'computes "w"')
        ),
        ('Copy outputs ‸"#c" on every input', "no symbol `c`"),
        ("T agrees with ‸Bits on every input", "different alphabets"),
        ("M decides ‸Bits on every input", "different alphabets"),
        ('T decides "a‸c" on every input', "the alphabet of `T`"),
        ("T accepts on ‸x: 2 bits", "need 0 and 1"),
        ("T agrees with ‸Cpy on every input", "did you mean `Copy`?"),
        ("‸Bit accepts on every input", "did you mean `Bits`?"),
    ],
)
def test_an_error_has_its_place_and_reason(claim, reason):
    assert reason in error_at_the_mark(f"{BLOCKS}theorem t: {claim}")


def test_likely_mistakes_in_a_block_are_told_with_its_claims():
    block = """const n = 3  transformer T {
        before = last(w[j] for j < i else '_')  spare = n
        accept: before[i] == '_' or before[i] == '2' or w[i] == '_' }"""
    found = entry("T accepts on every input", block)
    assert found.warnings == [
        "in `T`, `before[i]` is never `'2'`: it is one of 0, 1, _",
        "in `T`, `w[i]` is never `'_'`: it is one of 0, 1",
    ]
    assert found.notes == [
        "in `T`, `n` is its own; write `{n}` for the constant",
        "nothing in `T` reads the line `spare`",
    ]


@pytest.mark.parametrize(
    ("lines", "warning"),
    [
        ("accept: all(w[i] == '1' for j)", "the `all` of `accept` never uses `j`; did you mean `w[j]`?"),
        ("x = i  accept: sum(1 for j < i if x[i])", "did you mean `x[j]`?"),
        ("x = i  accept: sum(1 for j < i) + sum(j < x[i] for j) + any(w[j] == w[i] for j)", None),
        ("accept: all(w[j] == '1' for j > i)", "the `all` of `accept` is needed only at the last position"),
        ("x = sum(1 for j > i)  y = x[i]  accept: y[i]", "the `sum` of `x` is needed only at the last"),
        ("x = sum(1 for j > i)  y = x[i]  accept: y[i] + any(y[j] for j)", None),
        ("x = sum(1 for j > i)  accept: x[i]  output: '1' if x[i] else '0'", None),
        ("accepts = 0  output: w[i]", "`accepts` is a line that nothing reads; did you mean `accept:`?"),
        ("ouput = w[i]  accept: 1", "did you mean `output:`?"),
        ("alphabet = 1  accept: 1", "did you mean `alphabet:`?"),
        ("accepted = 0  accept: accepted[i]", None),
    ],
)
def test_a_slip_that_could_let_a_claim_pass_draws_a_warning(lines, warning):
    warnings = entry("T halts on every input", f"transformer T {{ {lines} }}").warnings
    assert [warning in each for each in warnings] == [True] if warning else warnings == []


@pytest.mark.parametrize(
    "claim",
    ["Copy accepts", "Copy always accepts", 'Copy decides ".*"', "T recognizes Copy", "M decides Copy"],
)
def test_asking_what_is_accepted_without_an_accept_line_draws_a_warning(claim):
    assert any("`Copy` has no `accept:`" in each for each in entry(f"{claim} on every input").warnings)
    assert entry("Copy agrees with T on every input").warnings == []


def test_a_witness_has_its_tables_its_fault_and_the_command_that_replays_it(check):
    report = check(f'{BLOCKS}refute t: T agrees with Copy on "ab"  refute u: Bits rejects on length 1')
    differ, faults = report.results
    assert differ.witness["table"] == {"w": ["a", "b"], "accept": [1, 0]}
    assert differ.witness["other"]["table"] == {"w": ["a", "b"], "output": ["#", "b"]}
    commands = [shlex.split(line)[3:] for line in differ.message.splitlines()[-2:]]
    assert commands == [["--machine", name, "--input", "ab", "--trace"] for name in ("T", "Copy")]
    assert not differ.warnings
    assert (faults.witness["fault"]["line"], faults.witness["fault"]["position"]) == ("accept", 0)
    assert "refuted by a fault" in str(faults.warnings)
