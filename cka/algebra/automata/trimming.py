"""What a leaf's paths to its final states use, and short ones among them."""

from collections.abc import Iterator, Sequence

from cka.core.terms import ONE, ZERO, Term
from cka.core.terms.leaves import leaf, place_of
from cka.kernel.terms.graphs import Graph, Row, reached

_Tree = dict[int, tuple[int, int] | None]  # for each state, the label and the state one step nearer to a root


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
    from_start = _tree(graph.rows, [place.state])
    to_final = _tree(graph.reversed_rows, sorted(graph.finals))
    seen = set()
    for state in from_start:
        for label, target in graph.rows[state]:
            if label not in seen:
                seen.add(label)
                yield _to_root(from_start, state)[::-1], label, _to_root(to_final, target)


def _tree(rows: Sequence[Row], roots: list[int]) -> _Tree:
    tree: _Tree = dict.fromkeys(roots)
    pending = list(roots)
    for state in pending:
        for label, target in rows[state]:
            if target not in tree:
                tree[target] = label, state
                pending.append(target)
    return tree


def _to_root(tree: _Tree, state: int) -> list[int]:
    labels = []
    while (step := tree[state]) is not None:
        label, state = step
        labels.append(label)
    return labels
