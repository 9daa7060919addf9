"""A confirmed trace as a witness, and as the message that says how another thread tells two terms apart."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cka.core.refinement import MissingTrace
from cka.programs.explore.explain.replay import SILENT, Received, store_of, typed_value
from cka.programs.explore.explain.run_table import Places, assignments_text, start_lines, table_lines
from cka.programs.model.commands import CommandTable
from cka.programs.model.program import Program, State, cell_count
from cka.programs.model.witnesses import Event, TraceWitness, Value
from cka.programs.semantics.open_stores import program_over
from cka.programs.semantics.refinements import TraceMove

PROGRAM, ENVIRONMENT = "program", "environment"
_MOST_LISTED = 5  # moves of the environment


class _Table(NamedTuple):
    events: Sequence[Event]
    threads: Sequence[str]
    received: Mapping[int, Received] = {}
    entered: Mapping[int, str] = {}


def explained(table: CommandTable, trace: Sequence[TraceMove], followed: int) -> MissingTrace:
    """The other term can make so many of the moves. If that is all of them, it cannot end."""
    program = program_over(table.variables)
    events = _events(table, program, trace)
    own = [event for event in events if event.thread == PROGRAM]
    threads = [PROGRAM] if own == events else [PROGRAM, ENVIRONMENT]
    start = store_of(program, trace[0].before)
    places = Places(program, [event.place for event in events if event.place])
    lines = [
        *start_lines(start),
        *table_lines(_Table(events, threads), places, {}, None),
        _environment_line(events),
        _other_line(own, followed, bool(start)),
    ]
    witness = TraceWitness(".".join(event.action for event in own), threads, events, start)
    return MissingTrace(witness, "\n".join(lines))


def _events(table: CommandTable, program: Program, trace: Sequence[TraceMove]) -> list[Event]:
    events: list[Event] = []
    store = trace[0].before
    for letter, before, after in trace:
        if changes := _changes(program, store, before):
            events.append(
                Event(len(events), f"[{assignments_text(changes)}]", ENVIRONMENT, False, None, changes)
            )
        if letter is None:
            events.append(Event(len(events), SILENT, PROGRAM, False, None, {}))
        elif command := table.commands.get(letter.label):
            changes = _changes(program, before, after)
            events.append(Event(len(events), command.text, PROGRAM, False, command.place, changes))
        else:
            events.append(Event(len(events), letter.label, PROGRAM, True, None, {}))
        store = after
    return events


def _changes(program: Program, before: State, after: State) -> dict[str, Value]:
    changes = {}
    for variable in program.variables:
        for index in range(cell_count(variable)):
            cell = program.offsets[variable.name] + index
            if before[cell] != after[cell]:
                name = variable.name if variable.length is None else f"{variable.name}[{index}]"
                changes[name] = typed_value(after[cell], variable.type)
    return changes


def _environment_line(events: Sequence[Event]) -> str:
    moves = [f"{each.action} after move {each.step}" for each in events if each.thread == ENVIRONMENT]
    if not moves:
        return "no other thread has to change a variable"
    if len(moves) > _MOST_LISTED:
        return f"to tell the two apart, another thread makes the {len(moves):,} moves of `{ENVIRONMENT}`"
    return f"to tell the two apart, another thread does {', then '.join(moves)}"


def _other_line(own: Sequence[Event], followed: int, has_store: bool) -> str:
    if followed == len(own):
        if own[0].action == SILENT:
            store = " from this store back to it" if has_store else ""
            return f"the other side cannot end: it has no complete run{store} without an action"
        return "the other side can make every move, but then it cannot end"
    event = own[followed]
    if event.shown:
        wanted = f"perform just {event.action}" + (" and leave the store as it is" if has_store else "")
    else:
        wanted = "make just this change, with no action"
    when = "from where the earlier moves leave it, " if followed else ""
    return f"the other side cannot make move {event.step + 1}: {when}it has no way to {wanted}"
