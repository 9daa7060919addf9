"""Expansion as the searches use it, which may keep a system as an automaton."""

from collections.abc import Callable, Sequence
from functools import partial

from cka.core.errors import InternalError
from cka.core.expansion import Expansion
from cka.core.linear_forms import graph_of
from cka.core.products import Product, product_of
from cka.core.systems import System, is_tabled, system_of
from cka.core.terms import Op, Term
from cka.core.terms.leaves import leaf
from cka.kernel.terms.graphs import Graph

# Proposes a value for each variable. The judge has the kernel confirm that they are the least solution.
Solver = Callable[[System], Sequence[Term]]
# Gives an automaton for the language of a product. Nothing confirms that, so it is trusted.
Builder = Callable[[Product], Term]


def product_automaton(build: Builder | None, product: Term, expand: Expansion) -> Term:
    if build is None:
        raise InternalError("a term has threads under resources, where none was expected")
    return build(product_of(product, expand))


class Expander(Expansion):
    """With a solver, `Loop[Y]` becomes a term that the kernel takes. Without one, it becomes a leaf."""

    def __init__(self, build: Builder | None = None, solve: Solver | None = None) -> None:
        propose = (lambda system: solve(system_of(system))) if solve else None
        super().__init__(propose, partial(product_automaton, build))
        self._graphs: dict[Term, tuple[Graph, tuple[Term, ...]]] = {}

    def _value(self, system: Term, number: int) -> Term:
        if self._propose:
            return super()._value(system, number)
        if not is_tabled(system) and not system.args[number].ops & Op.VARIABLE:
            return system.args[number]
        if system not in self._graphs:
            self._graphs[system] = graph_of(system)
        graph, labels = self._graphs[system]
        return leaf(graph, number, labels)
