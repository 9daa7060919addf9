"""The files of turingmachinesimulator.com."""

import os
import random
from pathlib import Path

import pytest

import cka
from cka.machines.model.printing import block_text
from cka.machines.simulate.chosen_run import chosen_run
from cka.run.machine_files import machine_from
from support import mutated, rows
from support.random_machines import machine_of

# It writes its input backwards, by way of a second tape.
SAMPLE = """// a comment, with commas
name: machine M = reversal
init: copy
accept: done, other

copy,a,_
copy,_,a,>,>
copy, #, _   // spaces do not count
copy, _, #, >, >

copy,_,_
back,_,_,-,<
back,_,a
back,a,_,>,<
back,_,#
back,#,_,>,<
back,_,_
done,_,_,-,-
"""


def given(content):
    Path("m").write_bytes(content if isinstance(content, bytes) else content.encode())
    return machine_from("m", None)


def run(source, text):
    machine, tape, _ = source.on(text)
    return chosen_run(machine, tape, 10_000)[1]


@pytest.mark.parametrize("content", [SAMPLE, SAMPLE.replace("\n", "\r\n"), SAMPLE.replace("\n", "\r")])
def test_two_tapes(content):
    source = given(content)
    ended = run(source, "aa#")
    assert (ended.end, ended.steps, ended.output, source.imported.warnings) == ("accepted", 8, "#aa", [])
    assert run(source, "ab").end == "stuck"


def test_one_tape_with_the_headers_last():
    source = given("q,0\nz,1,>\ninit: q\naccept: z")
    assert (source.machine.independent, run(source, "00").output) == (False, "10")


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (SAMPLE + "done,_,_\ncopy,_,_,-,-", "m:19: this rule is dropped"),
        (SAMPLE + "back,_,_\ncopy,_,_,-,-", "m:19: this rule reads the same as the one on line 17"),
        (SAMPLE.replace("accept:", "accept: other //"), "no rule enters `other`"),
        (SAMPLE.replace("accept:", "//"), "no state accepts"),
    ],
)
def test_warnings(content, said):
    (warning,) = given(content).imported.warnings
    assert said in warning


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (SAMPLE + "back,a,a", "m:19.*no second line"),
        (SAMPLE[:-3], "m:18.*does not fit"),
        (SAMPLE + "back,a\nback,a,-", "m:19.*number of tapes"),
        (SAMPLE + "back,ab,a\nback,a,a,-,-", "m:19.*one character"),
        (SAMPLE + "back,a,a\nback,a,a,-,R", "m:20.*a move is"),
        (SAMPLE + "init: back", "m:19.*given twice"),
        (SAMPLE.replace("accept:", "final:").replace(", other", ""), "m:4.*no header"),
        (SAMPLE.replace("init:", "//"), "no state is initial"),
    ],
)
def test_what_is_refused(content, said):
    with pytest.raises(cka.InputError, match=said):
        given(content)


def test_any_bytes_give_a_machine_or_an_input_error():
    choose, data, read = random.Random(1), SAMPLE.encode(), 0
    for _ in range(200):
        try:
            machine = given(mutated(choose, data, [*data.split(), b",", b"\n", b"*"])).machine
        except cka.InputError:
            continue
        assert len(machine_of("\n".join(block_text(machine))).rules) == len(machine.rules)
        read += 1
    assert read


def expected_rows():
    """Other people's files, if CKA_MACHINE_FILES names their folder."""
    folder = os.environ.get("CKA_MACHINE_FILES")
    for table in Path(folder).resolve().glob("more/expected.tsv") if folder else ():
        yield from (
            (table.parent / row["file"], row) for row in rows(table) if row["file"].startswith("tmsim")
        )


@pytest.mark.parametrize(("path", "row"), list(expected_rows()))
def test_real_files(path, row):
    ended = run(machine_from(str(path), None), row["input"])
    assert (ended.end == "accepted", ended.steps) == (row["accepted"] == "yes", int(row["steps"]))
