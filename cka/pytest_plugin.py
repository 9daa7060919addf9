"""Makes pytest collect `.cka` files, one test for each claim. It loads the checker only if it finds one.

Every pytest on the machine imports this, however old, so at import it touches only what all of them have.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import pytest

if TYPE_CHECKING:
    from cka.core.claims import Blocked, Entry
    from cka.core.errors import InputError
    from cka.run.checker import Checker
    from cka.run.loader import Loader

_HAS_PATHLIB = hasattr(pytest, "StashKey")  # both came with pytest 7
_REMARK = "cka remark"
_SHARED: WeakKeyDictionary[pytest.Config, tuple[Loader, Checker]] = WeakKeyDictionary()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("cka")
    group.addoption("--cka-timeout", type=float, default=60, metavar="SECONDS", help="time for each claim")
    group.addoption("--cka-memory", type=float, default=4096, metavar="MB", help="memory for each claim")
    group.addoption("--cka-strict", action="store_true", help="fail a claim that has a warning")
    group.addoption(
        "--cka-certified", action="store_true", help="accept only kernel evidence for algebraic claims"
    )


def pytest_terminal_summary(terminalreporter: Any) -> None:
    """The warnings and notes of the claims that passed. They are not Python warnings, which `-W error` would fail."""
    lines = [
        f"{report.nodeid}: {text}"
        for report in terminalreporter.stats.get("passed", [])
        for name, text in getattr(report, "user_properties", ())
        if name == _REMARK
    ]
    if lines:
        terminalreporter.write_sep("=", "cka warnings and notes")
        terminalreporter.write_line("\n".join(lines))


def _is_proof_file(path: Path) -> bool:
    return path.suffix.lower() == ".cka" and not path.name.startswith(".")


def _collect(file_path: Path, parent: pytest.Collector) -> pytest.File | None:
    return ProofFile.from_parent(parent, path=file_path) if _is_proof_file(file_path) else None


def _collect_before_7(path: Any, parent: pytest.Collector) -> pytest.File | None:
    able = hasattr(ProofFile, "from_parent")  # since 5.4
    return ProofFile.from_parent(parent, fspath=path) if able and _is_proof_file(Path(path)) else None


# pytest refuses to start if a hook has a parameter that it does not know.
pytest_collect_file = _collect if _HAS_PATHLIB else _collect_before_7


def _path(node: pytest.File | pytest.Item) -> Path:
    return node.path if _HAS_PATHLIB else Path(node.fspath)


def _shared(config: pytest.Config) -> tuple[Loader, Checker]:
    from cka.core.claims import Options
    from cka.run.checker import Checker
    from cka.run.loader import Loader

    options = Options(config.option.cka_timeout, config.option.cka_memory, config.option.cka_certified)
    if not (options.timeout > 0 and options.memory > 0):
        raise pytest.UsageError("--cka-timeout and --cka-memory must be above 0")
    return _SHARED.setdefault(config, (Loader(timeout=options.timeout), Checker(options)))


class ProofFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        """An error fails a test of its own, and so hides no claim that does not rest on it."""
        module = _shared(self.config)[0].read(_path(self))
        for entry in module.entries:
            yield ClaimItem.from_parent(self, name=entry.name, entry=entry)
        for error in module.errors or filter(None, [module.first_error]):
            yield ErrorItem.from_parent(self, name=f"input error {error.line or 0}", error=error)


class ErrorItem(pytest.Item):
    def __init__(self, *, error: InputError, **rest: Any) -> None:
        super().__init__(**rest)
        self._error = error

    def runtest(self) -> None:
        from cka.core.names import printable

        pytest.fail(printable(str(self._error)), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return _path(self), (self._error.line or 1) - 1, self.name


class ClaimItem(pytest.Item):
    def __init__(self, *, entry: Entry | Blocked, **rest: Any) -> None:
        super().__init__(**rest)
        self._entry = entry

    def runtest(self) -> None:
        import click

        from cka.core.names import printable
        from cka.core.results import status
        from cka.report.terminal import remarks, single

        strict = self.config.option.cka_strict
        report = _shared(self.config)[1].report([self._entry], [], strict)
        if report.errors:
            pytest.fail(printable(str(report.errors[0])), pytrace=False)
        (result,) = report.results
        if status(result, strict) != "passed":
            pytest.fail(click.unstyle(single(result, strict)), pytrace=False)
        self.user_properties += [(_REMARK, line) for line in remarks(result)]

    def reportinfo(self) -> tuple[Path, int, str]:
        return _path(self), (self._entry.line or 1) - 1, self.name
