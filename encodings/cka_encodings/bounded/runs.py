"""Bounded search: for any run to a goal in steps, and for a shortest one in single moves."""

from collections.abc import Mapping

from cka_encodings.bounded.encoding import Encoding, Ending
from cka_encodings.bounded.queries import Path, Proof, Queries, Task
from cka_encodings.bounded.unrolling import Moves, Steps, Unrolling


class StepSearch:
    """One unrolling, which serves one goal after another."""

    def __init__(self, encoding: Encoding) -> None:
        self.cleared = -1  # no run of at most this many steps, or moves, reaches the present goal
        self._steps, self._queries = Steps(encoding), Queries(encoding)
        self._queries.solver.add(self._steps.begin(encoding.start))
        self._is_complete = False

    def search(self, goal: Mapping[Ending, str]) -> Task[Path | Proof]:
        self.cleared = -1
        return self._deepen(goal)

    def _deepen(self, goal: Mapping[Ending, str]) -> Task[Path | Proof]:
        steps, queries = self._steps, self._queries
        while True:
            endings = queries.flags(goal, steps.states[-1])
            if (yield from queries.is_possible(*endings.values())):
                return _path(queries, steps, endings)
            self.cleared = steps.depth
            if not self._is_complete:
                queries.solver.add(steps.extend())
                self._is_complete = not (yield from queries.is_possible(steps.last_step_fires()))
            if self._is_complete:
                return Proof("unrolling every run to its end")


def first_empty_step(encoding: Encoding, most: int) -> Task[int | None]:
    """If there is one, no run is endless. None if it is not among the first `most` steps."""
    steps, queries = Steps(encoding), Queries(encoding)
    queries.solver.add(steps.begin(encoding.start))
    while steps.depth < most:
        queries.solver.add(steps.extend())
        if not (yield from queries.is_possible(steps.last_step_fires())):
            return steps.depth
    return None


def faulty_start(encoding: Encoding) -> Task[Path | Proof]:
    moves, queries = Moves(encoding), Queries(encoding)
    queries.solver.add(moves.begin("true"))
    endings = queries.flags({"fault": encoding.faulty_start}, moves.states[0])
    if (yield from queries.is_possible(*endings.values())):
        return _path(queries, moves, endings)
    return Proof("in one query")


def shortest_problem(encoding: Encoding, known: Path) -> Task[Path]:
    """A path to one of `Encoding.problems` with the fewest moves, where a move that faults counts as one."""
    moves, queries = Moves(encoding), Queries(encoding)
    queries.solver.add(moves.begin(encoding.start))
    while True:
        endings = queries.flags(encoding.problems(), moves.states[-1])
        for is_move in (False, True):
            if (moves.depth, is_move) == (len(known.rules), isinstance(known.ending, int)):
                return known
            wanted = {ending: flag for ending, flag in endings.items() if isinstance(ending, int) == is_move}
            if (yield from queries.is_possible(*wanted.values())):
                return _path(queries, moves, wanted)
        queries.solver.add(moves.extend())


def _path(queries: Queries, unrolling: Unrolling, endings: Mapping[Ending, str]) -> Path:
    """Reads the solver's model, one move at a time."""
    solver = queries.solver
    states, rules = [queries.values(unrolling.states[0])], []
    for step, firings in enumerate(unrolling.firings):
        for firing in unrolling.fired(step, [solver.truth(each.flag) for each in firings]):
            state = list(states[-1])
            for cell, value in zip(firing.changes, queries.values(firing.changes.values()), strict=True):
                state[cell] = value
            states.append(tuple(state))
            rules.append(firing.rule)
    return Path(
        tuple(states), tuple(rules), next(ending for ending, flag in endings.items() if solver.truth(flag))
    )
