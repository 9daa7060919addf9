"""Settles a claim about a machine: at its bound, or for all time by deepening the bound."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from math import inf

from cka.kernel.axioms import Theory
from cka.machines import findings
from cka.machines.forever import Forever, explained
from cka.machines.native import NativeEngine
from cka.machines.queries import EXISTENTIAL, TERMINATING, Engine, target_of
from cka.machines.text import steps_text
from cka.model.claims import Options
from cka.model.machines import Inputs, Machine, MachineClaim, Path
from cka.model.results import Outcome
from cka.semantics.interpreter import program_of
from cka.semantics.runs import Target, TooWide
from cka_encodings.circuit import TooLarge
from cka_encodings.satisfy import NoAnswer

_FIRST_BOUND = 16
_LAST_BOUND = 1 << 28
_EMPTY_BOUND = 256
_FIRST_EFFORT = 1 << 10
_LAST_EFFORT = 1 << 22
_LEAPING = 16  # how fast the bound grows for a single run, which the interpreter leaps through
_GLANCE_BOUND = 256
_GLANCE_EFFORT = 1 << 16
_HUGE_BOUND = 1 << 16  # and a thousand times that for a single run
_WIDEST = 150_000  # configurations at one time, beyond which `auto` turns from the interpreter to Z3


def settle_machine(
    claim: MachineClaim, theory: Theory, options: Options, notify: Callable[[Outcome], None]
) -> Outcome:
    def by(symbolic: bool, widest: float = inf) -> Outcome:
        return MachineCheck(claim, theory, symbolic, notify, widest).settle()

    if options.engine != "auto" or not claim.inputs.concrete:
        return by(symbolic=options.engine != "native")
    with suppress(TooWide):
        return by(symbolic=False, widest=_WIDEST)
    outcome = by(symbolic=True)
    return by(symbolic=False) if outcome.reason == "memory" else outcome


class MachineCheck:
    def __init__(
        self,
        claim: MachineClaim,
        theory: Theory,
        symbolic: bool,
        notify: Callable[[Outcome], None],
        widest: float = inf,
    ) -> None:
        self._claim = claim
        self._widest = widest
        self._theory = theory
        self._notify = notify
        self._machines = [claim.machine, *filter(None, [claim.other])]
        self._target = target_of(claim, theory)
        self._symbolic = symbolic
        self._reached = ""
        self._forever = {machine: Forever(machine) for machine in self._machines}
        self._tried: set[tuple[object, int]] = set()

    @cached_property
    def _engine(self) -> Engine:
        if not self._symbolic:
            return NativeEngine(self._claim, self._widest)
        from cka.machines.symbolic import SymbolicEngine

        return SymbolicEngine(self._claim)

    def settle(self) -> Outcome:
        try:
            if (bound := self._claim.within) is None:
                return self._for_all_time(_LAST_BOUND)
            return self._foreseen(bound) or self._within(bound)
        except TooLarge as why:
            message = f"{self._reached}the formula is too large to build: {why}"
            return Outcome("unknown", reason="memory", message=message)
        except NoAnswer:
            return Outcome("unknown", reason="incomplete", message=f"{self._reached}Z3 gave no answer")

    def _still_going(self, bound: int) -> tuple[Machine, Path] | None:
        for machine in self._machines:
            if path := self._engine.find(machine, Target("running"), bound):
                return machine, path
        return None

    def _fault(self, bound: int) -> Outcome | None:
        """A refutation that does not rest on a run being unfinished, unless the claim has this bound."""
        claim, engine, target = self._claim, self._engine, self._target
        if target and claim.query in EXISTENTIAL:
            text = engine.hopeless(target, bound, claim.within is None)
            return None if text is None else findings.hopeless_input(claim, text, target, bound)
        if claim.other:
            paths = engine.disagreement(claim.other, bound)
            return findings.disagreeing_runs(claim, claim.other, paths) if paths else None
        path = engine.find(claim.machine, target, bound) if target else None
        if path is None and claim.query in ("outputs", "computes"):
            path = engine.wrong_output(bound)
        return findings.bad_run(claim, claim.machine, path, self._theory) if path else None

    def _foreseen(self, bound: int) -> Outcome | None:
        """What a few steps settle for all time is settled within a huge bound too, without running that far."""
        if bound <= _HUGE_BOUND * (1000 if self._growth == _LEAPING else 1):
            return None
        timeless = self._claim._replace(within=None)
        check = MachineCheck(timeless, self._theory, self._symbolic, lambda _: None, self._widest)
        outcome = check._for_all_time(_GLANCE_BOUND)
        if outcome.verdict == "unknown" or outcome.warnings:  # a warning may be about the few steps alone
            return None
        if outcome.verdict == "refuted" or timeless.query != "refines":
            self._notify(outcome)  # only `complete` is left to find
        going = check._still_going(_GLANCE_BOUND)
        if going and not self._forever[going[0]].endless(going[1], _GLANCE_EFFORT, _GLANCE_BOUND):
            return None
        if going and outcome.verdict == "proved" and timeless.query == "refines":
            outcome = outcome._replace(warnings=((None, "some run never halts"),))
        return outcome._replace(complete=going is None)

    def _within(self, bound: int) -> Outcome:
        outcome = self._fault(bound)
        if outcome or self._claim.query not in (*TERMINATING, "refines"):
            # Only `complete` is left to find.
            self._notify(outcome or Outcome("proved", self._engine.evidence))
        going = self._still_going(bound)
        if outcome is None and going and self._claim.query in TERMINATING:
            outcome = findings.bad_run(self._claim, *going, self._theory)
        return (outcome or self._proved(bound, going is None))._replace(complete=going is None)

    def _proved(self, bound: int, complete: bool) -> Outcome:
        claim, warnings = self._claim, []
        if claim.query == "refines" and not complete:
            warnings.append(
                "some run has not halted, so a longer one may still leave the term; raise `within`"
            )
        if claim.query in ("refines", "agrees with") and not self._engine.find(
            claim.machine, Target("accepted"), bound
        ):
            warnings.append("no run accepts, so this passes emptily")
        return Outcome("proved", self._engine.evidence, warnings=tuple((None, each) for each in warnings))

    def _for_all_time(self, last: int) -> Outcome:
        """Running out of bound is never a proof: every run must have halted, or an invariant must hold."""
        claim, target = self._claim, self._target
        bound, effort = _FIRST_BOUND, _FIRST_EFFORT
        while bound <= last:
            if target and claim.query in EXISTENTIAL:
                text = self._engine.hopeless(target, bound, False)
                if text is None:
                    return self._proved(bound, True)
                outcome = self._fault(bound) or self._hopeless_for_ever(text, target, bound, effort)
            elif (outcome := self._fault(bound)) is None:
                going = self._still_going(bound)
                outcome = self._despite(*going, bound, effort) if going else self._proved(bound, True)
            if outcome:
                return outcome
            self._reached = f"not settled within {steps_text(bound)}; "
            self._notify(Outcome("unknown", message=self._reached[:-2]))
            bound *= self._growth
            effort = min(effort * 4, _LAST_EFFORT)
        message = f"{self._reached}no proof for all time was found; add `within` to ask about a bound"
        return Outcome("unknown", reason="incomplete", message=message)

    @cached_property
    def _growth(self) -> int:
        """The cheaper a step is, the faster the bound grows."""
        if self._symbolic or not all(program_of(machine).deterministic for machine in self._machines):
            return 2
        watched = self._target and self._target.watcher
        return _LEAPING if self._claim.inputs.concrete and not watched else 4

    def _worth_trying(self, question: object, effort: int) -> bool:
        fresh = (question, effort) not in self._tried
        self._tried.add((question, effort))
        return fresh

    def _hopeless_for_ever(self, text: str, target: Target, bound: int, effort: int) -> Outcome | None:
        forever = self._forever[self._claim.machine]
        finding = self._worth_trying(text, effort) and forever.never(
            Inputs(tuple(text)), target, effort, bound
        )
        return findings.hopeless_input(self._claim, text, target, bound, finding) if finding else None

    def _despite(self, machine: Machine, path: Path, bound: int, effort: int) -> Outcome | None:
        """The verdict, although this run is still going."""
        claim, target, forever = self._claim, self._target, self._forever[machine]
        if claim.query in TERMINATING or target is None:
            finding = self._worth_trying((machine, path.input), effort) and forever.endless(
                path, effort, bound
            )
            return findings.endless_run(claim, machine, path.input, finding) if finding else None
        finding = self._worth_trying(None, effort) and forever.never(claim.inputs, target, effort, bound)
        if not finding:
            return None
        outcome = Outcome("proved", "decision", message=explained(finding) * claim.inputs.concrete)
        if claim.query != "refines" or self._engine.find(machine, Target("accepted"), bound):
            return outcome
        warning = f"no run accepts within {steps_text(bound)}, so this may pass emptily"
        outcome = outcome._replace(warnings=((None, warning),))
        # A longer run may still accept, and lift the warning.
        return (
            outcome
            if bound >= _EMPTY_BOUND or forever.never(claim.inputs, Target("accepted"), effort, bound)
            else None
        )
