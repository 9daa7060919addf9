"""What a leaf's paths to its final states use, and short ones among them."""

from collections.abc import Iterator

from cka.core.terms import ONE, ZERO, Term
from cka.core.terms.leaves import leaf, place_of
from cka.kernel.terms.graphs import Graph, reached
from cka.search.paths import ShortestPaths


def trimmed_leaf(term: Term, labels: list[Term]) -> Term:
    """The leaf with these simplified labels, and only the edges that lie on a path to a final state."""
    place = place_of(term)
    graph, usable = place.graph, tuple(label is not ZERO for label in labels)
    ending = graph.ending(usable)
    if place.state not in ending:
        return ZERO
    kept = [state for state in reached(graph.rows, [place.state], usable) if state in ending]
    if len(kept) == len(graph.rows) and all(usable) and len(set(labels)) == len(labels):
        return ONE if labels == [ONE] else leaf(graph, place.state, tuple(labels))
    states = {state: number for number, state in enumerate(kept)}
    numbers: dict[Term, int] = {}
    rows = [
        [
            (numbers.setdefault(labels[label], len(numbers)), states[target])
            for label, target in graph.rows[state]
            if target in states and usable[label]
        ]
        for state in kept
    ]
    if numbers.keys() <= {ONE}:
        return ONE
    return leaf(Graph(rows, (states[state] for state in graph.finals if state in states)), 0, tuple(numbers))


def short_paths(term: Term) -> Iterator[tuple[list[int], int, list[int]]]:
    """For each label of a trimmed leaf, a short path through it: the labels before it, itself, and those after."""
    place = place_of(term)
    graph = place.graph
    from_start = ShortestPaths([place.state], graph.rows.__getitem__)
    to_final = ShortestPaths(sorted(graph.finals), graph.reversed_rows.__getitem__)
    ending, seen = set(to_final), set()
    for state in from_start:
        for label, target in graph.rows[state]:
            if label not in seen and target in ending:
                seen.add(label)
                yield from_start.word_to(state), label, to_final.word_to(target)[::-1]
