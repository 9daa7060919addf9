"""`cka run`."""

from pathlib import Path

import click

from cka.cli.options import draw_option, echo_json, json_option
from cka.report.terminal import echo, printable

_machine_option = click.option(
    "--machine", "which", metavar="NAME", help="Which machine, if the file has several."
)


@click.command()
@click.argument("source")
@_machine_option
@click.option("--input", "text", metavar="TEXT", help="The input; by default the file's own, or none.")
@click.option(
    "--max-steps",
    type=click.IntRange(0),
    default=1_000_000,
    show_default=True,
    metavar="N",
    help="Stop here.",
)
@click.option("--trace", is_flag=True, help="Show the tapes and the state at each move.")
@draw_option("the planar tape over time")
@json_option
def run(
    source: str,
    which: str | None,
    text: str | None,
    max_steps: int,
    trace: bool,
    draw: Path | None,
    as_json: bool,
) -> None:
    """Run a machine from a file, or one given in the busy beaver standard format.

    \b
    Example:
      cka run proofs/machines/palindrome.cka --machine Palindrome --input 0110 --trace
    """
    from cka.language.sources import machine_from, with_input
    from cka.machines import text as texts
    from cka.machines.running import chosen_run
    from cka.report.drawings import write_drawing
    from cka.report.spacetime import spacetime_drawing
    from cka.semantics.interpreter import final_run

    machine, text = with_input(machine_from(source, which), text)
    path, note = chosen_run(machine, text, max_steps)
    facts = texts.run_facts(final_run(machine, path))
    if draw:
        write_drawing(draw, spacetime_drawing(machine, path))
    for line in texts.trace(machine, path) if trace else ():
        echo(printable(line), error=as_json)
    if as_json:
        echo_json(facts)
    else:
        echo(printable("\n".join([*texts.run_summary(facts), *filter(None, [note])])))
