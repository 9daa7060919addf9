"""Independent heads, against a naive simulator of several tapes."""

import json
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cka
from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.machines.all_time.loops import repeating_run
from cka.machines.convert import converted
from cka.machines.convert.to_one_column import slow_down, to_one_column
from cka.machines.engines.lazy.reader import Budget, Reader
from cka.machines.measure.rows import Endless
from cka.machines.measure.worst_cases import worst_cases
from cka.machines.model.deadlines import NEVER
from cka.machines.model.machines import Inputs
from cka.machines.model.machines import Path as RunPath
from cka.machines.model.printing import block_text
from cka.machines.semantics.interpreter import Run
from cka.machines.semantics.invariants.control_graph import ControlGraph
from cka.machines.semantics.invariants.loops import Loop
from cka.machines.semantics.program import program_of
from cka.machines.semantics.runs import Target, runs
from cka.machines.show.spacetime import spacetime_drawing
from cka.machines.simulate.chosen_run import chosen_run
from cka.machines.simulate.traces import run_cost, trace
from support import commands, load, settle
from support.random_machines import machine_of

HEADERS = "kind: classical heads: independent rows: 2 start: q0 final: end"
PALINDROME = f"""machine M {{ {HEADERS}
  q0 -> q0     : do t [0|1,_] / [*,{{row(1)}}] [R,R]
  q0 -> back   : do t [_,_] / [*,*] [L,L]
  back -> back : do t [0|1,*] / [*,*] [L,S]
  back -> same : do t [_,*] / [*,*] [R,S]
  same -> same : do t [0,0] / [*,*] [R,L]
  same -> same : do t [1,1] / [*,*] [R,L]
  same -> end  : do t [_,_] / [*,*] [S,S]
}}"""
WORDS = ["".join(word) for length in range(3) for word in product("01", repeat=length)]
BOUND = 6
randoms = st.randoms(use_true_random=True)


def random_rules(random, deterministic):
    """Each is (source, target, reads, writes, moves). The symbol written may be the number of a row to copy."""
    rows, states = random.choice([2, 2, 3]), [f"q{n}" for n in range(random.randint(1, 3))]
    columns = [[*pair, *"*" * (rows - 2)] for pair in product("01_", repeat=2)]
    rules = []
    for state in states:
        loose = [random.choices("01_***", k=rows) for _ in range(random.randint(1, 3))]
        for reads in random.sample(columns, 8) if deterministic else loose:
            writes = random.choices([*"0011_*", 0, 1], k=rows)
            rules.append(
                (
                    state,
                    random.choice([*states, *states, "end"]),
                    reads,
                    writes,
                    random.choices("LRS", k=rows),
                )
            )
    return rules


def block(rules):
    lines = [f"machine M {{ {HEADERS.replace('2', str(len(rules[0][2])))}"]
    for source, target, reads, writes, moves in rules:
        cells = [cell if isinstance(cell, str) else f"{{row({cell + 1})}}" for cell in writes]
        lines.append(
            f"{source} -> {target} : do t [{','.join(reads)}] / [{','.join(cells)}] [{','.join(moves)}]"
        )
    return "\n".join([*lines, "}"])


def naive_runs(rules, text, bound):
    """How each run ends within the bound: (end, output, steps, space)."""
    rows = len(rules[0][2])
    waiting = [("q0", [dict(enumerate(text)), *[{}] * (rows - 1)], [0] * rows, 0, {0})]
    while waiting:
        state, tapes, heads, steps, seen = waiting.pop()
        held = [tape.get(head, "_") for tape, head in zip(tapes, heads, strict=True)]
        enabled = [
            rule
            for rule in rules
            if rule[0] == state and all(rule[2][row] in ("*", held[row]) for row in range(rows))
        ]
        if not enabled or steps == bound:
            output = "".join(char for _, char in sorted(tapes[0].items())).strip("_")
            yield (
                "running" if enabled else "accepted" if state == "end" else "stuck",
                output,
                steps,
                len(seen),
            )
            continue
        for _, target, _, writes, moves in enabled:
            new = [
                held[cell] if isinstance(cell, int) else cell.replace("*", held[row])
                for row, cell in enumerate(writes)
            ]
            after = [tapes[row] | {heads[row]: new[row]} for row in range(rows)]
            moved = [head + "LSR".index(move) - 1 for head, move in zip(heads, moves, strict=True)]
            waiting.append((target, after, moved, steps + 1, seen | set(moved)))


def endings(machine, text, bound):
    return {(run.end, run.output) for _, run in runs(machine, text, bound, Target("halted"), outputs=True)}


@settings(max_examples=60)
@given(randoms, st.booleans())
def test_the_interpreter_is_the_naive_simulator(random, deterministic):
    rules = random_rules(random, deterministic)
    machine, bound = machine_of(block(rules)), 80 if deterministic else 4
    assert machine_of("\n".join(block_text(machine))) == machine
    for text in [*WORDS[:4], "0110" * 5]:
        naive = set(naive_runs(rules, text, bound))
        assert endings(machine, text, bound) == {each[:2] for each in naive if each[0] != "running"}
        _, run, _ = chosen_run(machine, text, bound)
        assert (run.end, run.output, run.steps, run_cost(run).space) in naive
        accepting = [steps for end, _, steps, _ in naive if end == "accepted"]
        assert not accepting or (run.end, run.steps) == ("accepted", min(accepting))


@pytest.mark.parametrize("engine", ["native", "z3", "diagrams"])
@settings(max_examples=15)
@given(randoms, st.booleans())
def test_every_engine_agrees_with_the_naive_simulator(engine, random, deterministic):
    rules = random_rules(random, deterministic)
    module, text = load(block(rules)), random.choice(WORDS[1:])
    found = {word: list(naive_runs(rules, word, BOUND)) for word in WORDS}
    ends = {word: {end for end, *_ in each} for word, each in found.items()}
    output = found[text][0][1]
    truths = {
        "halts on length <= 2": all("running" not in each for each in ends.values()),
        "accepts on length <= 2": all("accepted" in each for each in ends.values()),
        f'never accepts on "{text}"': "accepted" not in ends[text],
        f'outputs "{output}" on "{text}"': {each[:2] for each in found[text]} == {("accepted", output)},
    }
    for query, truth in truths.items():
        result = settle(f"M {query} within {BOUND}", module=module, engine=engine)
        assert result.verdict == ("proved" if truth else "refuted"), query


@settings(max_examples=40)
@given(randoms, st.booleans())
def test_a_machine_agrees_with_its_conversion_in_the_steps_promised(random, deterministic):
    rules = random_rules(random, deterministic)
    machine = machine_of(block(rules))
    one_column = machine_of("\n".join(block_text(to_one_column(machine))))
    assert not one_column.independent
    for text in random.sample(WORDS, 3):
        naive = list(naive_runs(rules, text, 20 if deterministic else 3))
        if all(end != "running" for end, *_ in naive):
            bound = eval(slow_down(machine), {"n": max(steps for _, _, steps, _ in naive)})
            assert endings(one_column, text, bound) == {each[:2] for each in naive}
            assert not any(runs(one_column, text, bound, Target("running")))


@pytest.mark.parametrize("kind", ["step", "classical"])
def test_both_conversions(kind):
    machine = machine_of(PALINDROME)
    result, remarks = converted(machine, kind)
    assert "one column of heads" in remarks[0]
    result = machine_of("\n".join(block_text(result)))
    for text in [*WORDS, "010"]:
        (end, output), (wanted, wanted_output) = (
            min(endings(each, text, 10**6)) for each in (result, machine)
        )
        assert end == wanted == ("accepted" if text == text[::-1] else "stuck")
        assert end == "stuck" or output == wanted_output


@settings(max_examples=60)
@given(randoms)
def test_only_a_run_that_never_halts_passes_for_a_loop(random):
    rules = random_rules(random, deterministic=True)
    machine, text = machine_of(block(rules)), "".join(random.choices("01", k=random.randint(0, 8)))
    ((end, _, steps, _),) = naive_runs(rules, text, 150)
    loop = None
    with Fuel(300) as fuel:
        loop = repeating_run(machine, text, 0, min, fuel)
    assert loop is None or (end == "running" and loop.holds(machine))
    if end != "running":
        pairs = [(start, stop) for stop in range(min(steps, 12) + 1) for start in range(stop)]
        assert not any(Loop(RunPath(text, stop), start).holds(machine) for start, stop in pairs)


def test_claims_about_all_time():
    def result(rules, claim):
        return settle(claim, module=load(f"machine M {{ {HEADERS} {rules} }}"))

    drifting = result("q0 -> q0 : do t [*,*] / [1,1] [L,R]", 'M halts on ""')
    assert (drifting.verdict, drifting.witness["method"]) == ("refuted", "translated cycle")
    # With its heads in one column, this would never see the mark in row 2.
    apart = "q0 -> q0 : do t [1,*] / [*,1] [R,S]  q0 -> end : do t [_,1] / [*,*] [S,S]"
    for inputs in ('"1"', 'matching "11*"', "every input"):
        assert result(apart, f"M never accepts on {inputs}").verdict == "refuted"
    choosing = "q0 -> q0 : do t [*,_] / [*,*] [S,R]  q0 -> q0 : do t [*,_] / [*,*] [S,L]"
    assert result(choosing, 'M never accepts on ""').verdict == "proved"


def test_what_follows_one_column_of_heads_refuses_them():
    machine, target = machine_of(PALINDROME), Target("halted")
    for attempt in (
        lambda: Run(program_of(machine), ""),
        lambda: ControlGraph(machine, Inputs(), target, Fuel()),
        lambda: Reader(machine, target, 1, False, Budget(print, 1)),
    ):
        with pytest.raises(InternalError, match="independent heads"):
            attempt()


@settings(max_examples=40)
@given(randoms, st.booleans())
def test_the_worst_case_is_that_of_every_run(random, deterministic):
    rules = random_rules(random, deterministic)
    found = [each for text in WORDS[3:] for each in naive_runs(rules, text, 30 if deterministic else 4)]
    if all(end != "running" for end, *_ in found):
        (row,) = worst_cases(machine_of(block(rules)), range(2, 3), None, NEVER)
        steps, space = (max(each[at] for each in found) for at in (2, 3))
        assert row.figures == (steps, space, steps, steps)


def test_measuring_a_run_that_never_halts():
    machine = machine_of(f"machine M {{ {HEADERS} q0 -> q0 : do t [1,*] / [*,1] [S,R] }}")
    (row,) = worst_cases(machine, range(1, 2), None, NEVER)
    assert isinstance(row, Endless)


def test_each_head_is_shown_where_it_is():
    machine, path = machine_of(PALINDROME), RunPath("01", 6)
    assert "[0]1 / 0[1]" in list(trace(machine, path))[-1]
    last = [line for line in spacetime_drawing(machine, path).splitlines() if "bgcolor" in line][-2:]
    first, second = (line[: line.index("#c00000")].count("<td") for line in last)
    assert second == first + 1
    Path("m.cka").write_text(PALINDROME)
    found = json.loads(commands.cli("run", "m.cka", "--input", "0110", "--json").stdout)
    assert (found["end"], found["steps"], found["output"]) == ("accepted", 15, "0110")


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("kind: classical", "", "add `kind: classical`"),
        ("heads: independent", "", "needs the header"),
        ("heads: independent", "heads: many", "can only be `independent`"),
        ("heads: independent", "heads: independent, independent", "one value"),
        ("[S,S]", "S", "a move for each row"),
        ("[S,S]", "[S,S,S]", "a move for each row"),
        ("[S,S]", "[S,X]", "a move is"),
        ("[*,*] [S,S]", "[eps,eps] [S,S]", "`eps` needs one column"),
    ],
)
def test_what_is_refused(old, new, said):
    with pytest.raises(cka.InputError, match=said):
        load(PALINDROME.replace(old, new))
