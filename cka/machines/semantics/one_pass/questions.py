"""A way for a claim to be false, as a product of automata over the input.

A question asks for an input on which one kind of path is present, and another is absent. The product follows one path
of the first kind, and the set of all paths of the second.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from typing import Any, Final, NamedTuple

from cka.core.fuel import Fuel
from cka.machines.semantics.one_pass.observers import Answer, Delay, Observer
from cka.machines.semantics.one_pass.places import END, Move, Node, Transducer
from cka.machines.semantics.one_pass.sources import Cursor, Letter, Source

FOUND: Final = "found"  # stands for a path that is of its kind, however the input goes on


class Paths(ABC):
    """Paths of some kind. Between letters, each is at a *point* where it waits for one or has ended."""

    @abstractmethod
    def _start(self) -> Hashable: ...

    @abstractmethod
    def _moved(self, point: Any) -> list[Hashable] | None:
        """Where one move leads, or None if the point rests."""

    @abstractmethod
    def _handed(self, point: Any, letter: Letter) -> list[Hashable]: ...

    @abstractmethod
    def answer(self, point: Any) -> Answer:
        """Whether a path that rests here after the whole input is of this kind."""

    def first(self, fuel: Fuel) -> list[Hashable]:
        return self._rested([self._start()], fuel)

    def after(self, points: Iterable[Hashable], letter: Letter, fuel: Fuel) -> list[Hashable]:
        """Many sets share each point, so what follows one is worked out once."""
        found: dict[Hashable, None] = {}
        for point in points:
            if (point, letter) not in self._after:
                self._after[point, letter] = dict.fromkeys(self._rested(self._handed(point, letter), fuel))
            found |= self._after[point, letter]
        fuel.burn(len(found) // 16)
        return [FOUND] if FOUND in found else list(found)

    @cached_property
    def _after(self) -> dict[tuple[Hashable, Letter], dict[Hashable, None]]:
        return {}

    def _rested(self, points: list[Hashable], fuel: Fuel) -> list[Hashable]:
        pending = list(dict.fromkeys(points))
        seen, resting = set(pending), []
        for point in pending:
            fuel.burn()
            if (following := self._moved(point)) is None:
                resting.append(point)
            for each in following or ():
                if each not in seen:
                    seen.add(each)
                    pending.append(each)
        return [FOUND] if FOUND in seen else resting


def _on_letter(node: Node[int], number: int, letter: Letter) -> tuple[Move[int], ...]:
    """A path that has ended lets the rest of the input go by."""
    return (Move(number),) if node.waits is None else node.waits.get(letter.char, ())


class Observed(Paths):
    """The paths that an observer seeks. A point is a node and the observer's memory."""

    def __init__(self, observer: Observer) -> None:
        self._observer = observer
        self._nodes = observer.transducer.nodes

    def _start(self) -> Hashable:
        return 0, self._observer.start

    def _along(self, moves: Iterable[Move[int]], memory: Hashable) -> list[Hashable]:
        following = ((move.target, self._observer.moved(memory, move)) for move in moves)
        return [point for point in following if point[1] is not None]

    def _moved(self, point: Any) -> list[Hashable] | None:
        if point == FOUND:
            return None
        if self._observer.has_found(*point):
            return [FOUND]
        node, memory = point
        return self._along(moves, memory) if (moves := self._nodes[node].moves) else None

    def _handed(self, point: Any, letter: Letter) -> list[Hashable]:
        if point == FOUND:
            return [FOUND]
        node, memory = point
        return self._along(_on_letter(self._nodes[node], node, letter), self._observer.read(memory, letter))

    def answer(self, point: Any) -> Answer:
        return "yes" if point == FOUND else self._observer.answer(*point)


_Pair = tuple[int, int, Delay]


class Disagreeing(Paths):
    """Pairs of halted runs that end differently. A point is two nodes, and the delay between their outputs."""

    def __init__(self, one: Transducer, other: Transducer, slack: int) -> None:
        self._one = one.nodes
        self._other = other.nodes
        self._slack = slack

    def _start(self) -> Hashable:
        return 0, 0, Delay()

    def _both(self, move: Move[int], other_move: Move[int], delay: Delay) -> _Pair:
        delay = delay.after(0, move.output).after(1, other_move.output)
        return (
            move.target,
            other_move.target,
            delay if len(delay.text) <= self._slack else Delay(differ="maybe"),
        )

    def _moved(self, point: _Pair) -> list[Hashable] | None:
        one, other, delay = point
        moves, other_moves = self._one[one].moves, self._other[other].moves
        if other_moves and (not moves or (delay.text and delay.side == 0)):
            return [self._both(Move(one), move, delay) for move in other_moves]
        return [self._both(move, Move(other), delay) for move in moves] or None

    def _handed(self, point: _Pair, letter: Letter) -> list[Hashable]:
        one, other, delay = point
        return [
            self._both(move, other_move, delay)
            for move in _on_letter(self._one[one], one, letter)
            for other_move in _on_letter(self._other[other], other, letter)
        ]

    def answer(self, point: _Pair) -> Answer:
        one, other, delay = point
        ends = {self._one[one].end, self._other[other].end}
        if ends == {"accepted"}:
            return "yes" if delay.text else delay.differ
        return "yes" if ends == {"accepted", "stuck"} else "no"


class State(NamedTuple):
    cursor: Cursor
    present: Hashable
    absent: frozenset[Hashable]


class Question(NamedTuple):
    source: Source
    present: Paths | None = None
    absent: Paths | None = None

    def starts(self, fuel: Fuel) -> list[State]:
        absent = frozenset(self.absent.first(fuel) if self.absent else ())
        points = self.present.first(fuel) if self.present else [FOUND]
        return [] if FOUND in absent else [State(self.source.start, point, absent) for point in points]

    def moves(self, state: State, fuel: Fuel) -> Iterator[tuple[str, State]]:
        for letter, cursor in self.source.moves(state.cursor):
            fuel.burn()
            absent = frozenset(self.absent.after(state.absent, letter, fuel) if self.absent else ())
            if FOUND not in absent:
                for point in self.present.after([state.present], letter, fuel) if self.present else [FOUND]:
                    yield letter.char, State(cursor, point, absent)

    def answer(self, state: State, fuel: Fuel) -> Answer:
        """Whether the inputs that lead here are as the question asks."""
        if not self.source.may_end(state.cursor):
            return "no"
        if self.absent and "yes" in _final_answers(self.absent, state.absent, fuel):
            return "no"
        answers = _final_answers(self.present, [state.present], fuel) if self.present else {"yes"}
        return "yes" if "yes" in answers else "maybe" if "maybe" in answers else "no"


def _final_answers(paths: Paths, points: Iterable[Hashable], fuel: Fuel) -> set[Answer]:
    return set(map(paths.answer, paths.after(points, Letter(END), fuel)))
