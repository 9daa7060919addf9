import os
import random
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cka
from cka.machines.model import machines as model
from cka.machines.model.printing import block_text
from cka.machines.read.named import machines_in
from cka.machines.semantics.interpreter import Run
from cka.machines.semantics.program import program_of
from cka.machines.simulate.traces import run_cost, trace
from cka.run.machine_files import machine_from
from support import load, mutated, rows, settle
from support.random_circuits import Aig, circuits, random_circuit

HALF_ADDER = Aig(2, [(2, 4), (3, 5), (7, 9)], [10, 6])
TEXT, BINARY = HALF_ADDER.as_text(), HALF_ADDER.as_binary()
NAMES = b"i0 x\ni1 y\no1 carry out\nc\nmachine M {\n\xe9\x00\x85\n"


def from_file(data):
    Path("circuit").write_bytes(data)
    return machine_from("circuit", None)


def ran(machine, text):
    run = Run(program_of(machine), text)
    run.advance(10**6)
    return run


def words(length):
    return map("".join, product("01", repeat=length))


@settings(max_examples=60)
@given(circuits, st.randoms(use_true_random=True))
def test_a_circuit_agrees_with_evaluating_its_gates(circuit, choose):
    machines = [from_file(data).machine for data in (circuit.as_binary(), circuit.as_text(choose.shuffle))]
    machines.append(machines_in(load("\n".join(block_text(machines[0]))).scope)["M"].machine)
    for machine, text in product(machines, words(circuit.inputs)):
        run = ran(machine, text)
        assert (run.end, run.output) == ("accepted", circuit.output(text))
        if circuit.gates:
            assert (run_cost(run).work, run_cost(run).depth) == (len(circuit.gates), circuit.depth)
            assert run.steps == circuit.inputs + circuit.depth + len(circuit.outputs)


@pytest.mark.parametrize("engine", ["z3", "diagrams", "native"])
@settings(max_examples=15)
@given(circuits.filter(lambda circuit: circuit.gates), st.data())
def test_agreement_is_equivalence(engine, circuit, data):
    gates, at = list(circuit.gates), data.draw(st.integers(0, len(circuit.gates) - 1))
    gates[at] = gates[at][1] ^ 1, gates[at][0]
    other = circuit._replace(gates=gates)
    Path("a").write_bytes(circuit.as_binary())
    Path("b").write_bytes(other.as_text())
    module = load('machine A = file "a"\nmachine B = file "b"')
    same = all(circuit.output(text) == other.output(text) for text in words(circuit.inputs))
    result = settle("A agrees with B", module=module, engine=engine)
    assert result.verdict == ("proved" if same else "refuted")


@pytest.mark.parametrize("engine", ["z3", "diagrams"])
@pytest.mark.parametrize(
    "formula", ["x * y - 3 | x", "(x + y + 1) >> 1", "x < y", "(x - y) // 2", "y if x else 1"]
)
def test_the_gates_of_a_computed_cell(engine, formula):
    cell = formula.replace("x", "row(1)").replace("y", "row(2)")
    module = load(f"""machine M {{
      rows: 2
      start: p
      final: t
      p -> q : read 0|1 into 1
      q -> r : read 0|1 into 2
      r -> u : do a [] / [{{row(2)}}, {{{cell}}}] S
      u -> s : write * from 2
      s -> t : write * from 1
    }}""")
    for wrong, verdict in ((0, "proved"), (1, "refuted")):
        claim = f'M computes "(({formula}) + {wrong} * x * y) % 2 + 2 * y" on x: 1 bits, y: 1 bits'
        assert settle(claim, module=module, engine=engine).verdict == verdict


def test_every_byte_of_a_binary_file_counts():
    """Line ends and what is not UTF-8 are numbers here, and the rows of dead signals are used again."""
    circuit = random_circuit(random.Random(1), 8, 3000, 40)
    assert all(piece in circuit.as_binary() for piece in (b"\r", b"\x85", b"\0"))
    machine = from_file(circuit.as_binary()).machine
    assert ran(machine, "01101001").output == circuit.output("01101001")
    assert machine.rows < len(circuit.gates) / 2


@pytest.mark.parametrize(
    "data", [TEXT + NAMES, BINARY + NAMES, TEXT.replace(b"\n", b" \r\n"), TEXT.decode().encode("utf-16")]
)
def test_names_comments_and_ways_of_saving(data):
    assert ran(from_file(data).machine, "11").output == "01"


def test_a_last_line_that_may_be_cut_draws_a_note():
    assert "cut off" in from_file(TEXT[:-1]).imported.notes[0]
    assert not from_file(TEXT).imported.notes + from_file(BINARY).imported.notes


def test_a_tall_trace_has_short_lines():
    machine = from_file(random_circuit(random.Random(1), 8, 500, 4).as_binary()).machine
    lines = list(trace(machine, model.Path("01101001", ran(machine, "01101001").steps)))
    assert "[01101001___" in lines[9]
    assert max(map(len, lines)) < 250


def test_other_symbols_stop_the_machine():
    machine, tape, _ = from_file(BINARY).on("1x")
    assert ran(machine, tape).end == "stuck"
    module = load('machine M = file "circuit" alphabet x, 1')
    assert settle('M outputs "01" on "11"', module=module).verdict == "proved"


@pytest.mark.parametrize(
    ("data", "line", "said"),
    [
        (b"aag 1 0 1 0 0\n2 3\n", 1, "latches"),
        (b"aig 1 1 0 0 0 1\n2\n", 1, "bad-state properties"),
        (b"aag 0 0 0 0 0 0 0 0 1\n", 1, "fairness constraints"),
        (b"aag 1000000000 0 0 0 1000000000\n", 1, "1,000,000,000 gates, over the limit"),
        (b"aig 1000000000 1000000000 0 0 0\n", 1, "1,000,000,000 inputs"),
        (b"aag 1 1 0 " + b"9" * 5000 + b" 0\n", 1, "at most 18 digits"),
        (b"aag 1 1\n", 1, "five numbers"),
        (b"aag 1 2 0 0 0\n2\n4\n", 1, "need 2"),
        (b"aag 2 0 0 0 2\n2 4 1\n4 3 1\n", 2, "on a cycle"),
        (b"aag 2 1 0 1 0\n2\n5\n", 3, "defines the literal 4"),
        (b"aag 1 1 0 1 0\n2\n4\n", 3, "no literal above 3"),
        (b"aag 2 1 0 0 1\n2\n2 1 1\n", 3, "already defined on line 2"),
        (b"aag 1 1 0 0 0\n3\n", 2, "is even"),
        (TEXT[:-3], 8, "three literals"),
        (TEXT[:-7], 8, "cut off at gate 3 of 3"),
        (TEXT + b"12 2 2\n", 9, "expected a name"),
        (TEXT + b"o2 sum\n", 9, "no `o2`"),
        (BINARY[:-1], 4, r"cut off at gate 3 of 3.*at byte 25"),
        (BINARY[:-2] + b"\0\0", 4, "two earlier signals"),
        (BINARY[:-2] + b"\1\x7f", 4, "two earlier signals"),
        (BINARY[:-2] + b"\xff" * 9, 4, "too long"),
        (BINARY.replace(b"\n", b"\r\n"), 1, "saved as text"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_refused(data, line, said):
    with pytest.raises(cka.InputError, match=said) as caught:
        from_file(data)
    assert caught.value.line == line


@settings(max_examples=300)
@given(st.sampled_from([TEXT, BINARY, TEXT + NAMES, BINARY + NAMES]), st.randoms(use_true_random=True))
def test_a_damaged_file_is_a_machine_or_a_clean_error(data, choose):
    data = mutated(choose, data, [b"0", b"1", b"7", b"10", b"\n", b"\x80", b"c", b"-", b"999999999999"])
    try:
        machine = from_file(data).machine
    except cka.InputError as error:
        assert error.file == "circuit"
    else:
        assert ran(machine, "1" * len(machine.states)).end == "accepted"


def published():
    folder = os.environ.get("CKA_MACHINE_FILES")
    table = Path(folder).resolve() / "circuits" / "expected.tsv" if folder else None
    return [(table.parent / row["file"], row) for row in rows(table)] if table and table.exists() else []


@pytest.mark.parametrize(("path", "row"), published())
def test_published_circuits(path, row):
    run = ran(machine_from(str(path), None).machine, row["input"])
    cost = run_cost(run)
    assert (run.output, cost.work, cost.depth) == (row["output"], int(row["gates"]), int(row["levels"]))
