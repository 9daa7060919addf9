"""Cuts a claim into finite ones, shortest inputs first. Every query is about each input alone, so nothing is lost."""

from collections.abc import Iterator, Sequence

from cka.core.expressions import Expression
from cka.core.outcomes import Proved, weakest
from cka.machines.model.machines import EveryLength, FiniteClaim, Inputs, MachineClaim
from cka.machines.model.vacuity import NO_INPUTS, NO_RUN_ACCEPTS
from cka.machines.semantics.inputs import of_lengths, only
from cka.machines.semantics.lengths import bound_at, by_length

_GROWTH = 1.25  # of inputs of every length, those up to so many times the shortest are taken together


class NoBound(Exception):
    """The expression of `within` gives no bound for the inputs of this length."""

    def __init__(self, length: int) -> None:
        self.length = length


def bound_for(within: int | Expression | None, length: int) -> int | None:
    """Raises `NoBound`."""
    if isinstance(within, tuple) and (within := bound_at(within, length)) is None:
        raise NoBound(length)
    return within


def whole(claim: MachineClaim) -> FiniteClaim | None:
    """The claim itself, if it needs no cutting."""
    machine, query, inputs, within = claim
    if isinstance(inputs, EveryLength) or isinstance(within, tuple):
        return None
    return FiniteClaim(machine, query, inputs, within)


def subclaims(claim: MachineClaim) -> Iterator[FiniteClaim]:
    """Lengths that have the same bound are taken together."""
    waiting: FiniteClaim | None = None
    for inputs in by_length(claim.inputs):
        within = claim.within
        if isinstance(within, tuple) and (within := bound_at(within, inputs.longest)) is None:
            yield from [waiting] if waiting else []
            raise NoBound(inputs.longest)
        if waiting and waiting.within == within and _may_join(waiting.inputs, inputs, claim):
            inputs = of_lengths(claim.inputs, waiting.inputs.lengths.start, inputs.longest)
        elif waiting:
            yield waiting
        waiting = FiniteClaim(claim.machine, claim.query, inputs, within)
    yield from [waiting] if waiting else []


def around(claim: MachineClaim, text: str) -> FiniteClaim:
    """The subclaim that has this input: just it, or all of its width if it is made of numbers."""
    inputs = next(each for each in by_length(claim.inputs) if each.longest >= len(text))
    if not inputs.numbers:
        inputs = inputs._replace(stretches=only(text).stretches, shortest=None)
    within = bound_at(claim.within, len(text)) if isinstance(claim.within, tuple) else claim.within
    return FiniteClaim(claim.machine, claim.query, inputs, within)


def _may_join(earlier: Inputs, later: Inputs, claim: MachineClaim) -> bool:
    if later.numbers:
        return False
    return not isinstance(claim.inputs, EveryLength) or later.longest <= _GROWTH * earlier.lengths.start


def joined(parts: Sequence[Proved]) -> Proved:
    """A pass is empty only if it is so in every part."""
    inhabited = [part for part in parts if NO_INPUTS not in part.warnings]
    if not inhabited:
        return Proved("decision", warnings=(NO_INPUTS,)) if not parts else parts[0]
    all_empty = all(any(each.text.startswith(NO_RUN_ACCEPTS) for each in part.warnings) for part in inhabited)
    warnings = [
        each
        for part in inhabited
        for each in part.warnings
        if all_empty or not each.text.startswith(NO_RUN_ACCEPTS)
    ]
    completes = {part.complete for part in inhabited}
    complete = False if False in completes else None if None in completes else True
    evidence = weakest(*(part.evidence for part in parts))
    return Proved(evidence, complete=complete, warnings=tuple(dict.fromkeys(warnings)))
