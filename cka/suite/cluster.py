"""Runs tasks on a Dask cluster. A task is self-contained text, so its workers need no shared files.

Each Dask worker runs its tasks in killable workers of its own, under the same limits as a local run.
"""

import logging
import time
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from typing import Any

from cka.model.claims import Options
from cka.model.errors import InputError
from cka.suite.pool import Answer, WorkerFault, outcome_of_json, run_requests
from cka.suite.version import code_version

_CONNECT_SECONDS = 5
_PATIENCE_SECONDS = 20  # with no worker in the cluster
_LARGEST_BATCH = 16
Requests = Sequence[tuple[int, str]]


def _run_batch(requests: Requests, options: Sequence[Any], version: str) -> dict[str, Any]:
    """Runs on a Dask worker, and returns plain data."""
    if version != code_version():
        return {"version": code_version()}
    try:
        with closing(run_requests(requests, Options(*options), 1)) as answered:
            return {"answers": [[number, list(answer.outcome), *answer[1:]] for number, answer in answered]}
    except WorkerFault as fault:
        return {"fault": [fault.number, fault.detail]}


def _mismatch(theirs: object) -> InputError:
    found = f"cka {theirs}" if isinstance(theirs, str) else "no usable cka"
    return InputError(
        f"a Dask worker has {found}, but this is cka {code_version()}; install the same one on all"
    )


def run_on_cluster(
    requests: Requests, options: Options, address: str
) -> Generator[tuple[int, Answer], None, None]:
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
        for version in client.run(code_version, on_error="return").values():
            if version != code_version():
                raise _mismatch(version)
        yield from _gather(distributed, client, requests, options)
    except (OSError, distributed.CancelledError, distributed.KilledWorker) as error:
        raise InputError(f"the cluster at {address} failed during the run: {error}") from None
    finally:
        with suppress(OSError):
            client.close(timeout=_CONNECT_SECONDS)


def _gather(
    distributed: Any, client: Any, requests: Requests, options: Options
) -> Generator[tuple[int, Answer], None, None]:
    threads = sum(client.nthreads().values()) or 1
    size = max(1, min(_LARGEST_BATCH, len(requests) // (8 * threads)))
    batches = [requests[at : at + size] for at in range(0, len(requests), size)]
    futures = client.map(_run_batch, batches, options=list(options), version=code_version(), pure=False)
    finished = distributed.as_completed(futures, loop=client.loop)
    staffed = time.monotonic()
    while not finished.is_empty():
        if not finished.has_ready():
            time.sleep(0.05)
            if client.status != "running":
                raise OSError("its scheduler has gone")
            if client.nthreads():
                staffed = time.monotonic()
            elif time.monotonic() > staffed + _PATIENCE_SECONDS:
                raise OSError("it has no worker; start one with `dask worker`")
            continue
        future = next(finished)
        if future.status == "error" and not isinstance(future.exception(), distributed.KilledWorker):
            raise _mismatch(None)
        reply = future.result()
        if "version" in reply:
            raise _mismatch(reply["version"])
        if "fault" in reply:
            raise WorkerFault(*reply["fault"])
        for number, outcome, *rest in reply["answers"]:
            yield number, Answer(outcome_of_json(outcome), *rest)
