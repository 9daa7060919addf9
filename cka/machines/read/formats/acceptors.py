"""Finite and pushdown automata as step machines of one row.

The head rests on a free cell, into which the input is read, and the stack lies to its left with the top nearest.
A move of the automaton becomes a chain of rules. A final state goes on to accept by reading the end of the input.
A pushdown automaton without final states reads the end, and accepts if it then finds a blank in place of a top.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Literal, NamedTuple, assert_never

from cka.core.fuel import Fuel
from cka.core.terms import ONE
from cka.language.source import SourceError
from cka.machines.model.machines import ANY, BLANK, TICK, Machine, Rule, column_rule
from cka.machines.read.formats.imported import ImportedMachine
from cka.search.reachability import Numbering, breadth_first, explore
from cka.search.subsets import subset_moves

_MOST_RULES = 200_000
_MOST_EMPTY_MOVES_FOLLOWED = 2_000_000
_MOST_SUBSET_WORK = 200_000
BOTTOM = "Z"


class Move(NamedTuple):
    """The first character of `pop` and of `push` is the top of the stack."""

    source: str
    target: str
    reads: str = ""
    pop: str = ""
    push: str = ""


class Operation(NamedTuple):
    """What one rule does. A pop goes `down` to the top of the stack and then `take`s it. To read "" is to see the end."""

    kind: Literal["read", "down", "take", "push", "wait"]
    symbol: str = ""


class Link(NamedTuple):
    source: str
    operation: Operation
    target: str


@dataclass
class Automaton:
    place: int  # in its file
    states: list[str] = field(default_factory=list)
    start: str = ""
    finals: set[str] = field(default_factory=set)
    moves: list[Move] = field(default_factory=list)
    letters: set[str] = field(default_factory=set)  # that it reads or declares
    has_stack: bool = False

    @property
    def accepts_by_empty_stack(self) -> bool:
        return self.has_stack and not self.finals

    def add(self, move: Move, offset: int) -> None:
        _require_room(len(self.moves), offset)
        self.moves.append(move)
        self.letters.update(move.reads)


def _require_room(rules: int, offset: int) -> None:
    if rules >= _MOST_RULES:
        raise SourceError(offset, f"this machine is over the limit of {_MOST_RULES:,} rules")


@dataclass
class Acceptor(ImportedMachine):
    letters: list[str] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)

    def machine(self, name: str, alphabet: Sequence[str] | None = None, more: Iterable[str] = ()) -> Machine:
        letters = list(dict.fromkeys(self.letters if alphabet is None else alphabet))
        used = sorted({link.operation.symbol for link in self.links} - {""})
        texts = list(dict.fromkeys([*letters, *used, *more]))
        symbols = {"": BLANK, **{text: n for n, text in enumerate(texts, 1)}}
        ends = (state for link in self.links for state in (link.source, link.target))
        states = {state: n for n, state in enumerate(dict.fromkeys([self.start, *ends, *self.finals]))}
        rules = tuple(
            _rule(states[source], states[target], operation, symbols[operation.symbol])
            for source, operation, target in self.links
        )
        finals = tuple(states[state] for state in self.finals)
        inputs = tuple(range(1, len(letters) + 1))
        return Machine(name, tuple(states), finals, ("_", *texts), inputs, 1, False, rules)


def _rule(source: int, target: int, operation: Operation, symbol: int) -> Rule:
    match operation.kind:
        case "read":
            return Rule(source, target, "read", inputs=(symbol,))
        case "down":
            return column_rule(source, target, (ANY,), (BLANK,), -1, TICK)
        case "take":
            return column_rule(source, target, (symbol,), (BLANK,), 0, TICK)
        case "push":
            return column_rule(source, target, (ANY,), (symbol,), 1, TICK)
        case "wait":
            return column_rule(source, target, (ANY,), (ANY,), 0, ONE)
        case _:
            assert_never(operation.kind)


def acceptor(automaton: Automaton, remarks: ImportedMachine) -> Acceptor:
    """The machine that accepts the automaton's language, with the remarks made while its file was read."""
    chains = _Chains(automaton)
    start, accept = automaton.start, chains.fresh("accept")
    if automaton.has_stack:
        start = chains.fresh("start")
        chains.add(start, [Operation("push", BOTTOM)], automaton.start)
    for move in automaton.moves:
        chains.add(move.source, list(_operations(move)) or [Operation("wait")], move.target)
    for state in automaton.states:
        if state in automaton.finals:
            chains.add(state, [Operation("read")], accept)
    if automaton.accepts_by_empty_stack:
        # The stack can be empty only after a move that pushes nothing.
        for state in dict.fromkeys(move.target for move in automaton.moves if not move.push):
            chains.add(state, [Operation("read"), Operation("down"), Operation("take")], accept)
    links = list(chains.links)
    return Acceptor(
        remarks.source,
        start=start,
        finals=[accept],
        warnings=remarks.warnings,
        notes=remarks.notes,
        passed_over=frozenset(
            () if automaton.has_stack else (each.target for each in automaton.moves if not each.reads)
        ),
        letters=sorted(automaton.letters),
        links=links if automaton.has_stack else _without_waiting(links, start, automaton.place),
    )


def determinized(choosing: Acceptor) -> Acceptor | None:
    """The subset construction, for a machine that only reads. None if it is too much work."""
    reads = defaultdict[str, list[tuple[Operation, str]]](list)
    for source, operation, target in choosing.links:
        reads[source].append((operation, target))

    def moves(subset: frozenset[str]) -> list[tuple[Operation, frozenset[str]]]:
        fuel.burn(sum(len(reads[state]) for state in subset))
        targets = subset_moves(subset, reads.__getitem__)
        return [(operation, frozenset(targets[operation])) for operation in sorted(targets)]

    with Fuel(_MOST_SUBSET_WORK) as fuel:
        subsets, edges = explore(frozenset([choosing.start]), moves)
        fresh = (f"q{number}" for number in count())
        names = [choosing.finals[0] if subset == set(choosing.finals) else next(fresh) for subset in subsets]
        links = [
            Link(names[at], operation, names[to]) for at, row in enumerate(edges) for operation, to in row
        ]
        return replace(choosing, start="q0", links=links, passed_over=frozenset())
    return None


def _operations(move: Move) -> Iterator[Operation]:
    for char in move.reads:
        yield Operation("read", char)
    for char in move.pop:
        yield from (Operation("down"), Operation("take", char))
    for char in reversed(move.push):
        yield Operation("push", char)


class _Chains:
    """Chains that begin alike share their new states, so a choice is made as late as it can be."""

    def __init__(self, automaton: Automaton) -> None:
        self.links: dict[Link, None] = {}
        self._place = automaton.place
        self._names = set(automaton.states)
        self._between: dict[tuple[str, Operation], str] = {}

    def fresh(self, name: str) -> str:
        while name in self._names:
            name += "_"
        self._names.add(name)
        return name

    def add(self, source: str, operations: list[Operation], target: str) -> None:
        for operation in operations[:-1]:
            if (source, operation) not in self._between:
                self._between[source, operation] = self.fresh(f"via{len(self._between) + 1}")
            following = self._between[source, operation]
            self._link(Link(source, operation, following))
            source = following
        self._link(Link(source, operations[-1], target))

    def _link(self, link: Link) -> None:
        _require_room(len(self.links), self._place)
        self.links[link] = None


def _without_waiting(links: list[Link], start: str, place: int) -> list[Link]:
    """Each state takes over the reads of those that its empty moves lead to. Only what the start leads to is kept."""
    waits, reads = defaultdict[str, list[str]](list), defaultdict[str, list[Link]](list)
    for link in links:
        if link.operation.kind == "wait":
            waits[link.source].append(link.target)
        else:
            reads[link.source].append(link)
    kept: dict[Link, None] = {}
    entered, followed = Numbering([start]), 0
    for state in entered.states:
        for near in breadth_first([state], waits.__getitem__):
            followed += len(waits[near]) + len(reads[near])
            if followed > _MOST_EMPTY_MOVES_FOLLOWED:
                message = (
                    f"removing the empty moves is over the limit of {_MOST_EMPTY_MOVES_FOLLOWED:,} steps"
                )
                raise SourceError(place, message)
            for link in reads[near]:
                entered.number(link.target)
                _require_room(len(kept), place)
                kept[Link(state, link.operation, link.target)] = None
    return list(kept)
