"""A set of inputs length by length, and the bound that a claim gives each length."""

from collections.abc import Iterator
from itertools import count

from cka.core.expressions import Expression
from cka.core.expressions.evaluation import TooBig, value_of
from cka.machines.model.machines import EveryLength, Inputs
from cka.machines.model.patterns import Pattern
from cka.machines.semantics.inputs import laid_out, of_lengths
from cka.machines.semantics.patterns import matcher_of

LONGEST_BOUND = 10**18
NO_BOUND = f"the bound is not an integer from 0 to {LONGEST_BOUND:,}"
_MOST_STATES = 2000  # at one length


def may_match(pattern: Pattern | None, alphabet: str) -> Iterator[bool]:
    """For the lengths 0, 1, 2, ...: False if no word matches. It ends if no longer word does."""
    if pattern is not None:
        matcher, states = matcher_of(pattern), frozenset([0])
        fruitless: set[frozenset[int]] = set()  # the sets of states since the last length with a word
        while len(states) <= _MOST_STATES:
            if states in fruitless:
                return
            yield (matched := any(map(matcher.accepts, states)))
            if matched:
                fruitless.clear()
            else:
                fruitless.add(states)
            after = {matcher.after(state, char) for state in states for char in alphabet}
            states = frozenset(state for state in after if not matcher.is_dead(state))
    elif not alphabet:
        yield True
        return
    while True:
        yield True


def by_length(inputs: Inputs | EveryLength) -> Iterator[Inputs]:
    """The inputs of each length, shortest first. A length that plainly has none is left out."""
    if isinstance(inputs, EveryLength) and inputs.like.numbers:
        yield from (laid_out(inputs.like, width) for width in count(1))
    elif isinstance(inputs, EveryLength):
        possible = may_match(inputs.like.pattern, inputs.alphabet)
        yield from (of_lengths(inputs, length, length) for length, maybe in enumerate(possible) if maybe)
    elif len(inputs.lengths) == 1:
        yield inputs
    else:
        alphabet = "".join(sorted({char for stretch in inputs.stretches for char in stretch.symbols}))
        for length, maybe in zip(
            range(inputs.longest + 1), may_match(inputs.pattern, alphabet), strict=False
        ):
            if maybe and length in inputs.lengths:
                yield of_lengths(inputs, length, length)


def bound_at(within: Expression, length: int) -> int | None:
    """None if its value is no bound."""
    try:
        value = value_of(within, {"n": length})
    except TooBig:
        return None
    return value if isinstance(value, int) and 0 <= value <= LONGEST_BOUND else None
