"""`cka run`, `cka convert` and `cka measure` in this process. They start no worker, so they leave nothing behind."""

from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from types import SimpleNamespace
from unittest.mock import patch

from cka import cli


def machine_command(*args):
    """Its result has the fields of a finished subprocess."""
    out, err = StringIO(), StringIO()
    with patch("sys.argv", ["cka", *map(str, args)]), redirect_stdout(out), redirect_stderr(err):
        code = cli._run()
    return SimpleNamespace(returncode=code, stdout=out.getvalue(), stderr=err.getvalue())
