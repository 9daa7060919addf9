"""Searches that are cut down to a bound on the threads, which is raised from 1.

Each search makes the left side larger or the right side smaller, so it proves the claim if it finds nothing. What it
does find is a guess. If the membership test does not confirm it, the bound is raised. In `cka` the left side is
read exactly, so only the right side is tested.
"""

from collections.abc import Iterator
from typing import assert_never

from cka.algebra.decide.exchange import closure as exchange
from cka.algebra.decide.pomsets import factors as pomset
from cka.algebra.decide.replication import counters, lockstep
from cka.algebra.decide.replication.shrinking import Shrinker
from cka.algebra.semantics.membership import Language
from cka.algebra.semantics.theories import has_exchange
from cka.core.fuel import Fuel
from cka.core.terms import Op, Term
from cka.kernel.axioms import Theory

_FIRST_TEST = 300  # fuel, enough for a pomset of a few events


def missing(left: Term, right: Term, theory: Theory, fuel: Fuel) -> Term | None:
    """A pomset of `left` that `right` lacks, or None. It may run until the fuel ends."""
    bound = 1
    while True:
        for found in guesses(left, right, theory, bound, fuel):
            if found is None:
                return None
            # A test may be far harder than the next search, so it gets about as much as all that went before it.
            with fuel.share(_FIRST_TEST + fuel.burnt) as share:
                if not _has(right, found, theory, share) and (
                    theory == "cka" or _has(left, found, theory, share)
                ):
                    return found
        bound += max(1, bound // 2)  # so that a claim about a hundred threads is reached


def _has(term: Term, found: Term, theory: Theory, fuel: Fuel) -> bool:
    if has_exchange(theory):  # most guesses are in the term, and this test stops at one way to perform them
        return exchange.has_pomset(term, found, fuel)
    return Language(term, theory, fuel).has(found)


def guesses(left: Term, right: Term, theory: Theory, bound: int, fuel: Fuel) -> Iterator[Term | None]:
    """What each search with this bound finds. None proves the claim."""
    fuel.burn(bound)
    match theory:
        case "pomset":
            yield pomset.missing(left, right, fuel)
        case "cka":
            yield exchange.missing(left, right, fuel, shrink=Shrinker(bound, fuel).shrunk)
        case "interleaving":  # counting in groups of two keeps the parity of a pile of threads, and so on
            for group in range(1, bound + 1) if left.ops & Op.PSTAR else [1]:
                yield counters.guess(left, right, bound, group, fuel)
        case "lockstep":
            yield lockstep.guess(left, right, bound, fuel)
        case _:
            assert_never(theory)
