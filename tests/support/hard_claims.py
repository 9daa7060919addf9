"""Workers whose progress a test can see and steer, so that it need not guess how fast the machine is.

A claim counts as hard if it has a star on its right. A worker that begins one writes its process id to the file
`busy`, and then runs a statement of the test's choice.
"""

import sys
from pathlib import Path

import psutil

from support import eventually

ENDLESS = 1_000_000  # seconds
STALL = "time.sleep(1e6)"
TIME_OUT = "signal.raise_signal(signal.SIGALRM)"

_HOOK = """
import os, pathlib, signal, time
from cka.run import tasks
from cka.core.terms import Op

def run_task(task, *rest, usual=tasks.run_task):
    if task.claim.conclusion.right.ops & Op.STAR:
        pathlib.Path("busy").write_text(str(os.getpid()))
        {statement}
    return usual(task, *rest)

tasks.run_task = run_task
main()
"""


def boot(usual, statement):
    """In place of `pool._BOOT`."""
    return usual.removesuffix("main()") + _HOOK.format(statement=statement)


def command(statement="pass"):
    """In place of `python -m cka`."""
    hook = _HOOK.format(statement=statement)
    script = f"""if True:
        from cka.__main__ import main
        from cka.run import pool
        pool._BOOT = pool._BOOT.removesuffix("main()") + {hook!r}
        main()"""
    return [sys.executable, "-c", script]


def busy_worker():
    """The worker with the hard claim, once it is some way into it."""
    worker = psutil.Process(int(eventually(lambda: Path("busy").exists() and Path("busy").read_text())))
    begun = worker.cpu_times().user
    eventually(lambda: worker.cpu_times().user > begun + 0.3)
    return worker
