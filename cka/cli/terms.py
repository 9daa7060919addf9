"""`cka inspect` and `cka axioms`."""

from pathlib import Path

import click

from cka.cli.options import draw_option, echo_json, json_option, require_pomsets, tests_option, theory_option
from cka.core.boolean import complement_laws, literal, tests_in
from cka.core.errors import InputError
from cka.core.names import listed_names
from cka.core.terms import Op
from cka.core.theories import ClaimTheory, base_of
from cka.kernel.axioms import axioms_of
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
@tests_option
@draw_option("the pomsets")
@json_option
def inspect(
    term: str, events: int, theory: ClaimTheory, tests: tuple[str, ...], draw: Path | None, as_json: bool
) -> None:
    """Show a term's measures and its small pomsets, or a program's short runs.

    \b
    Example:
      cka inspect "a.b || c" --theory pomset
      cka inspect "while p do a od" --tests p
    """
    from cka.algebra.semantics.pomset import Pomset
    from cka.algebra.show.drawings import guarded_diagrams, hasse_diagrams
    from cka.algebra.show.inspection import inspection, inspection_text, program_inspection, program_text
    from cka.core.drawings import write_drawing
    from cka.language.elaboration.readers import NO_PARALLEL
    from cka.language.snippets import read_term

    parsed = read_term(term, tests=listed_names(tests))
    if theory == "kat" or tests_in(parsed):
        if parsed.ops & (Op.PARALLEL | Op.PPOWER):
            raise InputError(NO_PARALLEL)
        facts = program_inspection(parsed, events)
        text = program_text(facts)
        if draw:
            strings = [read_term(each, tests=facts["tests"]) for each in facts["strings"]]
            write_drawing(draw, guarded_diagrams(strings))
    else:
        facts = inspection(parsed, require_pomsets(theory), events)
        text = inspection_text(facts)
        if draw:
            pomsets = [Pomset(read_term(row["pomset"])) for row in facts["pomsets"]]
            write_drawing(draw, hasse_diagrams(pomsets))
    if as_json:
        echo_json(facts)
    else:
        echo(text)


@click.command()
@theory_option()
@json_option
def axioms(theory: ClaimTheory, as_json: bool) -> None:
    """List the axioms of a theory. A proof may cite either name.

    \b
    Example:
      cka axioms --theory pomset
    """
    rows = [{"name": law.name, "alias": law.alias, "law": str(law)} for law in axioms_of(base_of(theory))]
    if theory == "kat":
        rows = [row for row in rows if "||" not in row["law"] and "<*>" not in row["law"]]
        rows += [{"name": "bool", "alias": "bool", "law": str(law)} for law in complement_laws(literal("p"))]
    if as_json:
        echo_json({"version": 1, "theory": theory, "axioms": rows})
    else:
        echo("\n".join(f"{row['name']:<4} {row['alias']:<20} {row['law']}" for row in rows))
