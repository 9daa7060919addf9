"""The lowered form of a program: threads at numbered places, and guarded moves between those places.

A state is one flat tuple of whole numbers. It has a *slot* for each thread and resource, which holds its place, then
the cells of the variables, and then each queue: its length, and its messages from the oldest, padded with zeros.

Forking and joining take no move of their own. The first move of a branch also puts the forking thread at the fork's
place and the other branches at their starts. A move that follows a join requires each branch to be at a final place,
and puts it back at `IDLE`. So every guard is a conjunction on slots, and the program may end exactly if every slot is
at a final place.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from cka.programs.model.commands import Channel, Command, Place, Variable

State = tuple[int, ...]
IDLE = 0  # the place of a slot whose fork is not running. It is final, and has no move


class Slot(NamedTuple):
    """A thread, or a resource."""

    name: str
    parent: int | None  # the thread that forks it. Only slot 0, the whole program, has none
    size: int  # its places are 0 to size - 1
    start: int
    finals: frozenset[int]


class Resource(NamedTuple):
    """What the resource in a slot allows. A step is a sorted tuple of actions, and may lead to several places."""

    slot: int
    edges: tuple[Mapping[tuple[str, ...], tuple[int, ...]], ...]  # by place


class Party(NamedTuple):
    """What one thread does in a move: a command, a plain action, or neither for an edge labelled `1`."""

    thread: int  # its slot. For a resource's own silent edge, that of the resource
    command: Command | None
    action: str | None
    place: Place
    forked: tuple[tuple[int, int], ...] = ()  # where the automata start, in the forks that this enters
    forker: int | None = None  # the thread that starts the outermost of those forks


class Move(NamedTuple):
    """If each guarded slot is at one of its places, the commands run, the updates are made, and the resources take the
    action from their updated places. Any of these may disable the move, and then nothing of it happens. So in a
    command, `P.s` sees the places before the move.
    """

    guards: tuple[tuple[int, frozenset[int]], ...]  # the first is on the outermost slot, above all the others
    updates: tuple[tuple[int, int], ...]  # each slot at most once
    parties: tuple[Party, ...]  # one, or the sender and the receiver of a rendezvous
    resources: tuple[int, ...] = ()  # those that mention its action, as positions in `Program.resources`
    shown: bool = False  # whether it has an action that claims can see

    @property
    def enabled_threads(self) -> set[int]:
        """For fairness, where this move is enabled. Whether to start a fork is the choice of the thread that has it."""
        return {party.thread if party.forker is None else party.forker for party in self.parties}

    @property
    def moving_threads(self) -> set[int]:
        """For fairness, when this move is made."""
        return self.enabled_threads | {party.thread for party in self.parties}


class NamedAutomaton(NamedTuple):
    """A written automaton that is a thread just once, so that `P.s` has a meaning."""

    slot: int
    places: Mapping[str, int]  # by the name of the state


@dataclass(frozen=True, eq=False)
class Program:
    name: str
    slots: tuple[Slot, ...]  # each after its parent
    resources: tuple[Resource, ...]
    moves: tuple[Move, ...]
    rendezvous: tuple[Move, ...]  # each send or receive of a rendezvous by itself. These wait, and never fire
    variables: tuple[Variable, ...]
    channels: tuple[Channel, ...]
    automata: Mapping[str, NamedAutomaton]

    @cached_property
    def declarations(self) -> dict[str, Variable | Channel]:
        declared: tuple[Variable | Channel, ...] = (*self.variables, *self.channels)
        return {each.name: each for each in declared}

    @cached_property
    def offsets(self) -> dict[str, int]:
        """Where in a state each variable and queue begins."""
        starts = accumulate(map(cell_count, self.declarations.values()), initial=len(self.slots))
        return dict(zip(self.declarations, starts, strict=False))

    @cached_property
    def width(self) -> int:
        """The length of a state."""
        return len(self.slots) + sum(map(cell_count, self.declarations.values()))

    def ancestors(self, slot: int) -> Iterator[int]:
        """The slot itself, its parent, and so on."""
        above: int | None = slot
        while above is not None:
            yield above
            above = self.slots[above].parent


def cell_count(declared: Variable | Channel) -> int:
    if isinstance(declared, Variable):
        return 1 if declared.length is None else declared.length
    return 1 + declared.capacity * len(declared.fields) if declared.capacity else 0
