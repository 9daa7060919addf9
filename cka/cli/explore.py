"""`cka explore`."""

from functools import partial
from pathlib import Path

import click

from cka.cli.options import FILE, echo_json, engine_option, json_option, memory_option, timeout_option
from cka.core.claims import Engine, Options
from cka.core.limits import DEFAULT_TIMEOUT
from cka.core.names import printable
from cka.report.progress import ProgressLine
from cka.report.terminal import echo
from cka.run.pool import warm_up


@click.command()
@click.argument("file", type=FILE)
@click.argument("name")
@timeout_option(DEFAULT_TIMEOUT, "Stop after this long.")
@memory_option("Stop at this much memory.")
@engine_option
@json_option
def explore(file: Path, name: str, timeout: float, memory: float, engine: Engine, as_json: bool) -> int:
    """Visit every state of a program, and count them.

    NAME is an automaton or a `let`. The report also lists the commands that never ran. The exit code is 1 if the
    program can reach a fault, and 3 if the search did not finish.

    \b
    Example:
      cka explore proofs/studies/bakery.cka Bakery
    """
    warm_up()
    from cka.programs.show.census import census_json, census_lines
    from cka.run.loader import Loader
    from cka.run.named_programs import explore_named

    module = Loader(timeout=timeout).load(file)
    with ProgressLine() as progress:
        found = explore_named(module, name, Options(timeout, memory, engine=engine), partial(progress, 0, 1))
    report = census_json(name, found)
    if as_json:
        echo_json(report)
    else:
        echo(printable("\n".join(census_lines(report))))
    if not report["finished"]:
        return 3
    return 1 if report["faults"] else 0
