"""The way in for a claim about a transformer. It is settled one length at a time, shortest first.

On endless or very many inputs, a proof by automata takes turns with that.
"""

from functools import partial

from cka.core.claims import Options
from cka.core.errors import InputError
from cka.core.expressions.evaluation import TooBig
from cka.core.fuel import Metered
from cka.core.outcomes import BadInput, Notify, Outcome, Refuted, Unknown
from cka.machines.engines import attempts
from cka.machines.engines.input_gates import InputGates
from cka.machines.model.machines import EveryLength, Inputs
from cka.machines.prove.combining import Search, first_verdict, shortest_first
from cka.machines.prove.subclaims import NoBound
from cka.machines.prove.undefined_conditions import check_conditions, check_conditions_first, language_of
from cka.machines.semantics.inputs import NoValue
from cka.machines.semantics.lengths import NO_BOUND
from cka.machines.transformers.model import TransformerClaim
from cka.machines.transformers.prove.engines import Engines
from cka.machines.transformers.prove.every_input import by_automata
from cka.machines.transformers.prove.questions import questions
from cka.machines.transformers.prove.refutations import confirmed
from cka.machines.transformers.prove.subclaims import each_length, transformers_halt
from cka.search.portfolio import Spend
from cka_encodings.circuit import Circuit, Question, TooLarge
from cka_encodings.satisfy import script

_BOUND_THE_INPUTS = "bound the inputs, as in `on length <= 32`"


def settle_transformer(claim: TransformerClaim, options: Options, notify: Notify) -> Outcome:
    """`notify` is given each outcome that is to stand if the worker is stopped before it finds a better one."""
    try:
        check_conditions_first(claim.inputs, language_of(claim.query), shortest=1)
        return _Checking(claim, options, notify).settle()
    except NoValue as error:
        return BadInput(str(error))
    except TooBig as why:
        return Unknown("memory", str(why))


class _Checking:
    def __init__(self, claim: TransformerClaim, options: Options, notify: Notify) -> None:
        self._claim, self._options, self._notify = claim, options, notify
        self._is_building_automata = False

    def settle(self) -> Outcome:
        claim, inputs = self._claim, self._claim.inputs
        searches: list[Search] = [self._by_lengths]
        if isinstance(inputs, EveryLength) or (self._options.engine == "auto" and attempts.is_huge(inputs)):
            searches.insert(0, self._by_automata)
        outcome = first_verdict(searches, attempts.HEAD_START)
        if isinstance(outcome, Refuted) and isinstance(claim.within, int) and not claim.has_ordinary_machine:
            return outcome._replace(complete=transformers_halt(claim, 1))  # it is the same at every length
        return self._with_advice(outcome)

    def _by_automata(self, spend: Spend) -> Outcome | None:
        self._is_building_automata = True
        found = by_automata(self._claim, Metered(spend))
        self._is_building_automata = False
        return confirmed(self._claim, found) if isinstance(found, str) else found

    def _by_lengths(self, spend: Spend) -> Outcome:
        claim = self._claim
        engines = Engines(claim, self._options, spend)

        def settle(inputs: Inputs, notify: Notify) -> Outcome:
            notify(Unknown("incomplete", f"length {inputs.longest:,} was still being checked"))
            if isinstance(claim.inputs, EveryLength):
                check_conditions(inputs, language_of(claim.query), spend)
            if claim.has_ordinary_machine:
                from cka.machines.transformers.prove.with_machines import settle_with_machine

                return settle_with_machine(claim, inputs, self._options, notify)
            return engines.settle(inputs, notify)

        subclaims = ((inputs, partial(settle, inputs)) for inputs in each_length(claim))
        return shortest_first(subclaims, lambda outcome: self._notify(self._with_advice(outcome)))

    def _with_advice(self, outcome: Outcome) -> Outcome:
        """It replaces any advice about an ordinary machine, which is on a later line."""
        if not isinstance(outcome, Unknown):
            return outcome
        if not isinstance(self._claim.inputs, EveryLength):
            advice = "try shorter inputs" + ("" if self._options.engine == "auto" else ", or --engine auto")
        elif self._is_building_automata:
            advice = (
                f"the automata for every input were not finished; to do without them, {_BOUND_THE_INPUTS}"
            )
        else:
            advice = (
                f"checking finitely many lengths never proves the claim; {_BOUND_THE_INPUTS}, or "
                "compare a transformer that does not count with a pattern or another such transformer"
            )
        return outcome._replace(message=f"{outcome.message.splitlines()[0]}\n{advice}")


def transformer_script(claim: TransformerClaim) -> str:
    """SMT-LIB that is `unsat` exactly if the claim holds. It must be finite, and name no ordinary machine."""
    if isinstance(claim.inputs, EveryLength) or claim.has_ordinary_machine:
        raise ValueError("only a finite claim about transformers alone has a formula")
    circuit = Circuit()
    try:
        lengths = [questions(circuit, claim, each, InputGates(circuit, each)) for each in each_length(claim)]
    except TooBig as why:
        raise TooLarge(str(why)) from None
    except NoBound as missing:
        raise InputError(f"for n = {missing.length}, {NO_BOUND}") from None
    return script(circuit, [Question(each.fails) for each in lengths])
