"""A machine seen as a transducer, which is handed its input one character at a time.

A *place* is a configuration up to a shift, without the unread input, and without the columns that are more than
`reach` from the head. Nothing is approximated: a move that needs a forgotten column raises `OutOfReach`. So if finitely
many places are closed under moves, their paths are exactly the machine's runs.

A classical machine's output is row 1 without its outer blanks. A column is written out when it is forgotten, and for
a blank the transducer guesses whether a mark is still to come. A path with a wrong guess never accepts.
"""

from collections.abc import Iterator
from typing import Final, Generic, Literal, NamedTuple, TypeVar

from cka.core.terms import ONE, Term
from cka.machines.model.machines import BLANK, Machine
from cka.machines.model.witnesses import End
from cka.machines.model.word_sets import WordSet
from cka.machines.semantics.program import one_column_program

END: Final = ""  # is handed over after the last character
P = TypeVar("P")
_Phase = Literal["not begun", "after a mark", "owes a mark", "over"]


class OutOfReach(Exception):
    """The machine needs a column that was forgotten."""


class Side(NamedTuple):
    columns: tuple[int, ...] = ()  # nearest first
    forgotten: bool = False  # whether a column beyond them, which was not blank, is forgotten


class Place(NamedTuple):
    state: int
    left: Side
    column: int | None  # None until a classical machine is handed it
    right: Side
    word: int | None  # the state of the set of inputs, or None after the end
    next_input: int | None = None  # of a step machine, once it has been handed over
    phase: _Phase = "not begun"  # of a classical machine's output
    copying: bool = False  # it has accepted, and what is left of its input is output


class Move(NamedTuple, Generic[P]):
    target: P
    output: str = ""
    steps: int = 0
    label: Term = ONE


class Node(NamedTuple, Generic[P]):
    """What can happen at a place. It waits for a character, or has moves, or has neither and stays for good."""

    state: int
    end: End | None = None  # None if that is not known yet, or after a wrong guess
    moves: tuple[Move[P], ...] = ()
    waits: dict[str, tuple[Move[P], ...]] | None = None


class OnePassView:
    """One machine on one set of inputs. A classical machine's output is left out unless `outputs`."""

    def __init__(self, machine: Machine, words: WordSet, reach: int, outputs: bool) -> None:
        self.machine = machine
        self._program = one_column_program(machine)
        self._words = words
        self._reach = reach
        self._spells_tape = outputs and machine.classical
        self.start = Place(0, Side(), None if machine.classical else BLANK, Side(), word=0)

    def node(self, place: Place) -> Node[Place]:
        if place.copying:
            if place.word is not None:
                return self._waiting(place)
            return Node(place.state, None if place.phase == "owes a mark" else "accepted")
        if place.column is None or (place.next_input is None and place.state in self._program.reading):
            return self._waiting(place)
        options = self._program.options(place.state, place.column, place.next_input or BLANK)
        if not options:
            return self._halted(place, place.column)
        rules = self.machine.rules
        asks_for_marks = any(rules[number].erases and rules[number].move > 0 for number in options)
        if asks_for_marks and self._has_unread(place) and not _has_marks(place.right):
            return self._waiting(place)
        moves = (move for number, column in options.items() for move in self._fired(place, number, column))
        return Node(place.state, "running", tuple(moves))

    def _has_unread(self, place: Place) -> bool:
        """Whether the tape may go on with input that has not been handed over."""
        return self.machine.classical and place.word is not None

    def _waiting(self, place: Place) -> Node[Place]:
        if place.word is None:
            raise AssertionError("nothing waits after the end of the input")
        following: dict[str, int | None] = {**self._words.moves[place.word]}
        if place.word in self._words.finals:
            following[END] = None
        waits = {char: self._handed(place._replace(word=word), char) for char, word in following.items()}
        return Node(place.state, waits=waits)

    def _handed(self, place: Place, char: str) -> tuple[Move[Place], ...]:
        symbol = BLANK if char == END else self._program.symbols_of(char)[0]
        if place.copying:
            return self._spelt(place, () if char == END else (symbol,))
        if not self.machine.classical:
            return (Move(place._replace(next_input=symbol)),)
        if place.column is None:
            return (Move(place._replace(column=symbol)),)
        return (Move(place._replace(right=Side((*place.right.columns, symbol)))),)

    def _halted(self, place: Place, column: int) -> Node[Place]:
        accepts = place.state in self._program.finals
        if not (accepts and self._spells_tape):
            return Node(place.state, "accepted" if accepts else "stuck")
        emptied = place._replace(left=Side(), column=BLANK, right=Side(), copying=True)
        tape = (*reversed(place.left.columns), column, *place.right.columns)
        return Node(place.state, moves=self._spelt(emptied, tape))

    def _fired(self, place: Place, number: int, column: int) -> Iterator[Move[Place]]:
        rule = self.machine.rules[number]
        after = place._replace(state=rule.target, column=column)
        output = ""
        forgotten: tuple[int, ...] = ()
        if rule.kind == "read":
            after = after._replace(next_input=BLANK if place.word is None else None)
        elif rule.kind == "write":
            output = self.machine.symbols[self._program.unpack(column)[rule.row]]
        elif rule.move > 0 and (not rule.erases or _has_marks(place.right)):
            left, forgotten = self._pushed(place.left, column, goes_on=False)
            ahead, right = _popped(place.right, None if self._has_unread(place) else BLANK)
            after = after._replace(left=left, column=ahead, right=right)
        elif rule.move < 0 and (not rule.erases or _has_marks(place.left)):
            right, lost = self._pushed(place.right, column, goes_on=self._has_unread(place))
            if lost and self._spells_tape:
                raise OutOfReach
            ahead, left = _popped(place.left, BLANK)
            after = after._replace(left=left, column=ahead, right=right)
        for move in self._spelt(after, forgotten if self._spells_tape else ()):
            yield Move(move.target, output + move.output, 1, rule.label)

    def _pushed(self, side: Side, column: int, goes_on: bool) -> tuple[Side, tuple[int, ...]]:
        """The side with one more column, and those that it forgets, furthest first."""
        columns = (column, *side.columns)
        if not (goes_on or side.forgotten or any(columns)):
            return Side(), ()
        kept, lost = columns[: self._reach], columns[self._reach :]
        if any(lost) or side.forgotten:
            return Side(kept, forgotten=True), lost[::-1]
        if lost and goes_on:
            raise OutOfReach  # these blanks stand before the unread input
        return Side(kept), ()

    def _spelt(self, place: Place, columns: tuple[int, ...]) -> tuple[Move[Place], ...]:
        """The ways to write out row 1 of these columns."""
        ways: list[tuple[_Phase, str]] = [(place.phase, "")]
        for column in columns:
            symbol = self._program.unpack(column)[0]
            ways = [
                (following, text + self.machine.symbols[symbol] if is_written else text)
                for phase, text in ways
                for following, is_written in (_ON_A_BLANK if symbol == BLANK else _ON_A_MARK)[phase]
            ]
        return tuple(Move(place._replace(phase=phase), text) for phase, text in ways)


# For each phase: the next one, and whether the cell is part of the output.
_Guesses = dict[_Phase, list[tuple[_Phase, bool]]]
_ON_A_BLANK: _Guesses = {
    "not begun": [("not begun", False)],
    "after a mark": [("owes a mark", True), ("over", False)],
    "owes a mark": [("owes a mark", True)],
    "over": [("over", False)],
}
_ON_A_MARK: _Guesses = {
    "not begun": [("after a mark", True)],
    "after a mark": [("after a mark", True)],
    "owes a mark": [("after a mark", True)],
    "over": [],
}


def _has_marks(side: Side) -> bool:
    return side.forgotten or any(side.columns)


def _popped(side: Side, beyond: int | None) -> tuple[int | None, Side]:
    if side.columns:
        return side.columns[0], Side(side.columns[1:], side.forgotten)
    if side.forgotten:
        raise OutOfReach
    return beyond, side


class Transducer(NamedTuple):
    """A finding: the places, numbered from the start, and what happens at each."""

    view: OnePassView
    places: list[Place]
    nodes: list[Node[int]]
    ranks: dict[int, int]  # fall with each move; a node that has none may move for ever without reading
