"""Ordinary slips in claims about machines end in an input error, a warning or a note, and never in a silent pass."""

import json
from contextlib import closing
from itertools import permutations
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cka
from cka.core.claims import Options
from cka.core.errors import InputError
from cka.core.expressions.evaluation import value_of
from cka.language.elaboration.expressions import read_condition
from cka.language.syntax import String
from cka.machines.convert import converted
from cka.machines.model.machines import Inputs, Stretch
from cka.machines.model.printing import block_text
from cka.machines.prove import undefined_conditions
from cka.machines.read.named import machines_in
from cka.machines.semantics.inputs import NoValue, candidates
from cka.report.junit import junit_xml
from cka.report.terminal import suite
from cka.run.cache import Cache
from cka.run.checker import Checker
from cka.run.loader import read_claim
from cka.run.machine_files import machine_from
from cka.run.runner import check_paths
from support import load, settle
from support.commands import cli
from support.lsp_client import Editor

pytest_plugins = ["pytester"]

ENGINES = ["auto", "native", "z3", "diagrams"]
MACHINES = """
machine All { start: s  final: y  s -> s : read 0|1 into 1  s -> y : read _ into 1 }
machine Late { start: a  final: done  a -> b : do ok [*] / [*] S  b -> done : do evil [*] / [*] S }
machine Endless { start: a  a -> a : do ok [*] / [*] R }
machine Beaver = "1RB1LB_1LA1RZ"
"""
FAILS_LATE = "All halts on length <= 20 where \"w != '1' * 17 or w[17] == '1'\""


def error_of(claim, text=MACHINES):
    with pytest.raises(InputError) as raised:
        read_claim(claim, "cka", load(text))
    return raised.value.message


@pytest.mark.parametrize(
    "claim", ["All halts", "Late agrees with All", 'Late decides "0*"', "All accepts within 3"]
)
def test_a_claim_that_depends_on_the_input_needs_on(claim):
    message = error_of(claim)
    assert '`on ""`' in message and "`on every input`" in message


@pytest.mark.parametrize("claim", ["Beaver halts within 6", "Late accepts"])
def test_a_claim_about_the_blank_tape_needs_none(claim):
    assert settle(claim, module=load(MACHINES)).verdict == "proved"


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        ('All decides "(0|2)*" on every input', "`2` is not in the alphabet of `All`, which is 0, 1"),
        ('All recognizes "[0-3]*" on length 2', "`2`, in the range `0-3`, is not in the alphabet"),
        ('All halts on matching "[0,1]*"', "`,` is not in the alphabet"),
        ('All halts on matching "[^a]*"', "`a` is not in the alphabet"),
    ],
)
def test_a_pattern_names_only_input_symbols(claim, reason):
    assert reason in error_of(claim)


def test_a_pattern_for_outputs_may_name_any_symbol():
    assert settle('All outputs matching "[a-z]*" on length 2', module=load(MACHINES)).verdict == "proved"


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("claim", "text"),
    [
        (FAILS_LATE, "1" * 17),
        ('All halts on x: 24 bits where "1 // (x - 16777215) < 5"', "1" * 24),
        ("All halts on every input where \"w[0] == '1'\"", ""),
        ('All rejects on matching "0*" where "len(w) < 200 or w[200] == \'0\'"', "0" * 200),
        ("All halts on every input where \"w != '1' * 100 or w[100] == '1'\"", "1" * 100),
        ('All halts on matching "0{300}" where "w[300] == \'0\'" within "n + n * n - 1"', "0" * 300),
        ('All halts on x: any bits where "7 % (x - 5) >= 0"', "101"),
        ('All decides "1+" where "w[1] == \'1\'" on length <= 3', "1"),
        ('All decides "1*" where "len(w) < 18 or w[18] == \'1\'" on length 18', "1" * 18),
    ],
    ids=lambda value: value[:60],
)
def test_a_where_without_a_value_names_its_input(claim, text, engine):
    assert (
        f'cannot be worked out on the input "{text}"'
        in settle(claim, module=load(MACHINES), engine=engine).message
    )


@pytest.mark.parametrize(
    "claim",
    [
        "All halts on length <= 20 where \"len(w) > 4 and w[4] == '1'\"",
        "All halts on every input where \"w and w[0] == '1'\"",
        'All decides "1.*" where "w[0] == \'1\'" on length <= 14 where "w[:1] == \'1\'"',
        'All decides ".*" where "w[0] == w[0]" on length <= 14 where "len(w) > 0"',
    ],
)
def test_a_guarded_where_is_no_error(claim):
    assert settle(claim, module=load(MACHINES)).verdict == "proved"


NUMBERS = st.recursive(
    st.sampled_from(["0", "2", "len(w)", "w.count('1')", "int(w, 2)", "len(w[2])", "len(w.split(w[:1]))"]),
    lambda part: st.builds(str.format, st.sampled_from(
        ["({} - {})", "({} // {})", "({} % {})", "(({} & 3) >> {})", "({} and {})", "({} or {})", "len(w[{}::{}])"]
    ), part, part),
    max_leaves=4,
)  # fmt: skip


@given(NUMBERS, st.integers(0, 3))
def test_z3_finds_a_where_without_a_value_exactly_if_there_is_one(text, shortest):
    where = read_condition(String(0, 0, text), [])
    inputs = Inputs((Stretch("01", 3),), shortest, where=where)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(undefined_conditions, "_SYMBOLS_TRIED", 0)
        try:
            undefined_conditions.check_conditions(inputs, None, lambda _: None)
            found = False
        except NoValue:
            found = True
    assert found == any(value_of(where, {"w": word}) is None for word in candidates(inputs))


def test_an_error_that_a_worker_finds_has_its_line_and_is_never_cached():
    Path("a.cka").write_text(f"{MACHINES}refute bad: {FAILS_LATE}\ntheorem good: Late accepts\n")
    for _ in range(2):
        with closing(Cache(Path("cache"))) as cache:
            report = check_paths([Path("a.cka")], Checker(Options(), 1, cache))
        assert [(error.file, error.line, error.column) for error in report.errors] == [("a.cka", 6, 13)]
        assert (report.exit_code, [result.name for result in report.results]) == (2, ["good"])
    assert cka.load("a.cka").check().exit_code == 2
    with pytest.raises(InputError, match="cannot be worked out"):
        cka.load("a.cka").prove(FAILS_LATE)
    run = cli("prove", FAILS_LATE, "--load", "a.cka", "--json")
    assert (run.returncode, json.loads(run.stdout)["results"]) == (2, [])


def test_a_pass_that_cut_a_run_short_has_a_note_wherever_it_is_shown():
    claims = "theorem short: Late follows ok* within 1\nrefute early: Late accepts within 1\n"
    Path("a.cka").write_text(f"{MACHINES}{claims}theorem whole: Late halts within 2")
    for cached in (False, True):
        with closing(Cache(Path("cache"))) as cache:
            report = check_paths([Path("a.cka")], Checker(Options(), 1, cache), strict=True)
        assert report.exit_code == 0
        assert [(len(each.notes), each.cached) for each in report.results] == [(n, cached) for n in (1, 1, 0)]
        for text in ("\n".join(suite(report)), junit_xml(report)):
            assert text.count("note: some run is still going at the bound") == 2


def test_pytest_shows_notes_and_the_errors_that_workers_find(pytester):
    pytester.makefile(".cka", f"{MACHINES}theorem short: Late follows ok* within 1\nrefute bad: {FAILS_LATE}")
    result = pytester.runpytest_inprocess("-p", "no:cacheprovider")
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(["*error: the `where`*", "*::short: note: some run is still going*"])


def test_the_editor_shows_notes_and_the_errors_that_workers_find():
    editor = Editor()
    try:
        document = editor.open(
            f"{MACHINES}theorem short: Late follows ok* within 1\nrefute bad: {FAILS_LATE}"
        )
        note, error = document.diagnostics(lambda found: len(found) == 2)
    finally:
        editor.close()
    assert (note.code, error.code, error.range.start.line) == ("note", "input", 6)
    assert "still going at the bound" in note.message and "cannot be worked out" in error.message


def test_a_machine_without_final_states_draws_a_warning_where_that_matters():
    module = load(MACHINES)
    assert "has no final state" in read_claim("Endless never accepts", "cka", module).warnings[0]
    assert read_claim("Endless never halts", "cka", module).warnings == []


def test_a_misspelt_start_draws_a_warning():
    (warning,) = read_claim(
        "All halts on length 3", "cka", load(MACHINES.replace("start: s", "start: ss"))
    ).warnings
    assert "no rule leaves `ss`" in warning


def test_a_loaded_file_brings_its_last_theory():
    Path("a.cka").write_text("theory cka\ntheory pomset\n")
    claim = "a.b <= a || b"
    assert [cka.load("a.cka").prove(claim, *theory).verdict for theory in ([], ["cka"])] == [
        "refuted",
        "proved",
    ]
    assert [
        cli("prove", claim, "--load", "a.cka", *flags).returncode for flags in ([], ["--theory", "cka"])
    ] == [1, 0]


def with_ends(*ends):
    """A turingmachine.io machine that halts in the n-th of these states on the digit n."""
    rules = "".join(f"    {n}: {{R: {end}}}\n" for n, end in enumerate(ends))
    Path("m.yaml").write_text(
        f"blank: ' '\nstart state: s\ntable:\n  s:\n{rules}" + "".join(f"  {end}:\n" for end in ends)
    )
    return 'machine M = file "m.yaml"'


@pytest.mark.parametrize(
    ("ends", "finals"),
    [
        (["q_reject", "q_ACCEPT", "done"], ["q_ACCEPT"]),
        (["accept1", "accept2"], ["accept1", "accept2"]),
        (["qRej", "done"], ["done"]),
    ],
)
def test_names_tell_which_states_accept(ends, finals):
    machine = machines_in(load(with_ends(*ends)).scope)["M"].machine
    assert [machine.states[each] for each in machine.finals] == finals


@pytest.mark.parametrize("ends", [["yes", "no"], ["reject"], ["accept", "not_accept"], ["Error"], ["failed"]])
def test_unclear_names_need_final(ends):
    text = with_ends(*ends)
    for query in ("accepts", "never accepts", "rejects", 'outputs "0"', "agrees with M", "refines t*"):
        message = error_of(f'M {query} on "0"', text)
        assert "`final`" in message and all(f"`{end}`" in message for end in ends)
    assert settle("M halts on length 1", module=load(text)).verdict == "proved"
    assert settle('M decides "0" on length 1', module=load(f"{text} final {ends[0]}")).verdict == "proved"
    assert "no state is taken as final" in machine_from("m.yaml", None).warnings()[0]


def test_final_names_states_of_a_turing_machine():
    with pytest.raises(InputError, match=r"no state `dne`.*`done`"):
        load(with_ends("done") + " final dne")
    with pytest.raises(InputError, match="`final` is for Turing machines"):
        load(circuit("A", "ab", "xy") + " final done")


@pytest.mark.parametrize("engine", ENGINES)
def test_a_final_state_with_rules_accepts_only_where_a_run_halts(engine):
    Path("m.yaml").write_text(
        "blank: ' '\nstart state: accept\ntable:\n  accept:\n    0: R\n    1: {R: out}\n  out:\n"
    )
    machine = machine_from("m.yaml", None).machine
    blocks = [
        "\n".join(block_text(converted(machine._replace(name=name), kind)[0]))
        for name, kind in (("Same", None), ("Step", "step"))
    ]
    module = load("\n".join(['machine M = file "m.yaml"', *blocks]))
    for claim in (
        'M decides "0*" on every input' if engine == "auto" else 'M decides "0*" on length <= 3 within 3',
        'M never accepts on "00" within 1',
        "M agrees with Same on length <= 2",
        "M agrees with Step on length <= 2",
    ):
        assert settle(claim, module=module, engine=engine).verdict == "proved", claim


def circuit(name, inputs, outputs, names=str):
    """x is a and not b, and y is a, with the ports in this order."""
    a, b = (2 * inputs.index(each) + 2 for each in "ab")
    lines = ["aag 3 2 0 2 1", "2", "4", *(str({"x": 6, "y": a}[each]) for each in outputs), f"6 {a} {b + 1}"]
    for kind, ports in (("i", inputs), ("o", outputs)):
        lines += [f"{kind}{at} {names(port)}" for at, port in enumerate(ports) if names(port)]
    Path(f"{name}.aag").write_text("\n".join(lines) + "\n")
    return f'\nmachine {name} = file "{name}.aag"'


@pytest.mark.parametrize("inputs", list(permutations("ab")))
@pytest.mark.parametrize("outputs", list(permutations("xy")))
def test_ports_are_paired_by_name_or_else_by_position(inputs, outputs):
    same_order = "".join(inputs + outputs) == "abxy"
    for names, agrees in ((str, True), ("port_{}".format, same_order), (lambda _: "", same_order)):
        module = load(circuit("A", "ab", "xy") + circuit("B", inputs, outputs, names))
        assert settle("A agrees with B", module=module).verdict == ("proved" if agrees else "refuted")


def test_ports_that_cannot_be_paired_are_an_error():
    text = circuit("A", "ab", "xy") + circuit("B", "ab", "xy", lambda port: port.replace("b", "c"))
    assert "share only some names of ports, and not `b`, `c`" in error_of("A agrees with B", text)
    text = circuit("A", "ab", "xy") + circuit("B", "ab", "xy", str.upper)
    assert "share only some names of ports" in error_of("A agrees with B", text)
    twice = {"a": "p", "b": "p", "x": "x", "y": "y"}.get
    text = circuit("A", "ab", "xy", twice) + circuit("B", "ab", "yx", twice)
    assert "several ports named `p`" in error_of("A agrees with B", text)


@pytest.mark.parametrize(
    "claim",
    ["A halts on length 1", "A halts on length <= 2", 'A halts on "111"', "All agrees with A on every input"],
)
def test_a_circuit_takes_inputs_of_its_own_length(claim):
    assert "takes inputs of length 2" in error_of(claim, MACHINES + circuit("A", "ab", "xy"))


def test_a_circuit_is_run_and_measured_at_its_own_length():
    circuit("A", "ab", "xy")
    machine = machine_from("A.aag", None)
    assert (
        machine.lengths(range(13), is_default=False)
        == machine.lengths(range(1), is_default=True)
        == range(2, 3)
    )
    for refused in (lambda: machine.on("1"), lambda: machine.lengths(range(3, 5), is_default=False)):
        with pytest.raises(InputError, match="takes inputs of length 2"):
            refused()
