"""A classical machine as a file gives it. Its wildcards are spelt out only once all the symbols are known."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cka.language.source import Misread, Source
from cka.model.errors import InputError
from cka.model.machines import ANY, BLANK, TICK, Machine, Rule, column_rule

_MOST_RULES = 200_000
_TOO_MANY = f"this machine is over the limit of {_MOST_RULES:,} rules"


class DraftRule(NamedTuple):
    """A symbol is a character, or "" for the blank. None reads anything not in `unless`, or keeps the cell."""

    source: str
    reads: str | None
    writes: str | None
    move: int
    target: str
    unless: frozenset[str] = frozenset()


@dataclass
class Draft:
    source: Source
    start: str = ""
    finals: list[str] = field(default_factory=list)
    moves: list[DraftRule] = field(default_factory=list)
    blanks: str = ""  # the characters that stand for the blank in an input
    input: str = ""
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # remarks that do not fail --strict
    head_mark: str = ""  # the character that, in an input, puts the head on the next symbol

    def add(self, move: DraftRule, offset: int) -> None:
        if len(self.moves) >= _MOST_RULES:
            raise Misread(offset, _TOO_MANY)
        self.moves.append(move)

    def warn(self, offset: int, message: str) -> None:
        self.warnings.append(self._placed(offset, message))

    def note(self, offset: int, message: str) -> None:
        self.notes.append(self._placed(offset, message))

    def _placed(self, offset: int, message: str) -> str:
        return f"{self.source.name}:{self.source.line(offset)}: {message}"

    def machine(self, name: str, alphabet: Sequence[str] | None = None, more: Iterable[str] = ()) -> Machine:
        """The alphabet is by default what the machine reads. `more` are symbols that its input adds."""
        read = sorted({char for move in self.moves for char in (move.reads, *move.unless) if char})
        letters = list(dict.fromkeys(read if alphabet is None else alphabet))
        written = sorted({move.writes for move in self.moves if move.writes})
        texts = list(dict.fromkeys([*letters, *read, *written, *more]))
        numbers: dict[str | None, int] = {
            "": BLANK,
            **{text: n for n, text in enumerate(texts, 1)},
            None: ANY,
        }
        ends = (state for move in self.moves for state in (move.source, move.target))
        states = {state: n for n, state in enumerate(dict.fromkeys([self.start, *ends, *self.finals]))}
        rules: dict[Rule, None] = {}
        for source, reads, writes, move, target, unless in self.moves:
            for held in [text for text in ("", *texts) if text not in unless] if unless else [reads]:
                columns = (numbers[held],), (numbers[writes],)
                rules[column_rule(states[source], states[target], *columns, move, TICK)] = None
            if len(rules) > _MOST_RULES:
                raise InputError(_TOO_MANY, self.source.name)
        finals = tuple(sorted({states[state] for state in self.finals}))
        return Machine(
            name,
            tuple(states),
            finals,
            ("_", *texts),
            tuple(range(1, len(letters) + 1)),
            1,
            True,
            tuple(rules),
        )
