"""Settles a goal with one engine by deepening the bound, up to the claim's own or for all time.

A bad run is bad within every larger bound, a run that is sought stays found, and once all runs have halted a larger
bound adds nothing. So what a small bound settles never waits for a large one.

Proofs for all time are also tried under a bound of over 65,536 steps, or 65 million for a single run.
"""

from collections.abc import Iterator
from typing import NamedTuple, assert_never

from cka.core.errors import InternalError
from cka.core.outcomes import ClaimWarning, Outcome, Proved, Refuted
from cka.machines.all_time.explanations import explained
from cka.machines.engines import attempts
from cka.machines.engines.engine import Engine, missing_target
from cka.machines.engines.goals import BadRun, Disagreement, Fault, MissingRun, WrongOutput, WrongWord
from cka.machines.model.machines import Inputs, Path
from cka.machines.model.vacuity import NO_ACCEPTING_RUN, NO_RUN_ACCEPTS
from cka.machines.model.witnesses import Finding
from cka.machines.prove.rounds import Round, SharedState, cap_proof_effort, endless, halts_soon, rounds
from cka.machines.semantics.inputs import only
from cka.machines.semantics.program import program_of
from cka.machines.semantics.runs import Target
from cka.machines.simulate.chosen_run import continued
from cka.machines.simulate.traces import steps_text
from cka.search.portfolio import Spend

_Verdict = Proved | Refuted


class _Unfinished(NamedTuple):
    """A run that is still going at a bound."""

    side: int
    path: Path


class Deepening:
    def __init__(self, shared: SharedState, engine: Engine, spend: Spend) -> None:
        self._goal, self._within, self._refuter, self._progress, self._provers = shared
        self._shared = shared
        self._engine = engine
        self._spend = spend
        self.verdict: _Verdict | None = None  # once only `complete` is left to find

    def settle(self) -> Outcome:
        return self._for_all_time() if self._within is None else self._up_to(self._within)

    def _announce(self, verdict: _Verdict) -> None:
        self.verdict = verdict
        self._progress.announce(verdict)

    def _rounds(self, last: int) -> Iterator[Round]:
        return rounds(last, self._engine.pace, self._within, self._progress)

    def _for_all_time(self) -> Outcome:
        """Running out of bound is never a proof: every run must have halted, or an invariant must hold."""
        for now in self._rounds(attempts.LAST_BOUND):
            verdict = self._early_verdict(now)
            if verdict is None and self._goal.sought is None:
                going = self._unfinished(now.bound)
                verdict = (
                    self._all_time_verdict(going, now) if going else self._proved(now.bound, complete=True)
                )
            if verdict is not None:
                return verdict
        self._progress.stopped("no proof for all time was found; add `within` to ask about a bound")
        return self._progress.standing("incomplete")

    def _up_to(self, within: int) -> _Verdict:
        pace = self._engine.pace
        huge = within > attempts.HUGE_BOUND * pace.reach
        outlasted = False  # whether some run is known to be still going at `within`
        for now in self._rounds(0 if pace.direct and not huge else within // 2):
            if self.verdict is None and (verdict := self._early_verdict(now)):
                self._announce(verdict)
            if not outlasted:
                going = self._unfinished(now.bound)
                if going is None:
                    return (self.verdict or self._proved(now.bound, complete=True))._replace(complete=True)
                outlasted = self._settle_for_all_time(going, now) if huge else self._outlasts(going, within)
            if self.verdict and outlasted:
                return self.verdict._replace(complete=False)
        return self._at(within, outlasted)

    def _at(self, within: int, outlasted: bool) -> _Verdict:
        """The last round, at the claim's own bound."""
        goal = self._goal
        if self.verdict is None:
            if refuted := self._refutation(within):
                self._announce(refuted)
            elif not (goal.must_halt or goal.warns_if_unfinished or goal.warns_if_empty):
                self._announce(Proved(self._engine.evidence))
        going = None if outlasted else self._unfinished(within)
        complete = not outlasted and going is None
        verdict = self.verdict
        if verdict is None and going and goal.must_halt:
            verdict = self._refuter.bad_run(going.path, going.side)
        return (verdict or self._proved(within, complete))._replace(complete=complete)

    def _unfinished(self, bound: int) -> _Unfinished | None:
        for side in range(len(self._goal.machines)):
            if path := self._engine.run(Target("running"), bound, side):
                return _Unfinished(side, path)
        return None

    def _refutation(self, bound: int) -> Refuted | None:
        """One that does not rest on a run being unfinished, unless the claim has this bound."""
        for fault in self._goal.faults:
            if refuted := self._find(fault, bound):
                return refuted
        return None

    def _find(self, fault: Fault, bound: int) -> Refuted | None:
        engine, refuter = self._engine, self._refuter
        match fault:
            case BadRun(target):
                path = engine.run(target, bound)
                return None if path is None else refuter.bad_run(path)
            case WrongOutput(expected):
                path = engine.wrong_output(expected, bound)
                return None if path is None else refuter.bad_run(path)
            case Disagreement():
                paths = engine.disagreement(bound)
                return None if paths is None else refuter.disagreeing_runs(*paths)
            case MissingRun(target):
                text = engine.input_where(missing_target(0, target, bound, ever=bound != self._within))
                return None if text is None else refuter.missing_run(text, target, bound)
            case WrongWord():
                raise InternalError("a language is checked by `Recognition`")
            case _:
                assert_never(fault)

    def _early_verdict(self, now: Round) -> _Verdict | None:
        """A verdict that holds for every larger bound, whether or not all runs have halted."""
        sought = self._goal.sought
        if sought is None:
            return self._refutation(now.bound)
        text = self._engine.input_where(missing_target(0, sought, now.bound, ever=False))
        if text is None:
            return self._proved(now.bound, complete=True)
        if refuted := self._refutation(now.bound):
            return refuted
        machine = self._goal.machines[0]
        if program_of(machine).deterministic and halts_soon(machine, Path(text, 0), now, self._spend):
            return None  # a larger bound will settle this input
        finding = self._never(only(text), sought, now)
        return None if finding is None else self._refuter.missing_run(text, sought, now.bound, finding)

    def _outlasts(self, going: _Unfinished, within: int) -> bool:
        """Whether the interpreter can take this one unfinished run all the way to the claim's bound."""
        path, run = continued(self._goal.machines[going.side], going.path, within)
        if run.end == "running" and self.verdict is None and self._goal.must_halt:
            self._announce(self._refuter.bad_run(path, going.side))
        return run.end == "running"

    def _settle_for_all_time(self, going: _Unfinished, now: Round) -> bool:
        """Seek a verdict for all time, which holds within a huge bound too. True if some run never halts."""
        if self.verdict is None and (verdict := self._all_time_verdict(going, now)):
            if isinstance(verdict, Refuted) or not self._goal.warns_if_unfinished:
                self._announce(verdict)
            elif not verdict.warnings and self._endless(going, now):
                # Its warnings must be those of the whole bound, and not of the steps so far.
                self._announce(verdict._replace(warnings=(ClaimWarning("some run never halts"),)))
        return self.verdict is not None and self._endless(going, now) is not None

    def _all_time_verdict(self, going: _Unfinished, now: Round) -> _Verdict | None:
        """A verdict for all time, although this run is still going."""
        goal = self._goal
        if goal.must_halt:
            loop = self._endless(going, now)
            return None if loop is None else self._refuter.endless_run(going.path.input, loop, going.side)
        if goal.forbidden is None:
            return None
        now = cap_proof_effort(goal.machines[0], going.path, now, self._spend)
        if (finding := self._never(goal.inputs, goal.forbidden, now)) is None:
            return None
        proved = Proved("decision", message=explained(finding) if goal.inputs.concrete else "")
        accepted = Target("accepted")
        if not goal.warns_if_empty or self._engine.run(accepted, now.bound):
            return proved
        if now.bound < attempts.EMPTY_BOUND and not self._provers[0].never(
            goal.inputs, accepted, now.effort, now.bound
        ):
            return None  # a longer run may still accept, and lift the warning
        warning = ClaimWarning(f"{NO_RUN_ACCEPTS} within {steps_text(now.bound)}, so this may hold vacuously")
        return proved._replace(warnings=(warning,))

    def _proved(self, bound: int, complete: bool) -> Proved:
        warnings = []
        if self._goal.warns_if_unfinished and not complete:
            warnings.append(
                "some run has not halted, so a longer one may still leave the term; raise `within`"
            )
        if self._goal.warns_if_empty and not self._engine.run(Target("accepted"), bound):
            warnings.append(NO_ACCEPTING_RUN.text)
        return Proved(self._engine.evidence, warnings=tuple(map(ClaimWarning, warnings)))

    def _endless(self, going: _Unfinished, now: Round) -> Finding | None:
        return endless(self._shared, going.side, going.path, now, self._spend)

    def _never(self, inputs: Inputs, target: Target, now: Round) -> Finding | None:
        self._spend(now.cost)
        return self._provers[0].never(inputs, target, now.effort, now.bound)
