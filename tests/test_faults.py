import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from cka.decide import Gap
from cka.model.errors import InternalError
from cka.prover import job
from cka.terms import ONE
from support import SLOW, cli, eventually, settle

COMMAND = [sys.executable, "-m", "cka"]
GREEDY = "(a^100000)^100000 = b"


@pytest.mark.parametrize(
    ("claim", "limit", "reason"), [(SLOW, {"timeout": 0.5}, "time"), (GREEDY, {"memory": 200}, "memory")]
)
def test_an_overrun_is_unknown_and_the_rest_go_on(check, claim, limit, reason):
    report = check(f"theorem hard: {claim}  theorem easy: a = a", **limit)
    assert [(result.verdict, result.reason) for result in report.results] == [
        ("unknown", reason),
        ("proved", None),
    ]


@pytest.mark.parametrize("claim", [SLOW, "x.y <= y.x.x => x*.y*.x <= y*.x*.x + x.y* by smt"])
@pytest.mark.parametrize(("stop", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_no_process_is_left_behind(claim, stop, code):
    with psutil.Popen([*COMMAND, "prove", claim], stderr=subprocess.PIPE) as process:
        workers = eventually(lambda: [child for child in process.children() if child.cpu_times().user > 0.5])
        process.send_signal(stop)
        assert (process.wait(), process.stderr.read()) == (code, b"")
    eventually(lambda: all(map(gone, workers)))


def gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    run = subprocess.run([*COMMAND, "axioms"], stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (run.returncode, run.stderr) == (141, b"")


@pytest.mark.parametrize(
    ("redirection", "code", "said"),
    [("<&-", 0, ""), (">&-", 0, ""), ("2>&-", 0, ""), (">/dev/full", 2, "error: cannot write the output")],
)
def test_a_closed_or_full_stream_is_no_fault(redirection, code, said):
    command = ["sh", "-c", f'exec "$@" {redirection}', "sh", *COMMAND, "prove", "a = a"]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (run.returncode, run.stderr.partition(": No space")[0]) == (code, said)


def test_a_worker_that_crashes_is_an_internal_error_not_a_verdict():
    with psutil.Popen([*COMMAND, "prove", SLOW], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        eventually(lambda: [child for child in process.children() if child.cpu_times().user > 0.5])[
            0
        ].send_signal(signal.SIGABRT)
        output, errors = process.communicate()
    assert (process.returncode, output) == (70, b"")
    assert errors.startswith(b"internal error")


def test_a_witness_that_fails_its_recheck_is_an_internal_error(monkeypatch):
    monkeypatch.setattr(job, "find_gap", lambda *_: Gap(ONE, "left"))
    with pytest.raises(InternalError, match="re-check"):
        settle("a <= a + b")


def on_terminal(*args, **environment):
    master, slave = pty.openpty()
    subprocess.run(
        [*COMMAND, *args],
        stdout=slave,
        stderr=slave,
        env={**os.environ, "TERM": "xterm", "NO_COLOR": "", **environment},
        check=False,
    )
    os.close(slave)
    with os.fdopen(master, "rb", buffering=0) as screen:
        return screen.read(1 << 16).decode()


def test_colour_and_progress_show_only_on_a_terminal():
    Path("a.cka").write_text(f"theorem easy: a = a  theorem hard: {SLOW}")
    arguments = ("check", "a.cka", "--timeout", "0.3", "--no-cache")
    shown = on_terminal(*arguments)
    assert "\x1b[" in shown
    assert "] 2/2" in shown
    for plain in (on_terminal(*arguments, NO_COLOR="1"), "".join(cli(*arguments).stdout)):
        assert "\x1b" not in plain
        assert "2/2" not in plain
