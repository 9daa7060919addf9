"""The way in for a claim about a machine.

The engines settle it as finite subclaims, and make a witness as short as can be. On endless or very many inputs,
the proofs for every input take turns with them.
"""

from collections.abc import Callable
from functools import partial

from cka.core.claims import Options
from cka.core.errors import InternalError
from cka.core.expressions.evaluation import TooBig
from cka.core.fuel import Metered
from cka.core.outcomes import BadInput, Notify, Outcome, Proved, Refuted, Unknown
from cka.core.terms import Term
from cka.kernel.axioms import Theory
from cka.machines.engines import attempts
from cka.machines.engines.goals import goal_of
from cka.machines.model.machines import AgreesWith, EveryLength, FiniteClaim, MachineClaim, Refines
from cka.machines.model.witnesses import input_of
from cka.machines.prove.combining import Search, first_verdict, of_a_subclaim, shortest_first
from cka.machines.prove.finite import settle_finite
from cka.machines.prove.subclaims import around, subclaims, whole
from cka.machines.prove.undefined_conditions import check_conditions, check_conditions_first, language_of
from cka.machines.semantics.inputs import NoValue, of_lengths
from cka.machines.simulate.traces import shortened
from cka.search.portfolio import Spend

_Expand = Callable[[Term], Term]
_FEW_LENGTHS = 2  # are not worth halving


def settle_machine(
    claim: MachineClaim, theory: Theory, options: Options, notify: Notify, expand: Callable[[Term], Term]
) -> Outcome:
    """`notify` is given each outcome that is to stand if the worker is stopped before it finds a better one."""
    try:
        check_conditions_first(claim.inputs, language_of(claim.query))
        outcome = _settle(claim, options, partial(_Checking, theory, options, notify, expand))
    except NoValue as error:
        return BadInput(str(error))
    except TooBig as why:
        outcome = Unknown("memory", f"an expression has a value that is too large: {why}")
    if not isinstance(outcome, Unknown):
        return outcome
    engine = "" if options.engine == "auto" else ", or --engine auto"
    return outcome._replace(
        message=f"{outcome.message}\ntry fewer inputs or a small constant `within`{engine}"
    )


def _settle(claim: MachineClaim, options: Options, checking: Callable[[Spend], "_Checking"]) -> Outcome:
    searches: list[Search] = [lambda spend: checking(spend).by_engines(claim)]
    if isinstance(claim.inputs, EveryLength) or (options.engine == "auto" and _is_worth_a_proof(claim)):
        searches.insert(0, lambda spend: checking(spend).by_a_proof(claim))
    return first_verdict(searches, attempts.TURN)


def _is_worth_a_proof(claim: MachineClaim) -> bool:
    """A proof about more inputs cannot tell whether a finite claim is vacuous, so those that may are left out."""
    inputs = claim.inputs
    if isinstance(inputs, EveryLength) or not attempts.is_huge(inputs):
        return False
    if isinstance(claim.within, tuple):
        return True  # one product of automata may spare a subclaim for each length
    return claim.within is None and inputs.where is None and not isinstance(claim.query, Refines | AgreesWith)


class _Checking:
    def __init__(
        self, theory: Theory, options: Options, notify: Notify, expand: _Expand, spend: Spend
    ) -> None:
        self._theory = theory
        self._options = options
        self._notify = notify
        self._expand = expand
        self._spend = spend
        self._winners: list[attempts.Attempt] = []

    def by_engines(self, claim: MachineClaim) -> Outcome:
        finite = whole(claim)
        return self._in_subclaims(claim) if finite is None else self._with_short_witness(finite, self._notify)

    def by_a_proof(self, claim: MachineClaim) -> Outcome | None:
        from cka.machines.every_input.proofs import for_every_input
        from cka.machines.every_input.transducers import FalseOn

        is_endless = isinstance(claim.inputs, EveryLength)
        price = attempts.PRICE_ON_EVERY_LENGTH if is_endless else attempts.PRICE_ON_A_FINITE_SET
        fuel = Metered(lambda units: self._spend(int(units * price)))
        found = for_every_input(claim, self._theory, self._expand, fuel)
        if not isinstance(found, FalseOn):
            return found
        if whole(claim) is not None:
            return None
        subclaim = around(claim, found.text)
        check_conditions(subclaim.inputs, language_of(claim.query), self._spend)
        outcome = of_a_subclaim(self._settle(subclaim, lambda _: None))
        if isinstance(outcome, Proved):
            raise InternalError(f'the claim holds on "{shortened(found.text)}", which was found to refute it')
        return outcome if isinstance(outcome, Refuted) else None

    def _settle(self, claim: FiniteClaim, notify: Notify) -> Outcome:
        try:
            return settle_finite(
                claim, self._theory, self._options, notify, self._expand, self._winners, self._spend
            )
        except TooBig as why:
            return Unknown("memory", f"an expression has a value that is too large: {why}")

    def _in_subclaims(self, claim: MachineClaim) -> Outcome:
        self._winners.append(attempts.LazyInterpreter())  # the first subclaims are small

        def settle(subclaim: FiniteClaim, notify: Notify) -> Outcome:
            if isinstance(claim.inputs, EveryLength):
                check_conditions(subclaim.inputs, language_of(claim.query), self._spend)
            return self._with_short_witness(subclaim, notify)

        return shortest_first(
            ((each.inputs, partial(settle, each)) for each in subclaims(claim)), self._notify
        )

    def _with_short_witness(self, claim: FiniteClaim, notify: Notify) -> Outcome:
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
        message=f"{refuted.message}\nsome shorter inputs were not decided, and may refute it too"
    )


def may_lack_warnings(claim: MachineClaim, provisional: Outcome) -> bool:
    """`refines` draws a warning if some run has not halted, which is not known until `complete` is."""
    return (
        isinstance(claim.query, Refines) and isinstance(provisional, Proved) and provisional.complete is None
    )


def machine_script(claim: MachineClaim, theory: Theory, expand: Callable[[Term], Term]) -> str:
    """SMT-LIB that is `unsat` exactly if the claim holds. The claim must be finite, and have a bound."""
    from cka.machines.engines.smt import SymbolicEngine

    finite = whole(claim)
    if finite is None or finite.within is None:
        raise ValueError("only a finite claim with a bound has an unrolling")
    return SymbolicEngine(goal_of(finite, theory, expand)).script(finite.within)
