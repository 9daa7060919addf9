"""The engine that tries every run on every input, in the interpreter."""

from collections.abc import Iterator

from cka.machines import attempts
from cka.machines.chosen_run import continued
from cka.machines.goals import Goal
from cka.model.expressions import Expression
from cka.model.machines import Path
from cka.model.outcomes import Evidence
from cka.semantics.inputs import words_of
from cka.semantics.interpreter import Run, program_of
from cka.semantics.outputs import ending, has_output
from cka.semantics.runs import Target, is_hopeless, runs


def _pace(goal: Goal) -> attempts.Pace:
    if not all(program_of(machine).deterministic for machine in goal.machines):
        return attempts.BRANCHING
    return attempts.SINGLE_RUN if goal.inputs.concrete and not goal.watches_words else attempts.DETERMINISTIC


class NativeEngine:
    evidence: Evidence = "decision"

    def __init__(self, goal: Goal, widest: float) -> None:
        """Raises `TooWide` later, if the runs on one input are ever in more than `widest` configurations."""
        self._machines = goal.machines
        self._inputs = goal.inputs
        self._widest = widest
        self.pace = _pace(goal)

    def run(self, target: Target, bound: int, side: int = 0) -> Path | None:
        machine = self._machines[side]
        # Any one run may show that some run is still going, which spares trying them all.
        one_may_do = target == Target("running") and not program_of(machine).deterministic
        for text in words_of(self._inputs):
            if one_may_do:
                path, run = continued(machine, Path(text, 0), bound)
                if run.end == "running":
                    return path
            for path, _ in runs(machine, text, bound, target, widest=self._widest):
                return path
        return None

    def _each_output(self, side: int, text: str, target: Target, bound: int) -> Iterator[tuple[Path, Run]]:
        return runs(self._machines[side], text, bound, target, outputs=True, widest=self._widest)

    def wrong_output(self, expected: str | Expression, bound: int) -> Path | None:
        for text in words_of(self._inputs):
            for path, run in self._each_output(0, text, Target("accepted"), bound):
                if not has_output(run, expected, self._inputs):
                    return path
        return None

    def disagreement(self, bound: int) -> tuple[Path, Path] | None:
        halted = Target("halted")
        for text in words_of(self._inputs):
            mine = {ending(run): path for path, run in self._each_output(0, text, halted, bound)}
            theirs = {ending(run): path for path, run in self._each_output(1, text, halted, bound)}
            for one, path in mine.items():
                for another, other_path in theirs.items():
                    if one != another:
                        return path, other_path
        return None

    def hopeless_input(self, target: Target, bound: int, ever: bool) -> str | None:
        for text in words_of(self._inputs):
            if is_hopeless(self._machines[0], text, target, bound, ever, self._widest):
                return text
        return None
