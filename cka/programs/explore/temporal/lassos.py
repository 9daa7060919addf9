"""Short endless runs through an accepting part of a product. To find a shortest one is NP-hard."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence, Set
from functools import partial, reduce
from itertools import accumulate, islice
from operator import or_
from typing import TypeVar

from cka.programs.explore.temporal.product import Label, Node, Product
from cka.programs.model.program import State
from cka.programs.model.runs import Counterexample, Run, Transition
from cka.search.components import components
from cka.search.paths import ShortestPaths
from cka.search.reachability import breadth_first

N = TypeVar("N", bound=Hashable)
Path = list[tuple[Label, N]]
_NEARBY_NODES = 10_000


def lasso(product: Product, part: Iterable[Node]) -> Counterexample:
    """`part` is strongly connected, and its edges meet every acceptance set.

    A depth-first search found it, so it may be long and far away. The nodes near the start are tried along with it.
    """
    nearby = breadth_first(product.starts(), lambda node: [target for _, target in product.edges(node)])
    region = dict.fromkeys([*islice(nearby, _NEARBY_NODES), *part]).keys()
    part_of = {node: each for each in _accepting_parts(product, region) for node in each}
    search = ShortestPaths(product.starts(), product.edges)
    entry = next(node for node in search if node in part_of)
    edges = partial(_edges_within, product, part_of[entry])

    def path_to_edge(source: Node, wanted: int) -> Path[Node]:
        paths = ShortestPaths([source], edges)
        return paths.path_to(next(node for node in paths if _useful(edges(node), wanted, entry)))

    loop = accepting_loop(entry, product.all_sets, edges, path_to_edge)
    return endless_run(product.state, search.start_of(entry), search.path_to(entry), loop)


def endless_run(state: Callable[[N], State], start: N, stem: Path[N], loop: Path[N]) -> Counterexample:
    run = run_of(state, start, stem + loop)
    if loop[0][0].move is None:
        return Counterexample("formula", run, loop=len(run.transitions), is_shortest=False)
    return _folded(run, len(stem))


def run_of(state: Callable[[N], State], start: N, path: Path[N]) -> Run:
    """The program's part of a path, without the repeats of a last state."""
    transitions = (Transition((move,), state(node)) for (move, _), node in path if move is not None)
    return Run(state(start), tuple(transitions))


def _edges_within(product: Product, nodes: Set[Node], source: Node) -> Path[Node]:
    return [(label, target) for label, target in product.edges(source) if target in nodes]


def _sets_met(edges: Path[N]) -> int:
    return reduce(or_, (label.acceptance for label, _ in edges), 0)


def _accepting_parts(product: Product, region: Set[Node]) -> Iterator[set[Node]]:
    found = components(region, lambda node: [target for _, target in _edges_within(product, region, node)])
    for part in map(set, found):
        edges = [edge for node in part for edge in _edges_within(product, part, node)]
        if edges and _sets_met(edges) == product.all_sets:
            yield part


def accepting_loop(
    entry: N, all_sets: int, edges: Callable[[N], Path[N]], path_to_edge: Callable[[N, int], Path[N]]
) -> Path[N]:
    """Goes to the nearest edge of a set that has not been met, until all have, and then back to the entry.

    Both functions keep to one accepting part. `path_to_edge` gives a shortest path to a node with an edge of a wanted
    set, or if none is wanted, with an edge to the entry.
    """
    loop: Path[N] = []
    here, missing = entry, all_sets
    while missing or here != entry or not loop:
        loop += path_to_edge(here, missing)
        useful = _useful(edges(loop[-1][1] if loop else entry), missing, entry)
        loop.append(
            max(useful, key=lambda edge: ((edge[0].acceptance & missing).bit_count(), edge[1] == entry))
        )
        here, missing = loop[-1][1], missing & ~_sets_met(loop)
    while shorter := _without_a_detour(loop, all_sets):
        loop = shorter
    return loop


def _useful(edges: Path[N], wanted: int, entry: N) -> Path[N]:
    return [
        (label, target)
        for label, target in edges
        if (label.acceptance & wanted if wanted else target == entry)
    ]


def _without_a_detour(loop: Path[N], all_sets: int) -> Path[N] | None:
    """The loop without some cycle in it that no acceptance set needs, if there is one."""
    sets = [label.acceptance for label, _ in loop]
    before = list(accumulate(sets, or_, initial=0))
    after = list(accumulate(reversed(sets), or_, initial=0))[::-1]
    visits = {loop[-1][1]: [0]}
    for end, (_, node) in enumerate(loop, 1):
        for begin in visits.setdefault(node, []):
            if end - begin < len(loop) and before[begin] | after[end] == all_sets:
                return loop[:begin] + loop[end:]
        visits[node].append(end)
    return None


def _folded(run: Run, stem_length: int) -> Counterexample:
    """The same endless run, with the shortest stem and loop. The automaton may have needed several turns of it."""
    transitions = run.transitions
    period = _period(transitions[stem_length:])
    states = [run.start, *(transition.target for transition in transitions)]
    while stem_length:
        last = stem_length - 1
        if (states[last], transitions[last]) != (states[last + period], transitions[last + period]):
            break
        stem_length = last
    folded = Run(run.start, transitions[: stem_length + period])
    return Counterexample("formula", folded, loop=stem_length, is_shortest=False)


def _period(loop: Sequence[Transition]) -> int:
    divisors = (length for length in range(1, len(loop) + 1) if len(loop) % length == 0)
    return next(length for length in divisors if loop[length:] == loop[:-length])
