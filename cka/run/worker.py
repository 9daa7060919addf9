"""A worker process. It reads one task a line, and answers each with lines of flat JSON.

Z3 and isl cannot be stopped from inside, so the parent holds the limits and kills the whole process.
"""

import fcntl
import gc
import json
import os
import select
import signal
import sys
import threading
import time
import traceback
from typing import TextIO

from cka.core.outcomes import Outcome, Unknown
from cka.run import wire
from cka.run.tasks import reply_to
from cka_encodings.circuit import TooLarge

_BACKSTOP_SECONDS = 30
_IDLE_SECONDS = 0.1


def _die_with_parent(lifeline: int) -> None:
    """The parent never writes to this pipe. When it closes, SIGIO ends us, even inside a C library."""
    if sys.platform == "linux":
        signal.signal(signal.SIGIO, signal.SIG_DFL)
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
        watch = select.poll()
        watch.register(lifeline)
        if watch.poll(0):
            os._exit(0)


def _end_on_interrupt() -> None:
    """SIGINT stays blocked, and one thread waits for it. Z3 would catch it, and answer as if it had given up."""
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    threading.Thread(target=lambda: os._exit(128 + signal.sigwait([signal.SIGINT])), daemon=True).start()


def _set_backstop(seconds: float) -> None:
    signal.alarm(int(min(seconds, 1e8)))


def _collect_if_idle() -> None:
    """Our threshold is so high that, beside an editor, the garbage of a thousand small tasks would pile up."""
    if not select.select([sys.stdin], [], [], _IDLE_SECONDS)[0]:
        gc.collect(1)


def _serve(channel: TextIO) -> None:
    def send(kind: str, content: object, seconds: float = 0) -> None:
        channel.write(json.dumps([kind, content, seconds]) + "\n")
        channel.flush()

    def notify(provisional: Outcome) -> None:
        send("provisional", wire.encode(provisional))

    send("ready", None)
    attached: dict[str, object] = {}
    for line in sys.stdin:
        started = time.perf_counter()
        try:
            text, *attachments = line.rstrip("\n").split("\t")
            attached = {
                digest: wire.decode(body) if body else attached[digest]
                for digest, body in zip(attachments[::2], attachments[1::2], strict=True)
            }
            request = wire.decode(text, attached)
            _set_backstop(request.options.timeout + _BACKSTOP_SECONDS)
            reply = reply_to(request, notify)
        except MemoryError:
            reply = Unknown("memory", "ran out of memory")
        except RecursionError:
            reply = Unknown(
                "memory", "the search went too deep for Python's stack; split the claim or the step"
            )
        except TooLarge as why:
            reply = Unknown("memory", f"the formula is too large to build: {why}")
        except Exception:
            send("fault", traceback.format_exc(limit=-12))
            continue
        _set_backstop(0)
        send("reply", wire.encode(reply), time.perf_counter() - started)
        _collect_if_idle()


def main() -> None:
    _end_on_interrupt()
    if len(sys.argv) > 1:
        _die_with_parent(int(sys.argv[1]))
    channel = os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)  # whatever a library prints must not reach the parent as an answer
    gc.set_threshold(200_000, 20, 100)
    sys.set_int_max_str_digits(0)
    _serve(channel)
    os._exit(0)
