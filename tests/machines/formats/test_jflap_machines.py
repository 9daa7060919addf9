"""JFLAP's building blocks, variables and tapes."""

import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cka
from cka.language.source import Source
from cka.machines.model.machines import Path as RunPath
from cka.machines.model.printing import block_text
from cka.machines.model.witnesses import run_json
from cka.machines.read.formats import import_machine
from cka.machines.read.given import Given
from cka.machines.semantics.interpreter import final_run
from cka.machines.simulate.chosen_run import chosen_run
from cka.machines.simulate.traces import run_record
from cka.run.machine_files import machine_from
from support import rows
from support.random_machines import machine_of


def rule(source, target, *tapes, attributes=""):
    """Each tape is `read/write/move`, or only the read."""
    parts = "".join(
        f'<{tag} tape="{number}">{text}</{tag}>'
        for number, tape in enumerate(tapes, 1)
        for tag, text in zip(("read", "write", "move"), tape.split("/"), strict=False)
    )
    return f"<transition{attributes}><from>{source}</from><to>{target}</to>{parts}</transition>\n"


def state(number, tag=None, final=False):
    """The state 0 is the initial one."""
    marks = ("<initial/>" if number == 0 else "") + ("<final/>" if final else "")
    return f'<block id="{number}" name="q{number}"><tag>{tag or f"Machine{number}"}</tag>{marks}</block>\n'


def body(tag, *parts):
    return f"<{tag}>{''.join(parts)}</{tag}>\n"


def jff(*parts, tapes=1):
    return body("structure", f"<type>turing</type><tapes>{tapes}</tapes>", body("automaton", *parts))


def from_file(text):
    imported = import_machine(Source(text))
    return Given(imported.machine("M"), imported)


def run(source, text):
    machine, tape, head = source.on(text)
    return run_json(run_record(chosen_run(machine, tape, 20_000, head)[1]))


TO_END = body("end", state(0), state(1, final=True), rule(0, 0, "!/~/R"), rule(0, 1, "/~/S"))
# Moves the first symbol to the end.
ROTATE = jff(
    *(state(0), state(1, "end"), state(2, final=True)),
    *(rule(0, 1, "a,b}w//R"), rule(1, 2, "~/w/S"), TO_END),
)


def test_a_variable_is_carried_through_a_block():
    found = run(from_file(ROTATE), "bax")
    assert (found["output"], found["steps"], found["state"]) == ("axb", 5, "q2")


def test_a_printed_block_reads_back():
    machine = from_file(ROTATE).machine
    assert machine_of("\n".join(block_text(machine))).states == machine.states


def test_a_claim_cannot_take_one_copy_of_a_state_for_the_whole():
    assert set(from_file(ROTATE).machine.states) == {
        *("q0", "q2", "q1[w=a]", "q1[w=b]", "q1.q1[w=a]", "q1.q1[w=b]")
    }


def test_a_run_reaches_a_block_by_entering_it(check):
    text = jff(state(0), state(1, "end"), rule(0, 1, "a/~/R"), TO_END)
    claims = """machine M = file "m"
        theorem enters: M reaches q1 on "a"  theorem inside: M reaches "q1.q1" on "aa"
        theorem stays_out: M never reaches q1 on ""  theorem no_inner_final: M never accepts on "aa" """
    report = check(claims, {"m": text})
    assert report, report


def test_an_inner_state_does_not_take_an_outer_ones_name():
    text = jff(state(0, "end"), state(1, final=True), TO_END).replace('name="q1"', 'name="q0.q1"', 1)
    assert run(from_file(text), "")["end"] == "stuck"


def test_a_rule_that_a_block_hides_still_counts_for_the_alphabet():
    machine = from_file(
        jff(state(0, "b"), rule(0, 0, "x/~/R"), body("b", state(0), rule(0, 0, "~/~/R")))
    ).machine
    assert machine.spell(machine.alphabet) == "x"


def test_the_first_body_of_a_name_is_used_with_a_note():
    other = body("end", state(0), rule(0, 0, "a/x/S"))
    source = from_file(jff(state(0, "outer"), body("outer", state(0, "end"), TO_END), other))
    assert run(source, "aa")["output"] == "aa"
    assert ["differs from the file's first" in note for note in source.imported.notes] == [True]
    assert not from_file(jff(state(0, "end"), TO_END, TO_END)).imported.notes


def test_a_block_transition_only_reads():
    source = from_file(jff(state(0), state(1), rule(0, 1, "a/x/R", attributes=' block="true"')))
    assert run(source, "a").items() >= {"output": "a", "head": 0, "steps": 1}.items()
    assert ["only reads" in note for note in source.imported.notes] == [True]


def test_each_tape_has_its_own_head():
    copy = rule(0, 0, "a,b}w/~/R", "/w/L"), rule(0, 1, "//S", "//S")
    source = from_file(jff(state(0), state(1, final=True), *copy, tapes=2))
    found = run(source, "aab")
    assert ([row.strip("_") for row in found["tape"]], found["output"]) == (["aab", "baa"], "aab")
    assert ["only on one" in note for note in source.imported.notes] == [True]


def tower(height, width):
    """Each body has so many blocks of the next."""
    levels = [[state(n, f"b{level}") for n in range(width)] for level in range(height)]
    bodies = [body(f"b{level}", *states) for level, states in enumerate([*levels[1:], [state(0)]])]
    return jff(*levels[0], *bodies)


NAMES = "ijklmnopqrstuvwxyz"
MANY_VARIABLES = [rule(0, 0, f"a,b,c,d,e,f,g,h}}{name}/~/R") + rule(0, 0, f"/{name}/R") for name in NAMES]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (jff(state(0, "a"), body("a", state(0, "a"))), "`a` contains itself"),
        (jff(state(0, "a"), body("a", state(0), state(1, "b")), body("b", state(0, "a"))), "contains itself"),
        (tower(40, 2), "blocks written out, this machine is over the limit"),
        (tower(2000, 1), "nested more than"),
        (jff(state(0), *MANY_VARIABLES), "variables written out, this machine is over the limit"),
        (jff(state(0, "lost.jff")), "`lost.jff` is not in this file"),
        (jff(state(0, "x")), "`x` is not in this file"),
        (jff(state(0, "a"), body("a", state(1))), "no state is initial in the building block `a`"),
        (jff(state(0, "a"), body("a", state(0), "<Transition/>")), "`Transition` has no meaning"),
        (jff(state(0), TO_END), "`end` has no meaning"),
        (jff(state(0, "end"), state(1, "end").replace("block", "state"), TO_END), "a `state` has no body"),
        (jff(state(0), rule(0, 0, "a", attributes=' block="yes"')), "`true` or `false`"),
        *(
            (jff(state(0), rule(0, 0, read)), "variables are set as")
            for read in ("ab}w", "a}", "}w", "a}vw", "a,}w")
        ),
        (jff(state(0), rule(0, 0, "~}w")), "cannot be set from"),
        (jff(state(0), rule(0, 0, "a/a}w")), "several characters"),
        (jff(state(0), rule(0, 0, "a}w", "b}w"), tapes=2), "one variable from two tapes"),
        (jff(state(0), rule(0, 0, "a", "b")), "no tape `2`"),
        (jff(state(0), rule(0, 0, "a", "b").replace('"2"', '"1"'), tapes=2), "takes one `read`"),
        (jff(state(0), rule(0, 0, "a", attributes=' tape="2"'), tapes=2), "can name a `tape`"),
        (jff(state(0), tapes=6), "from 1 to 5"),
        (jff(state(0), "<tapes>2</tapes>"), "differs from the first"),
        ('<!DOCTYPE s [<!ENTITY e "a">]>' + jff(state(0), rule(0, 0, "&e;")), "DOCTYPE"),
        (jff(state(0), rule(0, 0, "&e;")), "undefined entity"),
    ],
    ids=lambda value: value[:24],
)
def test_what_is_refused(text, said):
    with pytest.raises(cka.InputError, match=said) as raised:
        from_file(text)
    assert raised.value.line


class Drawn(NamedTuple):
    """A machine or a body."""

    inside: list  # for each state, the number of its body, or None
    finals: set
    rules: list  # source, target, whether it only reads, and each tape's read, write and move


@st.composite
def block_machines(draw):
    """A body uses only later ones, and the first is the machine."""
    tapes, count = draw(st.sampled_from([1, 1, 2, 3])), draw(st.integers(1, 3))
    writes = st.sampled_from(["~", "a", "b", "", "v", "w"])
    on_tapes = [
        st.tuples(
            st.sampled_from(["~", "~", "a", "b", "", "w", "!a", "!", "a,b}" + name, "□,a,w}" + name]),
            writes,
            st.sampled_from("RLS"),
        )
        for name in draw(st.permutations("wva"))[:tapes]
    ]
    bodies = []
    for number in range(count):
        inside = draw(st.lists(st.sampled_from([*range(number + 1, count), None]), min_size=2, max_size=3))
        states = st.integers(0, len(inside) - 1)
        rules = st.tuples(states, states, st.sampled_from([False] * 4 + [True]), st.tuples(*on_tapes))
        bodies.append(Drawn(inside, draw(st.sets(st.just(2))), draw(st.lists(rules, min_size=3, max_size=6))))
    return tapes, bodies


def written(tapes, bodies):
    def parts(drawn):
        for number, inside in enumerate(drawn.inside):
            yield state(number, inside and f"b{inside}", number in drawn.finals)
        for source, target, only_reads, each in drawn.rules:
            if only_reads:
                yield rule(source, target, *(read for read, _, _ in each), attributes=' block="true"')
            else:
                yield rule(source, target, *map("/".join, each))

    used = set()
    for number, drawn in enumerate(bodies):
        if number in {0, *used}:
            used |= set(drawn.inside) - {None}
    inner = (body(f"b{number}", *parts(bodies[number])) for number in sorted(used))
    return jff(*parts(bodies[0]), *inner, tapes=tapes)


def matches(read, symbol):
    if "}" in read:
        return (symbol or "□") in read[:-2].split(",")
    return symbol != read[1:] if read.startswith("!") else read in ("~", symbol)


def direct_steps(bodies, stack, values, tapes):
    """The stack has a body and a state for each level. A tape is its head and its cells that are not blank."""
    if stack[0][1] in bodies[0].finals:
        return
    while inside := bodies[stack[-1][0]].inside[stack[-1][1]]:
        stack += ((inside, 0),)
    under = [dict(cells).get(head, "") for head, cells in tapes]
    enabled = []
    while stack and not enabled:
        stack, (number, at) = stack[:-1], stack[-1]
        enabled = [
            each
            for each in bodies[number].rules
            if each[0] == at and all(map(matches, (read for read, _, _ in each[3]), under))
        ]
    for _, target, only_reads, parts in enabled:
        now = dict(values) | {
            read[-1]: seen for (read, _, _), seen in zip(parts, under, strict=True) if "}" in read
        }
        after = []
        for (_, write, move), (head, cells) in zip(parts, tapes, strict=True):
            changed = dict(cells) | ({} if only_reads or write == "~" else {head: now.get(write, write)})
            shift = 0 if only_reads else "LSR".index(move) - 1
            after.append((head + shift, frozenset(item for item in changed.items() if item[1])))
        yield (*stack, (number, target)), frozenset(now.items()), tuple(after)


def imported_steps(machine, path):
    enabled = final_run(machine, path).enabled()
    for number in enabled:
        choices = (*path.choices, number) if len(enabled) > 1 else path.choices
        yield path._replace(steps=path.steps + 1, choices=choices)


def seen_in(machine, path):
    found = final_run(machine, path)
    shown = run_json(run_record(found))
    return found.state in machine.finals, tuple(row.strip("_") for row in shown["tape"])


def spelt(cells):
    places = dict(cells)
    return "".join(places.get(at, "_") for at in range(min(places, default=0), max(places, default=-1) + 1))


@settings(max_examples=100)
@given(block_machines(), st.text("abwx", max_size=4))
def test_random_machines_agree_with_a_direct_simulator(drawn, text):
    tapes, bodies = drawn
    machine, tape, _ = from_file(written(tapes, bodies)).on(text)
    start = ((0, frozenset(enumerate(text))), *[(0, frozenset())] * (tapes - 1))
    direct, paths = {(((0, 0),), frozenset(), start)}, [RunPath(tape, 0)]
    for _ in range(8):
        expected = {
            (stack[0][1] in bodies[0].finals, tuple(spelt(cells) for _, cells in held))
            for stack, _, held in direct
        }
        assert {seen_in(machine, path) for path in paths} == expected
        if len(paths) > 30:
            break
        direct = {after for each in direct for after in direct_steps(bodies, *each)}
        paths = [after for path in paths for after in imported_steps(machine, path)]


def expected_rows():
    """Other people's files, if CKA_MACHINE_FILES names their folder."""
    folder = os.environ.get("CKA_MACHINE_FILES")
    for table in Path(folder).resolve().glob("more/expected.tsv") if folder else ():
        chosen = (row for row in rows(table) if row["file"].startswith(("blocks_", "tapes_")))
        yield from ((table.parent / row["file"], row) for row in chosen)


@pytest.mark.parametrize(("path", "row"), list(expected_rows()))
def test_real_files(path, row):
    found = run(machine_from(str(path), None), row["input"])
    assert (found["end"], found["steps"]) == (
        "accepted" if row["accepted"] == "yes" else "stuck",
        int(row["steps"]),
    )
