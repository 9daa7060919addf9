"""How a term's step automaton differs from the term's pomsets in `pomset`."""

from cka.algebra.automata.automaton import StepAutomaton
from cka.algebra.automata.simplify import simplify
from cka.algebra.automata.step_derivatives import Step, StepDerivatives, step_term
from cka.algebra.decide import find_difference
from cka.algebra.semantics.theories import has_only_words
from cka.core.fuel import Fuel
from cka.core.terms import Op, Term, actions, add, compose, star
from cka.kernel.axioms import Relation, Theory
from cka.search.antichain import antichain_search
from cka.search.paths import word_of


def lost_pomset(term: Term, theory: Theory) -> Term | None:
    """The automaton has those of the term's pomsets that are words of the theory's steps, and loses the others."""
    letters = add(*actions(term))
    steps = letters if has_only_words(theory) else star(letters, Op.PSTAR)
    difference = find_difference(Relation(term, star(steps), False), "pomset")
    return difference.pomset if difference else None


def gained_pomset(automaton: StepAutomaton, term: Term) -> Term | None:
    derivatives = StepDerivatives("pomset")

    def moves(state: int) -> list[tuple[Step, int, tuple[int]]]:
        return [(step, len(step), (target,)) for step, target in automaton.edges[state]]

    for state, rests, trail in antichain_search(
        0, frozenset([simplify(term)]), moves, derivatives.after_any, Fuel()
    ):
        if automaton.terms[state].nullable and not any(rest.nullable for rest in rests):
            return compose(Op.SEQ, map(step_term, word_of(trail)))
    return None
