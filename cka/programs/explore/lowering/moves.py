"""Lists the moves of a program.

An *offer* is a first move from a point, without its guards. It counts on every slot below the thread being `IDLE`.
A send meets a receive at the fork that has them in different branches: as offers if the move starts that fork, and as
moves if the fork is running.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from cka.core.terms.recursion import Asking, Walk, recurse
from cka.programs.explore.lowering.resources import seen_from
from cka.programs.explore.lowering.slots import Layout, Updates, children, table_place
from cka.programs.explore.lowering.threads import Edge, Fork, Point, Table, Thread
from cka.programs.model.claims import WrittenProgram
from cka.programs.model.commands import Place, Receive, Send
from cka.programs.model.program import IDLE, Move, Party

T = TypeVar("T")
Guards = tuple[tuple[int, frozenset[int]], ...]


class _Half(NamedTuple):
    channel: str
    sends: bool


class _Offer(NamedTuple):
    updates: Updates
    parties: tuple[Party, ...]
    half: _Half | None = None  # if it needs a partner
    resources: tuple[int, ...] = ()
    shown: bool = False

    def move(self, guards: Guards) -> Move:
        return Move(guards, tuple(self.updates.items()), self.parties, self.resources, self.shown)

    def entering(self, forker: int, places: Updates) -> "_Offer":
        """As the first move of a fork whose automata start at these places. An inner fork knows better."""
        parties = (
            each._replace(
                forker=forker, forked=tuple((places | dict(each.forked)).items()) if each.command else ()
            )
            for each in self.parties
        )
        return self._replace(parties=tuple(parties))


_Start = tuple[Thread, Point | Fork]


def _at(slot: int, place: int) -> Guards:
    return ((slot, frozenset([place])),)


def _pairs(branches: Iterable[Sequence[tuple[_Half, T]]]) -> Iterator[tuple[T, T]]:
    """Each send with each receive of another branch on its channel."""
    found: dict[_Half, dict[int, list[T]]] = {}
    for at, branch in enumerate(branches):
        for half, item in branch:
            found.setdefault(half, {}).setdefault(at, []).append(item)
    for (channel, sends), senders in found.items():
        receivers = found.get(_Half(channel, False), {}) if sends else {}
        for sender, sent in senders.items():
            for receiver, received in receivers.items():
                if sender != receiver:
                    yield from ((send, receive) for send in sent for receive in received)


class MoveLister:
    def __init__(self, layout: Layout, written: WrittenProgram) -> None:
        self._layout = layout
        self._written = written
        self._rendezvous = {channel.name for channel in written.channels if not channel.capacity}
        self._resource = {table: at for at, table in enumerate(layout.tables)}
        self._offers: dict[_Start, list[_Offer]] = {}

    def moves_and_halves(self) -> tuple[tuple[Move, ...], tuple[Move, ...]]:
        layout = self._layout
        moves: list[Move] = []
        halves: list[Move] = []
        waiting: dict[Thread, list[tuple[_Half, Move]]] = {}  # the halves in each thread, and below it
        for thread in layout.threads:
            waiting[thread] = []
            for guards, offer in self._thread_moves(thread):
                move = offer.move(guards)
                if offer.half:
                    halves.append(move)
                    waiting[thread].append((offer.half, move))
                else:
                    moves.append(move)
        for thread in reversed(layout.threads):
            for fork in thread.joins:
                running = _at(layout.slot[thread], layout.place[fork])
                branches = [waiting.pop(branch) for branch in fork.branches]
                moves += [
                    Move(
                        running + send.guards + receive.guards,
                        send.updates + receive.updates,
                        send.parties + receive.parties,
                    )
                    for send, receive in _pairs(branches)
                ]
                waiting[thread] += [each for branch in branches for each in branch]
        for table in layout.tables:
            for state in range(len(table.edges)):
                guards = _at(layout.slot[table], table_place(state))
                moves += [offer.move(guards) for offer in self._silent_edges(table, state)]
        return tuple(moves), tuple(halves)

    def _thread_moves(self, thread: Thread) -> Iterator[tuple[Guards, _Offer]]:
        layout, slot = self._layout, self._layout.slot[thread]
        if (above := layout.parents.get(thread)) and above[1].is_step:
            yield from self._step_moves(thread, *above)
            return
        for point in thread.stops:
            if not point.only_fork:
                guards = _at(slot, layout.place[point])
                yield from ((guards, offer) for offer in self._offers_at(thread, point))
        for fork, after in thread.joins.items():
            if not fork.is_step and (offers := self._offers_at(thread, after)):
                ended = tuple((layout.slot[each], layout.finals(each)) for each in layout.below(fork))
                guards = _at(slot, layout.place[fork]) + ended
                idle = {each: IDLE for each, _ in ended}
                yield from ((guards, offer._replace(updates=idle | offer.updates)) for offer in offers)

    def _step_moves(self, branch: Thread, parent: Thread, fork: Fork) -> Iterator[tuple[Guards, _Offer]]:
        """One action of an edge `<a,b>`: a move for each other action that may be the first still to do, and
        one for being the last. The branch's own guard comes first, since the actions may be one step.
        """
        layout = self._layout
        (offer,) = self._offers_at(branch, branch.start)
        guards = _at(layout.slot[branch], layout.place[branch.start])
        for other in fork.branches:
            if other is not branch:
                yield guards + _at(layout.slot[other], layout.place[other.start]), offer
                guards += ((layout.slot[other], layout.finals(other)),)
        idle = {layout.slot[each]: IDLE for each in fork.branches}
        yield guards, offer._replace(updates=idle | layout.arrival(parent, parent.joins[fork]))

    def _offers_at(self, thread: Thread, point: Point) -> list[_Offer]:
        start: _Start = (thread, point)
        return recurse(start, self._first_moves, self._offers)

    def _first_moves(self, start: _Start) -> Walk[_Start, list[_Offer]]:
        thread, where = start
        if isinstance(where, Fork):
            return (yield from self._entering(thread, where))
        offers = [self._edge_offer(thread, edge, target) for edge, target in where.edges]
        for fork in where.forks:
            offers += yield thread, fork
        return offers

    def _entering(self, thread: Thread, fork: Fork) -> Asking[_Start, list[_Offer], list[_Offer]]:
        layout = self._layout
        own: dict[Thread | Table, list[_Offer]] = {}
        for branch in fork.branches:
            own[branch] = yield branch, branch.start
        own |= {table: self._silent_edges(table, 0) for table in fork.tables}
        starts: Mapping[Thread | Table, Updates] = {each: layout.starting(each) for each in children(fork)}

        def entered(*movers: Thread | Table) -> Updates:
            updates = {layout.slot[thread]: layout.place[fork]}
            for child, start in starts.items():
                if child not in movers:
                    updates |= start
            return updates

        offers = [
            offer._replace(updates=entered(child) | offer.updates) for child in own for offer in own[child]
        ]
        halves = ([(offer.half, (child, offer)) for offer in own[child] if offer.half] for child in own)
        for (sender, send), (receiver, receive) in _pairs(halves):
            updates = entered(sender, receiver) | send.updates | receive.updates
            offers.append(_Offer(updates, send.parties + receive.parties))
        started = entered()
        automata = [
            layout.slot[each] for each in layout.below(fork) if isinstance(each, Thread) and each.automaton
        ]
        places = {slot: started.get(slot, IDLE) for slot in automata}
        return [offer.entering(layout.slot[thread], places) for offer in offers]

    def _silent_edges(self, table: Table, state: int) -> list[_Offer]:
        slot = self._layout.slot[table]
        party = Party(slot, None, None, self._written.place)
        return [_Offer({slot: table_place(to)}, (party,)) for to in table.edges[state].get((), ())]

    def _edge_offer(self, thread: Thread, edge: Edge, target: Point) -> _Offer:
        slot, updates = self._layout.slot[thread], self._layout.arrival(thread, target)
        if edge.action is None:
            return _Offer(updates, (Party(slot, None, None, self._place(edge)),))
        if command := self._written.commands.get(edge.action.label):
            halves = (
                _Half(effect.channel, isinstance(effect, Send))
                for effect, _, _ in command.items
                if isinstance(effect, Send | Receive) and effect.channel in self._rendezvous
            )
            return _Offer(updates, (Party(slot, command, None, command.place),), next(halves, None))
        name, tables, shown = seen_from(thread.scope, edge.action)
        resources = tuple(self._resource[table] for table in tables)
        return _Offer(updates, (Party(slot, None, name, self._place(edge)),), None, resources, shown)

    def _place(self, edge: Edge) -> Place:
        if edge.definition is None:
            return self._written.place
        file, line = edge.definition.place
        return Place(file, edge.definition.action_lines.get(edge.action.label, line) if edge.action else line)
