"""The way in for a claim about a transformer. On endless or very many inputs, automata take turns with the lengths."""

from collections.abc import Callable
from contextlib import closing

from cka.core.claims import Options
from cka.core.expressions.evaluation import TooBig
from cka.core.fuel import Metered
from cka.core.outcomes import BadInput, Notify, Outcome, Proved, Refuted, Unknown
from cka.machines.engines import attempts
from cka.machines.engines.input_gates import InputGates
from cka.machines.model.machines import EveryLength, Machine
from cka.machines.prove.undefined_conditions import check_conditions_first, language_of
from cka.machines.semantics.inputs import NoValue
from cka.machines.transformers.model import TransformerClaim
from cka.machines.transformers.prove.every_input import by_automata
from cka.machines.transformers.prove.lengths import ByLengths, confirmed, each_length
from cka.machines.transformers.prove.questions import questions
from cka.search.portfolio import Spend, answers
from cka_encodings.circuit import Circuit, Question
from cka_encodings.satisfy import script


def settle_transformer(claim: TransformerClaim, options: Options, notify: Notify) -> Outcome:
    """`notify` is given each outcome that is to stand if the worker is stopped before it finds a better one."""
    try:
        check_conditions_first(claim.inputs, language_of(claim.query), shortest=1)
        if any(isinstance(each, Machine) for each in claim.machines):
            from cka.machines.transformers.prove.with_machines import settle_with_machine

            return settle_with_machine(claim, options, notify)
        return _settle(claim, options, notify)
    except NoValue as error:
        return BadInput(str(error))
    except TooBig as why:
        return Unknown("memory", str(why))


def _settle(claim: TransformerClaim, options: Options, notify: Notify) -> Outcome:
    searches: list[Callable[[Spend], Outcome | None]] = [
        lambda spend: ByLengths(claim, options, notify, spend).settle()
    ]
    inputs = claim.inputs
    if isinstance(inputs, EveryLength) or (options.engine == "auto" and attempts.is_huge(inputs)):
        searches.insert(0, lambda spend: _by_automata(claim, spend))
    unknown: Outcome = Unknown("incomplete", "nothing was tried")
    with closing(answers(searches, attempts.HEAD_START, attempts.TURN)) as outcomes:
        for _, outcome in outcomes:
            if isinstance(outcome, Proved | Refuted):
                return outcome
            unknown = outcome or unknown
    return unknown


def _by_automata(claim: TransformerClaim, spend: Spend) -> Outcome | None:
    found = by_automata(claim, Metered(spend))
    return confirmed(claim, found) if isinstance(found, str) else found


def transformer_script(claim: TransformerClaim) -> str:
    """SMT-LIB that is `unsat` exactly if the claim holds. It must be finite, and name no ordinary machine."""
    if isinstance(claim.inputs, EveryLength) or any(isinstance(each, Machine) for each in claim.machines):
        raise ValueError("only a finite claim about transformers alone has a formula")
    circuit = Circuit()
    lengths = [
        questions(circuit, claim, inputs, InputGates(circuit, inputs)) for inputs in each_length(claim)
    ]
    return script(circuit, [Question(each.fails) for each in lengths])
