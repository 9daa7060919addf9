"""Runs tasks on a Dask cluster. A task is self-contained text, so its workers need no shared files.

Each Dask worker runs its tasks in killable workers of its own, under the same limits as a local run.
A frozen worker keeps its connections open, so Dask goes on waiting for it. We never wait without a deadline,
and hand a silent worker's tasks to the others as well: the first answer counts.
"""

import json
import logging
import time
import traceback
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from typing import Any

from cka.core.claims import Options
from cka.core.errors import InputError, InternalError
from cka.run import wire
from cka.run.answers import Answer, WorkerFault
from cka.run.pool import run_requests
from cka.run.version import code_version, versions
from cka.run.wire import Packet

_CONNECT_SECONDS = 5
_SILENCE_SECONDS = 10  # without a heartbeat, after which a worker counts as frozen
_PATIENCE_SECONDS = 20  # with the scheduler, or with a cluster that has no worker
_ROLL_CALL_SECONDS = 0.5
_MOST_FETCHES = 4  # of one batch's answers
_LARGEST_BATCH = 16
Requests = Sequence[tuple[int, Packet]]


def _batch_text(requests: Requests) -> str:
    """One string, into which Dask does not look, with each machine once."""
    attachments = {digest: text for _, packet in requests for digest, text in packet.attachments.items()}
    listed = [[number, packet.text, list(packet.attachments)] for number, packet in requests]
    return json.dumps({"requests": listed, "attachments": attachments})


def _run_batch(batch: str, options: Sequence[Any], version: str) -> dict[str, Any]:
    """Runs on a Dask worker, and returns plain data. It raises only for trouble with that machine."""
    if version != code_version():
        return {"version": code_version()}
    try:
        listed = json.loads(batch)
        requests = [
            (number, Packet(text, {digest: listed["attachments"][digest] for digest in digests}))
            for number, text, digests in listed["requests"]
        ]
        with closing(run_requests(requests, Options(*options), 1)) as answered:
            answers = [
                [number, wire.encode(each.reply), each.seconds, each.cut_short] for number, each in answered
            ]
        return {"answers": answers, "made_by": versions()}
    except WorkerFault as fault:
        return {"fault": [fault.number, fault.detail]}
    except (OSError, MemoryError):
        raise
    except Exception:
        return {"crash": traceback.format_exc(limit=-12)}


def _mismatch(theirs: object) -> InputError:
    found = f"cka {theirs}" if isinstance(theirs, str) else f"no usable cka ({theirs!r})"
    return InputError(
        f"a Dask worker has {found}, but this is cka {code_version()}; install the same one on all"
    )


def run_on_cluster(
    requests: Callable[[Sequence[str]], Iterable[tuple[int, Packet]]], options: Options, address: str
) -> Generator[tuple[int, Answer], None, None]:
    """`requests` is told the workers' versions, so that it can leave out what they have answered before."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; install the extra with `pip install '.[cluster]'`"
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise InputError(f"no Dask scheduler answers at {address}; start one with `dask scheduler`") from None
    try:
        roll = _Roll(client)
        wanted = list(requests(_foreign_versions(client)))
        yield from _Run(distributed, client, roll, options).answers(wanted)
    except (OSError, distributed.CancelledError, distributed.KilledWorker) as error:
        raise InputError(f"the cluster at {address} failed during the run: {error}") from None
    finally:
        with suppress(OSError):
            client.close(timeout=_CONNECT_SECONDS)


def _foreign_versions(client: Any) -> list[str]:
    """The workers' versions that differ from ours. A frozen worker leaves them unknown until tasks answer."""

    def ask(question: Callable[[], str]) -> list[Any]:
        replies = client.sync(client.run, question, on_error="return", callback_timeout=_CONNECT_SECONDS)
        # A worker that has just gone is no reason to stop.
        return [reply for reply in replies.values() if not isinstance(reply, OSError)]

    try:
        for version in ask(code_version):
            if version != code_version():
                raise _mismatch(version)
        return sorted({reply for reply in ask(versions) if isinstance(reply, str)} - {versions()})
    except TimeoutError:
        return []


def _ask_scheduler(client: Any, question: Callable[[], Any]) -> Any:
    if client.status != "running":
        raise OSError("its scheduler has gone")
    try:
        return client.sync(question, callback_timeout=_PATIENCE_SECONDS)
    except TimeoutError:
        raise OSError("its scheduler has stopped answering") from None


class _Roll:
    """Which workers are alive. Only changes of heartbeat count, so the machines' clocks need not agree."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._heard: dict[str, tuple[float, float]] = {}  # a worker's last heartbeat, and when we saw it
        self._staffed = time.monotonic()
        self.call()

    def call(self) -> None:
        identity = _ask_scheduler(self._client, self._client.scheduler.identity)
        beats = {address: worker["last_seen"] for address, worker in identity["workers"].items()}
        now = self.called = time.monotonic()
        for address, beat in beats.items():
            if address not in self._heard or self._heard[address][0] != beat:
                self._heard[address] = (beat, now)
        self.silent = [address for address in beats if now > self._heard[address][1] + _SILENCE_SECONDS]
        self.alive = [address for address in beats if address not in self.silent]
        if self.alive:
            self._staffed = now
        elif now > self._staffed + _PATIENCE_SECONDS:
            trouble = "its workers have stopped answering" if self.silent else "it has no worker"
            raise OSError(f"{trouble}; start one with `dask worker`")


class _Run:
    def __init__(self, distributed: Any, client: Any, roll: _Roll, options: Options) -> None:
        self._distributed = distributed
        self._client = client
        self._roll = roll
        self._versions = versions()
        self._arguments = {"options": list(options), "version": code_version(), "pure": False}
        self._finished = distributed.as_completed(loop=client.loop)
        self._open: dict[int, Requests] = {}  # the batches that have no answers yet
        self._batch_of: dict[str, int] = {}  # by a Dask task's key
        self._doubled: set[str] = set()  # the keys of the tasks that were sent again
        self._fetches: Counter[int] = Counter()

    def answers(self, requests: Requests) -> Iterator[tuple[int, Answer]]:
        threads = sum(_ask_scheduler(self._client, self._client.nthreads).values()) or 1
        size = max(1, min(_LARGEST_BATCH, len(requests) // (8 * threads)))
        self._open = {at: requests[at : at + size] for at in range(0, len(requests), size)}
        self._send(list(self._open))
        while self._open:
            if self._finished.has_ready():
                yield from self._collect(next(self._finished))
            elif time.monotonic() > self._roll.called + _ROLL_CALL_SECONDS:
                self._relieve_silent_workers()
            else:
                time.sleep(0.05)

    def _send(self, batches: Sequence[int], **placement: Any) -> None:
        work = [_batch_text(self._open[batch]) for batch in batches]
        futures = self._client.map(_run_batch, work, **self._arguments, **placement)
        self._batch_of.update(zip((future.key for future in futures), batches, strict=True))
        self._finished.update(futures)

    def _send_again(self, key: str) -> None:
        """The first task is not cancelled: while it fills its worker, Dask sends little else there."""
        if key not in self._doubled and self._batch_of.get(key) in self._open:
            self._doubled.add(key)
            self._send([self._batch_of[key]], workers=self._roll.alive, allow_other_workers=True)

    def _relieve_silent_workers(self) -> None:
        self._roll.call()
        if self._roll.silent and self._roll.alive:
            held = _ask_scheduler(self._client, self._client.processing)
            for address in self._roll.silent:
                for key in held.get(address, ()):
                    self._send_again(key)

    def _collect(self, future: Any) -> Iterator[tuple[int, Answer]]:
        batch = self._batch_of[future.key]
        if batch not in self._open:
            return
        if future.status == "error":
            error = future.exception()
            if isinstance(error, self._distributed.KilledWorker):
                raise error
            raise InputError(f"a task failed on the Dask cluster: {type(error).__name__}: {error}")
        try:
            reply = future.result(timeout=_SILENCE_SECONDS)
        except TimeoutError:  # its worker froze with the answers in hand
            self._fetches[batch] += 1
            if self._fetches[batch] == _MOST_FETCHES:
                raise OSError("its workers do not hand over their answers") from None
            self._roll.call()
            self._send_again(future.key)
            return
        if "version" in reply:
            raise _mismatch(reply["version"])
        if "fault" in reply:
            raise WorkerFault(*reply["fault"])
        if "crash" in reply:
            raise InternalError(f"on a Dask worker: {reply['crash']}")
        del self._open[batch]
        foreign = None if reply["made_by"] == self._versions else reply["made_by"]
        for number, outcome, seconds, cut_short in reply["answers"]:
            yield number, Answer(wire.decode(outcome), seconds, cut_short, versions=foreign)
