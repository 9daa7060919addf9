"""Reusable worker processes, and the deadlines and memory limits that the parent holds over them.

A worker ends when its parent does. It sends provisional outcomes as it goes, so killing it loses no verdict.
"""

import atexit
import fcntl
import json
import os
import re
import resource
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from cka.core.claims import Options, Request
from cka.core.errors import InternalError
from cka.core.outcomes import Outcome, Unknown, UnknownReason
from cka.run import wire
from cka.run.answers import Answer, WorkerFault
from cka.run.process_tree import ProcessTree
from cka.run.wire import Packer, Packet

_POLL_SECONDS = 0.05
_START_SECONDS = 60
_REUSE_BELOW_MB = 200
_CRASHES = ("SIGABRT", "SIGBUS", "SIGFPE", "SIGILL", "SIGSEGV", "SIGSYS", "SIGTRAP")
# How Rust, C++, the C library, GMP, Z3, isl, the dynamic loader and Python say that an allocation failed.
_NO_MEMORY = re.compile(
    r"memory allocation of \d+ bytes failed|bad_alloc|cannot (re)?allocate|out.of.memory|allocation failure"
    r"|failed to (allocate|map segment)|can't start new thread|MemoryError",
    re.IGNORECASE,
)
_LAST_LINES = 10
_LAST_WORDS_SECONDS = 5
_BOOT = "import sys; sys.path.append(sys.argv.pop(1)); from cka.run.worker import main; main()"


Inbox = SimpleQueue[tuple["Worker | None", bytes]]


def _lifeline() -> list[int]:
    """A pipe that takes the place of no standard stream, even if one of those is closed."""
    ends = os.pipe()
    moved = [fcntl.fcntl(end, fcntl.F_DUPFD_CLOEXEC, 3) for end in ends]
    for end in ends:
        os.close(end)
    return moved


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process started meanwhile has SIGINT blocked from its first instruction, until it is ready for it."""
    usual = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, usual)


class Worker:
    def __init__(self) -> None:
        theirs, ours = _lifeline()
        home = str(Path(__file__).resolve().parents[2])
        with _interrupts_held():
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-c", _BOOT, home, str(theirs)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                pass_fds=[theirs],
                start_new_session=True,  # Ctrl-C is the parent's to handle
            )
        self._processes = ProcessTree(self.process.pid)
        os.close(theirs)
        self._lifeline = os.fdopen(ours, "wb", buffering=0)
        self._attachments: set[str] = set()
        self.owner = os.getpid()
        self.inbox: Inbox | None = None
        self.ready = threading.Event()
        self.megabytes = 0.0
        self.number = 0
        self.started = 0.0
        self.provisional: Outcome | None = None
        self._errors = deque[bytes](maxlen=_LAST_LINES)
        self._error_reader = threading.Thread(target=self._keep_errors, daemon=True)
        self._error_reader.start()
        threading.Thread(target=self._listen, daemon=True).start()

    def _keep_errors(self) -> None:
        if self.process.stderr is not None:
            with self.process.stderr as lines:
                self._errors.extend(lines)

    def last_words(self) -> str:
        """The end of what it wrote to its standard error, once it has ended."""
        self._error_reader.join(_LAST_WORDS_SECONDS)
        return b"".join(self._errors).decode(errors="replace")

    def _listen(self) -> None:
        if self.process.stdout is not None:
            with self.process.stdout as lines:
                if lines.readline():
                    self.started = time.monotonic()
                    self.ready.set()
                for line in lines:
                    self._deliver(line if line.endswith(b"\n") else b"")
        self._deliver(b"")

    def _deliver(self, line: bytes) -> None:
        if self.inbox is not None:
            self.inbox.put((self, line))

    def assign(self, number: int, request: Packet, inbox: Inbox) -> None:
        """A worker keeps the machines of its last task, so their texts are not sent again."""
        fields = [request.text]
        for digest, text in request.attachments.items():
            fields += [digest, "" if digest in self._attachments else text]
        self._attachments = set(request.attachments)
        self.number, self.inbox, self.provisional = number, inbox, None
        try:
            if self.process.stdin is not None:
                self.process.stdin.write("\t".join(fields).encode() + b"\n")
                self.process.stdin.flush()
        except OSError:
            self._deliver(b"")
        self.started = time.monotonic()

    @property
    def seconds(self) -> float:
        """How long it has worked on its task, which it cannot begin before it has loaded."""
        return time.monotonic() - self.started if self.ready.is_set() else 0

    def measure(self) -> None:
        if self.ready.is_set():  # by then, a launcher has started the interpreter
            self.megabytes = self._processes.megabytes()

    def kill(self) -> None:
        self.inbox = None
        self._processes.kill()
        self.process.wait()
        with suppress(OSError):
            if self.process.stdin is not None:
                self.process.stdin.close()
        self._lifeline.close()


_idle: list[Worker] = []


def warm_up() -> None:
    """Start a worker now, so that it loads while the parent parses."""
    if not _idle:
        _idle.append(Worker())


def _take_worker() -> Worker:
    with suppress(IndexError):
        while True:
            worker = _idle.pop()
            if worker.owner == os.getpid():
                if worker.process.poll() is None:
                    return worker
                worker.kill()
    return Worker()


@atexit.register
def stop_idle_workers() -> None:
    while _idle:
        if (worker := _idle.pop()).owner == os.getpid():
            worker.kill()


class Pool:
    """Workers at numbered tasks, under one set of limits. One thread uses it, and any other may `wake` that one."""

    def __init__(self, options: Options, say: Callable[[str], None] = lambda _: None) -> None:
        self._options = options
        self._say = say
        self._inbox: Inbox = SimpleQueue()
        self._next_poll = time.monotonic() + _POLL_SECONDS
        self.busy: dict[int, Worker] = {}

    def start(self, number: int, request: Packet) -> None:
        self.busy[number] = _take_worker()
        self.busy[number].assign(number, request, self._inbox)

    def cancel(self, number: int) -> None:
        self.busy.pop(number).kill()

    def close(self) -> None:
        for number in list(self.busy):
            self.cancel(number)

    def wake(self) -> None:
        self._inbox.put((None, b""))

    def wait(self) -> Iterator[tuple[int, Answer]]:
        """The answers that come within a moment, if any do. Raises `WorkerFault`."""
        with suppress(Empty):
            worker, line = self._inbox.get(timeout=_POLL_SECONDS)
            current = worker is not None and self.busy.get(worker.number) is worker
            if worker and current and (answer := _receive(worker, line, self._options, self._say)):
                if line and _is_reusable(worker, answer, self._options):
                    _idle.append(self.busy.pop(worker.number))
                else:
                    self.cancel(worker.number)
                yield worker.number, answer
        if time.monotonic() >= self._next_poll:
            for worker in [*_idle[-1:], *self.busy.values()]:
                worker.measure()
            for number, worker in list(self.busy.items()):
                if answer := _overrun(worker, self._options):
                    self.cancel(number)
                    yield number, answer
            self._next_poll = time.monotonic() + _POLL_SECONDS


def run_requests(
    requests: Iterable[tuple[int, Packet]],
    options: Options,
    jobs: int,
    say: Callable[[str], None] = lambda _: None,
    checkpoint: Callable[[], None] = lambda: None,
) -> Generator[tuple[int, Answer], None, None]:
    """Answers to numbered, encoded tasks, as they finish. No worker is left running when this is closed.

    `checkpoint` is called many times a second, and may end the run by raising.
    """
    pending = iter(requests)
    finished: list[tuple[int, Answer]] = []
    with closing(Pool(options, say)) as pool:
        while True:
            while len(pool.busy) < jobs and (request := next(pending, None)):
                pool.start(*request)
            yield from finished
            if not pool.busy:
                return
            checkpoint()
            finished = list(pool.wait())


def ask_worker(request: Request, say: Callable[[str], None] = lambda _: None) -> Answer:
    with closing(run_requests([(0, Packer().pack(request))], request.options, 1, say)) as answered:
        return dict(answered)[0]


def _is_reusable(worker: Worker, answer: Answer, options: Options) -> bool:
    starved = answer.cut_short or (isinstance(answer.reply, Unknown) and answer.reply.reason == "memory")
    return not starved and worker.megabytes < min(_REUSE_BELOW_MB, options.memory / 2)


def _receive(worker: Worker, line: bytes, options: Options, say: Callable[[str], None]) -> Answer | None:
    if not line:
        return _ended(worker, options)
    kind, content, seconds = json.loads(line)
    if kind == "fault":
        if _NO_MEMORY.search(content.rstrip().rpartition("\n")[2]):
            return _starved(worker)
        raise WorkerFault(worker.number, content)
    if kind == "reply":
        return Answer(wire.decode(content), seconds)
    worker.provisional = wire.decode(content)
    if isinstance(worker.provisional, Unknown):
        say(worker.provisional.message)
    return None


def _ended(worker: Worker, options: Options) -> Answer:
    """A signal from outside, or a lack of memory, costs the claim in hand. Any other end is a fault of ours."""
    code = worker.process.wait()
    number = -code if code < 0 else code - 128  # the second is how a shell passes a signal on
    name = {each.value: each.name for each in signal.Signals}.get(number, f"signal {number}")
    if not 0 < number < signal.NSIG or name in _CRASHES:
        # A library that does not test what `malloc` returns crashes without a word.
        if _NO_MEMORY.search(worker.last_words()) or (name in _CRASHES and _has_memory_limit()):
            return _starved(worker)
        raise WorkerFault(worker.number, f"a worker process ended with code {code}")
    if name == "SIGKILL":
        return _stopped(
            worker, "memory", "the system killed the worker, most likely for lack of memory; try fewer --jobs"
        )
    if name == "SIGALRM":
        return _stopped(worker, "time", f"no answer within {options.timeout:g} s; --timeout allows more")
    if name == "SIGXCPU":
        return _stopped(
            worker, "time", "the worker reached the system's limit on processor time; raise `ulimit -t`"
        )
    return _stopped(worker, "incomplete", f"the worker was ended from outside, by {name}; check this again")


def _has_memory_limit() -> bool:
    limits = (resource.RLIMIT_AS, resource.RLIMIT_DATA)
    return any(resource.getrlimit(each)[0] != resource.RLIM_INFINITY for each in limits)


def _starved(worker: Worker) -> Answer:
    advice = "; raise the limit of `ulimit -v` or `ulimit -d`" if _has_memory_limit() else ""
    return _stopped(worker, "memory", f"the worker failed, most likely for lack of memory{advice}")


def _overrun(worker: Worker, options: Options) -> Answer | None:
    ready = worker.ready.is_set()
    elapsed = time.monotonic() - worker.started
    if not ready:
        if elapsed > _START_SECONDS:
            raise InternalError("a worker process did not start")
    elif elapsed > options.timeout:
        return _stopped(worker, "time", f"no answer within {options.timeout:g} s; --timeout allows more")
    elif worker.megabytes > options.memory:
        return _stopped(worker, "memory", f"no answer within {options.memory:g} MB; --memory allows more")
    return None


def _stopped(worker: Worker, reason: UnknownReason, message: str) -> Answer:
    """A provisional verdict stands. A provisional `Unknown` says on its first line how far the worker had got."""
    outcome = worker.provisional or Unknown(reason, "")
    if isinstance(outcome, Unknown):
        progress, *account = outcome.message.split("\n")
        headline = f"{progress}; {message}" if progress else message
        outcome = outcome._replace(reason=reason, message="\n".join([headline, *account]))
    return Answer(outcome, time.monotonic() - worker.started, cut_short=True)
