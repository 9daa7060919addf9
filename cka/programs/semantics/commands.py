"""What the commands of one move do to a state: they run to the end, stop at a fault, or are not enabled."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple, assert_never

from cka.programs.model.commands import Assertion, Assignment, Channel, Condition, Item, Receive, Send
from cka.programs.model.expressions import Number, Read
from cka.programs.model.program import Party, Program, State, cell_count
from cka.programs.model.runs import Fault
from cka.programs.semantics.evaluation import (
    EvaluationError,
    Evaluator,
    channel_named,
    check_range,
    variable_named,
)

Message = tuple[int, ...]


class Write(NamedTuple):
    party: int  # its position in the move
    variable: str
    cell: int


class Transfer(NamedTuple):
    """A party sends or receives a message."""

    party: int
    channel: Channel
    message: Message
    is_send: bool


class Execution(NamedTuple):
    """A state, and what the items did on the way to it."""

    state: State
    history: tuple[Write | Transfer, ...] = ()


class Disabled(NamedTuple):
    reason: str


Result = Execution | Fault | Disabled
_Task = tuple[int, Item]  # with its party


def queue_content(program: Program, state: State, queue: Channel) -> list[Message]:
    offset, width = program.offsets[queue.name], len(queue.fields)
    return [state[offset + 1 + at * width : offset + 1 + (at + 1) * width] for at in range(state[offset])]


def run_commands(
    program: Program, state: State, parties: Sequence[Party], goal: State | None = None
) -> Iterator[Result]:
    """A result for each way to choose the values of `any`. With a goal, choices that cannot reach it may be left out."""
    tasks = _in_order(program, parties)
    stack: list[Iterator[Result]] = [iter([Execution(state)])]
    while stack:
        result, done = next(stack[-1], None), len(stack) - 1
        if result is None:
            stack.pop()
        elif isinstance(result, Execution) and done < len(tasks):
            stack.append(_run_item(program, result, tasks[done:], goal))
        else:
            yield result


def _in_order(program: Program, parties: Sequence[Party]) -> list[_Task]:
    """What comes before the rendezvous in each party, then the send and the receive, then the rest of each."""
    before: list[_Task] = []
    meeting: list[_Task] = []
    after: list[_Task] = []
    for number, party in enumerate(parties):
        phase = before
        for item in party.command.items if party.command else ():
            effect = item.effect
            if isinstance(effect, Send | Receive) and not channel_named(program, effect.channel).capacity:
                meeting.append((number, item))
                phase = after
            else:
                phase.append((number, item))
    return before + meeting + after


def _run_item(program: Program, now: Execution, tasks: list[_Task], goal: State | None) -> Iterator[Result]:
    """Runs the first of the tasks."""
    (party, item), evaluator = tasks[0], Evaluator(program, now.state)
    try:
        match effect := item.effect:
            case Condition(expression):
                holds = evaluator.value(expression)
                yield now if holds else Disabled(f"`{item.text}` is false{evaluator.with_values()}")
            case Assertion(expression):
                holds = evaluator.value(expression)
                yield (
                    now
                    if holds
                    else Fault("assert", f"`{item.text}` fails{evaluator.with_values()}", item.place)
                )
            case Assignment(target, source):
                if source is None:
                    values = _choices(program, target, evaluator.cell(target)[0], tasks[1:], goal)
                else:
                    values = [evaluator.value(source)]
                yield from (_store(program, now, party, target, value, evaluator) for value in values)
            case Send():
                yield _send(program, now, party, effect, evaluator)
            case Receive(channel, targets):
                taken = _take(program, now, party, channel_named(program, channel))
                if taken is None:
                    yield Disabled(f"the queue `{channel}` is empty")
                    return
                now, message = taken
                for target, value in zip(targets, message, strict=True):
                    evaluator = Evaluator(program, now.state)
                    now = _store(program, now, party, target, value, evaluator)
                yield now
            case _:
                assert_never(effect)
    except EvaluationError as error:
        yield Fault(error.kind, f"{error}, in `{item.text}`{evaluator.with_values()}", item.place)


def _choices(
    program: Program, target: Read, cell: int, later: list[_Task], goal: State | None
) -> Iterable[int]:
    """A cell that is not written again must get the goal's value. One that is has often been copied to another."""
    low, high, _ = variable_named(program, target.variable).type
    values = range(low, high + 1)
    if goal is None:
        return values
    if not any(_may_overwrite(item, target) for _, item in later):
        return [goal[cell]] if goal[cell] in values else []
    likely = dict.fromkeys(value for value in (goal[cell], *goal) if value in values)
    return chain(likely, (value for value in values if value not in likely))


def _may_overwrite(item: Item, target: Read) -> bool:
    def may_be_target(other: Read) -> bool:
        are_fixed = isinstance(other.position, Number) and isinstance(target.position, Number)
        return other == target if are_fixed else other.variable == target.variable

    if isinstance(item.effect, Assignment):
        return may_be_target(item.effect.target)
    return isinstance(item.effect, Receive) and any(map(may_be_target, item.effect.targets))


def _store(
    program: Program, now: Execution, party: int, target: Read, value: int, evaluator: Evaluator
) -> Execution:
    cell, name = evaluator.cell(target)
    check_range(f"`{name}`", value, variable_named(program, target.variable).type)
    return Execution(replaced(now.state, cell, [value]), (*now.history, Write(party, target.variable, cell)))


def _send(program: Program, now: Execution, party: int, send: Send, evaluator: Evaluator) -> Result:
    channel = channel_named(program, send.channel)
    waiting = queue_content(program, now.state, channel) if channel.capacity else []
    if channel.capacity and len(waiting) == channel.capacity:
        return Disabled(f"the queue `{channel.name}` is full")
    message: Message = ()
    for number, (expression, field) in enumerate(zip(send.values, channel.fields, strict=True), 1):
        message += (evaluator.value(expression),)
        which = f"field {number} of the message" if channel.fields[1:] else "the message"
        check_range(f"{which} on `{channel.name}`", message[-1], field)
    state = _with_queue(program, now.state, channel, [*waiting, message]) if channel.capacity else now.state
    return Execution(state, (*now.history, Transfer(party, channel, message, is_send=True)))


def _take(program: Program, now: Execution, party: int, channel: Channel) -> tuple[Execution, Message] | None:
    """The oldest message of a queue, or the one that the partner of a rendezvous has just sent."""
    if not channel.capacity:
        state, message = now.state, [each.message for each in now.history if isinstance(each, Transfer)][-1]
    elif waiting := queue_content(program, now.state, channel):
        state, message = _with_queue(program, now.state, channel, waiting[1:]), waiting[0]
    else:
        return None
    return Execution(state, (*now.history, Transfer(party, channel, message, is_send=False))), message


def _with_queue(program: Program, state: State, queue: Channel, messages: list[Message]) -> State:
    cells = [len(messages), *chain.from_iterable(messages)]
    return replaced(state, program.offsets[queue.name], cells + [0] * (cell_count(queue) - len(cells)))


def replaced(state: State, offset: int, cells: Sequence[int]) -> State:
    return (*state[:offset], *cells, *state[offset + len(cells) :])
