"""Automata that watch a run's word: a term's step automaton, made deterministic on demand, since it may be infinite."""

from cka.automata.simplify import chunked, simplify
from cka.automata.step_derivatives import StepDerivatives
from cka.kernel.axioms import Theory
from cka.semantics.runs import Watcher
from cka.terms import Op, Term, flat, operands


class _Subsets:
    """A state is the number of a set of terms: what may still follow the word so far."""

    def __init__(self, term: Term, theory: Theory) -> None:
        self._derivatives = StepDerivatives(theory)
        self._rests = [frozenset([chunked(simplify(term))])]
        self._numbers = {self._rests[0]: 0}
        self._moves: dict[tuple[int, Term], int] = {}

    def step(self, state: int, label: Term) -> int:
        if (state, label) not in self._moves:
            rests = self._derivatives.after_any(self._rests[state], operands(flat(label), Op.PAR))
            if rests not in self._numbers:
                self._numbers[rests] = len(self._rests)
                self._rests.append(rests)
            self._moves[state, label] = self._numbers[rests]
        return self._moves[state, label]

    def step_or_drop(self, state: int, label: Term) -> int | None:
        following = self.step(state, label)
        return following if self._rests[following] else None

    def may_end(self, state: int) -> bool:
        return any(rest.nullable for rest in self._rests[state])

    def begins_a_word(self, state: int) -> bool:
        return any(map(self._derivatives.has_word, self._rests[state]))


def equal_to(word: Term) -> Watcher:
    """Alert when the run's word is this one. A run that leaves it is dropped."""
    subsets = _Subsets(word, "lockstep")
    return Watcher(subsets.step_or_drop, subsets.may_end)


def outside(term: Term, theory: Theory) -> Watcher:
    """Alert when the run's word is not in the term."""
    subsets = _Subsets(term, theory)
    return Watcher(subsets.step, lambda state: not subsets.may_end(state))


def astray(term: Term, theory: Theory) -> Watcher:
    """Alert when the run's word begins no word of the term."""
    subsets = _Subsets(term, theory)
    return Watcher(subsets.step, lambda state: not subsets.begins_a_word(state))
