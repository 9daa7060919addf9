from itertools import product
from random import Random

import pytest

from cka.core.errors import InputError
from cka.machines.model.machines import Path
from cka.machines.model.printing import block_text
from cka.machines.semantics.program import program_of
from cka.machines.simulate.chosen_run import continued
from cka.machines.transformers.lowering import circuits
from cka.machines.transformers.lowering.circuits import as_machine
from support import load
from support.random_machines import machine_of
from support.random_transformers import random_transformer


def transformer_of(text):
    return load(text).scope.terms.peek("T").transformer


def read_back(text, length):
    machine = machine_of("\n".join(block_text(as_machine(transformer_of(text), length))), "T")
    assert program_of(machine).deterministic
    return machine


def run_on(machine, text):
    return continued(machine, Path(text, 0), len(machine.states))[1]


def words(alphabet, length):
    return map("".join, product(alphabet, repeat=length))


@pytest.mark.parametrize("seed", range(60))
def test_the_printed_machine_runs_as_the_transformer_does(seed):
    random = Random(seed)
    alphabet, length = random.choice(["ab", "ab", "a", "abc", "10", "1x0yz"]), random.randint(1, 3)
    source = random_transformer(random, faults=seed % 3 == 0, alphabet=alphabet)
    machine = read_back(source.text, length)
    for text in words(alphabet, length):
        expected, run = source.run(text), run_on(machine, text)
        state = "fault" if expected.faults else "accept" if expected.accepts else "reject"
        assert (machine.states[run.state], run.output) == (state, expected.output)
        assert run.end == ("accepted" if expected.accepts else "stuck")


@pytest.mark.parametrize("text", ["", "a", "ab", "abab", "ababa"])
def test_an_input_of_another_length_is_rejected(text):
    run = run_on(read_back("transformer T {\n alphabet: a, b\n output: w[i]\n}", 3), text)
    assert (run.end, run.output) == ("stuck", "")


def test_symbols_that_need_quotes_stay_symbols():
    lines = (
        r'alphabet: "_", "#", "\"", "' + "'" + r'", "*", "\\", " ", é, "\u212b"',
        "output: last(w[j] for j < i else '_')",
    )
    machine = read_back("\n".join(["transformer T {", *lines, "}"]), 2)
    for text in words("_#\"'*\\ é\u212b", 2):
        run = run_on(machine, text)
        assert (run.end, run.output) == ("accepted", "_" + text[0])


@pytest.mark.parametrize("symbol", "_#0x")
def test_a_constant_output_outside_the_alphabet_is_written(symbol):
    machine = read_back(f"transformer T {{\n alphabet: a\n output: '{symbol}'\n}}", 2)
    assert run_on(machine, "aa").output == symbol * 2


def test_a_wide_conjunction_is_split_and_keeps_its_meaning():
    machine = read_back("transformer T {\n alphabet: a, b\n x = 1 // (w[i] == 'a')\n accept: 1\n}", 70)
    texts = ["a" * 70, *("a" * at + "b" + "a" * (69 - at) for at in (0, 31, 32, 69))]
    assert [machine.states[run_on(machine, text).state] for text in texts] == ["accept", *["fault"] * 4]


@pytest.mark.parametrize(
    ("limit", "value", "length", "reason"),
    [
        ("MOST_ROWS", 10_000, 0, "no position on the empty input"),
        ("MOST_ROWS", 10_000, 10**12, "its input is over the limit of 10,000 symbols"),
        ("MOST_ROWS", 5, 5, "over the limit of 5 rows"),
        ("_MOST_GATES", 3, 5, "over 3 gates; try a shorter length"),
        ("MAX_FILE_BYTES", 100, 5, "MB for a file"),
    ],
)
def test_what_would_not_read_back_is_refused(monkeypatch, limit, value, length, reason):
    monkeypatch.setattr(circuits, limit, value)
    with pytest.raises(InputError, match=reason):
        as_machine(transformer_of("transformer T {\n alphabet: a, b\n output: w[i]\n}"), length)
