"""One part of a product, as an automaton over the words of steps that it has in `cka`.

It is deterministic in its `letters`. Several letters may stand for one action, and that is how an automaton chooses.
"""

from collections.abc import Iterator

from cka.algebra.automata.step_derivatives import Step, StepDerivatives
from cka.algebra.automata.subsets import Subsets
from cka.core.terms import Op, Term, compose, minus, operands, sort_key
from cka.programs.model.letters import STOP, visible
from cka.search.reachability import breadth_first
from cka.search.subsets import subset_moves

_MOST_INSPECTED = 20_000  # states, to show that a component has no choice that its word leaves open
Option = tuple[Step, int]  # letters, and the state after them


class Component:
    def __init__(self, term: Term, actions: frozenset[Term]) -> None:
        """The term is spelt in letters, and `actions` are those that other parts can see."""
        self.actions = actions
        self._subsets = Subsets(term, "cka")
        self._single = StepDerivatives("interleaving")  # its moves are those of `cka` by one letter
        self._letters: dict[int, dict[Term, int]] = {}
        self._options: dict[tuple[int, Step], list[Option]] = {}
        self._final: dict[int, bool] = {}
        self._has_steps = bool(term.ops & Op.PAR)

    def letters(self, state: int) -> dict[Term, int]:
        """The single letters that may come next, each with the state after it."""
        if state not in self._letters:
            rests = subset_moves(self._subsets.rests[state], self._single.moves)
            self._letters[state] = {
                letter: self._subsets.number(frozenset(rests[letter,]))
                for letter in sorted((letter for (letter,) in rests if letter is not STOP), key=sort_key)
            }
        return self._letters[state]

    def offers(self, state: int) -> dict[Term, list[int]]:
        """The single actions that may come next, each with the states that may follow it."""
        found: dict[Term, list[int]] = {}
        for letter, target in self.letters(state).items():
            if len(step := visible([letter])) == 1:
                found.setdefault(step[0], []).append(target)
        return found

    def silent(self, state: int) -> list[tuple[Term, int]]:
        """The letters that no other part sees."""
        return [move for move in self.letters(state).items() if not visible(move[:1])]

    def after(self, state: int, letters: Step) -> int | None:
        """None if these letters cannot happen at once."""
        if len(letters) == 1:
            return self.letters(state).get(letters[0])
        if not self._has_steps:
            return None
        following = self._subsets.after(state, operands(compose(Op.PAR, letters), Op.PAR))
        return following if self._subsets.rests[following] else None

    def options(self, state: int, step: Step) -> list[Option]:
        """The ways to perform a step of actions."""
        found = self._options.get((state, step))
        if found is None:
            found = self._options[state, step] = list(self._letter_choices(state, step))
        return found

    def _letter_choices(self, state: int, step: Step) -> Iterator[Option]:
        """Some letter must perform the first action that is still owed."""
        offered = [(letter, visible([letter])) for letter in self.letters(state)]

        def longer(choice: tuple[Step, Step]) -> Iterator[tuple[Step, Step]]:
            letters, owed = choice
            for letter, own in offered if owed else ():
                if owed[0] in own and not minus(own, owed):
                    yield tuple(sorted((*letters, letter), key=sort_key)), tuple(minus(owed, own))

        start: tuple[Step, Step] = ((), step)
        for letters, owed in breadth_first([start], longer):
            if not owed and (target := self.after(state, letters)) is not None:
                yield letters, target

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
        states = breadth_first([0], lambda state: self.letters(state).values())
        return any(
            len(self._subsets.rests[state]) > 1 or at >= _MOST_INSPECTED for at, state in enumerate(states)
        )
