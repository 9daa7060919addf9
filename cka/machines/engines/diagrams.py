"""The engine that takes all inputs at once in decision diagrams. It suits a head that goes where the data sends it.

Diagrams are canonical, so a place that no run reaches is false at once, and a question needs no search: the
choices are quantified away. Variables follow the input from left to right, with bits of equal weight together
and each choice beside the input position where it is made. Palindromes and products have no small diagrams in
that order.

The engine takes 20,000 variables, and 2^23 nodes in turns or 2^25 alone.
"""

from cka.core.outcomes import Evidence
from cka.machines.engines import attempts
from cka.machines.engines.goals import Goal
from cka.machines.engines.input_gates import variable_order
from cka.machines.engines.unrolled import UnrolledEngine
from cka_encodings.circuit import Model, Question, Spend
from cka_encodings.diagrams import Diagrams


class DiagramEngine(UnrolledEngine):
    evidence: Evidence = "decision"
    pace = attempts.DETERMINISTIC

    def __init__(self, goal: Goal, spend: Spend = lambda _: None, all_memory: bool = True) -> None:
        self._diagrams = Diagrams(variable_order(goal.inputs), spend, all_memory)
        super().__init__(goal, self._diagrams)

    def _solve(self, question: Question) -> Model | None:
        return self._diagrams.solve(question)
