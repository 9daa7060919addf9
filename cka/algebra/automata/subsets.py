"""A term's step automaton, made deterministic on demand, since it may be large or infinite."""

from cka.algebra.automata.simplify import chunked, simplify
from cka.algebra.automata.step_derivatives import Step, StepDerivatives
from cka.core.terms import Term
from cka.kernel.axioms import Theory


class Subsets:
    """A state is the number of a set of terms: what may still follow the word so far. The start is 0."""

    def __init__(self, term: Term, theory: Theory) -> None:
        self._derivatives = StepDerivatives(theory)
        self.rests = [frozenset([chunked(simplify(term))])]
        self._numbers = {self.rests[0]: 0}
        self._moves: dict[tuple[int, Step], int] = {}

    def number(self, rests: frozenset[Term]) -> int:
        if rests not in self._numbers:
            self._numbers[rests] = len(self.rests)
            self.rests.append(rests)
        return self._numbers[rests]

    def after(self, state: int, step: Step) -> int:
        if (state, step) not in self._moves:
            self._moves[state, step] = self.number(self._derivatives.after_any(self.rests[state], step))
        return self._moves[state, step]

    def may_end(self, state: int) -> bool:
        return any(rest.nullable for rest in self.rests[state])

    def begins_a_word(self, state: int) -> bool:
        return any(map(self._derivatives.has_word, self.rests[state]))
