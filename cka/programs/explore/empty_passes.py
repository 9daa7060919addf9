"""Warnings on a query that holds only because something never happens.

`allowed` has the actions that the term of `follows` names, and is None for `never blocks`. That a forbidden action
never happens is the point of a claim, so it draws no warning.
"""

from collections.abc import Collection, Iterator, Sequence

from cka.core.products import Part, Product
from cka.core.step_graphs import StepGraph
from cka.core.terms import Term
from cka.programs.explore.components import Component
from cka.programs.explore.search import able_to_reach
from cka.programs.model.letters import performed

_MOST_NAMED = 5


def product_warnings(product: Product, possible: set[Term], allowed: frozenset[Term] | None) -> Iterator[str]:
    """The parts are spelt in letters, and `possible` has every action that some run has."""
    forbidden = frozenset() if allowed is None else product.shown - allowed
    if idle := [each.name for each in product.threads if _is_idle(each, possible, forbidden)]:
        who = (
            f"the threads {_listed(idle)} never move"
            if idle[1:]
            else f"the thread {_listed(idle)} never moves"
        )
        yield f"in `{product.name}`, {who}; check that the resources allow a first action"
    owned = frozenset().union(*(each.actions for each in product.threads))
    yield from _never_happening(product.name, owned.intersection(allowed or ()) - possible)


def graph_warnings(name: str, graph: StepGraph, allowed: frozenset[Term] | None) -> Iterator[str]:
    reached = able_to_reach([graph.start], lambda state: (target for _, target in graph.edges[state]))
    possible = {action for state in reached for step, _ in graph.edges[state] for action in step}
    owned = {action for row in graph.edges for step, _ in row for action in step}
    if not possible:
        yield f"`{name}` never moves; check its start state and its edges"
    else:
        yield from _never_happening(name, owned.intersection(allowed or ()) - possible)


def _is_idle(thread: Part, possible: set[Term], forbidden: frozenset[Term]) -> bool:
    """If a first action of the thread happens at all, then the thread has moved by then, or can be the one to do it."""
    component = Component(thread.term, thread.actions)
    states = able_to_reach([0], lambda state: (target for _, target in component.silent(state)))
    if any(performed(letter) for state in states for letter, _ in component.silent(state)):
        return False
    first = {action for state in states for action in component.offers(state)}
    return possible.isdisjoint(first) and not (first and first <= forbidden)


def _never_happening(name: str, actions: Collection[Term]) -> Iterator[str]:
    if actions:
        listed = _listed(sorted(each.label for each in actions))
        yield f"no run of `{name}` has {listed}, which the claim allows; check what should lead there"


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if names[_MOST_NAMED:] else ""
    return ", ".join(f"`{name}`" for name in names[:_MOST_NAMED]) + more
