"""`cka run` and `cka convert`."""

import sys
import unicodedata
from pathlib import Path
from typing import TYPE_CHECKING

import click

from cka.cli.options import draw_option, echo_json, json_option
from cka.report.terminal import echo, printable
from cka.terms import action, actions

if TYPE_CHECKING:
    from cka.language.formats.draft import Draft

_machine_option = click.option(
    "--machine", "which", metavar="NAME", help="Which machine, if the file has several."
)


def _remark(draft: "Draft | None") -> None:
    if draft:
        for kind, remarks in (("warning", draft.warnings), ("note", draft.notes)):
            for remark in remarks:
                echo(printable(f"{kind}: {remark}"), error=True)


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
    """Run a machine on one input.

    SOURCE is a proof file; a JFLAP, turingmachine.io or Morphett file; or a machine in the busy beaver
    standard format.

    \b
    Example:
      cka run proofs/machines/palindrome.cka --machine Palindrome --input 0110 --trace
      cka run 1RB1LB_1LA1RZ
    """
    from cka.language.given_machine import machine_from
    from cka.machines import traces
    from cka.machines.chosen_run import chosen_run
    from cka.model.machine_witnesses import run_json
    from cka.report.drawings import write_drawing
    from cka.report.spacetime import spacetime_drawing

    given = machine_from(source, which)
    if text is None:
        text = given.draft.input if given.draft else ""
    _remark(given.draft)
    machine, tape, head = given.on(unicodedata.normalize("NFC", text))
    path, ended, note = chosen_run(machine, tape, max_steps, head)
    record, cost = traces.run_record(ended)._replace(input=text), traces.run_cost(ended)
    if draw:
        write_drawing(draw, spacetime_drawing(machine, path))
    for line in traces.trace(machine, path) if trace else ():
        echo(printable(line), error=as_json)
    if as_json:
        echo_json(run_json(record) | cost._asdict())
    else:
        echo(printable("\n".join([*traces.run_summary(record, cost), *filter(None, [note])])))


@click.command()
@click.argument("source")
@_machine_option
@click.option(
    "--to", "kind", type=click.Choice(["step", "classical"]), help="Make it a machine of this kind."
)
@click.option("--name", metavar="NAME", help="The name of the block.")
def convert(source: str, which: str | None, kind: str | None, name: str | None) -> None:
    """Print a machine as a step or classical block.

    SOURCE is as for `cka run`. Without --to, the machine keeps its kind.

    \b
    Example:
      cka convert 1RB1LB_1LA1RZ --to step --name Beaver
    """
    from cka.language.given_machine import machine_from
    from cka.machines.conversion import converted
    from cka.machines.printing import block_text
    from cka.model.names import is_name

    if name is not None and not is_name(name):
        raise click.BadParameter("a name is a letter, then letters, digits or `_`", param_hint="--name")
    machine, draft = machine_from(source, which)
    _remark(draft)
    machine, remarks = converted(machine._replace(name=name or machine.name), kind)
    if action(machine.name) in actions(*(rule.label for rule in machine.rules)):
        raise click.BadParameter(
            f"`{machine.name}` is an action of this machine; choose another", param_hint="--name"
        )
    lines = [*(f"# {remark}" for remark in remarks), *block_text(machine)]
    text = "\n".join(lines)
    click.echo(printable(text) if sys.stdout.isatty() else text.encode(errors="replace"))
