"""Lets several searches take turns until one has an answer.

Each runs in a thread of its own, but only one at a time, so a thread is no more than a place to pause. A turn ends
when the search has reported enough work. No clock is read, so the same search always wins.
"""

from collections.abc import Callable, Generator, Sequence
from threading import Semaphore, Thread
from typing import Generic, TypeVar

T = TypeVar("T")
# A search reports its work in units of about ten microseconds. The call lets other searches have their turns.
Spend = Callable[[int], None]


class _Overtaken(BaseException):
    """Unwinds a search once another has won."""


class _Runner(Generic[T]):
    def __init__(self, search: Callable[[Spend], T], outer: Spend) -> None:
        self._search = search
        self._outer = outer
        self._credit = 0
        self._overtaken = False
        self._go, self._paused = Semaphore(0), Semaphore(0)
        self._thread = Thread(target=self._run, daemon=True)
        self.ended: tuple[T] | BaseException | None = None

    def take_turn(self, units: int) -> None:
        self._credit += units
        if self._thread.ident is None:
            self._thread.start()
        else:
            self._go.release()
        self._paused.acquire()

    def stop(self) -> None:
        if self._thread.ident is not None:
            self._overtaken = True
            self._go.release()
            self._thread.join()

    def _run(self) -> None:
        try:
            self.ended = (self._search(self._spend),)
        except BaseException as error:  # raised again in the caller's thread
            self.ended = error
        self._paused.release()

    def _spend(self, units: int) -> None:
        self._outer(units)
        self._credit -= units
        while self._credit < 0 and not self._overtaken:
            self._paused.release()
            self._go.acquire()
        if self._overtaken:
            raise _Overtaken


def answers(
    searches: Sequence[Callable[[Spend], T]], head_start: int, turn: int, outer: Spend = lambda _: None
) -> Generator[tuple[int, T], None, None]:
    """Their numbers and answers, in the order in which they end. Closing the iterator stops those that are still going.

    All their work is reported to `outer`, so that together they can be one search among others.
    """
    if len(searches) == 1:
        yield 0, searches[0](outer)
        return
    runners = [_Runner(search, outer) for search in searches]
    waiting, units = list(runners), head_start
    try:
        while waiting:
            runner = waiting.pop(0)
            runner.take_turn(units)
            units = turn
            if runner.ended is None:
                waiting.append(runner)
            elif isinstance(runner.ended, BaseException):
                raise runner.ended
            else:
                yield runners.index(runner), runner.ended[0]
    finally:
        for runner in runners:
            runner.stop()
