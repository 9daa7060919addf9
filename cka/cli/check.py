"""`cka check`."""

import shlex
import unicodedata
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from cka.cli.options import FILE, claim_options, echo_json, output_option
from cka.core.claims import Options
from cka.core.errors import InputError
from cka.core.names import printable
from cka.core.results import Report
from cka.report import terminal
from cka.report.progress import ProgressLine
from cka.run.pool import warm_up

if TYPE_CHECKING:
    from cka.run.watching import Watch


@click.command()
@click.argument("paths", nargs=-1, required=True, type=FILE)
@click.option(
    "-k", "keyword", default="", metavar="TEXT", help="Check only the claims whose names contain this."
)
@click.option(
    "--jobs", "-j", type=click.IntRange(1), metavar="N", help="Claims at a time.  [default: all cores]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster of this scheduler.")
@click.option(
    "--cache-dir",
    type=FILE,
    default=".cka_cache",
    show_default=True,
    metavar="DIR",
    help="Keep verdicts here.",
)
@click.option("--no-cache", is_flag=True, help="Neither read nor write the cache.")
@click.option("--watch", is_flag=True, help="Check again whenever a file changes, until Ctrl-C.")
@output_option("--junit", "Also write the results as JUnit XML.")
@claim_options
def check(
    paths: tuple[Path, ...],
    keyword: str,
    jobs: int | None,
    scheduler: str | None,
    cache_dir: Path,
    no_cache: bool,
    watch: bool,
    junit: Path | None,
    as_json: bool,
    strict: bool,
    **limits: Any,
) -> int:
    """Check proof files, and folders of them.

    \b
    Example:
      cka check proofs/std --strict
    """
    if scheduler is None:
        warm_up()
    from cka.run.cache import Cache
    from cka.run.checker import Checker, all_cores
    from cka.run.runner import check_paths

    options = Options(**limits)

    def run(watching: "Watch | None") -> Report:
        with ExitStack() as stack:
            cache = None if no_cache or options.certified else stack.enter_context(closing(Cache(cache_dir)))
            progress = stack.enter_context(ProgressLine())
            checker = Checker(options, jobs or all_cores(), cache, scheduler, progress, watching)
            try:
                report = check_paths(paths, checker, strict, unicodedata.normalize("NFC", keyword))
            except InputError as error:
                report = Report([], [error], strict)
        if junit:
            _write_junit(junit, report)
        return report

    def show(report: Report, whole: bool = True) -> None:
        if as_json:
            if whole:
                echo_json(report.to_json())
            return
        if report.results:
            terminal.echo("\n".join(terminal.suite(report, _flags(options, strict))).lstrip("\n") + "\n")
        for each in report.errors:
            terminal.echo(printable(str(each)), error=True)
        if whole:
            terminal.echo(terminal.summary(report))

    if watch:
        from cka.cli.watch import Monitor

        Monitor(paths, run, show, clears=not as_json).keep_checking()
    show(report := run(None))
    return report.exit_code


def _write_junit(path: Path, report: Report) -> None:
    from cka.core.output_files import write_file
    from cka.report.junit import junit_xml

    try:
        write_file(path, junit_xml(report))
    except InputError as error:
        report.errors.append(error)


def _flags(options: Options, strict: bool) -> str:
    """The options that a rerun needs in order to give the same verdict."""
    words = [flag for flag, given in (("--strict", strict), ("--certified", options.certified)) if given]
    for name in ("engine", "timeout", "memory"):
        if (value := getattr(options, name)) != getattr(Options(), name):
            words += [f"--{name}", value if isinstance(value, str) else f"{value:g}"]
    return shlex.join(words)
