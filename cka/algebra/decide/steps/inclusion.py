"""`lockstep` and `interleaving`: inclusion of step automata. In `lockstep` the left side must have no `<*>`.

The right side is only ever asked about the left side's steps, so it may have `<*>`. In `lockstep` no thread waits, so
no more of them run than the last step had actions, and the states are finite. In `interleaving` they may be endless,
and the search with them, unless the left side is finite.
"""

from cka.algebra.automata.simplify import chunked, factored
from cka.algebra.automata.step_derivatives import Step, StepDerivatives, step_term
from cka.core.fuel import Fuel
from cka.core.terms import Op, Term, compose
from cka.kernel.axioms import Theory
from cka.search.antichain import antichain_search
from cka.search.paths import word_of


def missing(left: Term, right: Term, theory: Theory, fuel: Fuel) -> Term | None:
    derivatives = StepDerivatives(theory, fuel)
    covered = False

    def moves(state: Term) -> list[tuple[Step, int, tuple[Term]]]:
        return [] if covered else [(step, len(step), (rest,)) for step, rest in derivatives.moves(state)]

    for state, states, trail in antichain_search(
        chunked(left), frozenset([chunked(factored(right))]), moves, derivatives.after_any, fuel
    ):
        if state.nullable and not any(other.nullable for other in states):
            return compose(Op.SEQ, map(step_term, word_of(trail)))
        covered = state in states
    return None
