import json
import os
import random
import re
from pathlib import Path

import pytest

import cka
from cka.machines.model.printing import block_text
from cka.machines.model.witnesses import run_json
from cka.machines.simulate.chosen_run import chosen_run
from cka.machines.simulate.traces import run_record
from cka.run.machine_files import machine_from
from support import CASES, mutated, rows
from support.commands import cli
from support.random_machines import machine_of

# Each adds one to a binary number.
JFLAP = """<?xml version="1.0" encoding="UTF-8"?><structure><type>turing</type><automaton>
<block id="5" name="q"><tag>Machine5</tag><initial/></block>\
<state id="1" name="q" note="“x”"/><state id="2" name="z"><final/></state>
<transition><from>5</from><to>5</to><read>!□</read><write>~</write></transition>
<transition><from>5</from><to>1</to><read/><write/><move>L</move></transition>
<transition><from>1</from><to>1</to><read>1</read><write>0</write><move>L</move></transition>
<transition><from>1</from><to>2</to><read>!1</read><write>1</write><move>S</move></transition>
<Machine5/></automaton></structure>"""
YAML = """input: 0011
blank: ' '
start state: no
synonyms:
  one: {write: 1, L: z}
table:
  no:
    [,0,1,x,',']: R
    ' ': {L: carry}
  carry:
    <<: &shared {1: {write: 0, L}}
    "0, ": one
  z:
"""
EXPORT = "name: machine M = x\nsource code: |\n" + "".join(f"  {line}\n" for line in YAML.splitlines())
MORPHETT = """; $INITIAL_TAPE: 0011
0 * * r *
0 _ _ L carry !
carry 1 0 l carry  ; the most specific rule wins
* * 1 * HALT
"""
SAMPLES = {"jflap": JFLAP, "yaml": YAML, "export": EXPORT, "morphett": MORPHETT}


def given(content):
    Path("m").write_bytes(content if isinstance(content, bytes) else content.encode())
    return machine_from("m", None)


def run(source, text, limit=20_000):
    machine, tape, head = source.on(text)
    return run_json(run_record(chosen_run(machine, tape, limit, head)[1]))


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_increment_in_each_format(name, encoding):
    found = run(given(SAMPLES[name].replace("\n", "\r\n").encode(encoding)), "x011")
    assert (found["output"], found["steps"], found["end"], found["word"]) == (
        "x100",
        8,
        "accepted",
        ".".join("t" * 8),
    )


@pytest.mark.parametrize("name", SAMPLES)
def test_a_printed_block_agrees_with_the_import(check, name):
    text = "\n".join(block_text(given(SAMPLES[name]).imported.machine("B", "01")))
    report = check(
        f"""{text}  machine A = file "m" alphabet 0, 1
        theorem same: A agrees with B on length <= 3
        theorem adds: A computes "x + 1" on x: 4 bits highest first"""
    )
    assert report, report


def test_the_files_own_input_is_the_default():
    given(YAML)
    assert json.loads(cli("run", "m", "--json").stdout).items() >= {"input": "0011", "output": "0100"}.items()


def test_a_missing_transition_is_a_step_that_writes_one():
    found = run(machine_from("0RB---_------", None), "")
    assert (found["steps"], found["tape"], found["state"], found["end"]) == (2, ["1"], "Z", "accepted")


def test_a_machine_that_reads_no_symbol_prints_and_reads_back():
    machine = given("0 _ x r halt").machine
    assert machine_of("\n".join(block_text(machine))) == machine


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (MORPHETT + "0 _ _ l carry", "m:6: this rule for `0 _` replaces the one on line 3"),
        ("<state> <read> // machine M = (Q)\n" + MORPHETT, "m:1: this line is skipped"),
        (MORPHETT + "----", "m:6: this line is skipped"),
        (
            JFLAP.replace("<Machine5/>", "<transition><from>2</from><to>1</to></transition>"),
            "m:7: this rule is dropped",
        ),
        (
            EXPORT.replace("  z:", "    11: R\n    z:").replace("        11", "      11"),
            "m:15: `11` is not one character",
        ),
    ],
)
def test_warnings_reach_the_claims(check, content, said):
    (warning,) = check('machine M = file "m" theorem t: M halts on ""', {"m": content}).results[0].warnings
    assert said in warning


def one_rule(key):
    return f"blank: ' '\nstart state: p\ntable:\n  p:\n    {key}: {{R: z}}\n  z:\n"


def jflap(*reads):
    rules = "".join(f"<transition><from>0</from><to>1</to><read>{each}</read></transition>" for each in reads)
    states = '<state id="0"><initial/></state><state id="1"><final/></state>'
    return f"<structure><type>turing</type><automaton>{states}{rules}</automaton></structure>"


@pytest.mark.parametrize(
    ("content", "symbols"),
    [
        (one_rule("'0,1,,'"), "01,"),
        (one_rule("',,a'"), ",a"),
        (one_rule("'0,,,1'"), "01,"),
        (one_rule("'0,,1'"), "01"),
        (one_rule("','"), ","),
        (one_rule("[0,',',1]"), "01,"),
        (one_rule("[0,,,1]"), "01,"),
        (one_rule("[,0,1,]"), "01"),
        (one_rule("['“', '”']"), "“”"),
        (one_rule("[‘0’, “1”]"), "01"),
        (jflap("!"), "01,a!“”"),
        (jflap("!□"), "01,a!“”"),
        (jflap("!!"), "01,a“”_"),
        (jflap("! "), "01,a!“”_"),
    ],
)
def test_the_symbols_that_a_rule_reads(content, symbols):
    source = given(content)
    accepted = [char for char in "01,a!“”_" if run(source, char.strip("_"))["end"] == "accepted"]
    assert accepted == list(symbols)


@pytest.mark.parametrize(("name", "text"), [("comma_key.yaml", "0,1"), ("not_blank.jff", "aa")])
def test_a_machine_that_accepts_is_not_proved_never_to(check, name, text):
    content = (CASES / name).read_text()
    assert run(given(content), text)["end"] == "accepted"
    report = check(f'machine M = file "m" theorem t: M never accepts on "{text}"', {"m": content})
    assert report.results[0].verdict == "refuted"


def test_a_star_in_a_morphett_input_places_the_head():
    source = given("; $INITIAL_TAPE: xx*y\n0 y z r halt-accept\n0 x x r halt-reject\n")
    done = cli("run", "m", "--json", "--trace")
    assert json.loads(done.stdout).items() >= {"end": "accepted", "tape": ["xxz"], "head": 3}.items()
    assert "xx[y]" in done.stderr
    assert json.loads(cli("run", "m", "--json", "--input", "y *y").stdout)["tape"] == ["y_z"]
    assert [run(source, text)["state"] for text in ("*xy", "xy", "y*")] == ["halt-reject", "halt-reject", "0"]
    with pytest.raises(cka.InputError, match="2 head marks"):
        source.on("*x*y")


@pytest.mark.parametrize(
    "form", ["```yaml\n{}```\n", "~~~\n{}", "{}```", "My machine:\n\n```\n{}```\nIt adds."]
)
@pytest.mark.parametrize("content", [YAML, EXPORT])
def test_a_markdown_fence_is_read_without_it(form, content):
    assert given(form.format(content)).machine == given(content).machine


@pytest.mark.parametrize(
    ("content", "line"),
    [
        (one_rule("' ‘"), 5),
        (one_rule("' ‘") + "    ' ': R\n", 5),
        (one_rule("0") + "    [0, 1\n\n", 7),
        (one_rule("0") + "    0: {R: z,\n\n", 7),
        (one_rule("0") + "  y\n  x:\n", 7),
        ("```\n" + one_rule("' ‘") + "```\n", 6),
        (EXPORT + "    'y:\n\n", 16),
    ],
)
def test_a_yaml_error_is_on_the_line_at_fault(content, line):
    with pytest.raises(cka.InputError) as raised:
        given(content)
    assert raised.value.line == line


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (jflap("a", "~"), "m:1: this rule with `~` overlaps another of `q0`"),
        (jflap("!a", "b"), "with `!` overlaps"),
        (jflap("!a", "!b"), "with `!` overlaps"),
        (jflap("!a", "a"), None),
        (jflap("!", ""), None),
        (jflap("a", "a"), None),
        (one_rule("''"), "m:5: this key names no symbol"),
        (f"Here:\n```\n{YAML}```", "m:1: only the text inside"),
        (MORPHETT + "; $INITIAL_TAPE: 1", "m:6: only the first"),
    ],
)
def test_notes(content, said):
    imported = given(content).imported
    assert [said in note for note in imported.notes] == ([True] if said else [])
    assert not imported.warnings


@pytest.mark.parametrize("command", ["run", "convert"])
def test_notes_are_shown(command):
    given(jflap("a", "~"))
    assert cli(command, "m").stderr.startswith("note: m:1: this rule with `~`")


def test_notes_reach_the_claims(check):
    overlapping = JFLAP.replace("<read>!1</read>", "<read>~</read>")
    (result,) = check('machine M = file "m" theorem t: M halts on ""', {"m": overlapping}).results
    assert (result.warnings, ["JFLAP" in note for note in result.notes]) == ([], [True])


BOMB = "".join(f"k{n + 1}: &k{n + 1} [*k{n}, *k{n}]\n" for n in range(60))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (JFLAP.replace("</type>", "</type><tapes>0</tapes>"), "from 1 to 5"),
        (JFLAP.replace("<Machine5/>", '<Machine5><block id="0"/></Machine5>'), "building block"),
        (JFLAP.replace("!1", "a,b}"), "variables"),
        (JFLAP.replace("turing", "mealy"), "`mealy`"),
        (JFLAP.replace("<initial/>", ""), "no state is initial"),
        (JFLAP.replace("<to>2", "<to>9"), "not the id"),
        (JFLAP[:-5], "damaged"),
        (JFLAP.replace("<structure>", '<!DOCTYPE s [<!ENTITY e SYSTEM "m">]><structure>'), "DOCTYPE"),
        (JFLAP.replace("<final/>", "<Final/>"), "`Final` has no meaning"),
        (JFLAP.replace("<read/>", "<pop>Z</pop>"), "`pop` has no meaning"),
        (JFLAP.replace("<Machine5/>", "<Transition/>"), "`Transition` has no meaning"),
        (JFLAP.replace("</structure>", "<automaton/></structure>"), "`automaton` has no meaning"),
        ('<structure type="grammar"/>', "JFLAP 8"),
        ("aag 1 0 1 0 0", "latches"),
        (EXPORT + "input: 1", "outside `source code`"),
        (one_rule("! "), "YAML tag"),
        (f"```\n{YAML}```\n```\n{YAML}```", "second Markdown fence"),
        (f"```\n{YAML}```\n    0: R", "outside the Markdown fence"),
        (YAML + "tapes: 2", "several tapes"),
        (YAML.replace("  z:", ""), "`z` is not in `table`"),
        (YAML.replace("L: carry", "S: carry"), "an instruction is"),
        (YAML.replace("blank: ' '", ""), "no `blank`"),
        (YAML + "  z:", "given twice"),
        (f"k0: &k0 a\n{BOMB}{YAML}    *k60 : R", "one piece of text"),
        (YAML + "    0: &loop {<<: *loop}", "aliases"),
        (YAML + "x: " + "[" * 20_000, "nested too deeply"),
        ("1RB1LB_1LA", "needs 2 transitions"),
        ("1RB1XB_1LA1RZ", "a digit, L or R"),
        ("2RB1LB_1LA1RZ", "symbols are 0 to 1"),
        ("# nothing", "no machine"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_refused(content, said):
    with pytest.raises(cka.InputError, match=said):
        given(content)


def test_editing_a_machine_file_reaches_the_cache():
    Path("a.cka").write_text('machine M = file "m" theorem t: M halts')
    codes = []
    for content in ("0 _ 1 r halt", "0 _ 1 r 0"):
        given(content)
        codes.append(cli("check", "a.cka").returncode)
    assert codes == [0, 1]


@pytest.mark.parametrize("name", SAMPLES)
def test_any_bytes_give_a_machine_or_an_input_error(name):
    choose, data = random.Random(1), SAMPLES[name].encode()
    pieces = [*data.split(), *(char.encode() for char in "\"'\\[]{}<>&*!?,:-|\n\t")]
    read = 0
    for _ in range(400):
        try:
            source = given(mutated(choose, data, pieces))
        except cka.InputError:
            continue
        assert len(machine_of("\n".join(block_text(source.machine))).rules) == len(source.machine.rules)
        read += 1
    assert read


def manifest_rows():
    """Other people's files, with the results of the original simulators, if CKA_MACHINE_FILES names their folder.

    Each subfolder has a manifest.tsv with the columns that the test below reads.
    """
    folder = os.environ.get("CKA_MACHINE_FILES")
    for manifest in sorted(Path(folder).resolve().glob("*/manifest.tsv")) if folder else ():
        yield from ((manifest.parent / row["file"], row) for row in rows(manifest))


@pytest.mark.parametrize(("path", "row"), list(manifest_rows()))
def test_real_files(path, row):
    if row["stop"] == "load error":
        with pytest.raises(cka.InputError, match="several tapes"):
            machine_from(str(path), None)
        return
    found = run(machine_from(str(path), None), row["input"])
    assert found["steps"] == int(row["steps"])
    # JFLAP names a state inside a block without the blocks around it.
    if found["end"] == "accepted" or not re.search("block body|nested", row["unusual"]):
        assert found["state"] == row["final_state"]
    first, *others = row["final_tape"].split(" | ")
    if found["end"] != "running":
        assert found["output"] == first
        assert [tape.strip("_") for tape in found["tape"][1:]] == others
    assert row["verdict"] == "n/a" or row["verdict"] == {"accepted": "accept", "stuck": "reject"}.get(
        found["end"], "running"
    )
