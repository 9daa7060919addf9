"""Ordinary slips in other tools' files, none of which may end in a pass."""

import json
from pathlib import Path

import pytest

import cka
from cka.language.source import Source
from cka.machines.read.formats import import_machine
from cka.run.machine_files import machine_from
from support import commands
from support.random_machines import machine_of

MORPHETT = "0 _ _ * halt\n0 0 0 r spin\n"


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("0 1 1 x spin", "the move `x`"),
        ("0 1 r spin", "a field is missing"),
        ("spin 11 1 r 0", "`11` is not one character"),
        ("spin 1 1 r 0 goes back", "only `!` may follow"),
        ("* 1 1 right 0", "the move `right`"),
    ],
)
def test_a_mistyped_morphett_rule_is_refused(line, said):
    with pytest.raises(cka.InputError, match=f"m:3:.*{said}"):
        import_machine(Source(MORPHETT + line, "m"))


@pytest.mark.parametrize("line", ["0 1 1", "this is not a rule", "* this is no rule"])
def test_any_other_morphett_line_is_skipped(line):
    (warning,) = import_machine(Source(MORPHETT + line, "m")).warnings
    assert "m:3: this line is skipped" in warning


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("q0 1 x r halt", "start state `0` has no rule"),
        ("init: Q0\naccept: yes\nq0,1\nyes,1,>", "start state `Q0` has no rule"),
        ("init: q0\naccept: qAcept\nq0,1\nqAccept,1,>", "did you mean `qAccept`"),
    ],
)
def test_a_misspelt_start_or_end_is_refused(text, said):
    with pytest.raises(cka.InputError, match=said):
        import_machine(Source(text, "m"))


def test_convert_escapes_control_characters_and_they_read_back():
    names = ["a\x1b[2J", "b\bc\t\x7f", "\x9b\u202e", "\\x1b", "\U000e0001"]
    table = "".join(
        f'  {json.dumps(state, ensure_ascii=state < chr(0x10000))}: {{"\\a": {{R: accept}}}}\n'
        for state in names
    ).replace("\U000e0001", "\\U000e0001")
    Path("m").write_text(
        f"blank: ' '\nstart state: \"a\\e[2J\"\ntable:\n{table}  accept:\n", encoding="utf-8"
    )
    source, text = machine_from("m", None).machine, commands.cli("convert", "m").stdout
    assert set(names) <= set(source.states)
    assert text.replace("\n", "").isprintable()
    assert machine_of(text) == source


def test_a_finite_automaton_without_a_final_state_draws_a_warning(check):
    automaton = (
        '<structure><type>fa</type><state id="0" name="q"><initial/></state>'
        "<transition><from>0</from><to>0</to><read>a</read></transition></structure>"
    )
    report = check('machine M = file "m.jff" theorem t: M rejects on every input', {"m.jff": automaton})
    assert any("no state is final" in warning for warning in report.results[0].warnings)


def test_a_mistyped_state_of_an_imported_machine_is_noted_as_unreachable(check):
    rules = "0 0 0 r 0\n0 _ _ * halt\nO 1 1 r halt-reject\n"
    report = check('machine M = file "m.txt" theorem t: M halts on length 1', {"m.txt": rules})
    assert any("`O`" in note and "cannot be reached" in note for note in report.results[0].notes)


@pytest.mark.parametrize("state", ["dont_accept", "reject_accept"])
def test_a_state_whose_name_denies_accepting_is_not_taken_as_final(check, state):
    table = f"blank: ' '\nstart state: s\ntable:\n  s:\n    0: {{R: {state}}}\n  {state}:\n"
    report = check('machine M = file "m.yaml" theorem t: M accepts on "0"', {"m.yaml": table})
    assert "the names do not tell" in report.errors[0].message


def test_ports_that_differ_only_in_letter_case_are_not_paired_by_position(check):
    gate = "aag 3 2 0 1 1\n2\n4\n6\n6 2 5\ni0 {}\ni1 {}\no0 {}\n"
    files = {"a.aag": gate.format(*"abf"), "b.aag": gate.format(*"BAF")}
    report = check('machine A = file "a.aag" machine B = file "b.aag" theorem t: A agrees with B', files)
    assert "give both the same names" in report.errors[0].message
