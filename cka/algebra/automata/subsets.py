"""A term's step automaton, made deterministic on demand, since it may be large or infinite."""

from cka.algebra.automata.simplify import chunked, simplify
from cka.algebra.automata.step_derivatives import Step, StepDerivatives
from cka.core.terms import Term
from cka.kernel.axioms import Theory
from cka.search.subsets import LazySubsets


class Subsets(LazySubsets[Term, Step]):
    """A state is the number of a set of terms: what may still follow the word so far. The start is 0."""

    def __init__(self, term: Term, theory: Theory) -> None:
        self._derivatives = StepDerivatives(theory)
        super().__init__([chunked(simplify(term))], self._derivatives.after_any)
        self.rests = self.states

    def may_end(self, state: int) -> bool:
        return any(rest.nullable for rest in self.rests[state])

    def begins_a_word(self, state: int) -> bool:
        return any(map(self._derivatives.has_word, self.rests[state]))
