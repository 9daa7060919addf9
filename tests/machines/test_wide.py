"""Rules that stand for a table: sets of symbols, columns by row, copies and expressions."""

import re
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka import check
from cka.machines.convert import converted
from cka.machines.model.printing import block_text
from cka.machines.read.named import machines_in
from cka.machines.semantics.program import program_of
from cka.run.loader import Loader
from support import CASES, load, settle, settle_entry
from support.random_machines import machine_of

SYMBOLS, ROWS = "_01x", 3
SETS = {"*": SYMBOLS, "0": "0", "_": "_", "0|1": "01", "!_": "01x", "!1": "_0x", "x|_|1": "x_1"}
FORMULAS = [
    "row(1) ^ row(2)",
    "~row(3)",
    "row(1) + row(2) + row(3) >> 1",
    "row(2)if row(1)else 1",
    "row(3) - 2",
]
STATES = ["q0", "q1", "q2"]


def random_cell(random):
    """Its text, the rows that must hold bits, and what it writes over a column. None keeps the cell."""
    kind = random.choice(["symbol", "copy", "formula", "formula"])
    if kind == "symbol":
        symbol = random.choice("01x_*")
        return symbol, [], lambda _: None if symbol == "*" else symbol
    if kind == "copy":
        row = random.randrange(ROWS)
        return f"{{row({row + 1})}}", [], lambda column: column[row]
    formula = random.choice(FORMULAS)
    used = [int(each) - 1 for each in re.findall(r"row\((\d)", formula)]
    return (
        f"{{{formula}}}",
        used,
        lambda column: str(eval(formula, {"row": lambda at: int(column[at - 1])}) & 1),
    )


def random_operation(random):
    """Its text, and the plain operations of its table."""
    if (kind := random.choice(["read", "write", "do", "do", "do"])) != "do":
        text, place = (
            random.choice(["0|1", "!_", "!1"]),
            f"{'into' if kind == 'read' else 'from'} {random.randint(1, ROWS)}",
        )
        return f"{kind} {text} {place}", [
            f"{kind} {s} {place}" for s in SETS[text] if kind == "read" or s != "_"
        ]
    writes = {row: random_cell(random) for row in random.sample(range(ROWS), random.randint(0, 2))}
    bits = {row for _, used, _ in writes.values() for row in used}
    reads = {row: random.choice(list(SETS)) for row in random.sample(range(ROWS), random.randint(0, 2))}
    reads = {row: text for row, text in reads.items() if row not in bits or text != "_"}
    move, table = random.choice("SSSSRL"), []
    for column in product(*(SETS[reads.get(row, "*")] for row in range(ROWS))):
        if all(column[row] in "01" for row in bits):
            after = [(writes[row][2](column) if row in writes else None) or "*" for row in range(ROWS)]
            table.append(f"do <a,a> [{','.join(column)}] / [{','.join(after)}] {move}")
    read = ", ".join(f"{row + 1}: {text}" for row, text in reads.items())
    written = ",".join(writes[row][0] if row in writes else "*" for row in range(ROWS))
    return f"do a^<2> [{read}] / [{written}] {move}", table


def wide_and_table(random):
    wide = [
        f"in{row} -> {f'in{row + 1}' if row < ROWS else 'q0'} : read * into {row}"
        for row in range(1, ROWS + 1)
    ]
    table = list(wide)
    for number, source in enumerate(STATES):
        for _ in range(random.randint(1, 2)):
            text, lines = random_operation(random)
            ends = f"{source} -> {random.choice([*STATES[number + 1 :], 'out', random.choice(STATES)])} : "
            wide.append(ends + text)
            table += [ends + line for line in lines]
    head = f"rows: {ROWS} symbols: x start: in1 final: end out -> end : write * from 1"
    return [
        f"machine {name} {{ {head}\n" + "\n".join(rules) + " }\n"
        for name, rules in (("W", wide), ("T", table))
    ]


def moves(machine):
    program = program_of(machine)
    return {
        (
            machine.states[state],
            column,
            seen,
            machine.states[rule.target],
            rule.kind,
            rule.move,
            rule.label,
            after,
        )
        for state in range(len(machine.states))
        for column in range(1 << program.column_bits)
        for seen in range(3)
        for number, after in program.options(state, column, seen).items()
        for rule in [machine.rules[number]]
    }


@settings(max_examples=25)
@given(st.randoms(use_true_random=True))
def test_a_wide_rule_behaves_as_its_table_written_out(random):
    wide, table = wide_and_table(random)
    machine = machine_of(wide, "W")
    assert moves(machine) == moves(machine_of(table, "T"))
    assert moves(machine) == moves(machine_of("\n".join(block_text(machine)), "W"))
    module = load(wide + table)
    for query in random.sample(
        ["halts", "never accepts", "accepts", 'outputs matching "0*"', 'computes "w[0]"'], 2
    ):
        inputs = random.choice(["length 3", '"1?0?"', '"01?"', '"111"'])
        expected = settle(f"T {query} on {inputs} within 9", module=module, engine="native").verdict
        for engine in ("native", "z3", "diagrams"):
            assert settle(f"W {query} on {inputs} within 9", module=module, engine=engine).verdict == expected


def test_a_wide_machine_converts_and_is_proved_for_every_input():
    module = Loader().load(CASES / "wide.cka")
    classical, _ = converted(machines_in(module.scope)["Shift"].machine._replace(name="Flat"), "classical")
    both = load((CASES / "wide.cka").read_text() + "\n".join(block_text(classical)))
    assert settle("Flat agrees with Shift on length <= 3", module=both, engine="native").verdict == "proved"
    assert settle('Shift outputs matching "[ab]*" on every input', module=module).verdict == "proved"


@pytest.mark.parametrize("entry", Loader().load(CASES / "wide.cka").entries, ids=lambda entry: entry.name)
def test_the_known_cases_pass(entry):
    assert settle_entry(entry).verdict == entry.expected


@pytest.mark.parametrize(
    ("operation", "reason"),
    [
        ("do a [1: 0, 1: 1] / [] S", "names row 1 twice"),
        ("do a [] / [{i}: 0 for i in 1..2, 2: 1] S", "names row 2 twice"),
        ("do a [3: 0] / [] S", "there is no row 3"),
        ("do a [] / [1: {row(0)}] S", "there is no row 0"),
        ("do a [1: 0, 1] / [] S", "give every cell of this column its row"),
        ("do a [] / [1: 0|1] S", "writes one symbol"),
        ("do a [1: {row(2)}] / [] S", "can only be written"),
        ("do a [1: _] / [2: {~row(1)}] S", "needs 0 or 1 in row 1"),
        ("do a [] / [1: {1 // row(2)}] S", "`//` needs a plain number from 1 up"),
        ("do a [] / [1: {row(k)}] S", "`k` has no numeric value"),
        ("do a [] / [1: {row(1) / 2}] S", "write `//`"),
        ("do a [] / [1: {row(1)1}] S", "cannot read this expression"),
        ("do a [] / [1: {row(1}] S", "is not closed"),
        ("do 1 [] / [1: {row(2)}] S", "`do 1` must not change the tape"),
        ("do 1 [1: 0|1] / [1: 0] S", "`do 1` must not change the tape"),
        ("do a.b [] / [] S", "`a.b` is not a label"),
        ("do a + b [] / [] S", "is not a label"),
        ("do (a^<9999>)^<9999> [] / [] S", "over the limit"),
        ("read 0|y into 1", "`y` is not declared"),
        ("write 0|_ from 1", "a blank cannot be output"),
    ],
)
def test_a_bad_rule_is_named(operation, reason):
    Path("a.cka").write_text(f"machine M {{ rows: 2 start: p  p -> q : {operation} }}")
    assert reason in check("a.cka").errors[0].message


@pytest.mark.parametrize(
    "label", ["<a,b,b>", "a || b^<2>", "1.(c || a)[c := b^<2>]^1", "par(a || b || b for i in 1..1)"]
)
def test_a_label_is_any_term_that_is_one_step(label):
    module = load(f"machine M {{ start: p final: q  p -> q : do {label} [] / [] S }}")
    assert settle("M performs <a,b,b>", module=module).verdict == "proved"


@pytest.mark.parametrize(
    ("rules", "notes"),
    [
        (
            "carry -> cary : read 0 into 1",
            ["leaves the state `cary`, which is not final; did you mean `carry`?"],
        ),
        (
            "carry -> done : read 0 into 1  lost -> done : read 0 into 1",
            ["the state `lost` of `M` cannot be reached"],
        ),
        ("carry -> reject_carry : read 0 into 1  carry -> stuck : read 1 into 1", []),
        ("carry -> state10 : read 0 into 1  carry -> state11 : read 1 into 1", []),
    ],
)
def test_a_state_that_looks_like_a_slip_draws_a_note(rules, notes):
    text = f'machine M {{ start: carry final: done  carry -> done : read _ into 1  {rules} }} theorem t: M halts on ""'
    (entry,) = load(text).entries
    assert len(entry.notes) == len(notes)
    assert all(wanted in note for wanted, note in zip(notes, entry.notes, strict=True))
    assert not entry.warnings
