"""Confirms what a search has found, by replaying it against the definition."""

from collections.abc import Callable, Iterator
from typing import assert_never

from cka.algebra.semantics.membership import Language
from cka.algebra.semantics.theories import has_only_words
from cka.core.errors import InternalError
from cka.core.terms import Op, Term, action, compose
from cka.kernel.axioms import Theory
from cka.programs.model.claims import Follows, HoareTriple, NeverBlocks, NeverDeadlocks, Query, Satisfies
from cka.programs.model.commands import Variable
from cka.programs.model.formulas import Atom, Happened, Holds, atoms_of
from cka.programs.model.program import Program, State, cell_count
from cka.programs.model.runs import Counterexample, Fault, Run
from cka.programs.semantics import moves
from cka.programs.semantics.evaluation import truth_of
from cka.programs.semantics.formulas import FALSE, TRUE, UNKNOWN, truth_values


def confirm(
    program: Program, query: Query, found: Counterexample, theory: Theory, expand: Callable[[Term], Term]
) -> None:
    """Raises `InternalError`, with the reason, unless the counterexample refutes the query."""
    run = found.run
    _require(found.loop is None or found.problem == "formula", "only a run that fails a formula has a loop")
    _confirm_start(program, query, found)
    has_steps = isinstance(query, Follows | NeverBlocks) and not has_only_words(theory)
    for number, (state, transition) in enumerate(zip(states_of(run), run.transitions, strict=False), 1):
        _require(
            all(0 <= each < len(program.moves) for each in transition.moves), f"move {number} does not exist"
        )
        _require(has_steps or len(transition.moves) == 1, f"move {number} is not a single move")
        is_possible = len(transition.target) == program.width and moves.execution_of(
            program, state, transition
        )
        _require(bool(is_possible), f"move {number} is not possible")
    match found.problem, query:
        case "fault", _:
            fault_of(program, query, found)
        case "deadlock", NeverDeadlocks():
            _require(moves.is_deadlock(program, run.end), "its last state is no deadlock")
        case "blocked", NeverBlocks():
            _require(not _can_complete(program, run.end, has_steps), "it can be completed")
        case "follows", Follows(term):
            begins = Language(expand(term), theory).begins_word(shown_word(program, run))
            _require(not begins, "what it shows begins a word of the term")
        case "postcondition", HoareTriple(after=after):
            _require(moves.is_complete(program, run.end), "it is not complete")
            _require(truth_of(program, run.end, after) is False, "it does not fail the postcondition")
        case "formula", Satisfies() as claim:
            _confirm_violation(program, claim, run, found.loop)
        case _:
            raise _rejection(f"the problem `{found.problem}` does not refute this kind of claim")


def _rejection(reason: str) -> InternalError:
    return InternalError(f"a run that the search found failed its re-check: {reason}")


def _require(holds: bool, reason: str) -> None:
    if not holds:
        raise _rejection(reason)


def states_of(run: Run) -> list[State]:
    return [run.start, *(transition.target for transition in run.transitions)]


def cells_of(program: Program, state: State, variable: Variable) -> State:
    offset = program.offsets[variable.name]
    return state[offset : offset + cell_count(variable)]


def shown_word(program: Program, run: Run) -> Term:
    steps = [[action(name) for name in moves.shown_actions(program, each)] for each in run.transitions]
    return compose(Op.SEQ, [compose(Op.PAR, step) for step in steps])


def _confirm_start(program: Program, query: Query, found: Counterexample) -> None:
    start = found.run.start
    _require(len(start) == program.width, "its start is not a state of the program")
    for place, slot in zip(start, program.slots, strict=False):
        _require(place == slot.start, f"`{slot.name}` is not at its start")
    for variable in program.variables:
        cells, (low, high, _) = cells_of(program, start, variable), variable.type
        _require(all(low <= cell <= high for cell in cells), f"`{variable.name}` starts outside its type")
        if variable.start is not None and not isinstance(query, HoareTriple):
            declared = (variable.start,) * len(cells) if isinstance(variable.start, int) else variable.start
            _require(cells == tuple(declared), f"`{variable.name}` does not start as declared")
    for channel in program.channels:
        offset = program.offsets[channel.name]
        _require(
            not any(start[offset : offset + cell_count(channel)]), f"`{channel.name}` does not start empty"
        )
    if isinstance(query, HoareTriple):
        truth = truth_of(program, start, query.before)
        is_the_fault = found.problem == "fault" and found.faulty_move is None and not found.run.transitions
        _require(
            truth is True or (is_the_fault and truth is not False), "its start does not meet the precondition"
        )


def fault_of(program: Program, query: Query, found: Counterexample) -> Fault:
    """The fault at the end of the run. Raises `InternalError` if there is none."""
    end = found.run.end
    results: Iterator[object]
    if found.faulty_move is None:
        results = (truth_of(program, end, test) for test in _tests_at_end(program, query, found.run))
    else:
        _require(0 <= found.faulty_move < len(program.moves), "its faulty move does not exist")
        results = moves.outcomes(program, end, program.moves[found.faulty_move])
    for result in results:
        if isinstance(result, Fault):
            return result
    raise _rejection(
        "no test of the claim faults" if found.faulty_move is None else "its last move does not fault"
    )


def _tests_at_end(program: Program, query: Query, run: Run) -> Iterator[Holds]:
    if isinstance(query, Satisfies):
        yield from (atom for atom in atoms_of(query.formula) if isinstance(atom, Holds))
    elif isinstance(query, HoareTriple):
        if not run.transitions:
            yield query.before
        if moves.is_complete(program, run.end):
            yield query.after


def _can_complete(program: Program, start: State, has_steps: bool) -> bool:
    """A step can be taken one action at a time, unless a resource insists on it, so wider ones need no trying."""
    widths = [len(step) for resource in program.resources for edges in resource.edges for step in edges]
    widest = max(widths, default=1) if has_steps else 1
    pending, seen = [start], {start}
    for state in pending:
        if moves.is_complete(program, state):
            return True
        new = {each.target for each in moves.transitions_from(program, state, widest)} - seen
        seen |= new
        pending += new
    return False


def idle_threads(program: Program, run: Run, loop: int) -> set[int]:
    """The threads that never move in the loop."""
    taken = [program.moves[number] for transition in run.transitions[loop:] for number in transition.moves]
    return set(moves.threads_of(program)) - {thread for move in taken for thread in move.moving_threads}


def neglected_threads(program: Program, run: Run, loop: int) -> list[int]:
    """The threads that are enabled throughout the loop, and never move in it."""
    neglected = idle_threads(program, run, loop)
    for state in states_of(run)[loop:]:
        if neglected:
            neglected &= moves.enabled_threads(program, state)
    return sorted(neglected)


def _confirm_violation(program: Program, claim: Satisfies, run: Run, loop: int | None) -> None:
    """A position is a state with the actions that led to it, so a loop goes back to the position after its first move."""
    states, length = states_of(run), len(run.transitions)
    actions = [[], *(moves.shown_actions(program, transition) for transition in run.transitions)]
    if loop is not None:
        _require(0 <= loop <= length and states[loop] == run.end, "its loop does not close")
        if loop == length:
            _require(not moves.can_move(program, run.end), "it stops while something can move")
            states, actions = [*states, run.end], [*actions, []]
        _require(not (claim.fairly and neglected_threads(program, run, loop)), "its loop is not fair")

    def atom_values(atom: Atom) -> list[int]:
        match atom:
            case Happened(name):
                truths: list[bool | Fault] = [name in step for step in actions]
            case Holds():
                truths = [truth_of(program, state, atom) for state in states]
            case _:
                assert_never(atom)
        _require(not any(isinstance(truth, Fault) for truth in truths), "a test of the formula faults on it")
        return [TRUE if truth else FALSE for truth in truths] + ([UNKNOWN] if loop is None else [])

    values = truth_values(claim.formula, atom_values, (length if loop is None else loop) + 1)
    _require(values[0] == FALSE, "it does not fail the formula")
