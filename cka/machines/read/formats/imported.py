"""A classical machine as a file gives it. Its wildcards are spelt out only once all the symbols are known."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cka.core.errors import InputError
from cka.language.source import Source, SourceError
from cka.machines.model.machines import ANY, BLANK, TICK, Machine, Rule, Word, column_rule

MOST_RULES = 200_000
_TOO_MANY = f"this machine is over the limit of {MOST_RULES:,} rules"
Numbers = dict[str | None, int]


class OnTape(NamedTuple):
    """A symbol is a character, or "" for the blank. None reads anything not in `unless`, or keeps the cell."""

    reads: str | None
    writes: str | None
    move: int
    unless: frozenset[str] = frozenset()


class ImportedRule(NamedTuple):
    """What it does on the first tape is given in its own fields, which mean the same as in `OnTape`."""

    source: str
    reads: str | None
    writes: str | None
    move: int
    target: str
    unless: frozenset[str] = frozenset()
    others: tuple[OnTape, ...] = ()  # one for each tape after the first

    @classmethod
    def over(cls, source: str, target: str, tapes: Sequence[OnTape]) -> "ImportedRule":
        first, *others = tapes
        return cls(source, first.reads, first.writes, first.move, target, first.unless, tuple(others))

    @property
    def tapes(self) -> tuple[OnTape, ...]:
        return OnTape(self.reads, self.writes, self.move, self.unless), *self.others


@dataclass
class ImportedMachine:
    source: Source
    start: str = ""
    finals: list[str] = field(default_factory=list)
    moves: list[ImportedRule] = field(default_factory=list)
    blanks: str = ""  # the characters that stand for the blank in an input
    input: str = ""
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # remarks that do not fail --strict
    passed_over: frozenset[str] = frozenset()  # states that the source's empty moves enter
    head_mark: str = ""  # the character that, in an input, puts the head on the next symbol
    tapes: int = 1  # each with its own head
    also_read: set[str] = field(default_factory=set)  # symbols that the file reads, even if no move does
    is_standard: bool = False  # in the busy beaver format, whose machines are meant for the blank tape
    unclear_finals: str = ""  # why the file does not tell which states accept. It then has no final state

    def add(self, move: ImportedRule, offset: int) -> None:
        if len(self.moves) >= MOST_RULES:
            raise SourceError(offset, _TOO_MANY)
        self.moves.append(move)

    def warn(self, offset: int, message: str) -> None:
        self.warnings.append(self._placed(offset, message))

    def note(self, offset: int, message: str) -> None:
        self.notes.append(self._placed(offset, message))

    def _placed(self, offset: int, message: str) -> str:
        return f"{self.source.name}:{self.source.line(offset)}: {message}"

    def machine(self, name: str, alphabet: Sequence[str] | None = None, more: Iterable[str] = ()) -> Machine:
        """The alphabet is by default what the machine reads. `more` are symbols that its input adds."""
        parts = {part for move in self.moves for part in move.tapes}
        tested = {char for part in parts for char in (part.reads, *part.unless)}
        read = sorted(char for char in tested | self.also_read if char)
        letters = list(dict.fromkeys(read if alphabet is None else alphabet))
        written = sorted({part.writes for part in parts if part.writes})
        texts = list(dict.fromkeys([*letters, *read, *written, *more]))
        numbers: Numbers = {
            "": BLANK,
            **{text: n for n, text in enumerate(texts, 1)},
            None: ANY,
        }
        ends = (state for move in self.moves for state in (move.source, move.target))
        states = {state: n for n, state in enumerate(dict.fromkeys([self.start, *ends, *self.finals]))}
        rules: dict[Rule, None] = {}
        spelt_out = _on_one_tape if self.tapes == 1 else _on_several_tapes
        for move in self.moves:
            rules.update(dict.fromkeys(spelt_out(states[move.source], states[move.target], move, numbers)))
            if len(rules) > MOST_RULES:
                raise InputError(_TOO_MANY, self.source.name)
        finals = tuple(sorted({states[state] for state in self.finals}))
        return Machine(
            name,
            tuple(states),
            finals,
            ("_", *texts),
            tuple(range(1, len(letters) + 1)),
            self.tapes,
            True,
            tuple(rules),
            independent=self.tapes > 1,
        )


def _allowed(part: OnTape, numbers: Numbers) -> Word:
    """The symbols that it reads, or `ANY` alone."""
    if not part.unless:
        return (numbers[part.reads],)
    return tuple(number for text, number in numbers.items() if text is not None and text not in part.unless)


def _on_one_tape(source: int, target: int, move: ImportedRule, numbers: Numbers) -> Iterator[Rule]:
    for held in _allowed(move.tapes[0], numbers):
        yield column_rule(source, target, (held,), (numbers[move.writes],), move.move, TICK)


def _on_several_tapes(source: int, target: int, move: ImportedRule, numbers: Numbers) -> Iterator[Rule]:
    allowed = [_allowed(part, numbers) for part in move.tapes]
    if all(allowed):
        tests = tuple((row, symbols) for row, symbols in enumerate(allowed) if symbols != (ANY,))
        changes = tuple(
            (row, numbers[part.writes]) for row, part in enumerate(move.tapes) if part.writes is not None
        )
        moves = tuple(part.move for part in move.tapes)
        yield Rule(source, target, "do", tests, changes, move.move, label=TICK, moves=moves)
