"""Whether a system can reach a goal. The methods take turns, and the next turn is of the one that has had least time."""

from collections.abc import Callable, Iterable
from time import monotonic

from cka_encodings.bounded.encoding import Encoding, Goal, encodings_of
from cka_encodings.bounded.facts import Facts
from cka_encodings.bounded.induction import by_induction
from cka_encodings.bounded.queries import Path, Proof, Result, Task, Undecided
from cka_encodings.bounded.runs import StepSearch, faulty_start, first_empty_step, shortest_problem
from cka_encodings.bounded.spacer import by_spacer
from cka_encodings.systems import System

FEW_STEPS = 20
_HEAD_START = 0.1  # seconds, in which the bounded search settles most small systems without loops
_LEAST_TURN = 0.001  # what a turn counts for, so that a method that only waits gives way


class Reachability:
    """Each question has a deadline on the clock of `time.monotonic`, and the answer None if it stays open."""

    def __init__(self, system: System) -> None:
        self.encodings = encodings_of(system)
        self._parts = [(each, StepSearch(each), Facts(each)) for each in self.encodings]

    @property
    def cleared(self) -> int:
        """No run of at most this many moves reaches the last goal."""
        return max(search.cleared for _, search, _ in self._parts)

    def problem(self, deadline: float, report: Callable[[], None]) -> Path | Proof | None:
        """Looks for a fault, or a state that the system calls bad."""
        found = _in_turns([faulty_start(encoding) for encoding in self.encodings], [], deadline)
        return self.reach(Encoding.problems, deadline, report) if isinstance(found, Proof) else found

    def first_empty_step(self, deadline: float) -> int | None:
        """A step that no run needs. It is sought as far as a system without loops may go, which fires no rule twice."""
        tasks = [first_empty_step(each, max(FEW_STEPS, len(each.rules) + 1)) for each in self.encodings]
        return _in_turns(tasks, [], deadline)

    def shortest(self, problem: Path, deadline: float) -> Path | None:
        if not problem.rules and not isinstance(problem.ending, int):
            return problem
        return _in_turns([shortest_problem(encoding, problem) for encoding in self.encodings], [], deadline)

    def reach(
        self, goal: Goal, deadline: float, report: Callable[[], None] = lambda: None
    ) -> Path | Proof | None:
        searches: list[Task[Path | Proof | None]] = []
        provers: list[Task[Path | Proof | None]] = []
        for encoding, search, known in self._parts:
            templates = goal(encoding)
            searches.append(search.search(templates))
            provers += known.find(), by_induction(encoding, templates, search, known)
            if encoding.is_linear or encoding.sort.width:
                provers.append(by_spacer(encoding, templates, known))
        reported = self.cleared

        def report_if_deeper() -> None:
            nonlocal reported
            if self.cleared > reported:
                reported = self.cleared
                report()

        return _in_turns(searches, provers, deadline, report_if_deeper)


def _in_turns(
    first: Iterable[Task[Result | None]],
    later: Iterable[Task[Result | None]],
    deadline: float,
    after_turn: Callable[[], None] = lambda: None,
) -> Result | None:
    """The first result that is not None."""
    used = dict.fromkeys(first, 0.0) | dict.fromkeys(later, _HEAD_START)
    started = set()
    while used and (now := monotonic()) < deadline:
        task = min(used, key=used.__getitem__)
        try:
            if task in started:
                task.send(deadline - now)
            else:
                started.add(task)
                next(task)
            used[task] += max(_LEAST_TURN, monotonic() - now)
        except StopIteration as stop:
            result: Result | None = stop.value
            if result is not None:
                return result
            del used[task]
        except Undecided:
            del used[task]
        after_turn()
    return None
