"""A counterexample as a refutation: its witness, and the message from which a user debugs the program."""

from collections.abc import Callable

from cka.core.outcomes import Refuted
from cka.core.terms import Term, show
from cka.kernel.axioms import Theory
from cka.programs.explore.explain.replay import Replay, store_of
from cka.programs.explore.explain.run_table import Places, mention, start_lines, table_lines
from cka.programs.explore.explain.waiting import held_up_lines, waiting_lines
from cka.programs.model.claims import HoareTriple, Query, Satisfies
from cka.programs.model.formulas import Connective, Formula, Holds, atoms_of
from cka.programs.model.program import Program, State
from cka.programs.model.runs import Counterexample, Run, Transition
from cka.programs.semantics.counterexamples import confirm, fault_of, neglected_threads, shown_word
from cka.programs.semantics.evaluation import Evaluator, truth_of
from cka.programs.semantics.moves import can_move, is_deadlock, shown_actions, transitions_from
from cka.search.paths import shortest_path

_LONGEST_WORD = 200  # characters
_NO_WORD = "the term has no word of steps, so it does not allow even the empty run"
MAYBE_LONGER = "this run may not be a shortest one"


def refutation(
    program: Program, query: Query, found: Counterexample, theory: Theory, expand: Callable[[Term], Term]
) -> Refuted:
    """Raises `InternalError` unless the definition confirms the counterexample."""
    confirm(program, query, found, theory, expand)
    fault = fault_of(program, query, found) if found.problem == "fault" else None
    replay, places = Replay(program, found), Places(program, [fault.place] if fault else [])
    length, told, table = len(found.run.transitions), found, replay
    marks = {} if found.loop is None else {found.loop: "the loop starts here"}
    if found.problem == "blocked" and (onward := _way_to_a_stop(program, found.run.end)):
        told = found._replace(run=Run(found.run.start, found.run.transitions + onward))
        table, marks = Replay(program, told), {length: "it can go on, as follows"}
    lines = [
        f"a fault at {places.phrase(fault.place)}: {fault.message}"
        if fault
        else _headline(program, query, found),
        *start_lines(store_of(program, found.run.start)),
        *table_lines(table, places, marks, None if found.faulty_move is None else length),
        *_ending(program, query, told, places),
    ]
    if not found.is_shortest and found.loop is None:
        lines.append(MAYBE_LONGER)
    return Refuted(replay.witness(fault), "\n".join(lines))


def _way_to_a_stop(program: Program, start: State) -> tuple[Transition, ...]:
    """Where nothing can move, it is plainest to see why a run cannot be completed. Empty if there is no such way."""
    path = shortest_path(
        [start],
        lambda state: ((each, each.target) for each in transitions_from(program, state)),
        lambda state: not can_move(program, state),
    )
    return tuple(transition for transition, _ in path or ())


def _moves(count: int) -> str:
    return "1 move" if count == 1 else f"{count:,} moves"


def _when(run: Run) -> str:
    return f"after {_moves(len(run.transitions))}" if run.transitions else "at the start"


def _headline(program: Program, query: Query, found: Counterexample) -> str:
    run = found.run
    if found.problem == "deadlock":
        return f"a deadlock {_when(run)}"
    if found.problem == "blocked":
        return (
            f"{_when(run)}, this run cannot be completed"
            if run.transitions
            else "no run from this start can be completed"
        )
    if isinstance(query, HoareTriple):
        return f"this run ends where the postcondition {_test_text(program, run.end, query.after)}"
    if isinstance(query, Satisfies):
        if found.loop is not None:
            stops = found.loop == len(run.transitions)
            return f"this run {'stops' if stops else 'loops for ever'}, and fails the formula"
        if (invariant := _broken_invariant(program, query.formula, run.end)) is not None:
            return f"{_when(run)}, {_test_text(program, run.end, invariant)}"
        return f"the formula fails {_when(run)}, whatever happens next"
    if not any(shown_actions(program, transition) for transition in run.transitions):
        return _NO_WORD
    return f"this run shows {show(shown_word(program, run), _LONGEST_WORD)}, which the term does not allow"


def _broken_invariant(program: Program, formula: Formula, state: State) -> Holds | None:
    """The test of `always TEST` or `always not TEST`, if the state fails that."""
    match formula:
        case Connective("always", (Holds() as test,)) if truth_of(program, state, test) is False:
            return test
        case Connective("always", (Connective("not", (Holds() as test,)),)) if truth_of(program, state, test):
            return test
        case _:
            return None


def _test_text(program: Program, state: State, test: Holds) -> str:
    evaluator = Evaluator(program, state)
    truth = "true" if evaluator.value(test.expression) else "false"
    return f"`{test.text}` is {truth}{evaluator.with_values()}"


def _ending(program: Program, query: Query, found: Counterexample, places: Places) -> list[str]:
    run = found.run
    if found.problem in {"deadlock", "blocked"}:
        heading = (
            "threads can go on for ever, but never all finish:"
            if can_move(program, run.end)
            else "nothing can move:"
        )
        return [heading, *waiting_lines(program, run.end, places)]
    if not isinstance(query, Satisfies) or found.problem == "fault":
        return []
    if found.loop is None:
        if _broken_invariant(program, query.formula, run.end):
            return []
        tests = [atom for atom in atoms_of(query.formula) if isinstance(atom, Holds)]
        return list(dict.fromkeys(f"at the end, {_test_text(program, run.end, test)}" for test in tests))
    if found.loop < len(run.transitions):
        return _loop_lines(program, run, found.loop, places)
    if not is_deadlock(program, run.end):
        return ["every thread has finished, so the last state repeats for ever"]
    return ["nothing can move, so the last state repeats for ever:", *waiting_lines(program, run.end, places)]


def _loop_lines(program: Program, run: Run, loop: int, places: Places) -> list[str]:
    first, last = loop + 1, len(run.transitions)
    lines = [f"move {last} repeats for ever" if first == last else f"moves {first} to {last} repeat for ever"]
    if held_up := held_up_lines(program, run, loop, places):
        lines += ["a thread that is not always enabled need not move, even in a fair run:", *held_up]
    return lines + _unfairness(
        [mention(program.slots[slot].name) for slot in neglected_threads(program, run, loop)]
    )


def _unfairness(neglected: list[str]) -> list[str]:
    if not neglected:
        return []
    *others, last = neglected
    who = f"{', '.join(others)} and {last}, which are" if others else f"{last}, which is"
    return [
        f"the loop is unfair to {who} always enabled but never {'move' if others else 'moves'}; "
        "to leave out such runs, end the claim with `fairly`"
    ]
