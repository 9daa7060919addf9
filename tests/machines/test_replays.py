"""A refutation shows the steps near its fault, and ends with a command that shows the same run in full."""

import json
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

import cka
from cka.cli import cka as group
from cka.machines.model.machines import Path as RunPath
from cka.machines.simulate.traces import trace
from support import load, settle
from support.commands import cli
from support.random_machines import machine_of

MACHINES = """
machine Echo {
  alphabet: 0, 1, "'", " ", "-"
  start: get  final: done
  get -> put  : read * into 1
  put -> get  : write * from 1
  put -> done : do 1 [_] / [_] S
}
machine Guess {
  start: q  final: done
  q -> done : do stop [*] / [*] S
  q -> q    : do a [*] / [0] R
  q -> q    : do b [*] / [1] R
}
machine Mark {
  kind: classical  start: q  final: done
  q -> q    : do a [0] / [0] R
  q -> q    : do b [1] / [0] R
  q -> done : do 1 [_] / [_] S
}
machine Keep {
  kind: classical  start: q  final: done
  q -> q    : do a [0] / [0] R
  q -> q    : do a [1] / [1] R
  q -> done : do 1 [_] / [_] S
}
machine Beaver = "1RB1LB_1LA1RZ"
machine ExpansionTooLarge = "1RA1RA"
machine Foreign = file "foreign.txt"
"""
MIDDLE = "0" * 40 + "1" + "0" * 40
RECORD = ("input", "steps", "word", "output", "state", "tape", "head", "end")


@pytest.fixture(autouse=True)
def _foreign():
    Path("foreign.txt").write_text("0 1 x r 0\n0 0 0 r 0\n0 _ _ * halt\n")


def replayed(command):
    program, *arguments = shlex.split(command)
    run = CliRunner().invoke(group, [*arguments, "--json"])
    assert (program, run.exit_code) == ("cka", 0), run.stderr
    return json.loads(run.stdout), run.stderr


@pytest.mark.parametrize(
    "claim",
    [
        """Echo outputs "" on "-' 1" """,
        "Guess refines (a + b.a + b.b.a)*.stop + b.stop + b.b.stop within 6",
        "Guess halts within 5",
        'Mark halts on "0101" within 3',
        'Mark agrees with Keep on "010"',
        'Mark decides "0*" on length <= 2',
        "Beaver never halts",
        "ExpansionTooLarge halts",
        "ExpansionTooLarge accepts within 7",
        'Foreign outputs "" on "101"',
    ],
)
def test_the_command_replays_the_witness(claim):
    result = settle(claim.strip(), module=load(MACHINES), engine="native")
    witnesses = [result.witness.get("run", result.witness), *filter(None, [result.witness.get("other")])]
    commands = result.message.splitlines()[-len(witnesses) :]
    for witness, command in zip(witnesses, commands, strict=True):
        printed, lines = replayed(command)
        assert [printed[key] for key in RECORD] == [witness[key] for key in RECORD]
        assert len(lines.splitlines()) >= witness["steps"] + 2


def test_the_command_follows_the_choices_of_a_loop():
    result = settle("Guess halts", module=load(MACHINES), engine="native")
    printed, _ = replayed(result.message.splitlines()[-1])
    assert (printed["end"], printed["steps"]) == (
        "running",
        result.witness["start"] + result.witness["period"],
    )


def test_the_command_names_the_file_that_defines_the_machine():
    Path("my lib").mkdir()
    Path("my lib/m.cka").write_text('machine B = "1RB1LB_1LA1RZ"\ntheorem broken: a <= \n')
    Path("main.cka").write_text('import "my lib/m.cka"\nrefute r: B never halts\n')
    (result,) = [each for each in cka.check("main.cka").results if each.name == "r"]
    assert result.message.endswith("\ncka run 'my lib/m.cka' --machine B --input '' --trace")
    assert replayed(result.message.splitlines()[-1])[0]["steps"] == 6


def test_a_cached_outcome_gets_the_path_of_its_own_file():
    for name in ("one.cka", "two.cka"):
        Path(name).write_text('machine B = "1RB1LB_1LA1RZ"\nrefute r: B never halts\n')
        (result,) = json.loads(cli("check", name, "--json").stdout)["results"]
        assert f"cka run {name} " in result["message"]
    assert result["cached"]


@pytest.mark.parametrize(
    ("choices", "reason"), [("1,7", "rule 7 of --choices is not enabled at step 1"), ("a", "give numbers")]
)
def test_bad_choices_are_explained(choices, reason):
    load(MACHINES)
    run = cli("run", "machines.cka", "--machine", "Guess", "--choices", choices)
    assert run.returncode == 2
    assert reason in run.stderr


def times_in(lines):
    return [int(word) for line in lines if (word := line.split()[0]).isdigit()]


@pytest.mark.parametrize(
    ("query", "fault"),
    [
        (f'Echo outputs "{"0" * 81}"', 81),
        ("Echo computes \"'0' * len(w)\"", 81),
        ('Echo computes "0"', 81),
        ('Echo outputs matching "0*"', 81),
        ('Mark computes "w"', 40),
        ('Keep outputs matching "0*"', 40),
        ("Mark refines a*", 40),
        ("Mark agrees with Keep", 40),
    ],
)
def test_a_long_trace_shows_the_steps_around_the_fault(query, fault):
    result = settle(f'{query} on "{MIDDLE}"', module=load(MACHINES), engine="native")
    middle = {time for time in times_in(result.message.splitlines()) if abs(time - fault) < 20}
    assert len(middle) >= 11
    assert middle == set(range(min(middle), 2 * fault - min(middle) + 1))


@pytest.mark.parametrize("focus", [None, *range(0, 21, 3)])
def test_dots_stand_exactly_where_lines_are_left_out(focus):
    _, *lines = trace(machine_of(MACHINES, "ExpansionTooLarge"), RunPath("", 20), 2, focus)
    times = times_in(lines)
    assert {0, 1, 19, 20, focus or 0} <= set(times)
    expected = []
    for time in times:
        expected += [str(time)] if time == 0 or time - 1 in times else ["...", str(time)]
    assert [line.split()[0] for line in lines] == expected
