import json
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import psutil

from cka.run.watching import WatchedFiles
from support import SLOW, eventually, hard_claims
from support.hard_claims import ENDLESS, STALL, TIME_OUT


def save(name, text):
    Path("new").write_text(text)
    Path("new").replace(name)


@contextmanager
def watching(on_hard_claim, *args):
    command = [*hard_claims.command(on_hard_claim), "check", "--watch", "--timeout", str(ENDLESS), *args]
    with Path("out").open("w") as out, Path("err").open("w") as err:
        process = psutil.Popen(
            command, stdout=out, stderr=err, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
        )
    try:
        yield process
        workers = process.children()
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130 and "Traceback" not in Path("err").read_text()
        assert not any(each.is_running() for each in workers)
    finally:
        if process.poll() is None:
            process.kill()


def test_each_kind_of_change_brings_a_run_of_only_what_changed():
    Path("suite").mkdir()
    save(
        "suite/main.cka", f'import "../lib.cka"  theorem t: w = a  theorem slow: {SLOW}  theorem same: 1 = 1'
    )
    with watching(TIME_OUT, "suite", "--json", "--no-cache"):

        def run(number):
            eventually(lambda: Path("out").read_text().count("\n") > number)
            report = json.loads(Path("out").read_text().splitlines()[number])
            return len(report["errors"]), {each["name"]: each for each in report["results"]}

        assert run(0)[0] == 1
        save("lib.cka", "let w = a")
        errors, first = run(1)
        assert (errors, first["t"]["verdict"], first["slow"]["reason"]) == (0, "proved", "time")
        save("lib.cka", "let w = b")
        second = run(2)[1]
        assert (second["t"]["verdict"], second["t"]["cached"], second["same"]["cached"]) == (
            "refuted",
            False,
            True,
        )
        assert second["slow"]["seconds"] == first["slow"]["seconds"]
        save("suite/more.cka", "theorem new: a = a")
        assert "new" in run(3)[1]
        Path("suite/main.cka").unlink()
        assert list(run(4)[1]) == ["new"]


def test_a_slow_run_shows_its_failures_and_ends_at_a_change():
    save("main.cka", f"theorem slow: {SLOW}\ntheorem wrong: a = b\nlet x = )")
    with watching(STALL, "main.cka", "--jobs", "2"):
        eventually(
            lambda: "wrong: refuted" in Path("out").read_text() and "main.cka:3:9" in Path("err").read_text()
        )
        save("main.cka", "theorem right: a = a")
        eventually(lambda: "1 passed, 0 failed" in Path("out").read_text())
        assert "slow" not in Path("out").read_text()


def test_losing_the_working_folder_is_an_error_and_no_traceback():
    Path("gone").mkdir()
    save("gone/main.cka", "theorem t: a = a")
    command = [sys.executable, "-m", "cka", "check", "--watch", "--no-cache", "main.cka"]
    with subprocess.Popen(command, cwd="gone", stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        try:
            assert b"watching for changes" in process.stderr.readline()
            Path("gone/main.cka").unlink()
            Path("gone").rmdir()
            assert process.wait(60) == 2 and b"working folder has been deleted" in process.stderr.read()
        finally:
            process.kill()


def test_two_writes_in_one_tick_of_the_clock_are_told_apart(monkeypatch):
    stamp = (1, 9, time.time_ns(), time.time_ns())
    monkeypatch.setattr("cka.run.watching._stamp", lambda _: stamp)
    monkeypatch.setattr("cka.run.watching._CLOCK_TICK_SECONDS", 1000)
    save("lib.cka", "let w = a")
    (files := WatchedFiles()).source(Path("lib.cka"))
    assert not files.have_changed()
    save("lib.cka", "let w = b")
    assert files.have_changed()
