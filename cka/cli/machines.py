"""`cka run`, `cka measure` and `cka convert`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

import click
from click.core import ParameterSource

from cka.cli.options import draw_option, echo_json, json_option, timeout_option
from cka.core.limits import MAX_MEASURED_LENGTH, MAX_MEASURED_ROWS, RUN_STEPS
from cka.core.names import printable
from cka.core.terms import action, actions
from cka.report.terminal import echo

if TYPE_CHECKING:
    from cka.machines.show.runnable import Runnable

_machine_option = click.option(
    "--machine", "which", metavar="NAME", help="Which machine, if the file has several."
)


def _subject(source: str, which: str | None) -> "Runnable":
    from cka.run.machine_files import machine_from

    subject = machine_from(source, which)
    for remark in subject.remarks():
        echo(printable(remark), error=True)
    return subject


def _choices(
    _context: click.Context, _parameter: click.Parameter, text: str | None
) -> list[tuple[int, int]] | None:
    """Each rule, with how often it is taken in a row."""
    if text is None:
        return None
    choices = []
    for part in text.split(",") if text else ():
        if not (found := re.fullmatch(r"\s*([0-9]{1,9})(?:x([0-9]{1,9}))?\s*", part)):
            raise click.BadParameter("give numbers of rules, as in `2,0,5x3`, where `5x3` is `5,5,5`")
        choices.append((int(found[1]), int(found[2] or 1)))
    return choices


def _lengths(_context: click.Context, _parameter: click.Parameter, text: str) -> range:
    if not (found := re.fullmatch(r"\s*([0-9]{1,20})(?:\s*\.\.\s*([0-9]{1,20}))?\s*", text)):
        raise click.BadParameter("give a range such as `0..12`, or one length")
    first, last = int(found[1]), int(found[2] or found[1])
    if first > last:
        raise click.BadParameter(f"this range is empty; did you mean `{last}..{first}`?")
    if last > MAX_MEASURED_LENGTH or last - first >= MAX_MEASURED_ROWS:
        raise click.BadParameter(
            f"give at most {MAX_MEASURED_ROWS:,} lengths, and none above {MAX_MEASURED_LENGTH:,}"
        )
    return range(first, last + 1)


@click.command()
@click.argument("source")
@_machine_option
@click.option("--input", "text", metavar="TEXT", help="The input; by default the file's own, or none.")
@click.option(
    "--max-steps",
    type=click.IntRange(0),
    default=RUN_STEPS,
    show_default=True,
    metavar="N",
    help="Stop the run after this many steps.",
)
@timeout_option(None, "Stop after this long.")
@click.option(
    "--choices", metavar="N,N", callback=_choices, help="The rule to take at each choice, counted from 0."
)
@click.option(
    "--trace", is_flag=True, help="Show the tapes and the state at each move, or each line's values."
)
@draw_option("the planar tape over time, or what each head attends to")
@json_option
def run(
    source: str,
    which: str | None,
    text: str | None,
    max_steps: int,
    timeout: float | None,
    choices: list[tuple[int, int]] | None,
    trace: bool,
    draw: Path | None,
    as_json: bool,
) -> None:
    """Run a machine on one input.

    SOURCE is a proof file; a JFLAP, turingmachine.io, turingmachinesimulator.com, Morphett or AIGER file; or a
    machine in the busy beaver standard format.

    \b
    Example:
      cka run proofs/machines/palindrome.cka --machine Palindrome --input 0110 --trace
      cka run 1RB1LB_1LA1RZ
    """
    from cka.core.drawings import write_drawing

    subject = _subject(source, which)
    if draw:
        subject.require_drawable(text)
    ran = subject.run(text, max_steps, timeout, choices)
    if draw:
        write_drawing(draw, ran.drawing())
    for line in ran.trace() if trace else ():
        echo(printable(line), error=as_json)
    if as_json:
        echo_json(ran.to_json())
    else:
        echo(str(ran))


@click.command()
@click.argument("source")
@_machine_option
@click.option(
    "--lengths",
    default="0..12",
    show_default=True,
    metavar="M..N",
    callback=_lengths,
    help="The lengths of input.",
)
@click.option("--matching", metavar="PATTERN", help="Only the inputs that match.")
@timeout_option(60, "Time for all the lengths together.")
@draw_option("the figures against the length")
@json_option
def measure(
    source: str,
    which: str | None,
    lengths: range,
    matching: str | None,
    timeout: float,
    draw: Path | None,
    as_json: bool,
) -> None:
    """Find a machine's worst case for each length of input.

    Each figure is the greatest over all the inputs of that length, and all their runs. SOURCE is as for `cka run`.

    \b
    Example:
      cka measure proofs/machines/palindrome.cka --lengths 0..12
    """
    from cka.machines.show.costs import cost_json, cost_table
    from cka.machines.show.plots import write_plot

    subject = _subject(source, which)
    is_default = click.get_current_context().get_parameter_source("lengths") is ParameterSource.DEFAULT
    name, rows, guess = subject.measure(None if is_default else lengths, matching, timeout)
    if as_json:
        echo_json(cost_json(name, rows, guess))
    else:
        echo(printable("\n".join(cost_table(rows, guess))))
    if draw:
        write_plot(draw, name, rows, guess)


@click.command()
@click.argument("source")
@_machine_option
@click.option(
    "--to", "kind", type=click.Choice(["step", "classical"]), help="Make it a machine of this kind."
)
@click.option("--name", metavar="NAME", help="The name of the block.")
@click.option(
    "--length",
    type=click.IntRange(0),
    metavar="N",
    help="The one length of input, for a machine with attention heads.",
)
def convert(source: str, which: str | None, kind: str | None, name: str | None, length: int | None) -> None:
    """Print a machine as a step or classical block.

    SOURCE is as for `cka run`. Without --to, the machine keeps its kind.

    \b
    Example:
      cka convert 1RB1LB_1LA1RZ --to step --name Beaver
    """
    from cka.core.names import is_name
    from cka.machines.convert import converted
    from cka.machines.model.printing import block_text

    if name is not None and not is_name(name):
        raise click.BadParameter("a name is a letter, then letters, digits or `_`", param_hint="--name")
    machine, limits = _subject(source, which).as_machine(length)
    machine, remarks = converted(machine._replace(name=name or machine.name), kind)
    if action(machine.name) in actions(*(rule.label for rule in machine.rules)):
        raise click.BadParameter(
            f"`{machine.name}` is an action of this machine; choose another", param_hint="--name"
        )
    lines = [*(f"# {remark}" for remark in [*limits, *remarks]), *block_text(machine)]
    click.echo(printable("\n".join(lines)).encode())  # a proof file is UTF-8 in every locale
