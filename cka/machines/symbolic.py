"""The engine that asks Z3 about all inputs at once. Its literals are the gates of one circuit."""

from typing import assert_never

from cka.machines import attempts
from cka.machines.goals import BadRun, Disagreement, Fault, Goal, HopelessInput, WrongOutput
from cka.machines.unrolled import UnrolledEngine
from cka.model.outcomes import Evidence
from cka.semantics.runs import Target
from cka_encodings.circuit import TRUE, Circuit, Model, Question, Spend
from cka_encodings.satisfy import script, solve

SHARED_GATES = 300_000  # about 300 MB, once Z3 has read them


class SymbolicEngine(UnrolledEngine):
    evidence: Evidence = "solver"
    pace = attempts.BRANCHING

    def __init__(self, goal: Goal, spend: Spend = lambda _: None, roomy: bool = True) -> None:
        self._circuit = Circuit(spend, None if roomy else SHARED_GATES)
        self._roomy = roomy
        super().__init__(goal, self._circuit)

    def _solve(self, question: Question) -> Model | None:
        return solve(self._circuit, question, self._roomy)

    def script(self, bound: int) -> str:
        """SMT-LIB that is `unsat` exactly if the goal has no fault within the bound."""
        goal = self._goal
        faults = list(goal.faults)
        questions = [self._question(fault, bound) for fault in faults]
        if goal.must_halt:
            sides = range(len(goal.machines))
            questions += [self._asking(self._hit(Target("running"), bound, side)) for side in sides]
        return script(self._circuit, questions)

    def _question(self, fault: Fault, bound: int) -> Question:
        match fault:
            case BadRun(target):
                return self._asking(self._hit(target, bound))
            case WrongOutput(expected):
                return self._wrong_output(expected, bound)
            case Disagreement():
                return self._disagreement(bound)
            case HopelessInput(target):
                return Question(TRUE, (), [self._attainable(target, bound, 0)])
            case _:
                assert_never(fault)
