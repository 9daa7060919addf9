"""Counterexamples by size. This decides a claim whose left side has finitely many pomsets.

In `cka` it is enough to try the pomsets that the left side spells out: the right side is closed under
adding order, so if it has those, it has all that order them more.
"""

from itertools import count

from cka.kernel.axioms import Theory
from cka.model.fuel import Fuel
from cka.semantics.enumeration import Generators, event_range
from cka.semantics.membership import Language
from cka.terms import Term


def smallest_missing(left: Term, right: Term, theory: Theory, fuel: Fuel) -> Term | None:
    """A smallest pomset of `left` that `right` lacks. Runs until the fuel ends if `left` is infinite."""
    fewest, most = event_range(left)
    if fewest > most:
        return None
    generators, language = Generators(theory, fuel), Language(right, theory, fuel)
    for size in count(int(fewest)):
        if size > most:
            break
        fuel.burn()
        for pomset in generators.of(left, size):
            if not language.has(pomset):
                return pomset
    return None
