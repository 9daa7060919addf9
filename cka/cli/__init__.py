"""The `cka` command. Each subcommand imports what it needs when it runs, to keep start-up short."""

import errno
import gc
import io
import os
import signal
import sys
import traceback
from contextlib import suppress
from typing import NoReturn

import click

from cka import __version__
from cka.cli import check, explore, export, lsp, machines, prove, systems, terms, verify
from cka.core.errors import InputError, InternalError, fault_report
from cka.core.names import printable
from cka.report.terminal import echo


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, message="cka %(version)s")
def cka() -> None:
    """Proof checker, prover and bounded model checker for Concurrent Kleene Algebra.

    \b
    Example:
      cka prove "a.b <= a || b"

    \b
    Completion: eval "$(_CKA_COMPLETE=bash_source cka)", or zsh_source, or fish_source.
    Exit codes: 0 every claim passed, 1 a claim failed, 2 bad input, 3 a claim is unknown.
    """


for command in (
    check.check,
    prove.prove,
    verify.verify,
    export.export,
    explore.explore,
    systems.solve,
    systems.automaton,
    machines.run,
    machines.measure,
    machines.convert,
    terms.inspect,
    terms.axioms,
    lsp.lsp,
):
    cka.add_command(command)


def run(arguments: list[str]) -> int:
    """Runs one command, and gives its exit code."""
    try:
        if any(name.startswith("_CKA_COMPLETE") for name in os.environ):
            cka.main(prog_name="cka")
        with cka.make_context("cka", arguments) as context:
            return int(cka.invoke(context) or 0)
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.ClickException as error:
        error.show()
        return 2
    except InputError as error:
        echo(printable(str(error)), error=True)
        return 2


def _working_folder_is_gone() -> bool:
    try:
        os.getcwd()
    except FileNotFoundError:
        return True
    return False


def _failed(error: Exception) -> int:
    if isinstance(error.__cause__, KeyboardInterrupt):  # Python wraps one that comes while a class is made
        return 130
    if isinstance(error, OSError) and error.errno in (errno.EPIPE, errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        with suppress(OSError):  # what is still buffered would fail again at exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if error.errno != errno.EPIPE:
                echo(f"error: cannot write the output: {error.strerror}", error=True)
        return 141 if error.errno == errno.EPIPE else 2
    if isinstance(error, FileNotFoundError) and _working_folder_is_gone():
        echo("error: the working folder has been deleted; start again in one that exists", error=True)
        return 2
    detail = str(error) if isinstance(error, InternalError) else traceback.format_exc(limit=-12)
    echo(printable(fault_report(detail)), error=True)
    return 70


def main() -> NoReturn:
    gc.set_threshold(200_000, 20, 100)
    # A stream that was closed at start-up is None.
    sys.stdout, sys.stderr = (stream or io.TextIOWrapper(io.BytesIO()) for stream in (sys.stdout, sys.stderr))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        code = run(sys.argv[1:])
        sys.stdout.flush()
    except (KeyboardInterrupt, click.Abort):
        code = 130
    except Exception as error:
        code = _failed(error)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # only stopping the idle workers is left
    gc.freeze()  # collecting every term on the way out would only cost time
    sys.exit(code)
