"""Formulas in negation normal form, simplified, with equal subformulas shared and numbered.

A formula is *eventual* if it stays true when a prefix is put before the run, and *universal* if it stays true when one
is taken away (Etessami and Holzmann, 2000). The rewrites keep a formula's meaning, and also which finite prefixes show
that it holds. That is why `p or not p` is left alone.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple, assert_never

from cka.programs.model.expressions import Expression
from cka.programs.model.formulas import Atom, Connective, Formula, Holds, atoms_of


class Signed(NamedTuple):
    """An atom, or its negation."""

    atom: int
    is_positive: bool


class Junction(NamedTuple):
    operator: Literal["and", "or"]
    operands: tuple[int, ...]


class Temporal(NamedTuple):
    """`p release q` is `not (not p until not q)`. With no left side, the operators are `eventually` and `always`."""

    operator: Literal["until", "release"]
    left: int | None
    right: int


Node = Signed | Junction | Temporal


class Traits(NamedTuple):
    is_eventual: bool
    is_universal: bool
    may_finish: bool  # false if no finite prefix can show that it holds


def _meaning(atom: Atom) -> Expression | str:
    return atom.expression if isinstance(atom, Holds) else atom.action


class NormalForm:
    """Each node comes after its operands, and `root` is the whole formula."""

    def __init__(self, formula: Formula) -> None:
        distinct = {_meaning(atom): atom for atom in atoms_of(formula)}
        self.atoms = tuple(distinct.values())
        self.nodes: list[Node] = []
        self.traits: list[Traits] = []
        self._atom_numbers = {meaning: number for number, meaning in enumerate(distinct)}
        self._node_numbers: dict[Node, int] = {}
        self.root = self._convert(formula, True)

    def _convert(self, formula: Formula, is_positive: bool) -> int:
        if not isinstance(formula, Connective):
            return self._number(Signed(self._atom_numbers[_meaning(formula)], is_positive))
        operator, operands = formula
        if operator == "not":
            return self._convert(operands[0], not is_positive)
        signs = (is_positive != (operator == "->"), is_positive)
        parts = [self._convert(operand, sign) for operand, sign in zip(operands, signs, strict=False)]
        match operator:
            case "and":
                return self._all_of(parts) if is_positive else self._any_of(parts)
            case "or" | "->":
                return self._any_of(parts) if is_positive else self._all_of(parts)
            case "always":
                return self._temporal("release" if is_positive else "until", None, parts[0])
            case "eventually":
                return self._temporal("until" if is_positive else "release", None, parts[0])
            case "until":
                return self._temporal("until" if is_positive else "release", parts[0], parts[1])
            case _:
                assert_never(operator)

    def _temporal(self, operator: Literal["until", "release"], left: int | None, right: int) -> int:
        traits = self.traits[right]
        is_redundant = traits.is_eventual if operator == "until" else traits.is_universal
        return right if is_redundant or left == right else self._number(Temporal(operator, left, right))

    def _any_of(self, operands: Iterable[int]) -> int:
        """Operands under `eventually` share one, and so do those under `always eventually`."""
        goals, recurring, others = [], [], []
        for operand in self._flattened("or", operands):
            match self.nodes[operand]:
                case Temporal("until", None, goal):
                    goals.append(goal)
                case Temporal("release", None, inner) if self.traits[inner].is_eventual:
                    recurring.append(inner)
                case _:
                    others.append(operand)
        if goals:
            others.append(self._temporal("until", None, self._any_of(goals)))
        if recurring:
            others.append(self._temporal("release", None, self._any_of(recurring)))
        return self._junction("or", others)

    def _all_of(self, operands: Iterable[int]) -> int:
        """Operands that no prefix affects share one `eventually`, so that an automaton guesses one moment for all."""
        limits, others = [], []
        for operand in self._flattened("and", operands):
            if self.traits[operand].is_eventual and self.traits[operand].is_universal:
                limits.append(self._settled(operand))
            else:
                others.append(operand)
        if limits:
            others.append(self._temporal("until", None, self._junction("and", limits)))
        return self._junction("and", others)

    def _settled(self, number: int) -> int:
        """For an eventual and universal formula p, a universal q such that p is `eventually q`."""
        match self.nodes[number]:
            case Temporal("until", None, right):
                return right
            case Junction(operator, operands):
                return self._junction(operator, map(self._settled, operands))
            case _:
                return number

    def _flattened(self, operator: Literal["and", "or"], operands: Iterable[int]) -> list[int]:
        flat = set[int]()
        for operand in operands:
            node = self.nodes[operand]
            flat.update(
                node.operands if isinstance(node, Junction) and node.operator == operator else [operand]
            )
        return sorted(flat)

    def _junction(self, operator: Literal["and", "or"], operands: Iterable[int]) -> int:
        flat = self._flattened(operator, operands)
        return flat[0] if len(flat) == 1 else self._number(Junction(operator, tuple(flat)))

    def _number(self, node: Node) -> int:
        if node not in self._node_numbers:
            self._node_numbers[node] = len(self.nodes)
            self.nodes.append(node)
            self.traits.append(self._traits_of(node))
        return self._node_numbers[node]

    def _traits_of(self, node: Node) -> Traits:
        match node:
            case Signed():
                return Traits(is_eventual=False, is_universal=False, may_finish=True)
            case Junction(operator, operands):
                eventual, universal, finishing = zip(*(self.traits[each] for each in operands), strict=True)
                return Traits(
                    all(eventual), all(universal), all(finishing) if operator == "and" else any(finishing)
                )
            case Temporal(operator, left, right):
                inner = self.traits[right]
                if operator == "until":
                    return inner._replace(is_eventual=left is None)
                may_finish = left is not None and self.traits[left].may_finish and inner.may_finish
                return inner._replace(is_universal=left is None, may_finish=may_finish)
            case _:
                assert_never(node)
