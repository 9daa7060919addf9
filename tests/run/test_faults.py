import json
import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

import psutil
import pytest

from cka.algebra.decide import Difference
from cka.algebra.prove import decisions
from cka.core.claims import Options
from cka.core.drawings import write_drawing
from cka.core.errors import InputError, InternalError
from cka.core.outcomes import Proved, Unknown
from cka.core.terms import ONE
from cka.run import pool
from cka.run.cache import Cache
from cka.run.checker import Checker
from cka.run.loader import read_claim
from cka.run.runner import check_paths
from cka.run.tasks import run_task
from support import SLOW, cli, eventually, hard_claims, settle
from support.hard_claims import ENDLESS, busy_worker

COMMAND = [sys.executable, "-m", "cka"]
WATCHED = hard_claims.command()
UNLIMITED = ["--timeout", str(ENDLESS)]
GREEDY = "(a^100000)^100000 = b"


@pytest.fixture(autouse=True)
def _no_signal_is_ignored():
    """Under `nohup` or `&` some are, and a child inherits that. A handler becomes the default action in a child."""
    numbers = (signal.SIGHUP, signal.SIGINT, signal.SIGTERM)
    ignored = [each for each in numbers if signal.getsignal(each) == signal.SIG_IGN]
    for each in ignored:
        signal.signal(each, lambda *_: None)
    yield
    for each in ignored:
        signal.signal(each, signal.SIG_IGN)


def run_out_of_time(monkeypatch, when):
    """Makes a worker's time be up as soon as the condition holds of it, and no sooner."""

    def overrun(worker, options, usual=pool._overrun):
        if when(worker):
            worker.started -= options.timeout
        return usual(worker, options)

    monkeypatch.setattr(pool, "_overrun", overrun)


@pytest.mark.parametrize(
    ("claim", "limit", "reason"), [(SLOW, {}, "time"), (GREEDY, {"memory": 200}, "memory")]
)
def test_an_overrun_is_unknown_and_the_rest_go_on(check, monkeypatch, claim, limit, reason):
    if reason == "time":
        run_out_of_time(monkeypatch, lambda worker: worker.number == 0 and worker.provisional is not None)
    report = check(f"theorem hard: {claim}  theorem easy: a = a", timeout=ENDLESS, **limit)
    assert [(result.verdict, result.reason) for result in report.results] == [
        ("unknown", reason),
        ("proved", None),
    ]
    assert report.results[0].message.startswith("trying the decision procedure; no answer within")


@pytest.mark.parametrize("claim", [SLOW, "x.y <= y.x.x => x*.y*.x <= y*.x*.x + x.y* by smt"])
@pytest.mark.parametrize(("stop", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_no_process_is_left_behind(claim, stop, code):
    with psutil.Popen([*WATCHED, "prove", claim, *UNLIMITED], stderr=subprocess.PIPE) as process:
        workers = [busy_worker(), *process.children()]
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
    with psutil.Popen(
        [*WATCHED, "prove", SLOW, *UNLIMITED], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        busy_worker().send_signal(signal.SIGABRT)
        output, errors = process.communicate()
    assert (process.returncode, output) == (70, b"")
    assert errors.startswith(b"internal error")


def test_a_witness_that_fails_its_recheck_is_an_internal_error(monkeypatch):
    monkeypatch.setattr(decisions, "find_difference", lambda *_: Difference(ONE, "left"))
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
    assert re.search(r"\] [12]/2", shown)
    for plain in (on_terminal(*arguments, NO_COLOR="1"), "".join(cli(*arguments).stdout)):
        assert "\x1b" not in plain
        assert not re.search(r"\] [12]/2", plain)


@pytest.mark.parametrize(
    ("claim", "stop"),
    [
        (SLOW, signal.SIGTERM),
        (SLOW, signal.SIGHUP),
        (SLOW, signal.SIGINT),
        ("x.y <= y.x.x => x*.y*.x <= y*.x*.x + x.y* by smt", signal.SIGINT),  # Z3 has a handler of its own
    ],
)
def test_a_signal_to_a_worker_loses_only_its_claim(claim, stop):
    Path("a.cka").write_text(f"theorem before: a = a  theorem hard: {claim}  theorem after: b = b")
    command = [*WATCHED, "check", "a.cka", "-j1", "--json", *UNLIMITED]
    with psutil.Popen(command, stdout=subprocess.PIPE) as process:
        busy_worker().send_signal(stop)
        results = json.loads(process.communicate()[0])["results"]
    assert (process.returncode, [each["verdict"] for each in results]) == (3, ["proved", "unknown", "proved"])
    assert f"ended from outside, by {stop.name}" in results[1]["message"]


def test_an_interrupt_to_a_worker_that_is_starting_is_no_fault():
    pool.stop_idle_workers()
    pool.warm_up()
    pool._idle[0].process.send_signal(signal.SIGINT)
    assert pool._idle[0].process.wait() == 128 + signal.SIGINT
    pool.stop_idle_workers()


@pytest.mark.parametrize("module", ["signal", "typing", "click", "cka.cli.check", "cka.run.loader"])
def test_an_interrupt_during_an_import_is_quiet(module):
    script = f"""if True:
        import os, sys
        sys.modules.pop({module!r}, None)
        sys.addaudithook(lambda event, args: event == "import" and args[0] == {module!r} and os.kill(os.getpid(), 2))
        from cka.__main__ import main
        main()"""
    run = subprocess.run([sys.executable, "-c", script, "prove", "a = a"], capture_output=True, check=False)
    assert (run.returncode, run.stderr) == (130, b"")


def test_a_launchers_child_is_measured_and_ended(check, monkeypatch):
    launcher = Path("launcher").resolve()
    # Without the last argument, the lifeline, nothing but the pool can end the child.
    launcher.write_text(
        f"""#!/bin/sh\nsh -c 'echo $$ >>pids; exec "$@"' sh {sys.executable} "$1" "$2" "$3" "$4"\nexit\n"""
    )
    launcher.chmod(0o755)
    pool.stop_idle_workers()
    monkeypatch.setattr(sys, "executable", str(launcher))
    (result,) = check(f"theorem hard: {GREEDY}", memory=150, timeout=ENDLESS).results
    assert "no answer within 150 MB" in result.message
    with suppress(psutil.NoSuchProcess):
        child = psutil.Process(int(Path("pids").read_text()))
        eventually(lambda: gone(child))


def provisional(claim, **options):
    """What would stand if the worker were stopped at each point, and then the outcome."""
    sent = []
    sent.append(run_task(read_claim(claim, "cka", None).task, Options(**options), sent.append))
    return [
        (type(each).__name__.lower(), [text.split()[-1] for text, *_ in getattr(each, "warnings", ())])
        for each in sent
        if not isinstance(each, Unknown)
    ]


@pytest.mark.parametrize(
    ("claim", "options", "expected"),
    [
        ("1 <= 0 => a = b", {}, [("proved", ["--memory"]), ("proved", ["everything"])]),
        ("a <= b => a <= b by hyp, A7", {}, [("proved", ["needed", "--memory"]), ("proved", ["needed"])]),
        ("a + 0 = a by A7, A3", {"proof": True}, [("proved", ["needed"])] * 2),
        ("a <= b => a <= b", {"proof": True}, [("proved", ["--memory"]), ("proved", []), ("proved", [])]),
        ("a || b = b", {}, [("refuted", [])] * 2),
    ],
)
def test_a_provisional_verdict_has_its_warnings_or_says_that_it_may_not(claim, options, expected):
    assert provisional(claim, **options) == expected


def test_a_verdict_cut_short_before_its_warnings_fails_strict_and_is_not_kept(monkeypatch):
    stall = "import time, cka.algebra.prove.concluding as c; c.is_contradictory = lambda _: time.sleep(1e6); main()"
    pool.stop_idle_workers()
    monkeypatch.setattr(pool, "_BOOT", pool._BOOT.removesuffix("main()") + stall)
    run_out_of_time(monkeypatch, lambda worker: isinstance(worker.provisional, Proved))
    Path("a.cka").write_text("theorem t: 1 <= 0 => a = a")
    with closing(Cache(Path("cache"))) as cache:
        report = check_paths([Path("a.cka")], Checker(Options(timeout=ENDLESS), cache=cache), strict=True)
    assert (report.exit_code, report.results[0].verdict) == (1, "proved")
    assert "cut short" in report.results[0].warnings[0]
    with closing(Cache(Path("cache"))) as cache:
        (again,) = check_paths([Path("a.cka")], Checker(Options(timeout=ENDLESS), cache=cache)).results
    assert not again.cached


@pytest.mark.parametrize("command", ["inspect", "automaton"])
def test_a_very_long_name_is_drawn_shortened(command):
    run = cli(command, "é" * 16_400, "--draw", "x.svg")
    assert run.returncode == 0
    assert "é…é" in Path("x.svg").read_text(encoding="utf-8")


def test_a_failure_of_graphviz_is_a_clear_error():
    with pytest.raises(InputError, match="Graphviz could not draw this"):
        write_drawing(Path("x.svg"), "digraph {")
    assert not Path("x.svg").exists()
