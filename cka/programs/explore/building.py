"""Builds the products that a task mentions, each once. The code for it is imported only if there is one."""

from collections.abc import Callable
from functools import cache

from cka.core.notation import Builder
from cka.core.outcomes import Unknown
from cka.core.products import Product
from cka.core.terms import Term


def builder(notify: Callable[[Unknown], None] = lambda _: None) -> Builder:
    """`notify` is told how far a long construction has got."""

    @cache
    def build(product: Product) -> Term:
        from cka.programs.explore.language import language_of

        return language_of(
            product, lambda count: notify(Unknown("incomplete", f"built {count:,} states of {product.name}"))
        )

    return build
