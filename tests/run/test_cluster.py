import json
import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import distributed
import psutil
import pytest

from cka.core.claims import Options
from cka.core.errors import InputError, InternalError
from cka.run import cluster
from cka.run.cache import Cache
from cka.run.checker import Checker
from cka.run.runner import check_paths
from support import ROOT, SLOW, cli, eventually

LOCAL = ["--host", "127.0.0.1", "--no-dashboard"]


@contextmanager
def dask(*args, folder, **environment):
    """A Dask process on the loopback address, in a folder that has none of the proof files."""
    folder.mkdir(exist_ok=True)
    command = [sys.executable, "-m", "dask", *args, *LOCAL, "--dashboard-address", "127.0.0.1:0"]
    with psutil.Popen(
        command, cwd=folder, env=os.environ | environment, stderr=subprocess.DEVNULL
    ) as process:
        try:
            yield process
        finally:
            with suppress(psutil.NoSuchProcess):
                process.kill()


def worker(address, folder, **environment):
    return dask("worker", address, "--nthreads", "1", "--no-nanny", folder=folder, **environment)


@pytest.fixture
def address(tmp_path):
    file = tmp_path / "elsewhere" / "scheduler.json"
    with dask("scheduler", "--port", "0", "--scheduler-file", str(file), folder=file.parent):
        eventually(lambda: file.exists() and file.read_text().endswith("}"))
        yield json.loads(file.read_text())["address"]


def test_a_suite_survives_the_loss_of_a_worker(address, tmp_path):
    Path("lemma.cka").write_text("theorem unit: x + 0 = x by A7")
    claims = [
        f"theorem slow{n}: {SLOW}  theorem t{n}: a{n} + 0 = a{n} by unit  refute r{n}: a{n} = b"
        for n in range(3)
    ]
    Path("main.cka").write_text("\n".join(['import "lemma.cka"', *claims]))
    command = [
        sys.executable,
        "-m",
        "cka",
        "check",
        "main.cka",
        "--json",
        "--timeout",
        "1",
        "--scheduler",
        address,
    ]
    with ExitStack() as stack:
        workers = [stack.enter_context(worker(address, tmp_path / "elsewhere")) for _ in range(2)]
        run = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))
        busy = eventually(
            lambda: [each for each in workers if any(c.cpu_times().user > 0.5 for c in each.children())]
        )
        busy[0].kill()
        results = json.loads(run.communicate()[0])["results"]
    assert [result["verdict"] for result in results] == ["unknown", "proved", "refuted"] * 3


def test_a_worker_with_another_version_is_refused(address, tmp_path):
    other = tmp_path / "other"
    shutil.copytree(ROOT / "cka", other / "cka", ignore=shutil.ignore_patterns("__pycache__"))
    with (other / "cka" / "__init__.py").open("a") as file:
        file.write('__version__ = "0.0.1"\n')
    Path("a.cka").write_text("theorem t: a = a")
    with worker(address, other, PYTHONPATH=str(other)):
        run = cli("check", "a.cka", "--scheduler", address)
    assert (run.returncode, "a Dask worker has cka 0.0.1" in run.stderr) == (2, True)


def test_a_scheduler_that_is_down_is_a_clear_error():
    Path("a.cka").write_text("theorem t: a = a")
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        run = cli("check", "a.cka", "--scheduler", f"tcp://127.0.0.1:{unused.getsockname()[1]}")
    assert (run.returncode, "no Dask scheduler answers" in run.stderr) == (2, True)


def wait_for_workers(address, count):
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(count, timeout=60)


def run_here(address, progress=lambda *_: None):
    with closing(Cache(Path("cache"))) as cache:
        checker = Checker(Options(timeout=0.5), 1, cache, address, progress)
        return check_paths([Path("a.cka")], checker).results


def test_frozen_workers_do_not_hang_a_run(address, tmp_path, monkeypatch):
    for limit in ("_CONNECT_SECONDS", "_SILENCE_SECONDS", "_PATIENCE_SECONDS"):
        monkeypatch.setattr(cluster, limit, 2)
    Path("a.cka").write_text("\n".join(f"theorem t{n}: a{n} = a{n}" for n in range(24)))
    with ExitStack() as stack:
        early, late, last = (stack.enter_context(worker(address, tmp_path / "elsewhere")) for _ in range(3))
        wait_for_workers(address, 3)
        early.send_signal(signal.SIGSTOP)
        results = run_here(address, lambda *_: late.send_signal(signal.SIGSTOP))
        assert [result.verdict for result in results] == ["proved"] * 24
        last.send_signal(signal.SIGSTOP)
        Path("a.cka").write_text("theorem t: b = b")
        with pytest.raises(InputError, match="stopped answering"):
            run_here(address)


def test_a_verdict_is_kept_under_its_workers_versions(address, tmp_path):
    metadata = tmp_path / "other" / "z3_solver-0.1.dist-info" / "METADATA"
    metadata.parent.mkdir(parents=True)
    metadata.write_text("Name: z3-solver\nVersion: 0.1\n")
    Path("a.cka").write_text("theorem t: a = a")
    with worker(address, tmp_path / "other"):  # `python -m` finds the packages of its folder
        wait_for_workers(address, 1)
        cached = [run_here(where)[0].cached for where in (address, address, None, None)]
    assert cached == [False, True, False, True]


def test_an_exception_in_a_task_is_reported_as_what_it_is(address, tmp_path):
    Path("a.cka").write_text("theorem t: a = a")
    with worker(address, tmp_path / "elsewhere"), distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(1, timeout=60)
        for body, kind, said in [
            ("open('absent')", InputError, "a task failed .* FileNotFoundError"),
            ("1 / 0", InternalError, "ZeroDivisionError"),
        ]:
            client.run(exec, f"import cka.run.cluster as c; c.run_requests = lambda *_: {body}", {})
            with pytest.raises(kind, match=said):
                run_here(address)
