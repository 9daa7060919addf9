"""The longest paths through the graph of configurations, depth first.

Every figure is a sum along a run, so the worst from a configuration is the greatest over its segments. It is kept for
all the inputs and lengths that come there. If some run never halts, the search goes down one such run for ever. So
whenever it is far deeper than before, it asks for a proof that a run on the input in hand never halts.

Time grows with the number of different tapes: linearly for a finite automaton, and exponentially for a
machine that walks over its whole input before changing it.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Generic, NamedTuple, Protocol, TypeVar

from cka.machines.all_time.proofs import AllTimeProver
from cka.machines.measure.independent_heads import IndependentSegments, Point
from cka.machines.measure.prefixes import OutOfRoom, Prefixes
from cka.machines.measure.rows import Endless, Figures, Measured, Row, Unmeasured
from cka.machines.measure.segments import Configuration, Segment, Segments
from cka.machines.model.deadlines import Deadline, OutOfTime
from cka.machines.model.machines import Machine, Path
from cka.machines.model.patterns import Pattern
from cka.search.paths import Trail, word_of

_MOST_KEPT_BYTES = 300 << 20  # past this, what was kept is dropped, and worked out again when it is needed
_MOST_STACK_BYTES = 300 << 20
_KEPT_BYTES = 400  # for a configuration, besides its tape
_FRAME_BYTES = 1200
_FIRST_SUSPICION = 256  # the steps at which a proof is first asked for, besides some for each symbol
_STEPS_A_SYMBOL = 8
_SUSPICION_GROWTH = 4
_EFFORT_A_STEP = 16
_MOST_EFFORT = 1 << 18  # a search for a proof does not look at the clock, so each must be short

P = TypeVar("P", Configuration, Point)


class _Segments(Protocol[P]):
    def start(self, length: int) -> P: ...
    def leaving(self, here: P, time: int) -> Iterator[Segment[P]]: ...


class _Worst(NamedTuple):
    """Of the rest of a run, with the symbols that are chosen on the way of the most steps."""

    steps: int = 0
    space: int = 0
    work: int = 0
    depth: int = 0
    chars: Trail = None  # from the last of them to the first


@dataclass(slots=True)
class _Frame(Generic[P]):
    arrival: Segment[P]
    time: int
    leaving: Iterator[Segment[P]]
    worst: _Worst | None = None

    def include(self, segment: Segment[P], after: _Worst) -> None:
        old = self.worst or _Worst(steps=-1)
        steps, chars = old.steps, old.chars
        if segment.steps + after.steps > steps:
            steps, chars = (
                segment.steps + after.steps,
                (segment.char, after.chars) if segment.char else after.chars,
            )
        self.worst = _Worst(
            steps,
            max(old.space, segment.space + after.space),
            max(old.work, segment.work + after.work),
            max(old.depth, segment.depth + after.depth),
            chars,
        )


class _Search(Generic[P]):
    def __init__(
        self, machine: Machine, segments: _Segments[P], prefixes: Prefixes, deadline: Deadline
    ) -> None:
        self._prefixes = prefixes
        self._deadline = deadline
        self._segments: _Segments[P] = segments
        self._prover = AllTimeProver(machine, lambda _: deadline.check())
        self._kept: dict[P, _Worst] = {}
        self._kept_bytes = 0
        self._longest = 0  # the most steps at any length so far

    def row(self, length: int) -> Measured | Endless:
        start = self._segments.start(length)
        stack = [_Frame(Segment("", None, 0, 0, 0, 0, start), 0, self._segments.leaving(start, 0))]
        stack_bytes = _FRAME_BYTES
        suspicion = max(_FIRST_SUSPICION + _STEPS_A_SYMBOL * length, _SUSPICION_GROWTH * self._longest)
        while True:
            self._deadline.check()
            frame = stack[-1]
            if (segment := next(frame.leaving, None)) is None:
                worst = frame.worst or _Worst()
                self._keep(stack.pop().arrival.end, worst)
                stack_bytes -= _FRAME_BYTES + frame.arrival.end.tape_bytes
                if not stack:
                    return self._measured(length, worst)
                stack[-1].include(frame.arrival, worst)
            elif known := self._kept.get(segment.end):
                frame.include(segment, known)
            else:
                time = frame.time + segment.steps
                stack.append(_Frame(segment, time, self._segments.leaving(segment.end, time)))
                stack_bytes += _FRAME_BYTES + segment.end.tape_bytes
                if stack_bytes > _MOST_STACK_BYTES:
                    raise OutOfRoom
                if time > suspicion:
                    suspicion = _SUSPICION_GROWTH * time
                    if endless := self._endless(length, stack):
                        return endless

    def _keep(self, here: P, worst: _Worst) -> None:
        if self._kept_bytes > _MOST_KEPT_BYTES:
            self._kept, self._kept_bytes = {}, 0
        self._kept[here] = worst
        self._kept_bytes += _KEPT_BYTES + here.tape_bytes

    def _measured(self, length: int, worst: _Worst) -> Measured:
        self._longest = max(self._longest, worst.steps)
        figures = Figures(worst.steps, 1 + worst.space, worst.work, worst.depth)  # with the first column
        return Measured(
            length, figures, self._prefixes.completed("".join(reversed(word_of(worst.chars))), length)
        )

    def _endless(self, length: int, stack: list[_Frame[P]]) -> Endless | None:
        segments, time = [frame.arrival for frame in stack], stack[-1].time
        text = self._prefixes.completed("".join(segment.char for segment in segments), length)
        going = Path(text, time, [segment.choice for segment in segments if segment.choice is not None])
        finding = self._prover.endless(going, min(_EFFORT_A_STEP * time, _MOST_EFFORT), time)
        return None if finding is None else Endless(length, text, finding)


def worst_cases(
    machine: Machine, lengths: range, pattern: Pattern | None, deadline: Deadline
) -> Iterator[Row]:
    prefixes = Prefixes(machine.spell(machine.alphabet), pattern, deadline)
    if machine.independent:
        row = _Search(machine, IndependentSegments(machine, prefixes), prefixes, deadline).row
    else:
        row = _Search(machine, Segments(machine, prefixes, deadline), prefixes, deadline).row
    return rows_for(lengths, prefixes, row)


def rows_for(lengths: Iterable[int], prefixes: Prefixes, row: Callable[[int], Row]) -> Iterator[Row]:
    """A row for each length that has an input."""
    for length in lengths:
        try:
            if prefixes.has_input(length):
                yield row(length)
        except OutOfTime:
            yield Unmeasured(length, "time")
        except OutOfRoom:
            yield Unmeasured(length, "memory")
