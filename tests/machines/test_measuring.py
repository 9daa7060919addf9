"""`cka measure`, and the figures of `cka run`, against trying every run on every input."""

import json
import re
from itertools import product
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.machines.measure import worst_cases as searching
from cka.machines.measure.fitting import guess_for
from cka.machines.measure.rows import Endless, Figures, Measured, Unmeasured
from cka.machines.measure.worst_cases import worst_cases
from cka.machines.model.deadlines import NEVER, Deadline
from cka.machines.model.machines import Path as RunPath
from cka.machines.read.given import pattern_from
from cka.machines.read.index import index_of
from cka.machines.semantics.interpreter import Run, final_run
from cka.machines.semantics.program import program_of
from cka.machines.show.plots import write_plot
from cka.machines.simulate.chosen_run import chosen_run
from cka.machines.simulate.traces import run_cost
from cka.run.machine_files import machine_from
from support import ROOT, commands
from support.random_machines import block, machine_of, naive_start, naive_successors, random_machine

PALINDROME = ROOT / "proofs" / "machines" / "palindrome.cka"
PATTERNS = [None, None, "1*0*", "(01)*", ".*1.", "0|11.*"]
SIZES = {"1": 0, "a": 1, "b": 1, "<a,b>": 2, "<a,a>": 2}


class Looks(Deadline):
    """Passes after so many looks, so that no test depends on the clock."""

    def __init__(self, count):
        self.count = count

    def has_passed(self):
        self.count -= 1
        return self.count < 0


def naive_figures(machine, text):
    """Those of every run, or None if the runs are too long or too many to try."""
    rows, classical, rules = machine
    found, waiting = [], [(naive_start(machine, text), 0, {0}, 0, 0)]
    while waiting:
        here, steps, columns, work, depth = waiting.pop()
        found.append((steps, len(columns), work, depth))
        if steps > 40 or len(found) > 1000:
            return None
        for rule in rules:
            size = SIZES[rule[2][1]] if rule[2][0] == "do" else 0
            for after in naive_successors((rows, classical, [rule]), here):
                waiting.append((after, steps + 1, columns | {after[3]}, work + size, depth + bool(size)))
    return found


@settings(max_examples=200)
@given(st.randoms(use_true_random=True), st.booleans(), st.sampled_from(PATTERNS))
def test_the_worst_case_is_that_of_every_run_on_every_input(random, deterministic, pattern):
    machine = random_machine(random, deterministic)
    if not deterministic:  # with fewer rules, more machines halt
        machine = (
            *machine[:2],
            [rule for at, rule in enumerate(machine[2]) if not at or random.random() < 0.6],
        )
    built = machine_of(block(machine))
    found = worst_cases(built, range(5), pattern and pattern_from(pattern, index_of(built)), Looks(2000))
    rows = {row.length: row for row in found}
    for length in range(5):
        texts = [
            text for text in map("".join, product("01", repeat=length)) if re.fullmatch(pattern or ".*", text)
        ]
        runs, row = {text: naive_figures(machine, text) for text in texts}, rows.get(length)
        if isinstance(row, Unmeasured):
            return
        if not texts:
            assert row is None
        elif isinstance(row, Endless):
            assert runs[row.input] is None
        elif None not in runs.values():
            assert row.figures == tuple(
                map(max, zip(*(run for each in runs.values() for run in each), strict=True))
            )
            assert max(runs[row.input])[0] == row.figures.steps


@pytest.mark.parametrize(
    "source", ["1RB1LB_1LA0LC_1RZ1LD_1RD0RA", "1RB2LB1RZ_2LA2RB1LB", "1RB1LC_1RC1RB_1RD0LE_1LA1LD_1RZ0LA"]
)
def test_space_counts_the_columns_that_leaps_pass(source):
    machine = machine_from(source, None).machine
    run, columns = Run(program_of(machine), ""), {0}
    while run.steps < 5000 and run.enabled():
        run.fire(*run.enabled())
        columns.add(run.head)
        if run.steps % 97 == 0 or not run.enabled():
            assert run_cost(final_run(machine, RunPath("", run.steps))).space == len(columns)


@pytest.mark.parametrize(
    "rules",
    [
        "q -> q : read 0 into 1  q -> r : read 1 into 1  r -> q : do a [*] / [*] R",
        "kind: classical  q -> q : do a [0] / [1] R  q -> q : do a [1] / [1] R  q -> q : do a [1] / [0] R",
    ],
)
def test_one_pass_costs_no_more_than_the_length(rules):
    (row,) = worst_cases(
        machine_of(f"machine M {{ start: q  {rules} }}"), range(200, 201), None, Looks(20_000)
    )
    assert row.figures.space == 201


def test_dropping_what_was_kept_changes_nothing(monkeypatch):
    machine = machine_from(str(PALINDROME), None).machine
    kept = list(worst_cases(machine, range(8), None, NEVER))
    monkeypatch.setattr(searching, "_MOST_KEPT_BYTES", 3000)
    assert list(worst_cases(machine, range(8), None, NEVER)) == kept
    monkeypatch.setattr(searching, "_MOST_STACK_BYTES", 3000)
    assert list(worst_cases(machine, range(7, 8), None, NEVER)) == [Unmeasured(7, "memory")]


def test_a_long_run_is_never_taken_for_an_endless_one():
    machine = machine_from("1RB1LC_1RC1RB_1RD0LE_1LA1LD_1RZ0LA", None).machine
    assert list(worst_cases(machine, range(1), None, Looks(400))) == [Unmeasured(0, "time")]


def rows_of(steps, lengths):
    return [Measured(n, Figures(steps(n), 1, 0, 0), "") for n in lengths]


@given(st.lists(st.integers(-9, 9), min_size=1, max_size=5), st.integers(1, 3))
def test_a_guess_has_the_values_of_the_polynomial(coefficients, gap):
    def steps(n):
        return sum(each * n**power for power, each in enumerate(coefficients)) * n * (n + 1) // 2

    guess = guess_for(rows_of(steps, range(0, 9 * gap, gap)))
    assert all(eval(guess.polynomial, {"n": n}) == steps(n) for n in range(50))


def test_a_guess_needs_points_to_spare():
    assert guess_for(rows_of(lambda n: n * n, range(4))) is None
    assert guess_for(rows_of(lambda n: n * n, range(5))) == ("n*n", 0, 4, "steps")
    assert guess_for(rows_of(lambda n: 2**n, range(20))) is None
    assert guess_for(rows_of(lambda n: max(3 * n - 1, 1), range(9))) == ("3*n - 1", 1, 8, "steps")


def test_json_tells_an_endless_run_from_an_unknown_one():
    Path("m.cka").write_text(
        "machine M { start: q  q -> q : read 0 into 1  q -> r : read 1 into 1  r -> r : do a [*] / [*] R }"
    )
    empty, endless = json.loads(commands.cli("measure", "m.cka", "--lengths", "0..1", "--json").stdout)[
        "rows"
    ]
    assert empty == {
        "length": 0,
        "steps": 0,
        "space": 1,
        "work": 0,
        "depth": 0,
        "input": "",
        "unknown": False,
    }
    assert (endless["steps"], endless["input"], endless["unknown"]) == (None, "1", False)
    (late,) = json.loads(
        commands.cli("measure", PALINDROME, "--lengths", "90", "--timeout", "0.01", "--json").stdout
    )["rows"]
    assert (late["steps"], late["input"], late["unknown"]) == (None, None, True)


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        (["--lengths", "5..2"], "did you mean `2..5`"),
        (["--lengths", "-1"], "give a range"),
        (["--lengths", "0..99999999"], "at most 10,000 lengths"),
        (["--matching", "01(1"], "--matching:1:3: error: this `(` is never closed"),
        (["--matching", "0{5}", "--lengths", "1..4"], "the alphabet of `Palindrome` is 0, 1"),
    ],
)
def test_bad_options_are_explained(flags, reason):
    run = commands.cli("measure", PALINDROME, *flags)
    assert run.returncode == 2
    assert reason in run.stderr


def test_a_name_stays_text_in_a_plot():
    name, rows = '<b>&"\\N', [*rows_of(lambda n: n, range(3)), Unmeasured(3, "time")]
    write_plot(Path("p.svg"), name, rows, None)
    assert f"The worst case of {name}" in ElementTree.parse("p.svg").getroot().itertext()
    write_plot(Path("p.dot"), name, rows, None)
    assert r'"The worst case of <b>&amp;\"\\N"' in Path("p.dot").read_text(encoding="utf-8")


def test_a_run_stops_when_its_time_is_out():
    machine = machine_of("machine M { start: q  q -> q : do a [*] / [0] R  q -> q : do a [*] / [1] L }")
    _, run, note = chosen_run(machine, "", 10**9, deadline=Looks(100))
    assert (run.end, note.split(";")[0]) == ("running", "no accepting run was found in time")
    printed = json.loads(
        commands.cli("run", "1RA1RA", "--max-steps", 10**15, "--timeout", "0.01", "--json").stdout
    )
    assert (printed["end"], printed["timed_out"], printed["depth"]) == ("running", True, printed["steps"])
