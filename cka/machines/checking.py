"""Settles a claim about a machine: at its bound, or for all time by deepening the bound."""

from collections.abc import Callable
from functools import cached_property

from cka.kernel.axioms import Theory
from cka.machines import findings
from cka.machines.native import NativeEngine
from cka.machines.queries import EXISTENTIAL, TERMINATING, Engine, target_of
from cka.machines.text import steps_text
from cka.model.claims import Options
from cka.model.machines import Machine, MachineClaim, Path
from cka.model.results import Outcome
from cka.semantics.runs import Target
from cka_encodings.circuit import TooLarge
from cka_encodings.satisfy import NoAnswer

_FIRST_BOUND = 16
_LAST_BOUND = 1 << 28


class MachineCheck:
    def __init__(
        self, claim: MachineClaim, theory: Theory, options: Options, notify: Callable[[Outcome], None]
    ) -> None:
        self._claim = claim
        self._theory = theory
        self._notify = notify
        self._machines = [claim.machine, *filter(None, [claim.other])]
        self._target = target_of(claim, theory)
        self._symbolic = options.engine == "z3" or (options.engine == "auto" and not claim.inputs.concrete)
        self._reached = ""

    @cached_property
    def _engine(self) -> Engine:
        if not self._symbolic:
            return NativeEngine(self._claim)
        from cka.machines.symbolic import SymbolicEngine

        return SymbolicEngine(self._claim)

    def settle(self) -> Outcome:
        try:
            return self._for_all_time() if self._claim.within is None else self._within(self._claim.within)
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

    def _for_all_time(self) -> Outcome:
        """Running out of bound is never a proof: every run must have halted, or hit what it was to hit."""
        claim, target = self._claim, self._target
        bound = _FIRST_BOUND
        while bound <= _LAST_BOUND:
            if target and claim.query in EXISTENTIAL and self._engine.hopeless(target, bound, False) is None:
                return self._proved(bound, True)
            if outcome := self._fault(bound):
                return outcome
            if claim.query not in EXISTENTIAL and self._still_going(bound) is None:
                return self._proved(bound, True)
            self._reached = f"not settled within {steps_text(bound)}; "
            self._notify(Outcome("unknown", message=self._reached[:-2]))
            bound *= 2 if self._symbolic else 4
        return Outcome(
            "unknown", reason="incomplete", message=f"{self._reached}add `within` to ask about a bound"
        )
