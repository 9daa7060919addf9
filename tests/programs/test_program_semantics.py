"""The definition of lowered programs, on programs that are built by hand."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.core.errors import InternalError
from cka.core.terms import Op, action, compose
from cka.programs.explore.explain.counterexamples import refutation
from cka.programs.model.claims import Follows, HoareTriple, NeverBlocks, NeverDeadlocks, Satisfies
from cka.programs.model.commands import (
    Assertion,
    Assignment,
    Channel,
    Command,
    Condition,
    Item,
    Place,
    Receive,
    Send,
    Type,
    Variable,
)
from cka.programs.model.expressions import Aggregate, Arithmetic, Comparison, Number, Read
from cka.programs.model.formulas import Connective, Happened, Holds
from cka.programs.model.program import Move, Party, Program, Resource, Slot
from cka.programs.model.runs import Counterexample, Run, Transition
from cka.programs.model.witnesses import witness_json
from cka.programs.semantics.counterexamples import confirm
from cka.programs.semantics.formulas import FALSE, TRUE, UNKNOWN, truth_values
from cka.programs.semantics.moves import execution_of, outcomes

HERE = Place("a.cka", 7)
SMALL, BOOL = Type(0, 3), Type(0, 1, ("false", "true"))
X, Y = Read("x"), Read("y")
XY = (Variable("x", SMALL, None, 0), Variable("y", SMALL, None, 0))


def calculated(left, symbol, right):
    return Arithmetic(left, ((symbol, right),))


def equals(left, value):
    return Comparison(left, (("==", Number(value)),))


def x_is(value):
    return Holds(equals(X, value), f"[x == {value}]", HERE)


def formula(operator, *operands):
    return Connective(operator, operands)


def party(thread, doing):
    """`doing` is an action, or the effect of each item by its text."""
    if isinstance(doing, str):
        return Party(thread, None, doing, HERE)
    items = tuple(Item(effect, text, HERE) for text, effect in doing.items())
    return Party(thread, Command(items, f"[{'; '.join(doing)}]", HERE), None, HERE)


def move(thread, doing, to=2, resources=()):
    guard = (thread, frozenset({1}))
    return Move((guard,), ((thread, to),), (party(thread, doing),), resources, isinstance(doing, str))


def meeting(send, receive):
    return Move(send.guards + receive.guards, send.updates + receive.updates, send.parties + receive.parties)


def program(*moves, variables=XY, channels=(), halves=(), lock=None):
    """The threads `p` and `q`, in slots 1 and 2, start at place 1 and end at place 2."""
    slots = [Slot("main", None, 2, 1, frozenset({1}))]
    slots += [Slot(name, 0, 3, 1, frozenset({0, 2})) for name in "pq"]
    slots += [Slot("lock", 0, 3, 1, frozenset({0, 2}))] if lock else []
    resources = (Resource(3, ({}, lock, {})),) if lock else ()
    return Program("P", tuple(slots), resources, moves, halves, variables, channels, {})


def run(start, *transitions):
    return Run(start, tuple(Transition(m if isinstance(m, tuple) else (m,), to) for m, to in transitions))


def explained(subject, query, found):
    return refutation(subject, query, found, "cka", lambda term: term)


START = (1, 1, 1, 0, 0)
CELLS = (*XY, Variable("a", SMALL, 2, 0))


@pytest.mark.parametrize(
    ("effect", "kind", "message"),
    [
        (Assignment(X, Number(4)), "range", "`x` would be 4, outside 0..3, in `it`"),
        (
            Assignment(X, Number(1 << 20_000)),
            "range",
            "`x` would be a number of 20,001 bits, outside 0..3, in `it`",
        ),
        (Condition(Read("a", Number(-1))), "index", "the index of `a` would be -1, outside 0..1, in `it`"),
        (
            Condition(calculated(Number(1), "%", X)),
            "division",
            "1 would be divided by zero, in `it`, with x = 0",
        ),
        (
            Assignment(Read("a", Number(2)), calculated(Number(1), ">>", Number(-2))),
            "shift",
            "1 would be shifted by -2, which is negative, in `it`",
        ),
        (Assertion(X), "assert", "`it` fails, with x = 0"),
    ],
)
def test_a_fault_stands_though_a_later_condition_is_false(effect, kind, message):
    subject = program(move(1, {"it": effect, "false": Condition(Number(0))}), variables=CELLS)
    assert list(outcomes(subject, (*START, 0, 0), subject.moves[0])) == [(kind, message, HERE)]


def test_operators_stop_early_and_round_down():
    faulty = calculated(Number(1), "//", X)
    chain = Comparison(X, ((">", Number(0)), ("<", faulty)))
    items = {
        "y": Assignment(Y, Aggregate("or", (chain, Aggregate("and", (X, faulty)), Number(7), faulty))),
        "x": Assignment(X, Arithmetic(Number(-1), (("//", Number(2)), ("%", Number(4))))),
    }
    subject = program(move(1, items))
    assert list(outcomes(subject, START, subject.moves[0])) == [(1, 2, 1, 3, 1)]


def test_a_choice_among_a_billion_values_is_confirmed_without_trying_them():
    wide = tuple(each._replace(type=Type(0, 10**9)) for each in XY)
    kept = move(1, {"x := any": Assignment(X, None)})
    copied = move(
        1, {"x := any": Assignment(X, None), "y := x": Assignment(Y, X), "x := 0": Assignment(X, Number(0))}
    )
    subject = program(kept, copied, variables=wide)
    assert execution_of(subject, START, Transition((0,), (1, 2, 1, 10**9, 0)))
    assert execution_of(subject, START, Transition((1,), (1, 2, 1, 0, 10**9)))
    assert not execution_of(subject, START, Transition((0,), (1, 2, 1, 10**9, 1)))
    assert not execution_of(subject, START, Transition((0,), (1, 2, 1, 10**9 + 1, 0)))


CELL = st.sampled_from([X, Y, Read("a", Number(0)), Read("a", calculated(X, "%", Number(2)))])
VALUE = CELL | st.builds(calculated, CELL, st.sampled_from(["^", "+"]), CELL)
EFFECT = st.builds(Assignment, CELL, st.none() | VALUE) | VALUE.map(Condition)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(EFFECT, min_size=1, max_size=3), st.tuples(*[st.integers(0, 3)] * 4))
def test_a_transition_is_possible_just_if_it_is_an_outcome(effects, store):
    subject = program(move(1, {str(at): effect for at, effect in enumerate(effects)}), variables=CELLS)
    state = (1, 1, 1, 1, 2, 0, 3)
    targets = {each for each in outcomes(subject, state, subject.moves[0]) if len(each) == len(state)}
    for target in {*targets, (1, 2, 1, *store)}:
        assert bool(execution_of(subject, state, Transition((0,), target))) == (target in targets)


def naive_truth(claim, word, loop, at):
    if isinstance(claim, Happened):
        return claim.action in word[at]
    future = [*range(at, len(word)), *range(loop, len(word))]
    first, last = (
        lambda to, each=each: naive_truth(each, word, loop, to)
        for each in (claim.operands[0], claim.operands[-1])
    )
    return {
        "not": lambda: not first(at),
        "and": lambda: first(at) and last(at),
        "or": lambda: first(at) or last(at),
        "->": lambda: not first(at) or last(at),
        "always": lambda: all(map(first, future)),
        "eventually": lambda: any(map(first, future)),
        "until": lambda: any(last(to) and all(map(first, future[:n])) for n, to in enumerate(future)),
    }[claim.operator]()


FORMULAS = st.recursive(
    st.sampled_from("ab").map(Happened),
    lambda inner: (
        st.builds(formula, st.sampled_from(["not", "always", "eventually"]), inner)
        | st.builds(formula, st.sampled_from(["until", "and", "or", "->"]), inner, inner)
    ),
    max_leaves=5,
)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(FORMULAS, st.lists(st.sampled_from(["", "a", "b", "ab"]), min_size=1, max_size=5), st.data())
def test_formulas_agree_with_their_definition_on_a_lasso_and_on_its_prefixes(claim, word, data):
    loop, known = data.draw(st.integers(0, len(word) - 1)), data.draw(st.integers(1, len(word)))

    def values(atom):
        return [TRUE if atom.action in letter else FALSE for letter in word]

    expected = [TRUE if naive_truth(claim, word, loop, at) else FALSE for at in range(len(word))]
    assert truth_values(claim, values, loop) == expected
    assert truth_values(claim, lambda atom: [*values(atom)[:known], UNKNOWN], known)[0] in {
        UNKNOWN,
        expected[0],
    }


SETS = move(2, {"x := 1": Assignment(X, Number(1))})
BUSY = program(move(1, "tick", to=1), SETS)
ENDS = program(move(1, "a"), SETS)
ENDED = run(START, (0, (1, 2, 1, 0, 0)), (1, (1, 2, 2, 1, 0)))
TICKS, EMPTY = run(START, (0, START)), run(START)
PAIR = program(move(1, "a"), move(2, "b"), move(1, "c", to=1))
TOGETHER = run(START, ((0, 1), (1, 2, 2, 0, 0)))
A_THEN_B = Follows(compose(Op.SEQ, [action("a"), action("b")]))
INSISTS = program(move(1, "a", resources=(0,)), move(2, "b", resources=(0,)), lock={("a", "b"): (2,)})
QUEUE = Channel("c", (SMALL,), 1)
EVENTUALLY = Satisfies(formula("eventually", x_is(1)), fairly=False)
NEVER_TICKS = Satisfies(formula("always", formula("not", Happened("tick"))), fairly=False)
DIVIDES = Holds(calculated(Number(1), "//", X), "[1 // x]", HERE)


@pytest.mark.parametrize(
    ("subject", "query", "found", "reason"),
    [
        (ENDS, NeverDeadlocks(), ("deadlock", run((1, 1, 1))), "not a state"),
        (ENDS, NeverDeadlocks(), ("deadlock", run((1, 2, 1, 0, 0))), "`p` is not at its start"),
        (ENDS, NeverDeadlocks(), ("deadlock", run((1, 1, 1, 1, 0))), "`x` does not start as declared"),
        (
            program(channels=(QUEUE,)),
            NeverDeadlocks(),
            ("deadlock", run((*START, 1, 0))),
            "`c` does not start empty",
        ),
        (ENDS, NeverDeadlocks(), ("deadlock", run(START, (-1, START))), "move 1 does not exist"),
        (ENDS, NeverDeadlocks(), ("deadlock", run(START, (1, (1, 1, 2, 2, 0)))), "move 1 is not possible"),
        (
            ENDS,
            NeverDeadlocks(),
            ("deadlock", run(START, *[(0, (1, 2, 1, 0, 0))] * 2)),
            "move 2 is not possible",
        ),
        (ENDS, NeverDeadlocks(), ("deadlock", EMPTY), "no deadlock"),
        (ENDS, NeverDeadlocks(), ("deadlock", ENDED), "no deadlock"),
        (ENDS, NeverDeadlocks(), ("deadlock", ENDED, None, 2), "only a run that fails a formula has a loop"),
        (ENDS, NeverDeadlocks(), ("fault", EMPTY, 1), "last move does not fault"),
        (ENDS, NeverDeadlocks(), ("fault", EMPTY, 2), "faulty move does not exist"),
        (program(), NeverBlocks(), ("deadlock", EMPTY), "does not refute this kind of claim"),
        (ENDS, NeverBlocks(), ("blocked", EMPTY), "can be completed"),
        (INSISTS, NeverBlocks(), ("blocked", run((1, *START))), "can be completed"),
        (INSISTS, A_THEN_B, ("follows", run((1, *START), (0, (1, 2, 1, 2, 0, 0)))), "move 1 is not possible"),
        (ENDS, A_THEN_B, ("follows", ENDED), "begins a word"),
        (ENDS, A_THEN_B, ("follows", run(START, ((0, 1), ENDED.end))), "move 1 is not possible"),
        (PAIR, A_THEN_B, ("follows", run(START, ((2, 2), START))), "move 1 is not possible"),
        (PAIR, NeverDeadlocks(), ("deadlock", TOGETHER), "not a single move"),
        (ENDS, HoareTriple(x_is(1), x_is(0)), ("postcondition", ENDED), "does not meet the precondition"),
        (ENDS, HoareTriple(DIVIDES, x_is(0)), ("postcondition", ENDED), "does not meet the precondition"),
        (ENDS, HoareTriple(x_is(4), x_is(0)), ("postcondition", run((1, 1, 1, 4, 0))), "outside its type"),
        (ENDS, HoareTriple(x_is(0), x_is(1)), ("postcondition", EMPTY), "not complete"),
        (ENDS, HoareTriple(x_is(0), x_is(1)), ("postcondition", ENDED), "does not fail the postcondition"),
        (ENDS, HoareTriple(x_is(0), DIVIDES), ("fault", EMPTY), "no test of the claim faults"),
        (ENDS, EVENTUALLY, ("formula", ENDED, None, 0), "does not close"),
        (ENDS, EVENTUALLY, ("formula", ENDED, None, 2), "does not fail the formula"),
        (BUSY, EVENTUALLY, ("formula", TICKS, None, 1), "stops while something can move"),
        (BUSY, EVENTUALLY, ("formula", TICKS), "does not fail the formula"),
        (BUSY, NEVER_TICKS, ("formula", EMPTY), "does not fail the formula"),
        (BUSY, EVENTUALLY._replace(fairly=True), ("formula", TICKS, None, 0), "not fair"),
        (BUSY, Satisfies(DIVIDES, fairly=False), ("formula", TICKS), "faults on it"),
    ],
)
def test_a_damaged_counterexample_is_rejected(subject, query, found, reason):
    with pytest.raises(InternalError, match=reason):
        confirm(subject, query, Counterexample(*found), "cka", lambda term: term)


@pytest.mark.parametrize(
    ("subject", "query", "found", "said"),
    [
        (PAIR, A_THEN_B, ("follows", TOGETHER), "this run shows a || b, which the term does not allow"),
        (BUSY, NeverBlocks(), ("blocked", EMPTY), "p can do tick (line 7)"),
        (
            BUSY,
            EVENTUALLY,
            ("formula", TICKS, None, 0),
            "unfair to q, which is always enabled but never moves",
        ),
        (BUSY, NEVER_TICKS, ("formula", TICKS, None, None, False), "may not be a shortest"),
        (INSISTS, NeverDeadlocks(), ("deadlock", run((1, *START))), "p waits at a (line 7): lock refuses it"),
        (ENDS, HoareTriple(x_is(0), x_is(0)), ("postcondition", ENDED), "`[x == 0]` is false, with x = 1"),
        (ENDS, HoareTriple(DIVIDES, x_is(0)), ("fault", EMPTY), "in the claim's test `[1 // x]`, with x = 0"),
        (
            program(move(1, "a")),
            Satisfies(formula("always", formula("eventually", Happened("a"))), fairly=True),
            ("formula", run(START, (0, (1, 2, 1, 0, 0))), None, 1),
            "the last state repeats for ever",
        ),
    ],
)
def test_the_message_says_what_is_wrong(subject, query, found, said):
    assert said in explained(subject, query, Counterexample(*found)).message


def test_a_rendezvous_and_a_queue_are_shown_with_their_messages():
    send = move(
        1, {"r!true": Send("r", (Number(1),)), "c!x + 1": Send("c", (calculated(X, "+", Number(1)),))}, to=1
    )
    receive = move(2, {"r?x": Receive("r", (X,)), "x == 1": Condition(equals(X, 1))}, to=1)
    take = move(2, {"c?y": Receive("c", (Y,))})
    channels = (Channel("r", (BOOL,), 0), QUEUE)
    subject = program(meeting(send, receive), take, channels=channels, halves=(send, receive))
    found = Counterexample(
        "deadlock", run((*START, 0, 0), (0, (1, 1, 1, 1, 0, 1, 2)), (1, (1, 1, 2, 1, 2, 0, 0)))
    )
    refuted = explained(subject, NeverDeadlocks(), found)
    assert refuted.message.splitlines() == [
        "a deadlock after 2 moves",
        "start: x = 0, y = 0",
        "     thread  line  move               changes",
        "  1  p          7  [r!true; c!x + 1]  c = [2]",
        "  &  q          7  [r?x; x == 1]      x = 1 (gets true from p)",
        "  2  q          7  [c?y]              c = [], y = 2 (gets 2 from p, sent in move 1)",
        "nothing can move:",
        "  p waits at [r!true; c!x + 1] (line 7): no other thread is ready to receive on `r`",
        "  q has finished",
    ]
    events = witness_json(refuted.witness)["events"]
    assert [(each["step"], each.get("sent_by")) for each in events] == [(0, None), (0, 0), (1, 0)]
    assert (events[2]["changes"], events[2]["file"], events[2]["line"]) == ({"c": [], "y": 2}, "a.cka", 7)


def test_a_long_run_is_abbreviated_in_the_message_alone():
    variables = (Variable("x", Type(0, 200), None, 0), Variable("a", BOOL, 50, 0))
    subject = program(
        move(1, {"x := x + 1": Assignment(X, calculated(X, "+", Number(1)))}, to=1), variables=variables
    )
    start, *states = [(1, 1, 1, x, *[0] * 50) for x in range(201)]
    refuted = explained(
        subject, NeverDeadlocks(), Counterexample("fault", run(start, *((0, to) for to in states)), 0)
    )
    lines, witness = refuted.message.splitlines(), witness_json(refuted.witness)
    reason = "`x` would be 201, outside 0..200, in `x := x + 1`, with x = 200"
    assert lines[:2] == [f"a fault at line 7: {reason}", "start: x = 0, a = [false (50 times)]"]
    assert "... 161 more moves" in lines[13]
    assert [line.split()[-1] for line in lines[14:]] == [*map(str, range(172, 201)), "(fault)"]
    assert witness["fault"] == {"kind": "range", "message": reason, "file": "a.cka", "line": 7}
    assert (len(witness["events"]), witness["start"]) == (201, {"x": 0, "a": [False] * 50})


def test_a_command_sees_the_states_before_its_move(check):
    report = check("""
        var was: bool = false
        channel c
        automaton P { start: a  a -> b : [P.a and Q.a; c!; was := Q.a] }
        automaton Q { start: a  a -> b : [c?; assert P.a] }
        automaton Both = P || Q
        theorem moves: Both satisfies eventually [P.b and Q.b and was]
        refute stays: Both satisfies always [P.a]
    """)
    assert report.exit_code == 0
    assert "fault" not in report.results[1].witness


def test_fairness_does_not_force_a_thread_to_choose_a_fork(check):
    report = check("""
        let Optional = (idle + (a || b))*
        let Forced = (a || b)* || idle*
        refute stays_away: Optional satisfies eventually a fairly
        theorem joins: Optional satisfies always (b -> eventually (a or idle or b)) fairly
        theorem starts: Forced satisfies always eventually a fairly
    """)
    assert [result.verdict for result in report.results] == ["refuted", "proved", "proved"]
