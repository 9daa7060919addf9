"""Finds out what the warnings on a vacuous pass need: whether a run starts, and ends, and who does what in some run."""

from collections.abc import Mapping
from functools import partial

from cka.programs.explore.engines import Coverage
from cka.programs.model.program import Move, Program
from cka_encodings.bounded.encoding import Encoding, Ending, Goal
from cka_encodings.bounded.queries import Path, Proof
from cka_encodings.bounded.reachability import Reachability


def coverage_of(program: Program, reachability: Reachability, needs_end: bool, deadline: float) -> Coverage:
    """Its moves are not all that can happen, but they have every thread and action that can.

    What stays open at the deadline counts as possible, so that no warning denies it, and is named in `doubts`.
    """
    doubts, moves = [], set[int]()

    def is_reached(goal: Goal, question: str) -> bool:
        found = reachability.reach(goal, deadline)
        if found is None:
            doubts.append(question)
        elif isinstance(found, Path):
            moves.update(found.rules, [found.ending] if isinstance(found.ending, int) else [])
        return not isinstance(found, Proof)

    if not is_reached(partial(_among, []), "any store meets the precondition"):
        return Coverage(0, frozenset(), has_complete_run=False)
    finals = [(number, slot.finals) for number, slot in enumerate(program.slots)]
    has_end = not needs_end or is_reached(partial(_among, finals), "any run is complete")
    while wanted := _with_news(program, moves):
        known = len(moves)
        if not is_reached(partial(_enabled, wanted), "every thread can move, and every action can happen"):
            break
        if len(moves) == known:
            moves.update(wanted)
    return Coverage(0, frozenset(moves), has_end, has_start=True, doubts=tuple(doubts))


def _among(guards: list[tuple[int, frozenset[int]]], encoding: Encoding) -> Mapping[Ending, str]:
    return {"reached": encoding.meets(guards)}


def _enabled(moves: list[int], encoding: Encoding) -> Mapping[Ending, str]:
    return {move: encoding.enabled(move) for move in moves}


def _with_news(program: Program, known: set[int]) -> list[int]:
    """The moves that have a thread or an action which the known ones lack."""
    seen = {each for move in known for each in _threads_and_actions(program.moves[move])}
    return [number for number, move in enumerate(program.moves) if not _threads_and_actions(move) <= seen]


def _threads_and_actions(move: Move) -> set[int | str]:
    return {party.thread for party in move.parties} | {party.action for party in move.parties if party.action}
