"""Each question of an engine, as a search for an input that some observers accept.

An answer of None is trusted. It rests on three kinds of merging, each argued where it is done: what a configuration
forgets (`configurations`), which count of steps is kept (`reader`), and which prefixes are dropped (`search`).
"""

from collections.abc import Hashable, Sequence
from functools import partial
from math import inf
from typing import Final, assert_never

from cka.core.expressions import Expression
from cka.core.expressions.evaluation import value_of
from cka.core.outcomes import Evidence
from cka.machines.engines import attempts
from cka.machines.engines.engine import Condition, Member, No, OtherThan, Some
from cka.machines.engines.goals import Goal
from cka.machines.engines.lazy import observers
from cka.machines.engines.lazy.reader import Budget, Reader
from cka.machines.engines.lazy.search import Found, Observer, Search
from cka.machines.model.machines import Path
from cka.machines.model.patterns import Pattern
from cka.machines.semantics.inputs import classes_of, values_in
from cka.machines.semantics.outputs import Expected, is_expected
from cka.machines.semantics.patterns import matcher_of
from cka.machines.semantics.program import program_of
from cka.machines.semantics.runs import Target
from cka.search.portfolio import Spend

_ITEMS_A_UNIT: Final = 8  # of an expression that is evaluated, and of its input
_WIDEST: Final = 300_000  # configurations of one layer, which with the layer before take about 300 MB


class LazyEngine:
    evidence: Evidence = "decision"

    def __init__(self, goal: Goal, spend: Spend, all_memory: bool = False) -> None:
        """Unless it may use `all_memory`, it raises `TooWide` later if too few runs merge."""
        self._machines = goal.machines
        self._inputs = goal.inputs
        self._classes = classes_of(goal.inputs)
        self._budget = Budget(spend, inf if all_memory else _WIDEST)
        self._settled: set[Hashable] = set()  # questions whose answer is None at every bound to come
        is_deterministic = all(program_of(machine).deterministic for machine in goal.machines)
        self.pace = attempts.DETERMINISTIC if is_deterministic else attempts.BRANCHING

    def run(self, target: Target, bound: int, side: int = 0) -> Path | None:
        reader = self._reader(side, target, bound)
        found = self._find(("run", side, target), [observers.SomeRun(reader)], [reader])
        return None if found is None else _paths(found)[0]

    def wrong_output(self, expected: Expected, bound: int) -> Path | None:
        reader = self._reader(0, Target("accepted"), bound, outputs=True)
        found = self._find(("output", expected), [self._output_observer(reader, expected)], [reader])
        return None if found is None else _paths(found)[0]

    def disagreement(self, bound: int) -> tuple[Path, Path] | None:
        readers = [self._reader(side, Target("halted"), bound, outputs=True) for side in (0, 1)]
        found = self._find("disagreement", [observers.EndingsDiffer(*readers)], readers)
        if found is None:
            return None
        mine, theirs = _paths(found)
        return mine, theirs

    def input_where(self, conditions: Sequence[Condition]) -> str | None:
        question: list[Condition] = []
        of_text: list[Observer] = []
        of_runs: list[observers.SomeRun | observers.NoRun] = []
        for condition in conditions:
            match condition:
                case Some(side, target, bound) | No(side, target, bound):
                    kind = observers.SomeRun if isinstance(condition, Some) else observers.NoRun
                    of_runs.append(kind(self._reader(side, target, bound)))
                    question.append(condition._replace(bound=0))
                case Member(language, inside):
                    of_text.append(self._membership(language.pattern, language.where, inside))
                    question.append(condition)
                case OtherThan(text):
                    of_text.append(observers.Membership(observers.Exactly(text), None, inside=False))
                    question.append(condition)
                case _:
                    assert_never(condition)
        found = self._find(tuple(question), [*of_text, *of_runs], [each.reader for each in of_runs])
        return None if found is None else found.text

    def _membership(self, pattern: Pattern | None, where: Expression | None, inside: bool) -> Observer:
        matcher = None if pattern is None else matcher_of(pattern)
        return observers.Membership(matcher, None if where is None else partial(self._is_true, where), inside)

    def _output_observer(self, reader: Reader, expected: Expected) -> Observer:
        if isinstance(expected, str):
            return observers.OutputOutside(reader, observers.Exactly(expected))
        if isinstance(expected, Pattern):
            return observers.OutputOutside(reader, matcher_of(expected))
        return observers.OutputFails(reader, partial(self._is_value, expected))

    def _is_true(self, where: Expression, text: str) -> bool:
        self._budget.spend(1 + (len(where) + len(text)) // _ITEMS_A_UNIT)
        return bool(value_of(where, values_in(text, self._inputs)))

    def _is_value(self, expression: Expression, text: str, output: str) -> bool:
        self._budget.spend(1 + (len(expression) + len(text)) // _ITEMS_A_UNIT)
        return is_expected(output, expression, text, self._inputs)

    def _reader(self, side: int, target: Target, bound: int, outputs: bool = False) -> Reader:
        return Reader(self._machines[side], target, bound, outputs, self._budget)

    def _find(self, question: Hashable, asked: Sequence[Observer], readers: Sequence[Reader]) -> Found | None:
        """A search in which no run met its bound would go the same way with larger ones, so it is not repeated."""
        if question in self._settled:
            return None
        found = self._search(asked)
        if found is None and not any(reader.met_bound for reader in readers):
            self._settled.add(question)
        return found

    def _search(self, asked: Sequence[Observer]) -> Found | None:
        """A `where` stops all merging, so the search is first made on the larger set without it."""
        where = self._inputs.where
        if where is not None and not any(map(observers.keeps_input, asked)):
            found = self._search_where(None, asked)
            if found is None or self._is_true(where, found.text):
                return found
        return self._search_where(where, asked)

    def _search_where(self, where: Expression | None, asked: Sequence[Observer]) -> Found | None:
        pattern = self._inputs.pattern
        if pattern is not None or where is not None:
            asked = [self._membership(pattern, where, inside=True), *asked]
        return Search(self._classes, self._inputs.lengths, asked, self._budget).find()


def _paths(found: Found) -> list[Path]:
    """The runs that the last observer followed."""
    return [thread.path(found.text) for thread in found.views[-1].threads]
