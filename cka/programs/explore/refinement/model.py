"""What the algebra asks about one table of commands, and what is kept from one question to the next."""

from collections.abc import Sequence
from functools import cached_property

from cka.algebra.automata.step_derivatives import StepDerivatives
from cka.core.fuel import Fuel
from cka.core.refinement import MissingTrace
from cka.core.terms import Term, actions
from cka.programs.explore.refinement.faults import fault_message
from cka.programs.explore.refinement.following import Follower
from cka.programs.explore.refinement.layout import Layout, layout_of
from cka.programs.explore.refinement.questions import Question
from cka.programs.explore.refinement.stores import Stores
from cka.programs.model.commands import Command, CommandTable
from cka_encodings.relations import Relations

_UNITS_A_MOVE = 4


class Refinements:
    """The `TraceModel` of a table. What is too large raises `TooLarge` or `MemoryError`."""

    def __init__(self, table: CommandTable) -> None:
        self._commands = table.commands
        self._declared = {each.name: each for each in table.variables}
        self._fuel = Fuel()  # of the question that is being answered
        self._derivatives = StepDerivatives("interleaving")
        self._moves: dict[Term, dict[Term, list[Term]]] = {}
        self._ranks: dict[Term, int] = {}
        self._followers: dict[Layout, Follower] = {}

    def fault(self) -> str | None:
        self._fuel = Fuel()
        messages = (fault_message(self._follower([each]).stores, each) for each in self._commands.values())
        return next(filter(None, messages), None)

    def is_ever_enabled(self, command: Term) -> bool:
        self._fuel = Fuel()
        return self._follower(self._commands_in(command)).effect(command).satisfiable()

    def missing_trace(self, lower: Term, upper: Term, fuel: Fuel) -> MissingTrace | None:
        self._fuel = fuel
        follower = self._follower(self._commands_in(lower, upper))
        table = CommandTable(self._commands, follower.stores.variables)
        return Question(follower, table, lower, upper, fuel).answer(self._charge)

    @cached_property
    def _relations(self) -> Relations:
        return Relations()

    def _commands_in(self, *terms: Term) -> list[Command]:
        return [self._commands[each.label] for each in actions(*terms) if each.label in self._commands]

    def _follower(self, commands: Sequence[Command]) -> Follower:
        layout = layout_of(commands, self._declared)
        if layout not in self._followers:
            stores = Stores(self._relations, layout, self._burn)
            self._followers[layout] = Follower(stores, self._commands, self._moves_of, self._rank)
        return self._followers[layout]

    def _charge(self, fuel: Fuel) -> None:
        self._fuel = fuel

    def _burn(self, units: int) -> None:
        self._fuel.burn(units)

    def _rank(self, place: Term) -> int:
        return self._ranks.get(place, -1)

    def _moves_of(self, place: Term) -> dict[Term, list[Term]]:
        if place not in self._moves:
            found = self._derivatives.moves(place)
            moves: dict[Term, list[Term]] = {}
            for (letter,), rest in found:
                moves.setdefault(letter, []).append(rest)
                self._ranks.setdefault(rest, len(self._ranks))
            self._moves[place] = moves
            self._burn(_UNITS_A_MOVE * len(found))
        return self._moves[place]
