"""A claim on the inputs of one length, as literals."""

from typing import NamedTuple, assert_never

from cka.machines.engines import symbolic_texts as texts
from cka.machines.engines.input_gates import InputGates
from cka.machines.model import machines as model
from cka.machines.model.machines import Inputs, Matching
from cka.machines.prove.subclaims import bound_for
from cka.machines.transformers.lowering.gates import lowered
from cka.machines.transformers.model import Compared, Transformer, TransformerClaim
from cka.machines.transformers.semantics.layers import layers_of
from cka_encodings.circuit import FALSE, TRUE, Gates


class Questions(NamedTuple):
    """Each is true only of inputs of the claim."""

    fails: int
    accepts: int


def transformers_of(claim: TransformerClaim) -> list[Transformer]:
    return [each for each in claim.machines if isinstance(each, Transformer)]


def all_halt(claim: TransformerClaim, length: int) -> bool:
    """Whether the bound allows every layer. A transformer that stands for a language has no bound."""
    bound = bound_for(claim.within, length)
    bounded = transformers_of(claim)[: 2 if claim.query.verb == "agrees with" else 1]
    return bound is None or all(len(layers_of(each)) <= bound for each in bounded)


def questions(gates: Gates, claim: TransformerClaim, inputs: Inputs, word: InputGates) -> Questions:
    if word.allowed == FALSE:
        return Questions(FALSE, FALSE)
    sides = [lowered(gates, each, word.text) for each in transformers_of(claim)]
    own, other = sides[0], sides[-1]
    running = FALSE if all_halt(claim, inputs.longest) else TRUE
    accepts = gates.all((-running, own.accepts))
    match query := claim.query:
        case model.Halts():
            wrong = running
        case model.NeverHalts():
            wrong = -running
        case model.Accepts() | model.AlwaysAccepts():
            wrong = -accepts
        case model.NeverAccepts():
            wrong = accepts
        case model.Rejects():
            wrong = gates.any((running, accepts))
        case model.Outputs(expected) | model.OutputsMatching(expected) | model.Computes(expected):
            wrong = gates.any((-accepts, word.unexpected(own.output, expected)))
        case Compared("agrees with"):
            other_output = gates.all((accepts, texts.differ(gates, own.output, other.output)))
            wrong = gates.any((running, gates.differ(accepts, other.accepts), other_output))
        case model.Recognizes() | model.Decides() | Compared():
            language = query.other if isinstance(query, Compared) else query.language
            inside = word.is_in(language) if isinstance(language, Matching) else other.accepts
            wrong = gates.any((gates.differ(accepts, inside), running if query.verb == "decides" else FALSE))
        case _:
            assert_never(query)
    fails = gates.any((wrong, *(each.faults for each in sides)))
    return Questions(gates.all((word.allowed, fails)), gates.all((word.allowed, accepts)))
