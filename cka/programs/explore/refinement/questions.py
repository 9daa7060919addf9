"""One inclusion: the searches for a trace that shows it false, and the check of what they find."""

from collections import deque
from collections.abc import Callable
from functools import partial
from math import inf
from random import Random

from cka.algebra.automata.simplify import simplify
from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.core.refinement import MissingTrace
from cka.core.terms import Term
from cka.programs.explore.refinement.explanation import explained
from cka.programs.explore.refinement.following import Answers, Follower
from cka.programs.explore.refinement.inclusion import failing_path
from cka.programs.explore.refinement.stores import large, small
from cka.programs.explore.refinement.traces import QuietTraces
from cka.programs.explore.refinement.words import WordFollower
from cka.programs.model.commands import CommandTable
from cka.programs.semantics.refinements import TraceChecker, TraceMove

_FIRST_TURN, _FIRST_CHECK, _CHECK_OF_GUESSES = 50_000, 300_000, 1_500_000  # fuel


class Question:
    def __init__(self, follower: Follower, table: CommandTable, lower: Term, upper: Term, fuel: Fuel) -> None:
        """The table has just the variables of the follower."""
        self._follower, self._table, self._fuel = follower, table, fuel
        self._written, self._checker = (lower, upper), TraceChecker(table)
        self._lower, self._upper = simplify(lower), simplify(upper)
        self._words = WordFollower(follower, table.commands)
        self._at_random = partial(Random(0).choice, (False, True))

    def answer(self, charge: Callable[[Fuel], None]) -> MissingTrace | None:
        """The full search and the one by words take turns. `charge` sets the fuel that the follower burns."""
        amount, has_words = _FIRST_TURN, True
        while True:
            with self._fuel.share(amount if has_words else inf) as fuel:
                charge(fuel)
                traces = self._failing_traces(self._follower)
                charge(self._fuel)
                return None if traces is None else self._confirmed(traces)
            with self._fuel.share(2 * amount) as fuel:
                charge(fuel)
                if (guesses := self._guesses(fuel)) is None:
                    return None
                if missing := self._first_confirmed(guesses, _CHECK_OF_GUESSES):
                    return missing
                has_words = False
            amount *= 2

    def _failing_traces(self, answers: Answers) -> QuietTraces | None:
        path = failing_path(answers, self._lower, self._upper)
        return None if path is None else QuietTraces(answers, self._upper, path)

    def _confirmed(self, traces: QuietTraces) -> MissingTrace:
        if missing := self._first_confirmed([traces.pick(small), traces.pick(large)], inf):
            return missing
        raise InternalError("the other term can follow a trace that was found")

    def _guesses(self, fuel: Fuel) -> list[list[TraceMove]] | None:
        """Traces that no short words follow, or None if there are words for all.

        A word that works on random values is likely to work on most, and small values are easier to read.
        """
        while traces := self._failing_traces(self._words):
            plain, random = traces.pick(small), traces.pick(self._at_random)
            if not any(self._words.learn(self._upper, trace, fuel) for trace in (random, plain)):
                return [plain, traces.pick(large), random, traces.pick(self._at_random)]
        return None

    def _first_confirmed(self, traces: list[list[TraceMove]], most: float) -> MissingTrace | None:
        """Their checks take turns, since a loop that counts is quick to check only from near its end."""
        with self._fuel.share(most) as shared:
            turns = deque((trace, _FIRST_CHECK) for trace in traces)
            while turns:
                trace, amount = turns.popleft()
                with shared.share(amount) as fuel:
                    if (followed := self._checker.left_behind(*self._written, trace, fuel)) is not None:
                        return explained(self._table, trace, followed)
                    continue
                turns.append((trace, 8 * amount))
        return None
