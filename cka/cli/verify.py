"""`cka verify`. It uses no parser, search or solver: only the kernel."""

from functools import partial
from pathlib import Path

import click

from cka.algebra.show.verification import read_certificate, verification
from cka.cli.options import FILE
from cka.report.terminal import echo


@click.command()
@click.argument("file", type=FILE)
def verify(file: Path) -> int:
    """Replay a certificate in the kernel, and print what it proves.

    \b
    Exit codes: 0 verified, 1 rejected, 2 not a certificate, 3 it leans on an oracle.
    Example:
      cka prove "a.b <= a || b" --certificate proof.json
      cka verify proof.json
    """
    found = verification(partial(read_certificate, file), file)
    echo(str(found))
    return found.exit_code
