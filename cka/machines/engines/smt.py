"""The engine that asks Z3 about all inputs at once. Its literals are the gates of one circuit.

The logic is `QF_FD`. Between turns Z3 pauses after a number of conflicts and keeps its learnt clauses. It
drops out at 300,000 gates or 200 MB; alone, it may have 2,000,000 gates or places. A query such as `accepts`
alternates between finding an input and finding choices that answer it, which is slow if each input needs its
own choices.
"""

from typing import assert_never

from cka.core.outcomes import Evidence
from cka.machines.engines import attempts
from cka.machines.engines.engine import Condition, Member, No, Some
from cka.machines.engines.goals import (
    BadRun,
    Disagreement,
    Fault,
    Goal,
    MissingRun,
    WrongOutput,
    WrongWord,
)
from cka.machines.engines.unrolled import UnrolledEngine
from cka.machines.model.machines import Matching
from cka.machines.semantics.runs import Target
from cka_encodings.circuit import Circuit, Model, Question, Spend, TooLarge
from cka_encodings.satisfy import script, solve

SHARED_GATES = 300_000  # about 300 MB, once Z3 has read them
_LONGEST_LANGUAGE_RUN = 1 << 14
_ACCEPTED, _RUNNING = Target("accepted"), Target("running")


class SymbolicEngine(UnrolledEngine):
    evidence: Evidence = "solver"
    pace = attempts.BRANCHING

    def __init__(self, goal: Goal, spend: Spend = lambda _: None, all_memory: bool = True) -> None:
        self._circuit = Circuit(spend, None if all_memory else SHARED_GATES)
        self._all_memory = all_memory
        super().__init__(goal, self._circuit)

    def _solve(self, question: Question) -> Model | None:
        return solve(self._circuit, question, self._all_memory)

    def script(self, bound: int) -> str:
        """SMT-LIB that is `unsat` exactly if the goal has no fault within the bound."""
        goal = self._goal
        questions = [question for fault in goal.faults for question in self._questions(fault, bound)]
        if goal.must_halt:
            sides = (0, 1) if any(isinstance(fault, Disagreement) for fault in goal.faults) else (0,)
            questions += [self._asking(self._hit(_RUNNING, bound, side)) for side in sides]
        return script(self._circuit, questions)

    def _questions(self, fault: Fault, bound: int) -> list[Question]:
        match fault:
            case BadRun(target):
                return [self._asking(self._hit(target, bound))]
            case WrongOutput(expected):
                return [self._wrong_output(expected, bound)]
            case Disagreement():
                return [self._disagreement(bound)]
            case MissingRun(target):
                return [self._meeting([No(0, target, bound)])]
            case WrongWord(language):
                inside, outside = self._inside_and_outside(language)
                return [
                    self._meeting([Some(0, _ACCEPTED, bound), outside]),
                    self._meeting([No(0, _ACCEPTED, bound), inside]),
                ]
            case _:
                assert_never(fault)

    def _inside_and_outside(self, language: Matching | None) -> tuple[Condition, Condition]:
        """A machine that stands for a language has no bound, so one is sought at which it has given every answer."""
        if language is not None:
            return Member(language, True), Member(language, False)
        bound = attempts.FIRST_BOUND
        while self.input_where([Some(1, _RUNNING, bound), No(1, _ACCEPTED, bound)]) is not None:
            if bound >= _LONGEST_LANGUAGE_RUN:
                name = self._goal.machines[1].name
                raise TooLarge(f"on some input, {name} has neither accepted nor halted after {bound:,} steps")
            bound *= self.pace.growth
        return Some(1, _ACCEPTED, bound), No(1, _ACCEPTED, bound)
