"""Warnings on a query that holds only because something never happens.

`allowed` has the actions that the term of `follows` names, and is None for `never blocks`. That a forbidden action
never happens is the point of a claim, so it gets no warning.
"""

from collections.abc import Collection, Iterator, Sequence

from cka.core.products import Part, mentioned, product_in, product_of
from cka.core.step_graphs import StepGraph
from cka.core.terms import Op, Term, postorder, show
from cka.programs.explore.product.components import Component
from cka.programs.explore.product.network import Network
from cka.programs.model.letters import performed
from cka.search.reachability import reachable

_MOST_NAMED = 5
_LONGEST_NAME = 60
_FORKS = Op.PAR | Op.PPOWER | Op.PRODUCT


def product_warnings(row: Term, network: Network, allowed: frozenset[Term] | None) -> Iterator[str]:
    """`row` is the product as written. A search of its network has met every action that some run has."""
    product, possible = network.product, network.possible_actions()
    forbidden = frozenset() if allowed is None else product.shown - allowed
    idle = [each.name for each in product.threads if _is_idle(each, possible, forbidden)]
    if not idle:
        excused = possible | network.possible_hidden_actions() | forbidden
        idle = [name for name, actions in _inner_threads(row) if actions and excused.isdisjoint(actions)]
    if idle:
        yield f"in `{product.name}`, {never_moving(idle)}; check that the resources allow a first action"
    owned = frozenset().union(*(each.actions for each in product.threads))
    yield from _never_happening(product.name, owned.intersection(allowed or ()) - possible)


def graph_warnings(name: str, graph: StepGraph, allowed: frozenset[Term] | None) -> Iterator[str]:
    reached = reachable([graph.start], lambda state: (target for _, target in graph.edges[state]))
    possible = {action for state in reached for step, _ in graph.edges[state] for action in step}
    owned = {action for row in graph.edges for step, _ in row for action in step}
    if not possible:
        yield f"`{name}` never moves; check its start state and its edges"
    else:
        yield from _never_happening(name, owned.intersection(allowed or ()) - possible)


def _is_idle(thread: Part, possible: set[Term], forbidden: frozenset[Term]) -> bool:
    """If a first action of the thread happens at all, then the thread has moved by then, or can be the one to do it."""
    if not thread.actions and thread.term.nullable:  # such as an empty family
        return False
    component = Component(thread.term, thread.actions)
    states = reachable([0], lambda state: (target for _, target in component.silent(state)))
    if any(performed(letter) for state in states for letter, _ in component.silent(state)):
        return False
    first = {action for state in states for action in component.offers(state)}
    return possible.isdisjoint(first) and not (first and first <= forbidden)


def _inner_threads(row: Term) -> Iterator[tuple[str, frozenset[Term]]]:
    """The innermost threads, in forks and inner products, with their actions. A substitution may rename those."""

    def inside(term: Term) -> Sequence[Term]:
        if term.op == Op.PRODUCT:
            return [thread.term for thread in product_of(term).threads]
        is_opaque = term.op == Op.SUBST or (term.op == Op.SYSTEM and not product_in(term))
        return term.args if term.ops & _FORKS and not is_opaque else ()

    for term in postorder([row], inside):
        if term.op == Op.PRODUCT and term is not row:
            threads = [(each.name, each.term) for each in product_of(term).threads]
        else:
            threads = [
                (show(each, _LONGEST_NAME), each) for each in term.args if term.op & (Op.PAR | Op.PPOWER)
            ]
        yield from ((name, mentioned(thread)) for name, thread in threads if not thread.ops & _FORKS)


def _never_happening(name: str, actions: Collection[Term]) -> Iterator[str]:
    if actions:
        names = listed(sorted(each.label for each in actions))
        yield f"no run of `{name}` has {names}, which the claim allows; check what should lead there"


def never_moving(threads: Sequence[str]) -> str:
    names = listed(threads)
    return f"the threads {names} never move" if threads[1:] else f"the thread {names} never moves"


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if names[_MOST_NAMED:] else ""
    return ", ".join(f"`{name}`" for name in names[:_MOST_NAMED]) + more
