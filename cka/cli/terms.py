"""`cka inspect` and `cka axioms`."""

from pathlib import Path

import click

from cka.cli.options import draw_option, echo_json, json_option, theory_option
from cka.kernel.axioms import Theory, axioms_of
from cka.report.terminal import echo


@click.command()
@click.argument("term")
@click.option(
    "--events",
    type=click.IntRange(0),
    default=4,
    show_default=True,
    metavar="N",
    help="List pomsets of up to N events.",
)
@theory_option()
@draw_option("the pomsets")
@json_option
def inspect(term: str, events: int, theory: Theory, draw: Path | None, as_json: bool) -> None:
    """Show a term's measures and its small pomsets.

    \b
    Example:
      cka inspect "a.b || c" --theory pomset
    """
    from cka.language.loader import read_term
    from cka.report.drawings import hasse_diagrams, write_drawing
    from cka.report.inspection import inspection, inspection_text
    from cka.semantics.pomset import Pomset

    parsed = read_term(term)
    facts = inspection(parsed, theory, events)
    if draw:
        write_drawing(draw, hasse_diagrams([Pomset(read_term(row["pomset"])) for row in facts["pomsets"]]))
    if as_json:
        echo_json(facts)
    else:
        echo(inspection_text(facts))


@click.command()
@theory_option()
@json_option
def axioms(theory: Theory, as_json: bool) -> None:
    """List the axioms of a theory. A proof may cite either name.

    \b
    Example:
      cka axioms --theory pomset
    """
    laws = axioms_of(theory)
    if as_json:
        rows = [{"name": law.name, "alias": law.alias, "law": str(law)} for law in laws]
        echo_json({"version": 1, "theory": theory, "axioms": rows})
    else:
        echo("\n".join(f"{law.name:<4} {law.alias:<20} {law}" for law in laws))
