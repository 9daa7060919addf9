"""A claim on the inputs of one length, as literals."""

from typing import NamedTuple, assert_never

from cka.machines.engines import symbolic_texts as texts
from cka.machines.engines.input_gates import InputGates
from cka.machines.model import machines as model
from cka.machines.model.machines import Inputs, Matching
from cka.machines.transformers.lowering.gates import lowered
from cka.machines.transformers.model import Compared, TransformerClaim
from cka.machines.transformers.prove.subclaims import transformers_halt
from cka_encodings.circuit import FALSE, TRUE, Gates


class Questions(NamedTuple):
    """Each is true only of inputs of the claim."""

    fails: int
    accepts: int


def questions(gates: Gates, claim: TransformerClaim, inputs: Inputs, word: InputGates) -> Questions:
    if word.allowed == FALSE:
        return Questions(FALSE, FALSE)
    sides = [lowered(gates, each, word.text) for each in claim.transformers]
    own, other = sides[0], sides[-1]
    running = FALSE if transformers_halt(claim, inputs.longest) else TRUE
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
