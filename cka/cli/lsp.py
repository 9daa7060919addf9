"""`cka lsp`."""

import gc
import os
from typing import NoReturn

import click

from cka.cli.options import limit_options
from cka.core.claims import Options
from cka.run.pool import warm_up


@click.command()
@click.option(
    "--stdio", is_flag=True, expose_value=False, help="Talk on standard input and output, as it always does."
)
@limit_options
def lsp(timeout: float, memory: float) -> NoReturn:
    """Check proofs in an editor, as a language server.

    The editor starts this command, and talks to it on standard input and output.

    \b
    Example:
      cka lsp --timeout 10
    """
    warm_up()
    from cka.lsp.server import serve

    if os.isatty(0):
        click.echo(
            "this waits for an editor; `cka check --watch` is for a terminal. Ctrl-C ends it.", err=True
        )
    gc.set_threshold(10_000, 10, 10)  # every edit leaves garbage, which must not pile up in a server
    with open(0, "rb") as incoming, open(os.dup(1), "wb") as outgoing:
        os.dup2(2, 1)  # whatever a library prints must not reach the editor as a message
        serve(Options(timeout, memory), incoming, outgoing)
