"""Steps of several shown actions at once, as `Transition` defines them."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import product

from cka.programs.explore.interpreter.moves import MoveIndex
from cka.programs.model.program import Program, State
from cka.programs.model.runs import Transition

_Shares = dict[int, tuple[str, ...]]  # the actions that each resource is to take


class Steps:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._index = MoveIndex(program, (each for each in enumerate(program.moves) if each[1].shown))
        self._lineage = [frozenset(program.ancestors(slot)) for slot in range(len(program.slots))]
        self._may_allow = cache(self._is_part_of_a_step)

    def wide(self, state: State) -> Iterator[Transition]:
        """Those of two moves or more. Steps grow by one move at a time, and each is kept in one order only."""
        moves, level = self._program.moves, [Transition((), state)]
        while level:
            longer: dict[tuple[State, frozenset[tuple[int, str | None]]], Transition] = {}
            for taken, cells in level:
                for number in self._index.ready(cells):
                    if self._is_beside(number, taken):
                        updated, step = list(cells), (*taken, number)
                        for slot, place in moves[number].updates:
                            updated[slot] = place
                        who = frozenset((p.thread, p.action) for each in step for p in moves[each].parties)
                        longer.setdefault((tuple(updated), who), Transition(step, tuple(updated)))
            level = []
            for each in longer.values():
                shares = self._shares(each.moves)
                if all(self._may_allow(at, self._place(at, each.target), shares[at]) for at in shares):
                    level.append(each)
                    if len(each.moves) > 1:
                        yield from self._with_resources(each, shares)

    def _is_beside(self, number: int, taken: tuple[int, ...]) -> bool:
        moves, lineage = self._program.moves, self._lineage
        outermost = moves[number].guards[0][0]
        threads = (moves[each].parties[0].thread for each in taken)
        return not any(outermost in lineage[each] or each in lineage[outermost] for each in threads)

    def _shares(self, step: tuple[int, ...]) -> _Shares:
        shares: _Shares = {}
        for move in map(self._program.moves.__getitem__, step):
            actions = [party.action for party in move.parties if party.action is not None]
            for resource in move.resources:
                shares[resource] = tuple(sorted([*shares.get(resource, ()), *actions]))
        return shares

    def _place(self, resource: int, state: State) -> int:
        return state[self._program.resources[resource].slot]

    def _is_part_of_a_step(self, resource: int, place: int, share: tuple[str, ...]) -> bool:
        return any(Counter(share) <= Counter(step) for step in self._program.resources[resource].edges[place])

    def _with_resources(self, step: Transition, shares: _Shares) -> Iterator[Transition]:
        resources, cells = self._program.resources, list(step.target)
        choices = [resources[at].edges[self._place(at, step.target)].get(shares[at], ()) for at in shares]
        for places in product(*choices):
            for at, place in zip(shares, places, strict=True):
                cells[resources[at].slot] = place
            yield Transition(step.moves, tuple(cells))
