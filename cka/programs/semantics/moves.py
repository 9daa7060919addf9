"""The moves of a lowered program, by definition: where one leads, and when a state is complete or a deadlock."""

from collections.abc import Iterator, Sequence
from itertools import product

from cka.programs.model.program import Move, Program, State
from cka.programs.model.runs import Fault, Transition
from cka.programs.semantics.commands import Disabled, Execution, Result, replaced, run_commands


def is_at(state: State, move: Move) -> bool:
    """Whether the threads are at the places from which the move starts."""
    return all(state[slot] in places for slot, places in move.guards)


def results(
    program: Program, state: State, moves: Sequence[Move], goal: State | None = None
) -> Iterator[Result]:
    """All that may come of one move, or of a step of several. Nothing does if a thread is not at its place."""
    before, slots = state, len(program.slots)
    for move in moves:
        if not is_at(state, move):
            return
        for slot, place in move.updates:
            state = replaced(state, slot, [place])
    answers: dict[int, tuple[int, ...]] = {}
    for number in sorted({number for move in moves for number in move.resources}):
        slot, edges = program.resources[number]
        share = [action for move in moves if number in move.resources for action in actions_of(move)]
        answers[slot] = edges[state[slot]].get(tuple(sorted(share)), ())
    if refusing := [program.slots[slot].name for slot, places in answers.items() if not places]:
        yield Disabled(f"{' and '.join(refusing)} {'refuse' if refusing[1:] else 'refuses'} it")
        return
    parties = [party for move in moves for party in move.parties]
    for places in product(*answers.values()):
        for slot, place in zip(answers, places, strict=True):
            state = replaced(state, slot, [place])
        for result in run_commands(program, before, parties, goal):
            if isinstance(result, Execution):
                result = result._replace(state=state[:slots] + result.state[slots:])
            yield result


def outcomes(program: Program, state: State, move: Move) -> Iterator[State | Fault]:
    """The states that the move leads to, and its faults. A disabled move has none."""
    for result in results(program, state, [move]):
        if not isinstance(result, Disabled):
            yield result.state if isinstance(result, Execution) else result


def is_enabled(program: Program, state: State, move: Move) -> bool:
    """A move that faults is enabled."""
    return is_at(state, move) and next(outcomes(program, state, move), None) is not None


def execution_of(program: Program, state: State, transition: Transition) -> Execution | None:
    """How the transition happens, if it is possible."""
    moves, target = [program.moves[number] for number in transition.moves], transition.target
    if not moves or (moves[1:] and not is_step(program, moves)):
        return None
    executions = (each for each in results(program, state, moves, target) if isinstance(each, Execution))
    return next((each for each in executions if each.state == target), None)


def is_step(program: Program, moves: Sequence[Move]) -> bool:
    """Whether these are shown actions of threads that run side by side."""

    def are_apart(first: int, second: int) -> bool:
        return first not in program.ancestors(second) and second not in program.ancestors(first)

    return all(move.shown for move in moves) and all(
        are_apart(move.guards[0][0], earlier.parties[0].thread)
        for at, move in enumerate(moves)
        for earlier in moves[:at]
    )


def actions_of(move: Move) -> list[str]:
    return [party.action for party in move.parties if party.action is not None]


def shown_actions(program: Program, transition: Transition) -> list[str]:
    moves = [program.moves[number] for number in transition.moves]
    return [action for move in moves if move.shown for action in actions_of(move)]


def threads_of(program: Program) -> list[int]:
    """The slots that are not resources."""
    resources = {each.slot for each in program.resources}
    return [slot for slot in range(len(program.slots)) if slot not in resources]


def enabled_threads(program: Program, state: State) -> set[int]:
    moves = (move for move in program.moves if is_enabled(program, state, move))
    return {thread for move in moves for thread in move.enabled_threads}.intersection(threads_of(program))


def can_move(program: Program, state: State) -> bool:
    return any(is_enabled(program, state, move) for move in program.moves)


def is_complete(program: Program, state: State) -> bool:
    return all(state[number] in slot.finals for number, slot in enumerate(program.slots))


def is_deadlock(program: Program, state: State) -> bool:
    have_ended = all(state[slot] in program.slots[slot].finals for slot in threads_of(program))
    some_waits = any(is_at(state, move) for move in (*program.moves, *program.rendezvous))
    return not can_move(program, state) and (some_waits or not have_ended)


def transitions_from(program: Program, state: State, widest: int = 1) -> Iterator[Transition]:
    """By single moves, and by steps of up to `widest` actions."""
    pending: list[tuple[int, ...]] = [
        (number,) for number, move in enumerate(program.moves) if is_at(state, move)
    ]
    for numbers in pending:
        moves = [program.moves[number] for number in numbers]
        found = list(results(program, state, moves))
        yield from (Transition(numbers, each.state) for each in found if isinstance(each, Execution))
        if found and len(moves) < widest:
            pending += [
                (*numbers, number)
                for number, move in enumerate(program.moves)
                if is_step(program, [*moves, move])
            ]
