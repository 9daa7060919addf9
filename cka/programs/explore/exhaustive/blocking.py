"""`never blocks`: the nearest state from which no run is complete.

A state that leads to a fault does not count as blocked, since the fault is the better explanation. Once some
counterexample is certain, the search for a nearer one has a budget, and what lies beyond that is taken to be live.
"""

from collections import defaultdict
from collections.abc import Iterable
from math import inf

from cka.programs.explore.engines import Coverage, Progress
from cka.programs.explore.exhaustive.walk import Node, Observer, Walk
from cka.programs.explore.interpreter import Interpreter
from cka.programs.model.program import State
from cka.programs.model.runs import Counterexample
from cka.search.reachability import reachable

SHORTENING = 100_000  # states


def blocked_run(
    interpreter: Interpreter, starts: Iterable[State], progress: Progress
) -> Counterexample | Coverage:
    walk = Walk(interpreter, starts, Observer(), progress)
    visited: dict[Node, None] = {}
    sources = defaultdict[Node, list[Node]](list)
    goals: list[Node] = []
    fault: tuple[Node, int] | None = None
    is_refuted, budget = False, SHORTENING
    for node, edges, faulty in walk:
        visited[node] = None
        for _, target in edges:
            sources[target].append(node)
        if faulty and not fault:
            fault = node, faulty[0]
        is_complete = interpreter.is_complete(node[0])
        if faulty or is_complete:
            goals.append(node)
        is_refuted = is_refuted or bool(faulty) or not (edges or is_complete)
        if is_refuted:
            progress.budget = inf  # another engine might not find what is already known
            if (budget := budget - 1) == 0:
                break
    unvisited = [node for node in sources if node not in visited]
    live = reachable([*goals, *unvisited], sources.__getitem__)
    blocked = next((node for node in visited if node not in live), None)
    if blocked and not (fault and walk.distance(fault[0]) < walk.distance(blocked)):
        return Counterexample("blocked", walk.run_to(blocked), is_shortest=budget > 0)
    if fault:
        return Counterexample("fault", walk.run_to(fault[0]), fault[1], is_shortest=budget > 0)
    return walk.coverage()
