"""The way in for a claim about a machine: it is settled piece by piece, and a witness is made as short as can be."""

from collections.abc import Callable

from cka.kernel.axioms import Theory
from cka.machines.attempts import EngineAttempt
from cka.machines.finite import settle_finite
from cka.machines.goals import goal_of
from cka.machines.pieces import NoBound, joined, pieces, whole
from cka.machines.symbolic import SymbolicEngine
from cka.model.claims import Options
from cka.model.machine_witnesses import input_of
from cka.model.machines import FiniteClaim, MachineClaim, Refines
from cka.model.outcomes import Outcome, Proved, Refuted, Unknown
from cka.semantics.arithmetic import TooBig
from cka.semantics.inputs import of_lengths
from cka.semantics.lengths import NO_BOUND
from cka.terms import Term

_Notify = Callable[[Outcome], None]
_FEW_LENGTHS = 2  # are not worth halving


def settle_machine(
    claim: MachineClaim, theory: Theory, options: Options, notify: _Notify, expand: Callable[[Term], Term]
) -> Outcome:
    """`notify` is given each outcome that is to stand if the worker is stopped before it finds a better one."""
    checking = _Checking(theory, options, notify, expand)
    finite = whole(claim)
    return checking.in_pieces(claim) if finite is None else checking.with_short_witness(finite, notify)


class _Checking:
    def __init__(
        self, theory: Theory, options: Options, notify: _Notify, expand: Callable[[Term], Term]
    ) -> None:
        self._theory = theory
        self._options = options
        self._notify = notify
        self._expand = expand
        self._winners: list[EngineAttempt] = []

    def _settle(self, claim: FiniteClaim, notify: _Notify) -> Outcome:
        try:
            return settle_finite(claim, self._theory, self._options, notify, self._expand, self._winners)
        except TooBig as why:
            return Unknown("memory", f"an expression has a value that is too large: {why}")

    def in_pieces(self, claim: MachineClaim) -> Outcome:
        """What is proved of a piece is never passed on, since it says nothing of the rest."""
        proved: list[Proved] = []
        so_far = ""

        def for_the_whole(outcome: Outcome) -> Outcome:
            if isinstance(outcome, Refuted):
                return outcome._replace(complete=False if outcome.complete is False else None)
            if isinstance(outcome, Unknown):
                return outcome._replace(message=f"{so_far}{outcome.message}")
            return Unknown("incomplete", f"{so_far}the next were being checked")

        try:
            for piece in pieces(claim):
                outcome = self.with_short_witness(piece, lambda each: self._notify(for_the_whole(each)))
                if not isinstance(outcome, Proved):
                    return for_the_whole(outcome)
                proved.append(outcome)
                so_far = f"it holds on all inputs up to length {piece.inputs.longest:,}; beyond that: "
        except NoBound as missing:
            return Unknown("incomplete", f"{so_far}for n = {missing.length}, {NO_BOUND}")
        return joined(proved)

    def with_short_witness(self, claim: FiniteClaim, notify: _Notify) -> Outcome:
        """Halves the lengths below that of the witness. If some cannot be settled, the best so far stands."""
        best, shortest = self._settle(claim, notify), claim.inputs.lengths.start
        doubtful = False
        while isinstance(best, Refuted) and shortest < (length := len(input_of(best.witness))):
            notify(_maybe_longer(best))
            middle = (shortest + length) // 2 if length - shortest > _FEW_LENGTHS else length - 1
            shorter = claim._replace(inputs=of_lengths(claim.inputs, shortest, middle))
            outcome = self._settle(shorter, lambda _: None)
            if isinstance(outcome, Refuted):
                best = outcome._replace(complete=best.complete)
            else:
                shortest, doubtful = middle + 1, doubtful or not isinstance(outcome, Proved)
        return _maybe_longer(best) if doubtful and isinstance(best, Refuted) else best


def _maybe_longer(refuted: Refuted) -> Refuted:
    return refuted._replace(
        message=f"{refuted.message}\nsome shorter inputs were not settled, and may refute it too"
    )


def may_lack_warnings(claim: MachineClaim, provisional: Outcome) -> bool:
    """`refines` draws a warning if some run has not halted, which is not known until `complete` is."""
    return (
        isinstance(claim.query, Refines) and isinstance(provisional, Proved) and provisional.complete is None
    )


def machine_script(claim: MachineClaim, theory: Theory, expand: Callable[[Term], Term]) -> str:
    """SMT-LIB that is `unsat` exactly if the claim holds. The claim must be finite, and have a bound."""
    finite = whole(claim)
    if finite is None or finite.within is None:
        raise ValueError("only a finite claim with a bound has an unrolling")
    return SymbolicEngine(goal_of(finite, theory, expand)).script(finite.within)
