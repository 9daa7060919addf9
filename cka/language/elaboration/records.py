"""What terms do not say about themselves: the meaning of each command, and where each definition was written.

All the files of a run share one `Records`, as do the cells of a notebook.
"""

from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple, Protocol

from cka.core.commands import has_command
from cka.core.terms import Term, action, postorder
from cka.language.source import Source

Named = tuple[str, Term]
Uses = dict[Named, int]  # the names in a text, with their meanings, and the offset at which each first stands


class Origin(NamedTuple):
    source: Source
    offset: int
    uses: Uses


class CommandMeaning(Protocol):
    @property
    def label(self) -> str:
        """That of its action. Commands with different meanings have different labels."""

    @property
    def shared_label(self) -> str:
        """The same without its place."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """On what it says, but was probably not meant to."""

    @property
    def is_test(self) -> bool: ...

    def negated(self) -> "CommandMeaning":
        """Of a test."""


class Records:
    def __init__(self) -> None:
        self.commands: dict[Term, CommandMeaning] = {}
        self.origins: dict[Named, Origin] = {}
        self.declaration_numbers = count()

    def action_for(self, command: CommandMeaning) -> Term:
        self.commands[term := action(command.label)] = command
        return term

    def has_command(self, term: Term) -> bool:
        """It takes no walk until some command has been read."""
        return bool(self.commands) and has_command(term)

    def definitions_behind(self, uses: Iterable[Named]) -> Iterator[tuple[Named, Origin]]:
        """Those that are used, directly or not, each after the ones that it uses."""

        def defined(names: Iterable[Named]) -> list[Named]:
            return [each for each in names if each in self.origins]

        for each in postorder(defined(uses), lambda named: defined(self.origins[named].uses)):
            yield each, self.origins[each]
