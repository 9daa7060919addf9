"""`%%cka` checks a cell, and `%cka` gives Python what the cells have defined."""

import argparse
import shlex
from typing import Any, NoReturn, get_args

from IPython.core.error import UsageError

from cka.api import arguments
from cka.api.proof_files import ProofFile
from cka.api.results import Report, report_of
from cka.core.claims import Engine, Options
from cka.core.errors import InputError
from cka.language.source import Source
from cka.notebook.cells import Cells
from cka.run.checker import Checker, all_cores


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}\n{self.format_usage().strip()}")

    def read(self, line: str) -> argparse.Namespace:
        try:
            return self.parse_args(shlex.split(line, comments=True))
        except ValueError as error:
            self.error(str(error))


def _cell_options(line: str) -> tuple[Options, bool]:
    """And whether the cell is strict."""
    parser, usual = _Parser("%%cka", add_help=False), Options()
    parser.add_argument("--timeout", type=float, default=usual.timeout, metavar="SECONDS")
    parser.add_argument("--memory", type=float, default=usual.memory, metavar="MB")
    parser.add_argument("--engine", choices=get_args(Engine), default=usual.engine)
    parser.add_argument("--certified", action="store_true")
    parser.add_argument("--strict", action="store_true")
    given = parser.read(line)
    try:
        return arguments.options(given.timeout, given.memory, given.certified, given.engine), given.strict
    except InputError as error:
        parser.error(error.message)


class _Notebook:
    def __init__(self, shell: Any) -> None:
        self._shell = shell
        self._cells = Cells()
        self._file = ProofFile(self._cells.module())
        self._checker = Checker(Options(), all_cores())  # kept, so that a cited theorem is checked once
        self._cell_id: str | None = None

    def starting(self, info: Any) -> None:
        """A Python cell may call the magic many times, and none of those calls replaces another."""
        is_ours = (info.raw_cell or "").lstrip().startswith("%%cka")
        self._cell_id = info.cell_id if is_ours else None

    def cell(self, line: str, text: str) -> Report | None:
        """Check the cell as a proof file, and keep its definitions and theorems for later cells.

        %%cka [--timeout SECONDS] [--memory MB] [--engine NAME] [--certified] [--strict]
        """
        options, strict = _cell_options(line)
        name = f"<cell {self._shell.displayhook.prompt_count}>"
        source = Source("\n" + text, name, is_file=False)  # line 1 is `%%cka`
        entries, errors, stale = self._cells.read(source, self._cell_id)
        self._file._module = self._cells.module()
        if stale:
            print(
                f"note: run the cells of these names again, as they rest on what has changed: {', '.join(stale)}"
            )
        if options != self._checker.options:
            self._checker = Checker(options, all_cores())
        if not entries and not errors:
            return None
        return report_of(self._checker.report(entries, errors, strict), self._checker.checked)

    def line(self, line: str) -> ProofFile | None:
        """`cells = %cka` gives the cells as a loaded file, which follows their changes. `%cka --reset` forgets them."""
        parser = _Parser("%cka", add_help=False)
        parser.add_argument("--reset", action="store_true")
        if not parser.read(line).reset:
            return self._file
        self._cells, self._checker = Cells(), Checker(Options(), all_cores())
        self._file._module = self._cells.module()
        return None


def register(shell: Any) -> None:
    if shell.find_cell_magic("cka"):  # after `%reload_ext`, what `%cka` gave must go on following the cells
        return
    notebook = _Notebook(shell)
    shell.events.register("pre_run_cell", notebook.starting)
    shell.register_magic_function(notebook.cell, "cell", "cka")
    shell.register_magic_function(notebook.line, "line", "cka")
