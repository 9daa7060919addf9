"""The engine that tries every run on every input, in the interpreter."""

from functools import partial
from math import inf

from cka.machines.queries import ending, going, has_wrong_output
from cka.machines.running import continued
from cka.model.machines import Machine, MachineClaim, Path
from cka.model.results import Evidence
from cka.semantics.interpreter import program_of
from cka.semantics.runs import Target, runs


class NativeEngine:
    evidence: Evidence = "decision"

    def __init__(self, claim: MachineClaim, widest: float) -> None:
        """Raises `TooWide` later, if the runs on one input are ever in more than `widest` configurations."""
        self._claim = claim
        self._widest = widest
        self._runs = partial(runs, widest=widest)

    def find(self, machine: Machine, target: Target, bound: int) -> Path | None:
        # Any one run may show that some run is still going, which spares trying them all.
        one_may_do = target == Target("running") and not program_of(machine).deterministic
        for text in self._claim.inputs.words():
            if one_may_do:
                path, run = continued(machine, Path(text, 0), bound)
                if run.end == "running":
                    return path
            for path, _ in self._runs(machine, text, bound, target):
                return path
        return None

    def wrong_output(self, bound: int) -> Path | None:
        claim = self._claim
        for text in claim.inputs.words():
            for path, run in self._runs(claim.machine, text, bound, Target("accepted"), outputs=True):
                if has_wrong_output(claim, run):
                    return path
        return None

    def disagreement(self, other: Machine, bound: int) -> tuple[Path, Path] | None:
        for text in self._claim.inputs.words():
            mine, theirs = (
                {
                    ending(run): path
                    for path, run in self._runs(machine, text, bound, Target("halted"), outputs=True)
                }
                for machine in (self._claim.machine, other)
            )
            for one, path in mine.items():
                for another, other_path in theirs.items():
                    if one != another:
                        return path, other_path
        return None

    def hopeless(self, target: Target, bound: int, ever: bool) -> str | None:
        return next(
            (
                text
                for text in self._claim.inputs.words()
                if is_hopeless(self._claim.machine, text, target, bound, ever, self._widest)
            ),
            None,
        )


def is_hopeless(
    machine: Machine, text: str, target: Target, bound: int, ever: bool, widest: float = inf
) -> bool:
    targets = [target, *[going(target)] * ever]
    return not any(any(runs(machine, text, bound, each, widest=widest)) for each in targets)
