"""One part of a product as a deterministic automaton over the words of steps that it has in `cka`."""

from cka.automata.step_derivatives import Step, StepDerivatives
from cka.automata.subsets import Subsets
from cka.terms import Op, Term, sort_key

_MOST_INSPECTED = 20_000  # states, to show that a component has no choice that its word leaves open


class Component:
    """A simplified term has a word unless it is 0, so every state here can still be completed."""

    def __init__(self, term: Term, actions: frozenset[Term]) -> None:
        self.actions = actions
        self._subsets = Subsets(term, "cka")
        self._single = StepDerivatives("interleaving")  # its moves are those of `cka` by one action
        self._offers: dict[int, dict[Term, int]] = {}
        self._final: dict[int, bool] = {}
        self._has_steps = bool(term.ops & Op.PAR)
        self.has_word = self._subsets.begins_a_word(0)

    def offers(self, state: int) -> dict[Term, int]:
        """The single actions that may come next, each with the state after it."""
        if state not in self._offers:
            rests: dict[Term, set[Term]] = {}
            for term in self._subsets.rests[state]:
                for (action,), rest in self._single.moves(term):
                    rests.setdefault(action, set()).add(rest)
            self._offers[state] = {
                action: self._subsets.number(frozenset(rests[action]))
                for action in sorted(rests, key=sort_key)
            }
        return self._offers[state]

    def after(self, state: int, step: Step) -> int | None:
        """None if the step is refused."""
        if len(step) == 1:
            return self.offers(state).get(step[0])
        following = self._subsets.after(state, step) if self._has_steps else None
        return following if following is not None and self._subsets.rests[following] else None

    def may_end(self, state: int) -> bool:
        if state not in self._final:
            self._final[state] = self._subsets.may_end(state)
        return self._final[state]

    def steps_may_matter(self) -> bool:
        """Whether a step might leave fewer futures than its actions do one at a time.

        After `<a,b>`, the term `(a || b).c + a.b.d` can only do `c`. That needs a state of several terms.
        """
        if not self._has_steps:
            return False
        reached, seen = [0], {0}
        for state in reached:
            if len(self._subsets.rests[state]) > 1 or len(reached) > _MOST_INSPECTED:
                return True
            new = [each for each in dict.fromkeys(self.offers(state).values()) if each not in seen]
            seen.update(new)
            reached += new
        return False
