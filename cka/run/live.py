"""Checks a set of tasks that keeps changing, as an editor's does.

A task is known by its text. So one that an edit leaves alone keeps its answer or goes on running, and one that
is no longer wanted is stopped. Slow tasks must not keep a quick one waiting: there is one worker more than there are
cores, and when all are held by slow tasks, the latest of them is put off until the others have had their try.
"""

import threading
from collections.abc import Callable, Mapping
from contextlib import closing
from itertools import count
from queue import SimpleQueue

from cka.algebra.judge.obligations import Rejected
from cka.core.claims import Options, Task
from cka.core.errors import InternalError, fault_report
from cka.core.outcomes import Unknown
from cka.run.answers import Answer, WorkerFault
from cka.run.checker import all_cores
from cka.run.judging import judged, judged_quickly, needs_judging
from cka.run.pool import Pool, stop_idle_workers, warm_up
from cka.run.wire import Packet

_MOST_CORES = 8
_SLOW_SECONDS = 1
_GRACE_SECONDS = 0.15  # a stale task may run so long, since most end sooner than a new worker would load
_SPARE_ANSWERS = 256  # that are no longer wanted, for an edit that is undone


class _Unwanted(Exception):
    """Ends a replay whose task has been edited away."""


def _failure(fault: Exception) -> Answer:
    return Answer(Unknown("incomplete", fault_report(fault)), 0)


class LiveChecker:
    """It works in a thread of its own, and calls `answered` there whenever `answers` has grown."""

    def __init__(self, options: Options, answered: Callable[[], None]) -> None:
        self.answers: dict[str, Answer] = {}
        self._answered = answered
        self._pool = Pool(options)
        self._cores = min(all_cores(), _MOST_CORES)
        self._latest: Mapping[str, Packet] = {}
        self._news = threading.Event()
        self._closed = False
        self._wanted: Mapping[str, Packet] = {}
        self._untried: list[str] = []
        self._put_off: list[str] = []
        self._running: dict[int, str] = {}
        self._replaying: set[str] = set()
        self._replayed = SimpleQueue[tuple[str, Answer | None]]()
        self._numbers = count()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def want(self, requests: Mapping[str, Packet]) -> None:
        """These, by their keys and the most urgent first, in place of all that was wanted before."""
        self._latest = requests
        self._wake()

    def close(self) -> None:
        """No worker is left afterwards."""
        self._closed = True
        self._wake()
        self._thread.join()

    def _wake(self) -> None:
        self._news.set()
        self._pool.wake()

    def _serve(self) -> None:
        with closing(self._pool):
            while not self._closed:
                if self._news.is_set():
                    self._news.clear()
                    self._collect_replays()
                    self._take(self._latest)
                try:
                    self._work()
                except WorkerFault as fault:
                    self._fail([self._stop(fault.number)], fault)
                except (InternalError, OSError) as fault:  # workers cannot be started
                    self._fail([*map(self._stop, list(self._running)), *self._untried, *self._put_off], fault)
                    self._untried, self._put_off = [], []
                    self._await_news()
        stop_idle_workers()

    def _take(self, wanted: Mapping[str, Packet]) -> None:
        unwanted = [key for key in self.answers if key not in wanted]
        lost = [key for key, answer in self.answers.items() if answer.is_lost]
        for key in {*unwanted[:-_SPARE_ANSWERS], *lost}:
            del self.answers[key]
        self._put_off = [key for key in self._put_off if key in wanted]
        taken = {*self.answers, *self._running.values(), *self._put_off, *self._replaying}
        # What the latest edit has changed comes first.
        self._untried = sorted((key for key in wanted if key not in taken), key=self._wanted.__contains__)
        self._wanted = wanted

    def _work(self) -> None:
        self._make_room()
        while self._untried and len(self._running) <= self._cores:
            self._start(self._untried)
        while self._put_off and len(self._running) < self._cores:
            self._start(self._put_off)
        if all(worker.seconds > _GRACE_SECONDS for worker in self._pool.busy.values()):
            warm_up()
        if not self._running:
            self._await_news()
            return
        for number, answer in self._pool.wait():
            key = self._running.pop(number)
            if not needs_judging(answer):
                self._publish(key, answer)
            elif key in self._wanted:
                self._judge(key, answer)

    def _judge(self, key: str, answer: Answer) -> None:
        """A slow replay gets a thread of its own, so that it holds up no other answer."""
        task, options, _ = self._wanted[key].value
        try:
            if confirmed := judged_quickly(task, answer, options):
                self._publish(key, confirmed)
                return
        except Rejected as fault:
            self._fail([key], fault)
            return
        self._replaying.add(key)
        threading.Thread(target=self._replay, args=(key, task, answer, options), daemon=True).start()

    def _replay(self, key: str, task: Task, answer: Answer, options: Options) -> None:
        def checkpoint() -> None:
            if self._closed or key not in self._latest:
                raise _Unwanted

        confirmed = None
        try:
            confirmed = judged(task, answer, options, checkpoint)
        except _Unwanted:
            pass
        except Exception as fault:
            confirmed = _failure(fault)
        self._replayed.put((key, confirmed))
        self._wake()

    def _collect_replays(self) -> None:
        while not self._replayed.empty():
            key, answer = self._replayed.get()
            self._replaying.discard(key)
            if answer:
                self._publish(key, answer)

    def _publish(self, key: str, answer: Answer) -> None:
        self.answers[key] = answer
        self._answered()

    def _await_news(self) -> None:
        if not self._closed:
            self._news.wait()

    def _make_room(self) -> None:
        seconds = {number: worker.seconds for number, worker in self._pool.busy.items()}
        for number in seconds:
            if self._running[number] not in self._wanted and seconds[number] > _GRACE_SECONDS:
                self._stop(number)
        if self._untried and len(self._running) > self._cores and min(seconds.values()) > _SLOW_SECONDS:
            self._put_off.append(self._stop(min(seconds, key=seconds.__getitem__)))

    def _start(self, queue: list[str]) -> None:
        number = next(self._numbers)
        self._pool.start(number, self._wanted[queue[0]])
        self._running[number] = queue.pop(0)

    def _stop(self, number: int) -> str:
        self._pool.cancel(number)
        return self._running.pop(number)

    def _fail(self, keys: list[str], fault: Exception) -> None:
        self.answers.update(dict.fromkeys(keys, _failure(fault)))
        self._answered()
