"""Finite step automata: from a term by derivatives, minimised, and measured as the paper defines.

A state's *support* is the set of states that it reaches. A state is *recursive* if none of its successors leads back to
it, and an automaton is *well-nested* if all its states are.
"""

from typing import NamedTuple

from cka.algebra.automata.simplify import choice, simplify
from cka.algebra.automata.step_derivatives import Step, StepDerivatives
from cka.core.fuel import Fuel
from cka.core.terms import Op, Term
from cka.kernel.axioms import Theory
from cka.search.reachability import explore, reachable
from cka.search.subsets import determinise

_EDGE_FUEL = 10
Edges = list[list[tuple[Step, int]]]


class EndlessSteps(Exception):
    def __init__(self, term: Term) -> None:
        self.term = term


class StepAutomaton(NamedTuple):
    """State 0 is the start. A state is final if its term is nullable."""

    terms: list[Term]
    edges: Edges


def step_order(step: Step) -> list[str]:
    return [each.label for each in step]


def from_term(term: Term, theory: Theory, fuel: Fuel) -> StepAutomaton:
    """Raises `EndlessSteps` if no finite automaton has the term's words."""
    derivatives = StepDerivatives(theory, fuel)

    def moves(state: Term) -> list[tuple[Step, Term]]:
        found = derivatives.moves(state) if derivatives.has_word(state) else []
        useful = [move for move in found if derivatives.has_word(move[1])]
        for endless in (each for step, _ in useful for each in step if each.op == Op.PSTAR):
            raise EndlessSteps(endless)
        fuel.burn(_EDGE_FUEL * len(useful))
        return sorted(dict.fromkeys(useful), key=lambda move: step_order(move[0]))

    return StepAutomaton(*explore(simplify(term), moves))


def minimal(automaton: StepAutomaton, fuel: Fuel) -> StepAutomaton:
    """The smallest deterministic automaton with no dead state: subsets, then refinement of a partition."""

    subsets, edges = determinise(
        [0], automaton.edges.__getitem__, step_order, fuel, cost=lambda _: _EDGE_FUEL
    )
    terms = [choice([automaton.terms[state] for state in sorted(subset)]) for subset in subsets]
    blocks = equivalent_states([term.nullable for term in terms], edges, Fuel())
    kept, merged = explore(0, lambda state: [(step, blocks[target]) for step, target in edges[state]])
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
    return [set(reachable([state], successors.__getitem__)) for state in range(len(successors))]
