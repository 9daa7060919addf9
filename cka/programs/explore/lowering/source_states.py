"""In a command, `P.s` speaks of the state before the move, also if P itself moves.

A move's commands run after its updates, when P is already at its target. But its source is known, so there `P.s` is
replaced by its value.
"""

from collections.abc import Mapping
from typing import Any

from cka.programs.model.expressions import FALSE, TRUE, InState
from cka.programs.model.program import Move, NamedAutomaton


def with_source_states(move: Move, automata: Mapping[str, NamedAutomaton]) -> Move:
    sources = {party.thread: party.source for party in move.parties if party.source is not None}

    def replaced(record: Any) -> Any:
        """A command and all its parts are tuples."""
        if isinstance(record, InState) and (automaton := automata[record.automaton]).slot in sources:
            return TRUE if sources[automaton.slot] == automaton.places.get(record.state) else FALSE
        if not isinstance(record, tuple):
            return record
        parts = tuple(map(replaced, record))
        return parts if type(record) is tuple else type(record)(*parts)

    if not any(each.slot in sources for each in automata.values()):
        return move
    return move._replace(parties=replaced(move.parties))
