"""Fuel for tests. `with Fuel(n)` leaves its block quietly, so an assertion inside it may never be reached."""

from contextlib import contextmanager

from hypothesis import reject

from cka.core.fuel import Fuel


@contextmanager
def fuel_or_discard(amount):
    """An example that runs out does not count as passed: Hypothesis draws another, and fails if it finds none."""
    with Fuel(amount) as fuel:
        yield fuel
        return
    reject()


def at_deepest_bound(search, bound, amount):
    """`search(bound, fuel)`, with the bound halved until the fuel is enough."""
    while bound:
        with Fuel(amount) as fuel:
            return search(bound, fuel)
        bound //= 2
    raise AssertionError("the fuel is not enough for one step")
