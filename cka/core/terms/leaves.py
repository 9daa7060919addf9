"""Automata as terms. A *leaf* is the sum, over the paths from its state to a final one, of their labels in sequence.

A label may be any term. One that is nullable can be passed in silence, which is how hidden actions are read.
"""

from collections.abc import Iterable, Sequence
from typing import cast

from cka.kernel.terms.graphs import Graph, Place, Usable, reached
from cka.kernel.terms.nodes import ONE, ZERO, Term, node
from cka.kernel.terms.operators import Op


def leaf(graph: Graph, state: int, labels: tuple[Term, ...]) -> Term:
    if not graph.rows[state]:
        return ONE if state in graph.finals else ZERO
    return node(Op.AUTOMATON, labels, Place.of(graph, state))


def place_of(term: Term) -> Place:
    return cast("Place", term.label)


def silent(labels: Sequence[Term]) -> Usable:
    return tuple([label.nullable for label in labels])


def first_targets(graph: Graph, states: Iterable[int], labels: Sequence[Term]) -> dict[int, list[int]]:
    """The edges that can give the first event from any of these states, as the targets of each label's number."""
    found: dict[int, list[int]] = {}
    for state in reached(graph.rows, states, silent(labels)):
        for label, target in graph.rows[state]:
            if labels[label] is not ONE:
                found.setdefault(label, []).append(target)
    return found


def first_edges(term: Term) -> list[tuple[Term, list[Term]]]:
    """A non-empty pomset of a leaf is a non-empty one of such a label, and then one of a term beside that label."""
    place, labels = place_of(term), term.args
    return [
        (labels[label], [leaf(place.graph, target, labels) for target in dict.fromkeys(targets)])
        for label, targets in first_targets(place.graph, [place.state], labels).items()
    ]


def lone_labels(term: Term) -> list[int]:
    """The numbers of the labels on a path to a final state whose other labels are all nullable."""
    place = place_of(term)
    ending = place.graph.ending(silent(term.args))
    edges = first_targets(place.graph, [place.state], term.args)
    return [label for label, targets in edges.items() if not ending.isdisjoint(targets)]
