"""A library that cannot allocate costs only its claim."""

import subprocess
import sys
from pathlib import Path

import pytest

from cka.core.errors import InternalError
from cka.run import pool, version
from support import CASES, hard_claims

CLAIMS = "theorem hard: a <= a*  theorem easy: a = a"


@pytest.fixture
def workers_do(monkeypatch):
    pool.stop_idle_workers()
    yield lambda statement: monkeypatch.setattr(pool, "_BOOT", hard_claims.boot(pool._BOOT, statement))
    pool.stop_idle_workers()


@pytest.mark.parametrize(
    "statement",
    [
        "os.write(2, b'memory allocation of 4096 bytes failed\\n'); os.abort()",
        "os.write(2, b'noise\\n' * 100_000 + b'  what():  std::bad_alloc\\n'); os.abort()",
        "os.write(2, b'cannot allocate memory for thread-local data: ABORT\\n'); os._exit(127)",
        "raise ImportError('libz3.so: failed to map segment from shared object')",
    ],
)
def test_a_failed_allocation_is_unknown(check, workers_do, statement):
    workers_do(statement)
    found = [(each.verdict, each.reason) for each in check(CLAIMS).results]
    assert found == [("unknown", "memory"), ("proved", None)]


def test_any_other_exception_is_an_internal_error(check, workers_do):
    workers_do("raise KeyError('lost')")
    with pytest.raises(InternalError, match="lost"):
        check(CLAIMS)


def under_ulimit(*command):
    limited = ["sh", "-c", 'ulimit -v 1000000; exec "$@"', "sh", *map(str, command)]
    return subprocess.run(limited, capture_output=True, text=True, check=False)


def test_a_silent_crash_under_a_limit_is_unknown():
    Path("a.cka").write_text(CLAIMS)
    run = under_ulimit(*hard_claims.command("signal.raise_signal(signal.SIGSEGV)"), "check", "a.cka")
    assert (run.returncode, "easy: proved" in run.stdout, "ulimit -v" in run.stdout) == (3, True, True)


def test_decision_diagrams_in_a_small_address_space():
    case = CASES / "faults" / "small_address_space.cka"
    run = under_ulimit(sys.executable, "-m", "cka", "check", case, "--engine", "diagrams")
    assert run.returncode in (0, 3), run.stderr
    assert "other: proved" in run.stdout


@pytest.mark.parametrize("library", ["z3-solver", "islpy", "oxidd", "PyYAML"])
def test_the_cache_key_has_each_librarys_version(library, monkeypatch):
    before = version.versions()
    Path(f"{library.replace('-', '_')}-99.dist-info").mkdir()
    Path(f"{library.replace('-', '_')}-99.dist-info/METADATA").write_text(f"Name: {library}\nVersion: 99\n")
    monkeypatch.syspath_prepend(Path.cwd())
    assert version.versions() != before
