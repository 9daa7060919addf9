"""Finite step automata: from a term by derivatives, minimised, and measured as the paper defines."""

from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple, TypeVar

from cka.algebra.automata.simplify import choice, simplify
from cka.algebra.automata.step_derivatives import Step, StepDerivatives
from cka.core.fuel import Fuel
from cka.core.terms import Op, Term
from cka.kernel.axioms import Theory

S = TypeVar("S", bound=Hashable)
Edges = list[list[tuple[Step, int]]]


class EndlessSteps(Exception):
    def __init__(self, term: Term) -> None:
        self.term = term


class StepAutomaton(NamedTuple):
    """State 0 is the start. A state is final if its term is nullable."""

    terms: list[Term]
    edges: Edges


def _reachable(start: S, moves: Callable[[S], Iterable[tuple[Step, S]]], fuel: Fuel) -> tuple[list[S], Edges]:
    states, numbers, edges = [start], {start: 0}, []
    for state in states:
        row = []
        for step, target in sorted(moves(state), key=lambda move: [each.label for each in move[0]]):
            fuel.burn(10)
            if target not in numbers:
                numbers[target] = len(states)
                states.append(target)
            row.append((step, numbers[target]))
        edges.append(list(dict.fromkeys(row)))
    return states, edges


def from_term(term: Term, theory: Theory, fuel: Fuel) -> StepAutomaton:
    """Raises `EndlessSteps` if no finite automaton has the term's words."""
    derivatives = StepDerivatives(theory, fuel)

    def moves(state: Term) -> list[tuple[Step, Term]]:
        found = derivatives.moves(state) if derivatives.has_word(state) else []
        useful = [move for move in found if derivatives.has_word(move[1])]
        for endless in (each for step, _ in useful for each in step if each.op == Op.PSTAR):
            raise EndlessSteps(endless)
        return useful

    return StepAutomaton(*_reachable(simplify(term), moves, fuel))


def minimal(automaton: StepAutomaton, fuel: Fuel) -> StepAutomaton:
    """The smallest deterministic automaton with no dead state: subsets, then refinement of a partition."""

    def moves(states: frozenset[int]) -> list[tuple[Step, frozenset[int]]]:
        targets: dict[Step, set[int]] = {}
        for state in states:
            for step, target in automaton.edges[state]:
                targets.setdefault(step, set()).add(target)
        return [(step, frozenset(each)) for step, each in targets.items()]

    subsets, edges = _reachable(frozenset([0]), moves, fuel)
    terms = [choice([automaton.terms[state] for state in sorted(subset)]) for subset in subsets]
    blocks = equivalent_states([term.nullable for term in terms], edges, Fuel())
    kept, merged = _reachable(
        0, lambda state: [(step, blocks[target]) for step, target in edges[state]], Fuel()
    )
    return StepAutomaton([terms[state] for state in kept], merged)


def equivalent_states(finals: list[bool], edges: Edges, fuel: Fuel) -> list[int]:
    """For each state of a deterministic automaton with sorted rows, the first that has the same words."""
    blocks, count = list(map(int, finals)), 0
    while len(set(blocks)) > count:
        fuel.burn(len(edges))
        count = len(set(blocks))
        first: dict[object, int] = {}
        blocks = [
            first.setdefault((blocks[state], *((step, blocks[target]) for step, target in row)), state)
            for state, row in enumerate(edges)
        ]
    return blocks


def supports(automaton: StepAutomaton) -> list[set[int]]:
    """For each state, the states that it can reach, itself included."""
    successors = [{target for _, target in row} for row in automaton.edges]
    found = []
    for state in range(len(successors)):
        support, frontier = {state}, {state}
        while frontier := set().union(*(successors[each] for each in frontier)) - support:
            support |= frontier
        found.append(support)
    return found
