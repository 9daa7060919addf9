"""Compares a transformer with an ordinary machine on one length, by putting its conversion in its place.

The conversion's steps are not the transformer's layers, so `within` never applies to it. A bound on the transformer
goes with the check that it halts without a fault, and in `agrees with` one on the ordinary machine is checked apart.
"""

from collections.abc import Iterator

from cka.core.claims import Options
from cka.core.errors import InputError
from cka.core.outcomes import Notify, Outcome, Proved, Refuted, Unknown, weakest
from cka.machines.model import machines as model
from cka.machines.model.machines import Inputs, Machine, MachineClaim
from cka.machines.prove.checking import settle_machine
from cka.machines.prove.subclaims import bound_for
from cka.machines.transformers.lowering.circuits import as_machine
from cka.machines.transformers.model import Transformer, TransformerClaim
from cka.machines.transformers.prove.engines import Engines
from cka.machines.transformers.prove.refutations import confirmed_against_machine
from cka.machines.transformers.prove.subclaims import transformers_halt

_QUERIES = {"agrees with": model.AgreesWith, "recognizes": model.Recognizes, "decides": model.Decides}


def settle_with_machine(claim: TransformerClaim, inputs: Inputs, options: Options, notify: Notify) -> Outcome:
    """On these of its inputs, which have one length."""

    def confirmed(outcome: Outcome) -> Outcome:
        return confirmed_against_machine(claim, inputs, outcome) if isinstance(outcome, Refuted) else outcome

    def settle(part: TransformerClaim | MachineClaim) -> Outcome:
        if isinstance(part, TransformerClaim):
            return Engines(part, options, lambda _: None).settle(inputs, notify)
        # These queries have no term, so the theory does not matter.
        outcome = settle_machine(
            part, "cka", options, lambda each: notify(confirmed(each)), lambda term: term
        )
        return confirmed(outcome)

    proved: list[Proved] = []
    try:
        for outcome in map(settle, _parts(claim, inputs)):
            if not isinstance(outcome, Proved):
                return outcome
            proved.append(outcome)
    except InputError as why:
        return Unknown("memory", str(why).removesuffix("; try a shorter length"))
    whole = proved[-1]._replace(evidence=weakest(*(each.evidence for each in proved)))
    if claim.within is None or _is_language(claim):
        return whole
    return whole._replace(complete=transformers_halt(claim, inputs.longest))


def _is_language(claim: TransformerClaim) -> bool:
    """Whether the transformer only stands for a language, and so has no bound."""
    return isinstance(claim.subject, Machine) and claim.query.verb != "agrees with"


def _parts(claim: TransformerClaim, inputs: Inputs) -> Iterator[TransformerClaim | MachineClaim]:
    """The claim holds exactly if all of these do. Each is to be settled only if those before it hold."""
    (transformer,) = claim.transformers
    (machine,) = (each for each in claim.machines if isinstance(each, Machine))
    verb, within = claim.query.verb, bound_for(claim.within, inputs.longest)
    must_halt_within = None if verb == "recognizes" or _is_language(claim) else within
    yield TransformerClaim(transformer, model.Halts(), inputs, must_halt_within)
    if verb == "agrees with" and within is not None:
        yield MachineClaim(machine, model.Halts(), inputs, within)
    converted = as_machine(transformer, inputs.longest)
    if not transformers_halt(claim, inputs.longest):
        converted = converted._replace(rules=())  # it accepts nothing within the bound
    one, other = (converted, machine) if isinstance(claim.subject, Transformer) else (machine, converted)
    yield MachineClaim(one, _QUERIES[verb](other), inputs, within if _is_language(claim) else None)
