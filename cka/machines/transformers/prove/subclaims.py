"""The parts of a claim: its inputs of each length, and what its bound allows there."""

from collections.abc import Iterator

from cka.machines.model.machines import Inputs
from cka.machines.prove.subclaims import bound_for
from cka.machines.semantics.lengths import by_length
from cka.machines.transformers.model import Transformer, TransformerClaim
from cka.machines.transformers.semantics.layers import layers_of


def each_length(claim: TransformerClaim) -> Iterator[Inputs]:
    return (each for each in by_length(claim.inputs) if each.longest)


def transformers_halt(claim: TransformerClaim, length: int) -> bool:
    """Whether the bound allows every layer. One that stands for a language has no bound. Raises `NoBound`."""
    bound = bound_for(claim.within, length)
    bounded = claim.machines if claim.query.verb == "agrees with" else (claim.subject,)
    return bound is None or all(
        len(layers_of(each)) <= bound for each in bounded if isinstance(each, Transformer)
    )
