"""Short endless runs through an accepting part of a product. To find a shortest one is NP-hard."""

from collections.abc import Iterable, Iterator, Sequence, Set
from functools import reduce
from itertools import accumulate, islice
from operator import or_

from cka.programs.explore.temporal.product import Label, Node, Product
from cka.programs.model.runs import Counterexample, Run, Transition
from cka.search.components import components
from cka.search.paths import ShortestPaths
from cka.search.reachability import breadth_first

Path = list[tuple[Label, Node]]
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
    stem, loop = search.path_to(entry), _accepting_loop(product, part_of[entry], entry)
    run = run_of(product, search.start_of(entry), stem + loop)
    if loop[0][0].move is None:
        return Counterexample("formula", run, loop=len(run.transitions), is_shortest=False)
    return _folded(run, len(stem))


def run_of(product: Product, start: Node, path: Path) -> Run:
    """The program's part of a path, without the repeats of a last state."""
    transitions = (
        Transition((move,), product.states[number]) for (move, _), (number, _) in path if move is not None
    )
    return Run(product.states[start[0]], tuple(transitions))


def _edges_within(product: Product, nodes: Set[Node], source: Node) -> Path:
    return [(label, target) for label, target in product.edges(source) if target in nodes]


def _sets_met(edges: Path) -> int:
    return reduce(or_, (label.acceptance for label, _ in edges), 0)


def _accepting_parts(product: Product, region: Set[Node]) -> Iterator[set[Node]]:
    found = components(region, lambda node: [target for _, target in _edges_within(product, region, node)])
    for part in map(set, found):
        edges = [edge for node in part for edge in _edges_within(product, part, node)]
        if edges and _sets_met(edges) == product.all_sets:
            yield part


def _accepting_loop(product: Product, part: Set[Node], entry: Node) -> Path:
    """Goes to the nearest edge of a set that has not been met, until all have, and then back to the entry."""
    loop: Path = []
    here, missing = entry, product.all_sets
    while missing or here != entry or not loop:
        search = ShortestPaths([here], lambda node: _edges_within(product, part, node))
        for node in search:
            useful = [
                (label, target)
                for label, target in _edges_within(product, part, node)
                if (label.acceptance & missing if missing else target == entry)
            ]
            if useful:
                best = max(
                    useful, key=lambda edge: ((edge[0].acceptance & missing).bit_count(), edge[1] == entry)
                )
                loop += [*search.path_to(node), best]
                break
        here, missing = loop[-1][1], missing & ~_sets_met(loop)
    while shorter := _without_a_detour(loop, product.all_sets):
        loop = shorter
    return loop


def _without_a_detour(loop: Path, all_sets: int) -> Path | None:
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
