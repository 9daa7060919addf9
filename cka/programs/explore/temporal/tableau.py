"""The tableau of a formula: a generalised Büchi automaton, with acceptance on edges, that is built as it is asked for.

A state is the set of subformulas that the rest of the run must meet, as a bit mask. Its edges come from unfolding:

    p until q    =  q or (p and next (p until q))
    p release q  =  q and (p or next (p release q))

Each `until` has an acceptance set, of the edges that do not postpone it (Couvreur, 1999).

A *choice* is one way to meet a formula, as a bit mask of what it demands: atoms that are true, atoms that are false,
subformulas for the next position, and `until`s that it postpones. So choices are combined by `|`, and one that demands
all that another does is needless.
"""

from collections.abc import Iterable
from functools import reduce
from operator import or_
from typing import NamedTuple, assert_never

from cka.programs.explore.temporal.normal_form import Junction, Node, NormalForm, Signed, Temporal
from cka.programs.model.formulas import Formula

FINISHED = 0  # the state that asks nothing of the rest of the run
_MAX_GUARDED_CHOICES = 1024


class Edge(NamedTuple):
    """Bit i of a guard, or of a *letter*, is atom i. A letter has the atoms that are true at a position."""

    true_atoms: int
    false_atoms: int
    target: int
    acceptance: int  # the acceptance sets that it is in


class TooManyEdges(Exception):
    """The edges of a state cannot be listed for all letters at once."""


def _minimal(choices: Iterable[int]) -> list[int]:
    kept: list[int] = []
    for choice in sorted(set(choices)):  # a subset is a smaller number
        if all(other & ~choice for other in kept):
            kept.append(choice)
    return kept


def _members(mask: int) -> list[int]:
    return [bit for bit in range(mask.bit_length()) if mask >> bit & 1]


class Tableau:
    def __init__(self, formula: Formula) -> None:
        form = NormalForm(formula)
        self.atoms = form.atoms
        self._nodes = form.nodes
        self._unfinishable = sum(
            1 << number for number, each in enumerate(form.traits) if not each.may_finish
        )
        self._implied: list[int] = []  # for each node, those that every unfolding of it unfolds too
        for node in self._nodes:
            self._implied.append(reduce(or_, map(self._with_implied, _required(node)), 0))
        self.start = self._with_implied(form.root)
        self._set_numbers = {node: number for number, node in enumerate(_untils(form))}
        self.set_count = len(self._set_numbers)
        self._next_shift = 2 * len(self.atoms)
        self._postponed_shift = self._next_shift + len(self._nodes)
        self._known_choices: dict[tuple[int, int | None], list[int]] = {}

    def may_finish(self, state: int) -> bool:
        """False only if no path leads from the state to `FINISHED`."""
        return not state & self._unfinishable

    def edges_on(self, state: int, letter: int | None) -> list[Edge]:
        """The edges that read this letter. For None, those for all letters, which may raise `TooManyEdges`."""
        implied = reduce(or_, (self._implied[member] for member in _members(state)), 0)
        choices = self._all_of(_members(state & ~implied), letter)
        all_atoms, all_nodes = (1 << len(self.atoms)) - 1, (1 << len(self._nodes)) - 1
        return [
            Edge(
                true_atoms=choice & all_atoms,
                false_atoms=choice >> len(self.atoms) & all_atoms,
                target=choice >> self._next_shift & all_nodes,
                acceptance=~choice >> self._postponed_shift & (1 << self.set_count) - 1,
            )
            for choice in choices
        ]

    def _with_implied(self, number: int) -> int:
        return 1 << number | self._implied[number]

    def _choices(self, number: int, letter: int | None) -> list[int]:
        if (number, letter) not in self._known_choices:
            self._known_choices[number, letter] = self._unfold(number, letter)
        return self._known_choices[number, letter]

    def _unfold(self, number: int, letter: int | None) -> list[int]:
        match node := self._nodes[number]:
            case Signed(atom, is_positive):
                if letter is None:
                    return [1 << (atom if is_positive else len(self.atoms) + atom)]
                return [0] if bool(letter >> atom & 1) == is_positive else []
            case Junction(operator, operands):
                if operator == "and":
                    return self._all_of(operands, letter)
                return _minimal(choice for operand in operands for choice in self._choices(operand, letter))
            case Temporal(operator, left, right):
                again = self._with_implied(number) << self._next_shift
                if operator == "release":
                    released = [] if left is None else self._choices(left, letter)
                    return self._both(self._choices(right, letter), [*released, again], letter)
                postponed = again | 1 << self._postponed_shift + self._set_numbers[number]
                meanwhile = [0] if left is None else self._choices(left, letter)
                return _minimal(
                    [*self._choices(right, letter), *(choice | postponed for choice in meanwhile)]
                )
            case _:
                assert_never(node)

    def _all_of(self, numbers: Iterable[int], letter: int | None) -> list[int]:
        choices = [0]
        for each in sorted((self._choices(number, letter) for number in numbers), key=len):
            choices = self._both(choices, each, letter)
        return choices

    def _both(self, firsts: list[int], seconds: list[int], letter: int | None) -> list[int]:
        if letter is None and len(firsts) * len(seconds) > _MAX_GUARDED_CHOICES:
            raise TooManyEdges
        count = len(self.atoms)
        all_atoms = (1 << count) - 1
        combined = (first | second for first in firsts for second in seconds)
        return _minimal(choice for choice in combined if not choice & choice >> count & all_atoms)


def _required(node: Node) -> tuple[int, ...]:
    """The operands that hold wherever the node does."""
    match node:
        case Junction("and", operands):
            return operands
        case Temporal("release", _, right):
            return (right,)
        case _:
            return ()


def _untils(form: NormalForm) -> list[int]:
    """Those in the formula. Rewriting leaves others behind."""
    used, untils = {form.root}, []
    for number in range(form.root, -1, -1):
        node = form.nodes[number]
        if number in used and isinstance(node, Junction):
            used.update(node.operands)
        elif number in used and isinstance(node, Temporal):
            used.update(side for side in (node.left, node.right) if side is not None)
            if node.operator == "until":
                untils.append(number)
    return untils
