"""What a user reads when a claim about a program over variables is refuted."""

import pytest

from support import load, settle

DECLARATIONS = """var x: 0..3 = 0  var held: bool = false
enum Phase = idle, busy  var phase[2]: Phase = idle  channel meet: Phase  channel queue: 0..3 holding 1
"""


def message(program, claim):
    result = settle(claim, module=load(DECLARATIONS + program))
    assert result.verdict == "refuted"
    return result.message


@pytest.mark.parametrize(
    ("term", "said"),
    [
        ("[queue!1].[queue!2]", "waits at [queue!2] (line 3): the queue `queue` is full"),
        ("[queue?x]", "waits at [queue?x] (line 3): the queue `queue` is empty"),
        ("[meet?phase[0]]", "no other thread is ready to send on `meet`"),
        ("[meet!busy] || [meet?phase[1]; phase[1] == idle]", "is false, with phase[1] = busy"),
        ("[x := any; x > 3]", "no choice of `any` will do; for one, `x > 3` is false, with x = 0"),
        ("[x == 1] + [held]", "\n    or waits at "),
        ("[x := 1].0", "is stuck: it can neither move nor end"),
    ],
)
def test_a_deadlock_says_why_a_thread_waits(term, said):
    assert said in message(f"automaton A = {term}", "A never deadlocks")


def test_a_lone_thread_has_no_column_and_a_long_command_breaks_between_items():
    command = "[phase[0] := busy; phase[1] := busy; held := not held; x := x + 1 + 1 + 1]"
    assert message(f"automaton A = {command}", "A satisfies always not [held]").splitlines() == [
        "after 1 move, `[held]` is true, with held = true",
        "start: x = 0, held = false, phase = [idle, idle]",
        f"     line  {'move':54}  changes",
        "  1     3  [phase[0] := busy; phase[1] := busy; held := not held;  "
        "phase[0] = busy, phase[1] = busy, held = true, x = 3",
        "            x := x + 1 + 1 + 1]",
    ]


def test_a_fair_loop_says_where_the_starved_thread_is_not_enabled():
    program = (
        "let flips = ([held := not held])*  let waiter = [not held; x := 1]  automaton A = flips || waiter"
    )
    text = message(program, "A satisfies eventually [x == 1] fairly")
    assert "before move 2, waiter waits at [not held; x := 1] (line 3): `not held` is false" in text
    assert "`fairly`" not in text


def test_a_blocked_run_is_followed_to_where_it_stops_but_its_witness_is_not():
    module = load(DECLARATIONS + "automaton A = [x := 1].take under (take.put)*")
    result = settle("A never blocks", module=module)
    assert "-- it can go on, as follows --" in result.message
    assert result.message.endswith("cannot end here: it waits for put")
    assert result.witness["events"] == []


def test_a_written_automaton_is_shown_with_its_states():
    program = "automaton P { start: s  s -> t : go  t -> u : [x := 1] }  automaton A = P || [P.u; held]"
    assert "x = 1 (now in u)" in message(program, "A never deadlocks")
    assert "`[P.s]` is false, with P in t" in message(program, "A satisfies always [P.s]")


def test_a_command_of_many_lines_is_spelt_out_once():
    command = f"[{'held := not held; ' * 9}x := x + 1]"
    text = message(f"automaton A = {command}*", "A satisfies always [x < 3]")
    assert (text.count("x := x + 1"), text.count("... as above]")) == (1, 2)
