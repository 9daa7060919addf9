"""The product of a program's states with an automaton's.

A node is a program state with the state that the automaton is in *after* reading that position. So the action that has
just happened is read along with the move, and need not be stored.

Under weak fairness each thread is one more acceptance set: the edges that it takes part in, or that leave a state in
which it is disabled.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache, reduce
from operator import or_
from typing import NamedTuple, Protocol

from cka.programs.explore.temporal.automata import BuchiAutomaton
from cka.programs.explore.temporal.tableau import Tableau
from cka.programs.model.expressions import Expression
from cka.programs.model.formulas import Atom, Happened, Holds
from cka.programs.model.program import Move, Program, State

Node = tuple[int, int]  # the number of a program state, and a state of the automaton
_CACHED_STATES = 1 << 15


class TransitionSystem(Protocol):
    """A program's states and moves, as the interpreter gives them."""

    @property
    def program(self) -> Program: ...

    def starts(self) -> Iterable[State]: ...

    def successors(self, state: State, /) -> Iterable[tuple[int, State]]: ...

    def test(self, expression: Expression, /) -> Callable[[State], bool]: ...


class Label(NamedTuple):
    move: int | None  # None repeats a state in which nothing can move
    acceptance: int


class MoveLabels(NamedTuple):
    """What the moves of a program add to the letters and the acceptance sets of a product."""

    letters: list[int]  # for each move, the atoms that its action makes true
    enabled_sets: list[int]  # for each move, the sets of the threads that are enabled if it is
    moving_sets: list[int]  # for each move, the sets of the threads that it counts as a move of
    thread_sets: int  # the sets of all threads, which come after the automaton's; none without fairness
    all_sets: int


def move_labels(program: Program, automaton: BuchiAutomaton | Tableau, fairly: bool) -> MoveLabels:
    threads = set(range(len(program.slots))) - {resource.slot for resource in program.resources}
    thread_sets = sum(1 << thread for thread in threads) << automaton.set_count if fairly else 0

    def sets_of(threads: Iterable[int]) -> int:
        return sum(1 << thread for thread in threads) << automaton.set_count & thread_sets

    return MoveLabels(
        [_action_letter(move, automaton.atoms) for move in program.moves],
        [sets_of(move.enabled_threads) for move in program.moves],
        [sets_of(move.moving_threads) for move in program.moves],
        thread_sets,
        thread_sets | (1 << automaton.set_count) - 1,
    )


def _action_letter(move: Move, atoms: tuple[Atom, ...]) -> int:
    shown = [party.action for party in move.parties] if move.shown else []
    return sum(
        1 << bit for bit, atom in enumerate(atoms) if isinstance(atom, Happened) and atom.action in shown
    )


class Product:
    def __init__(self, system: TransitionSystem, automaton: BuchiAutomaton | Tableau, fairly: bool) -> None:
        program, atoms = system.program, automaton.atoms
        self._system, self._automaton_start = system, automaton.start
        self._tests = [
            (1 << bit, system.test(atom.expression))
            for bit, atom in enumerate(atoms)
            if isinstance(atom, Holds)
        ]
        self._labels = move_labels(program, automaton, fairly)
        self.all_sets = self._labels.all_sets

        self._states: list[State] = []
        self._numbers: dict[State, int] = {}
        self._test_letters: list[int] = []
        self._automaton_edges = cache(automaton.edges_on)
        self._program_edges = lru_cache(_CACHED_STATES)(self._find_program_edges)

    def starts(self) -> Iterator[Node]:
        for number in map(self._number, self._system.starts()):
            for edge in self._automaton_edges(self._automaton_start, self._test_letters[number]):
                yield number, edge.target

    def edges(self, node: Node) -> list[tuple[Label, Node]]:
        number, automaton_state = node
        return [
            (Label(move, fair_to | edge.acceptance), (target, edge.target))
            for move, target, letter, fair_to in self._program_edges(number)
            for edge in self._automaton_edges(automaton_state, letter)
        ]

    def state(self, node: Node) -> State:
        return self._states[node[0]]

    def _find_program_edges(self, number: int) -> list[tuple[int | None, int, int, int]]:
        """For each, its move, its target, the letter there, and the acceptance sets of threads that it is in."""
        letters, enabled_sets, moving_sets, thread_sets, _ = self._labels
        moves = [(move, self._number(state)) for move, state in self._system.successors(self._states[number])]
        if not moves:
            return [(None, number, self._test_letters[number], thread_sets)]
        disabled = thread_sets & ~reduce(or_, (enabled_sets[move] for move, _ in moves))
        return [
            (move, target, self._test_letters[target] | letters[move], disabled | moving_sets[move])
            for move, target in moves
        ]

    def _number(self, state: State) -> int:
        number = self._numbers.setdefault(state, len(self._states))
        if number == len(self._states):
            self._states.append(state)
            self._test_letters.append(sum(bit for bit, holds in self._tests if holds(state)))
        return number
