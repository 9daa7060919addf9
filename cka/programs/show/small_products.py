"""Builds a product for printing, outside a worker's limits."""

from cka.core.errors import InputError
from cka.core.products import Product
from cka.core.terms import Term
from cka.programs.explore.language import language_of

_MOST_STATES = 100_000


def small_product(product: Product) -> Term:
    def refuse_if_large(states: int) -> None:
        if states >= _MOST_STATES:
            fix = "`cka check` can still check claims about it"
            raise InputError(f"`{product.name}` has over {_MOST_STATES:,} states, too many to print; {fix}")

    return language_of(product, refuse_if_large)
