"""In a command, `P.s` speaks of the state before the move.

A fork that has an alternative starts only with the first move of a branch, so before that move P's slot is idle, or
holds what an earlier round left there. To the branch, P has started. So there `P.s` is replaced by its value.
"""

from collections.abc import Mapping
from typing import Any

from cka.programs.model.expressions import FALSE, TRUE, InState
from cka.programs.model.program import Move, NamedAutomaton


def with_source_states(move: Move, automata: Mapping[str, NamedAutomaton]) -> Move:
    # Sorted, so that a slot is idle only if neither party starts it.
    sources = dict(sorted(each for party in move.parties for each in party.forked))

    def replaced(record: Any) -> Any:
        """A command and all its parts are tuples."""
        if isinstance(record, InState) and (automaton := automata[record.automaton]).slot in sources:
            return TRUE if sources[automaton.slot] == automaton.places.get(record.state) else FALSE
        if not isinstance(record, tuple):
            return record
        parts = tuple(map(replaced, record))
        return parts if type(record) is tuple else type(record)(*parts)

    return move._replace(parties=replaced(move.parties)) if sources else move
