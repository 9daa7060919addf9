"""A counterexample as a refutation: its witness, and the message from which a user debugs the program."""

from collections.abc import Callable

from cka.core.outcomes import Refuted
from cka.core.terms import Term, show
from cka.kernel.axioms import Theory
from cka.programs.explore.explain.replay import Replay, store_of
from cka.programs.explore.explain.run_table import Places, store_lines, table_lines
from cka.programs.explore.explain.waiting import waiting_lines
from cka.programs.model.claims import HoareTriple, Query, Satisfies
from cka.programs.model.formulas import Connective, Formula, Holds, atoms_of
from cka.programs.model.program import Program, State
from cka.programs.model.runs import Counterexample, Run
from cka.programs.semantics.counterexamples import confirm, fault_of, neglected_threads, shown_word
from cka.programs.semantics.evaluation import Evaluator
from cka.programs.semantics.moves import can_move, is_complete, is_deadlock, shown_actions

_LONGEST_WORD = 200  # characters
_NO_WORD = "the term has no word of steps, so not even the empty run begins one"
_MAYBE_LONGER = "this run may not be a shortest one"


def refutation(
    program: Program, query: Query, found: Counterexample, theory: Theory, expand: Callable[[Term], Term]
) -> Refuted:
    """Raises `InternalError` unless the definition confirms the counterexample."""
    confirm(program, query, found, theory, expand)
    fault = fault_of(program, query, found) if found.problem == "fault" else None
    replay, places = Replay(program, found), Places(program, [fault.place] if fault else [])
    faulty_step = None if found.faulty_move is None else len(found.run.transitions)
    lines = [
        f"a fault at {places.phrase(fault.place)}: {fault.message}"
        if fault
        else _headline(program, query, found),
        *store_lines("start", store_of(program, found.run.start)),
        *table_lines(replay, places, found.loop, faulty_step),
        *_ending(program, query, found, replay, places),
    ]
    if not found.is_shortest and found.loop is None:
        lines.append(_MAYBE_LONGER)
    return Refuted(replay.witness(fault), "\n".join(lines))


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
        if (invariant := _invariant(query.formula)) is not None:
            return f"{_when(run)}, {_test_text(program, run.end, invariant)}"
        return f"the formula fails {_when(run)}, whatever happens next"
    if not any(shown_actions(program, transition) for transition in run.transitions):
        return _NO_WORD
    return f"this run shows {show(shown_word(program, run), _LONGEST_WORD)}, which begins no word of the term"


def _invariant(formula: Formula) -> Holds | None:
    if (
        isinstance(formula, Connective)
        and formula.operator == "always"
        and isinstance(formula.operands[0], Holds)
    ):
        return formula.operands[0]
    return None


def _test_text(program: Program, state: State, test: Holds) -> str:
    evaluator = Evaluator(program, state)
    truth = "true" if evaluator.value(test.expression) else "false"
    return f"`{test.text}` is {truth}{evaluator.with_values()}"


def _ending(
    program: Program, query: Query, found: Counterexample, replay: Replay, places: Places
) -> list[str]:
    run, length = found.run, len(found.run.transitions)
    if found.problem in {"deadlock", "blocked"}:
        heading = (
            "threads can go on, but never all finish:" if can_move(program, run.end) else "nothing can move:"
        )
        return [heading, *waiting_lines(program, run.end, places)]
    if not isinstance(query, Satisfies) or found.problem == "fault":
        return []
    if found.loop is None:
        tests = (
            []
            if _invariant(query.formula)
            else [each for each in atoms_of(query.formula) if isinstance(each, Holds)]
        )
        return list(dict.fromkeys(f"at the end, {_test_text(program, run.end, test)}" for test in tests))
    if found.loop < length:
        repeated = (
            f"move {length} repeats"
            if found.loop + 1 == length
            else f"moves {found.loop + 1} to {length} repeat"
        )
        neglected = [replay.names[slot] for slot in neglected_threads(program, run, found.loop)]
        return [f"{repeated} for ever", *_unfairness(neglected)]
    if is_complete(program, run.end) and not is_deadlock(program, run.end):
        return ["every thread has finished, so the last state repeats for ever"]
    return ["nothing can move, so the last state repeats for ever:", *waiting_lines(program, run.end, places)]


def _unfairness(neglected: list[str]) -> list[str]:
    if not neglected:
        return []
    *others, last = neglected
    who = f"{', '.join(others)} and {last}, which are" if others else f"{last}, which is"
    return [
        f"the loop is unfair to {who} always enabled but never {'move' if others else 'moves'}; "
        "to leave out such runs, end the claim with `fairly`"
    ]
