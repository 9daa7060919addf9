"""Settles a claim about a machine by deepening the bound, up to the claim's own or for all time.

A bad run is bad within every larger bound, a run that is sought stays found, and once all runs have halted a larger
bound adds nothing. So what a small bound settles never waits for a large one.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from math import inf

from cka.kernel.axioms import Theory
from cka.machines import findings
from cka.machines.forever import Forever, explained
from cka.machines.native import NativeEngine
from cka.machines.queries import EXISTENTIAL, TERMINATING, Engine, target_of
from cka.machines.running import continued
from cka.machines.text import steps_text
from cka.model.claims import Options
from cka.model.machines import Inputs, Machine, MachineClaim, Path
from cka.model.results import Outcome, Witness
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
        self._loops: dict[tuple[Machine, str, int], Witness | None] = {}
        self._verdict: Outcome | None = None  # once only `complete` is left to find

    @cached_property
    def _engine(self) -> Engine:
        if not self._symbolic:
            return NativeEngine(self._claim, self._widest)
        from cka.machines.symbolic import SymbolicEngine

        return SymbolicEngine(self._claim)

    def settle(self) -> Outcome:
        try:
            within = self._claim.within
            return self._for_all_time() if within is None else self._up_to(within)
        except TooLarge as why:
            message = f"{self._reached}the formula is too large to build: {why}"
            return self._verdict or Outcome("unknown", reason="memory", message=message)
        except NoAnswer:
            message = f"{self._reached}Z3 gave no answer"
            return self._verdict or Outcome("unknown", reason="incomplete", message=message)

    def _rounds(self, last: int) -> Iterator[tuple[int, int]]:
        """Growing bounds, each with the effort to spend on findings about all time."""
        bound, effort = _FIRST_BOUND, _FIRST_EFFORT
        while bound <= last:
            yield bound, effort
            bound *= self._growth
            effort = min(effort * 4, _LAST_EFFORT, self._claim.within or _LAST_EFFORT)

    def _still_going(self, bound: int) -> tuple[Machine, Path] | None:
        for machine in self._machines:
            if path := self._engine.find(machine, Target("running"), bound):
                return machine, path
        return None

    def _fault(self, bound: int) -> Outcome | None:
        """A refutation that does not rest on a run being unfinished, unless the claim has this bound."""
        claim, engine, target = self._claim, self._engine, self._target
        if target and claim.query in EXISTENTIAL:
            text = engine.hopeless(target, bound, bound != claim.within)
            return None if text is None else findings.hopeless_input(claim, text, target, bound)
        if claim.other:
            paths = engine.disagreement(claim.other, bound)
            return findings.disagreeing_runs(claim, claim.other, paths) if paths else None
        path = engine.find(claim.machine, target, bound) if target else None
        if path is None and claim.query in ("outputs", "computes"):
            path = engine.wrong_output(bound)
        return findings.bad_run(claim, claim.machine, path, self._theory) if path else None

    def _early(self, bound: int, effort: int) -> Outcome | None:
        """A verdict that holds for every larger bound, whether or not all runs have halted."""
        target = self._target
        if not (target and self._claim.query in EXISTENTIAL):
            return self._fault(bound)
        text = self._engine.hopeless(target, bound, False)
        if text is None:
            return self._proved(bound, True)
        return self._fault(bound) or self._hopeless_for_ever(text, target, bound, effort)

    def _announce(self, outcome: Outcome | None) -> None:
        """The verdict stands from now on, even if the search for `complete` is cut short."""
        if outcome:
            self._verdict = outcome
            self._notify(outcome)

    def _up_to(self, within: int) -> Outcome:
        single = self._growth == _LEAPING
        huge = within > _HUGE_BOUND * (1000 if single else 1)
        unfinished = False  # whether some run is known to be still going at `within`
        for bound, effort in self._rounds(0 if single and not huge else within // 2):
            if self._verdict is None:
                self._announce(self._early(bound, effort))
            if not unfinished:
                if (going := self._still_going(bound)) is None:
                    return (self._verdict or self._proved(bound, True))._replace(complete=True)
                unfinished = self._foresee(*going, bound, effort) if huge else self._outlasts(*going, within)
            if self._verdict and unfinished:
                return self._verdict._replace(complete=False)
        return self._at(within, unfinished)

    def _outlasts(self, machine: Machine, path: Path, within: int) -> bool:
        """Whether the interpreter can take this one unfinished run all the way to the claim's bound."""
        path, run = continued(machine, path, within)
        if run.end == "running" and self._verdict is None and self._claim.query in TERMINATING:
            self._announce(findings.bad_run(self._claim, machine, path, self._theory))
        return run.end == "running"

    def _foresee(self, machine: Machine, path: Path, bound: int, effort: int) -> bool:
        """Seek a verdict for all time, which holds within a huge bound too. True if some run never halts."""
        if self._verdict is None and self._claim.query not in EXISTENTIAL:
            outcome = self._despite(machine, path, bound, effort)
            if outcome and self._claim.query == "refines":
                # Its warnings must be those of the whole bound, and not of the steps so far.
                known = not outcome.warnings and self._endless(machine, path, bound, effort)
                outcome = outcome._replace(warnings=((None, "some run never halts"),)) if known else None
            self._announce(outcome)
        return self._verdict is not None and self._endless(machine, path, bound, effort) is not None

    def _at(self, within: int, unfinished: bool) -> Outcome:
        query = self._claim.query
        if self._verdict is None:
            self._announce(self._fault(within))
        if self._verdict is None and query not in (*TERMINATING, "refines"):
            self._announce(Outcome("proved", self._engine.evidence))
        going = None if unfinished else self._still_going(within)
        if self._verdict is None and going and query in TERMINATING:
            self._verdict = findings.bad_run(self._claim, *going, self._theory)
        complete = not (unfinished or going)
        return (self._verdict or self._proved(within, complete))._replace(complete=complete)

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
        """Running out of bound is never a proof: every run must have halted, or an invariant must hold."""
        for bound, effort in self._rounds(_LAST_BOUND):
            outcome = self._early(bound, effort)
            if outcome is None and self._claim.query not in EXISTENTIAL:
                going = self._still_going(bound)
                outcome = self._despite(*going, bound, effort) if going else self._proved(bound, True)
            if outcome:
                return outcome
            self._reached = f"not settled within {steps_text(bound)}; "
            self._notify(Outcome("unknown", message=self._reached[:-2]))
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

    def _endless(self, machine: Machine, path: Path, bound: int, effort: int) -> Witness | None:
        key = (machine, path.input, effort)
        if key not in self._loops:
            self._loops[key] = self._forever[machine].endless(path, effort, bound)
        return self._loops[key]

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
            loop = self._endless(machine, path, bound, effort)
            return findings.endless_run(claim, machine, path.input, loop) if loop else None
        finding = self._worth_trying(None, effort) and forever.never(claim.inputs, target, effort, bound)
        if not finding:
            return None
        outcome = Outcome("proved", "decision", message=explained(finding) if claim.inputs.concrete else "")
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
