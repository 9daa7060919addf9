"""The `cka` command in the test's own process, which saves the start of an interpreter and of a worker.

`support.cli` starts a real process. Use that for streams, signals, the environment and what a command imports.
"""

from contextlib import redirect_stderr, redirect_stdout
from io import BytesIO, TextIOWrapper
from subprocess import CompletedProcess

from cka.cli import run


def cli(*args):
    arguments = list(map(str, args))
    output, errors = (TextIOWrapper(BytesIO(), "utf-8", write_through=True) for _ in range(2))
    with redirect_stdout(output), redirect_stderr(errors):
        code = run(arguments)
    return CompletedProcess(arguments, code, *(each.buffer.getvalue().decode() for each in (output, errors)))
