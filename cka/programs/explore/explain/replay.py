"""A confirmed run as events: who moves, what changes, and who sent each message."""

from collections import defaultdict, deque
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from cka.programs.model.commands import Channel, Type
from cka.programs.model.program import Move, Party, Program, State
from cka.programs.model.runs import Counterexample, Fault
from cka.programs.model.witnesses import Event, TraceWitness, Value
from cka.programs.semantics.commands import Execution, Message, Transfer, queue_content
from cka.programs.semantics.counterexamples import cells_of, states_of
from cka.programs.semantics.evaluation import state_name, variable_named
from cka.programs.semantics.moves import execution_of, threads_of

SILENT = "1"


class Received(NamedTuple):
    channel: str
    message: Value
    is_rendezvous: bool


def action_text(party: Party) -> str:
    return party.command.text if party.command else party.action or SILENT


def typed_value(value: int, of: Type) -> Value:
    if of.names == ("false", "true"):
        return bool(value)
    return of.text(value) if of.names else value


def _message_value(message: Message, channel: Channel) -> Value:
    fields = list(map(typed_value, message, channel.fields))
    return fields[0] if len(fields) == 1 else fields


def store_of(program: Program, state: State) -> dict[str, Value]:
    store: dict[str, Value] = {}
    for variable in program.variables:
        values = [typed_value(cell, variable.type) for cell in cells_of(program, state, variable)]
        store[variable.name] = values[0] if variable.length is None else values
    return store


class Replay:
    """The move that faults, if one does, is the last step."""

    def __init__(self, program: Program, found: Counterexample) -> None:
        self._program = program
        self._found = found
        self.events: list[Event] = []
        self.received: dict[int, Received] = {}  # by event. Of several messages, it is the first
        self.entered: dict[int, str] = {}  # by event, the state that it takes a written automaton to
        self._senders: defaultdict[str, deque[int]] = defaultdict(deque)
        for state, transition in zip(states_of(found.run), found.run.transitions, strict=False):
            moves = [program.moves[number] for number in transition.moves]
            self._add_step(moves, state, execution_of(program, state, transition) or Execution(state))
        if found.faulty_move is not None:
            self._add_step([program.moves[found.faulty_move]], found.run.end, Execution(found.run.end))
        acting = {party.thread for move in (*program.moves, *program.rendezvous) for party in move.parties}
        lanes = [program.slots[slot].name for slot in threads_of(program) if slot in acting]
        # A resource has a lane only if it takes a silent edge of its own.
        self.threads = list(dict.fromkeys([*lanes, *(event.thread for event in self.events)]))

    def _add_step(self, moves: Sequence[Move], before: State, execution: Execution) -> None:
        first, step = len(self.events), self.events[-1].step + 1 if self.events else 0
        changes = self._changes(before, execution)
        sent_by: dict[int, int] = {}
        for each in execution.history:
            if not isinstance(each, Transfer):
                continue
            channel = each.channel
            if each.is_send:
                self._senders[channel.name].append(first + each.party)
            else:
                sent_by.setdefault(each.party, self._senders[channel.name].popleft())
                received = Received(channel.name, _message_value(each.message, channel), not channel.capacity)
                self.received.setdefault(first + each.party, received)
        parties = [(party, move.shown) for move in moves for party in move.parties]
        for number, (party, shown) in enumerate(parties):
            own = {name: value for name, (writer, value) in changes.items() if writer == number}
            place = execution.state[party.thread]
            if place != before[party.thread] and (name := state_name(self._program, party.thread, place)):
                self.entered[first + number] = name
            thread = self._program.slots[party.thread].name
            self.events.append(
                Event(step, action_text(party), thread, shown, party.place, own, sent_by.get(number))
            )

    def _changes(self, before: State, execution: Execution) -> dict[str, tuple[int, Value]]:
        """Each new value, with the party that wrote it last."""
        program, after = self._program, execution.state
        changes: dict[str, tuple[int, Value]] = {}
        for each in execution.history:
            if isinstance(each, Transfer):
                queue = each.channel
                if not queue.capacity:
                    continue
                content = queue_content(program, after, queue)
                if content != queue_content(program, before, queue):
                    changes[queue.name] = each.party, [_message_value(message, queue) for message in content]
            elif before[each.cell] != after[each.cell]:
                name, of, length, _ = variable_named(program, each.variable)
                index = "" if length is None else f"[{each.cell - program.offsets[name]}]"
                changes[name + index] = each.party, typed_value(after[each.cell], of)
        return changes

    def witness(self, fault: Fault | None) -> TraceWitness:
        found, events = self._found, self.events
        start = store_of(self._program, found.run.start)
        loop = None if found.loop is None else len([each for each in events if each.step < found.loop])
        return TraceWitness(self._word(), self.threads, events, start, loop, fault)

    def _word(self) -> str:
        spoken = (event for event in self.events if event.action != SILENT)
        steps = [[each.action for each in step] for _, step in groupby(spoken, lambda event: event.step)]
        return ".".join(f"({' || '.join(step)})" if step[1:] else step[0] for step in steps) or SILENT
