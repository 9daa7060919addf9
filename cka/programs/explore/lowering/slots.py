"""Gives each thread and resource a slot and a name, and numbers their places."""

from collections import Counter
from collections.abc import Iterable, Iterator

from cka.core.terms import Op, Term, actions, show
from cka.programs.explore.lowering.threads import Fork, Point, Table, Thread
from cka.programs.model.claims import WrittenProgram
from cka.programs.model.program import IDLE, NamedAutomaton, Resource, Slot

_LONGEST_NAME = 40  # characters of a thread that is known by its text
Updates = dict[int, int]


def table_place(state: int) -> int:
    return state + 1


class Layout:
    def __init__(self, root: Thread, written: WrittenProgram) -> None:
        self._written = written
        self._names: dict[Term, list[str]] = {}
        for definition in written.definitions:
            self._names.setdefault(definition.term, []).append(definition.name)
        self.members: list[Thread | Table] = []  # by slot
        self.parents: dict[Thread | Table, tuple[Thread, Fork]] = {}
        pending: list[Thread | Table] = [root]
        while pending:
            self.members.append(member := pending.pop())
            if isinstance(member, Thread):
                own = {child: (member, fork) for fork in member.joins for child in children(fork)}
                self.parents |= own
                pending += reversed(own)
        self.slot = {member: at for at, member in enumerate(self.members)}
        self.threads = [each for each in self.members if isinstance(each, Thread)]
        self.tables = [each for each in self.members if isinstance(each, Table)]
        self.place: dict[Point | Fork, int] = {}
        self._finals: dict[Thread, frozenset[int]] = {}
        self._sizes: dict[Thread, int] = {}
        for thread in self.threads:
            self._number_places(thread)

    def _number_places(self, thread: Thread) -> None:
        may_end: dict[Point | Fork, bool] = {
            each: each.may_end for each in thread.stops if not each.only_fork
        }
        may_end |= {fork: after.may_end for fork, after in thread.joins.items()}
        self.place |= {each: at for at, each in enumerate(may_end, IDLE + 1)}
        self._finals[thread] = frozenset([IDLE, *(self.place[each] for each in may_end if may_end[each])])
        self._sizes[thread] = 1 + len(may_end)

    def finals(self, member: Thread | Table) -> frozenset[int]:
        if isinstance(member, Thread):
            return self._finals[member]
        return frozenset([IDLE, *map(table_place, member.finals)])

    def below(self, fork: Fork) -> Iterator[Thread | Table]:
        pending = children(fork)
        for member in pending:
            yield member
            if isinstance(member, Thread):
                pending += [child for inner in member.joins for child in children(inner)]

    def arrival(self, thread: Thread, point: Point) -> Updates:
        """Puts the thread at the point. A fork that has no alternative starts at once."""
        updates = {}
        pending = [(thread, point)]
        for each, at in pending:
            updates[self.slot[each]] = self.place[at.only_fork or at]
            if at.only_fork:
                pending += [(branch, branch.start) for branch in at.only_fork.branches]
                updates |= {self.slot[table]: table_place(0) for table in at.only_fork.tables}
        return updates

    def starting(self, member: Thread | Table) -> Updates:
        if isinstance(member, Thread):
            return self.arrival(member, member.start)
        return {self.slot[member]: table_place(0)}

    def slots(self) -> tuple[Slot, ...]:
        starts = self.starting(self.members[0])
        return tuple(
            Slot(
                name,
                self.slot[self.parents[member][0]] if at else None,
                self._sizes[member] if isinstance(member, Thread) else 1 + len(member.edges),
                starts.get(at, IDLE),
                self.finals(member),
            )
            for at, (member, name) in enumerate(zip(self.members, self._distinct_names(), strict=True))
        )

    def resources(self) -> tuple[Resource, ...]:
        """Their silent edges are moves instead."""
        found = []
        for table in self.tables:
            rows = [
                {step: tuple(map(table_place, targets)) for step, targets in row.items() if step}
                for row in table.edges
            ]
            found.append(Resource(self.slot[table], ({}, *rows)))
        return tuple(found)

    def automata(self, threads: Iterable[Thread]) -> dict[str, NamedAutomaton]:
        """A thread that no run can start has no slot, and is in none of its states, since slot 0 is never idle."""
        found: dict[str, list[NamedAutomaton]] = {}
        for thread in threads:
            if thread.automaton:
                named = NamedAutomaton(0, dict.fromkeys(thread.states, IDLE))
                if thread in self.slot:
                    places = {name: self.place[point] for name, point in thread.state_points.items()}
                    named = NamedAutomaton(self.slot[thread], places)
                found.setdefault(thread.automaton, []).append(named)
        return {name: each[0] for name, each in found.items() if len(each) == 1}

    def _distinct_names(self) -> Iterator[str]:
        """Those that have one name are told apart by a number. The whole program keeps its own."""
        names = list(self._plain_names())
        counts, used = Counter(names), Counter[str]()
        counts[self._written.name] += 1
        yield self._written.name
        for name in names:
            used[name] += 1
            yield name if counts[name] == 1 else f"{name} ({used[name]})"

    def _plain_names(self) -> Iterator[str]:
        """Equal terms that were defined under several names take those in turn."""
        turns = Counter[Term]()
        numbers = {thread: at for at, thread in enumerate(self.threads)}
        for member in self.members[1:]:
            if isinstance(member, Table):
                yield member.name
            elif names := self._names.get(member.term):
                turn = turns[member.term] % len(names)
                turns[member.term] += 1
                yield member.title if member.title and member.title in names else names[turn]
            else:
                yield self._short_text(member) or f"thread {numbers[member]}"

    def _short_text(self, thread: Thread) -> str | None:
        text = thread.title
        if text is None and thread.term.size <= _LONGEST_NAME and not thread.term.ops & Op.MARK:
            text = show(thread.term)
            for each in actions(thread.term):
                if command := self._written.commands.get(each.label):
                    text = text.replace(each.label, command.text)
        return text if text and len(text) <= _LONGEST_NAME else None


def children(fork: Fork) -> list[Thread | Table]:
    return [*fork.branches, *fork.tables]
