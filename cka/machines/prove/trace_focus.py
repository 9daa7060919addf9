"""The step at which a run goes wrong. It only chooses the lines that a long trace shows.

That is the move that writes the first wrong output symbol, or takes the word out of the term (sought in the
first 50,000 steps). For a classical output it is the last move to change the wrong cell, in the last 50,000.
"""

from bisect import bisect_left
from collections.abc import Callable
from itertools import accumulate, takewhile
from math import isqrt

from cka.machines.model.machines import BLANK, Machine, Path
from cka.machines.model.patterns import Pattern
from cka.machines.semantics.interpreter import Run, final_run, replay
from cka.machines.semantics.patterns import matcher_of

_MOST_STEPS_SEARCHED = 50_000  # steps, for the searches that cost far more than the run itself


def wrong_word_step(machine: Machine, path: Path, is_wrong: Callable[[Run], bool]) -> int:
    """The move after which the run is wrong, or else its end. A run that is wrong must stay so."""

    def is_wrong_after(time: int) -> bool:
        return is_wrong(final_run(machine, path._replace(steps=time + 1)))

    times = range(min(path.steps, _MOST_STEPS_SEARCHED))
    found = bisect_left(times, True, key=is_wrong_after)
    return found if found in times else path.steps


def wrong_output_step(machine: Machine, path: Path, expected: str) -> int:
    """The move that writes the first symbol of the output that is not the expected one, or else the end."""
    pairs = zip(final_run(machine, path).output, expected, strict=False)
    return _writing_step(machine, path, sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], pairs)))


def unmatched_output_step(machine: Machine, path: Path, pattern: Pattern) -> int:
    """The move that writes the symbol after which the output cannot come to match, or else the end."""
    matcher, state = matcher_of(pattern), 0
    for place, char in enumerate(final_run(machine, path).output):
        state = matcher.after(state, char)
        if matcher.is_dead(state):
            return _writing_step(machine, path, place)
    return path.steps


def wrong_number_step(machine: Machine, path: Path, expected: int, highest_first: bool) -> int:
    """The same for an output that should be this number, with any number of leading zeros."""
    bits = f"{expected:b}".zfill(len(final_run(machine, path).output))
    return wrong_output_step(machine, path, bits if highest_first else bits[::-1])


def _writing_step(machine: Machine, path: Path, place: int) -> int:
    """The move that settles the character at this place of the output, or the end if there is none."""
    ended = final_run(machine, path)
    if place >= len(ended.output):
        return path.steps
    if not machine.classical:
        ends = accumulate(len(machine.symbols[symbol]) for symbol in ended.written)
        return _last_time_with(machine, path, sum(end <= place for end in ends))
    column = place + next(at for at in ended.extent() if ended.row(0, [at]) != [BLANK])
    final = ended.row(0, [column])
    times = range(max(path.steps - _MOST_STEPS_SEARCHED, 0), path.steps)
    changed = visited = None
    for run, _ in replay(machine, path, times):
        if run.head == column:
            visited = run.steps
        if run.row(0, [column]) != final:
            changed = run.steps
    # A cell that kept its input should have been changed when the head last stood on it.
    return next(time for time in (changed, visited, path.steps) if time is not None)


def _last_time_with(machine: Machine, path: Path, written: int) -> int:
    """When the output last has at most so many symbols. One replay finds that roughly, and a second exactly."""

    def last_of(times: range) -> int:
        moments = (run for run, _ in replay(machine, path, times))
        return max(run.steps for run in takewhile(lambda run: len(run.written) <= written, moments))

    stride = isqrt(path.steps)
    rough = last_of(range(0, path.steps, stride))
    return last_of(range(rough, rough + stride + 1))
