"""The step at which a run goes wrong. It only chooses the lines that a long trace shows."""

from bisect import bisect_left
from collections.abc import Callable
from os.path import commonprefix

from cka.model.machines import BLANK, Machine, Path
from cka.semantics.interpreter import Run, final_run, replay

_LONGEST_LOOK_BACK = 50_000  # steps in which to look for the last change to a cell


def first_wrong_step(machine: Machine, path: Path, is_wrong: Callable[[Run], bool]) -> int:
    """The move after which the run is wrong, or else its end. A run that is wrong must stay so."""

    def is_wrong_after(time: int) -> bool:
        return is_wrong(final_run(machine, path._replace(steps=time + 1)))

    return bisect_left(range(path.steps), True, key=is_wrong_after)


def wrong_output_step(machine: Machine, path: Path, expected: str) -> int:
    """The move that writes the first symbol of the output that is not the expected one, or else the end."""
    return writing_step(machine, path, len(commonprefix([final_run(machine, path).output, expected])))


def writing_step(machine: Machine, path: Path, place: int) -> int:
    """The move that settles the character at this place of the output, or the end if there is none."""
    ended = final_run(machine, path)
    if place >= len(ended.output):
        return path.steps
    if not machine.classical:
        return first_wrong_step(machine, path, lambda run: len(run.output) > place)
    column = place + next(at for at in ended.extent() if ended.row(0, [at]) != [BLANK])
    final = ended.row(0, [column])
    times = range(max(path.steps - _LONGEST_LOOK_BACK, 0), path.steps)
    changed = visited = None
    for run, _ in replay(machine, path, times):
        if run.head == column:
            visited = run.steps
        if run.row(0, [column]) != final:
            changed = run.steps
    # A cell that kept its input should have been changed when the head last stood on it.
    return next(time for time in (changed, visited, path.steps) if time is not None)
