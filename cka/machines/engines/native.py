"""The engine that tries every run on every input, in the interpreter."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import assert_never

from cka.core.fuel import Fuel
from cka.core.outcomes import Evidence
from cka.machines.engines import attempts
from cka.machines.engines.engine import Condition, Member, No, OtherThan, Some
from cka.machines.engines.goals import Goal
from cka.machines.model.machines import Path
from cka.machines.semantics.inputs import candidates, is_input, is_member
from cka.machines.semantics.interpreter import Run
from cka.machines.semantics.outputs import Expected, ending, has_output
from cka.machines.semantics.program import program_of
from cka.machines.semantics.runs import Target, runs
from cka.machines.simulate.chosen_run import continued


def _pace(goal: Goal) -> attempts.Pace:
    if not all(program_of(machine).deterministic for machine in goal.machines):
        return attempts.BRANCHING
    has_macro_steps = not (goal.watches_words or any(machine.independent for machine in goal.machines))
    return attempts.SINGLE_RUN if goal.inputs.concrete and has_macro_steps else attempts.DETERMINISTIC


class NativeEngine:
    evidence: Evidence = "decision"

    def __init__(self, goal: Goal, widest: float = inf, fuel: Fuel | None = None) -> None:
        """Raises `TooWide` later, if the runs on one input are ever in more than `widest` configurations.

        Its work is burnt from `fuel`, which lets it take turns with other engines.
        """
        self._fuel = fuel
        self._machines = goal.machines
        self._inputs = goal.inputs
        self._widest = widest
        self.pace = _pace(goal)

    def _burn(self, units: int) -> None:
        if self._fuel is not None:
            self._fuel.burn(units)

    def _words(self) -> Iterator[str]:
        for text in candidates(self._inputs):
            self._burn(1 + len(text))
            if is_input(text, self._inputs):
                yield text

    def run(self, target: Target, bound: int, side: int = 0) -> Path | None:
        machine = self._machines[side]
        # Any one run may show that some run is still going, which spares trying them all.
        one_may_do = target == Target("running") and not program_of(machine).deterministic
        for text in self._words():
            if one_may_do:
                path, run = continued(machine, Path(text, 0), bound)
                self._burn(path.steps)
                if run.end == "running":
                    return path
            for path, _ in runs(machine, text, bound, target, fuel=self._fuel, widest=self._widest):
                return path
        return None

    def _each_output(self, side: int, text: str, target: Target, bound: int) -> Iterator[tuple[Path, Run]]:
        return runs(
            self._machines[side], text, bound, target, outputs=True, fuel=self._fuel, widest=self._widest
        )

    def wrong_output(self, expected: Expected, bound: int) -> Path | None:
        for text in self._words():
            for path, run in self._each_output(0, text, Target("accepted"), bound):
                if not has_output(run, expected, self._inputs):
                    return path
        return None

    def disagreement(self, bound: int) -> tuple[Path, Path] | None:
        halted = Target("halted")
        for text in self._words():
            mine = {ending(run): path for path, run in self._each_output(0, text, halted, bound)}
            theirs = {ending(run): path for path, run in self._each_output(1, text, halted, bound)}
            for one, path in mine.items():
                for another, other_path in theirs.items():
                    if one != another:
                        return path, other_path
        return None

    def input_where(self, conditions: Sequence[Condition]) -> str | None:
        return next(
            (text for text in self._words() if all(self._meets(text, each) for each in conditions)),
            None,
        )

    def _meets(self, text: str, condition: Condition) -> bool:
        match condition:
            case Some(side, target, bound) | No(side, target, bound):
                hit = any(
                    runs(self._machines[side], text, bound, target, fuel=self._fuel, widest=self._widest)
                )
                return hit == isinstance(condition, Some)
            case Member(language, inside):
                return is_member(text, language, self._inputs) == inside
            case OtherThan(other):
                return text != other
            case _:
                assert_never(condition)
