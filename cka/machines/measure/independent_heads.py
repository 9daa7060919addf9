"""The segments of a machine with independent heads. The whole input is chosen first, and the interpreter then runs on it."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

from cka.machines.measure.prefixes import Prefixes, Rest
from cka.machines.measure.segments import Segment, actions_of
from cka.machines.model.machines import Machine
from cka.machines.semantics.interpreter import Run, new_run
from cka.machines.semantics.program import program_of

_LONGEST_SEGMENT = 256
_RUN_BYTES, _BLOCK_BYTES = 800, 200


@dataclass(frozen=True)
class Point:
    """The start of an input while that is being chosen, and from then on a run."""

    key: Hashable  # all that the cost of the rest depends on
    text: str = field(compare=False)
    rest: Rest = field(compare=False)
    run: Run | None = field(compare=False)

    @property
    def tape_bytes(self) -> int:
        return len(self.text) if self.run is None else _RUN_BYTES + _BLOCK_BYTES * len(self.run.blocks)


def _at(run: Run) -> Point:
    return Point((run.key(), run.leftmost, run.rightmost), run.text, (0, 0), run)


class IndependentSegments:
    def __init__(self, machine: Machine, prefixes: Prefixes) -> None:
        self._program = program_of(machine)
        self._prefixes = prefixes
        self._actions = list(map(actions_of, machine.rules))

    def start(self, length: int) -> Point:
        return self._having("", (0, length))

    def _having(self, text: str, rest: Rest) -> Point:
        return Point((text, rest), text, rest, None) if rest[1] else _at(new_run(self._program, text).fork())

    def leaving(self, here: Point, time: int) -> Iterator[Segment[Point]]:
        if here.run is None:
            for char, rest in self._prefixes.following(here.rest):
                yield Segment(char, None, 0, 0, 0, 0, self._having(here.text + char, rest))
            return
        options = here.run.enabled()
        for number in options:
            run, taken = here.run.fork(), [number]
            run.fire(number)
            while len(taken) < _LONGEST_SEGMENT and len(enabled := run.enabled()) == 1:
                taken += enabled
                run.fire(taken[-1])
            space = run.rightmost - here.run.rightmost + here.run.leftmost - run.leftmost
            actions = [self._actions[each] for each in taken]
            choice = number if len(options) > 1 else None
            yield Segment("", choice, len(taken), space, sum(actions), sum(map(bool, actions)), _at(run))
