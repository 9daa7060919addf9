"""`cka solve` and `cka automaton`."""

from pathlib import Path

import click

from cka.cli.options import FILE, draw_option, echo_json, json_option, require_pomsets, theory_option
from cka.core.commands import has_command
from cka.core.errors import InputError
from cka.core.names import printable
from cka.core.terms import Op, Term
from cka.core.theories import ClaimTheory
from cka.report.terminal import echo


@click.command()
@click.argument("file", type=FILE)
@click.argument("name")
def solve(file: Path, name: str) -> None:
    """Print the least solution of a system or automaton.

    \b
    Example:
      cka solve proofs/systems.cka Retry
    """
    from cka.algebra.show.automata import solution_lines
    from cka.language.elaboration.scope import system_behind
    from cka.programs.show.small_products import small_product
    from cka.run.loader import Loader

    definitions = Loader().load(file).scope.definitions()
    systems = {key: system for key, value in definitions.items() if (system := system_behind(value))}
    if name not in systems:
        known = f"it has {', '.join(systems)}" if systems else "it has none"
        raise InputError(f"there is no system or automaton `{name}` here; {known}", str(file))
    _require_plain(systems[name], name, file)
    echo(printable("\n".join(solution_lines(systems[name], definitions, small_product))))


@click.command()
@click.argument("term", metavar="TERM | FILE")
@click.argument("name", required=False)
@theory_option("lockstep")
@click.option("--tests", multiple=True, hidden=True)  # only so that the refusal can say what to use instead
@click.option("--minimal", is_flag=True, help="Give the smallest deterministic automaton.")
@draw_option("the automaton")
@json_option
def automaton(
    term: str,
    name: str | None,
    theory: ClaimTheory,
    tests: tuple[str, ...],
    minimal: bool,
    draw: Path | None,
    as_json: bool,
) -> None:
    """Print a term's step automaton, or that of a NAME in a file.

    The output is a block that `cka check` reads.

    \b
    Example:
      cka automaton "a.(b || c).d"
      cka automaton proofs/studies/peterson.cka Peterson
    """
    from cka.algebra.show.automata import automaton_block, automaton_drawing, automaton_facts
    from cka.core.drawings import write_drawing
    from cka.language.snippets import read_term
    from cka.programs.show.small_products import small_product

    if theory == "kat" or tests:
        raise InputError("a step automaton has no tests; `cka inspect --tests p,q` lists a program's runs")
    parsed = read_term(term) if name is None else _defined(Path(term), name)
    facts = automaton_facts(parsed, require_pomsets(theory), minimal, small_product)
    if draw:
        write_drawing(draw, automaton_drawing(facts))
    if as_json:
        echo_json(facts)
    else:
        echo(automaton_block(facts))


def _defined(file: Path, name: str) -> Term:
    from cka.core.boolean import tests_in
    from cka.language.spelling import suggestion
    from cka.run.loader import Loader

    definitions = Loader().load(file).scope.definitions()
    if name not in definitions:
        hint = suggestion(name, definitions) or "; name an `automaton` or a `let`"
        raise InputError(f"there is no automaton `{name}` here{hint}", str(file))
    term = definitions[name]
    if term.op == Op.SYSTEM:
        raise InputError(f"`{name}` is a system; `cka solve` prints its least solution", str(file))
    if tests_in(term):
        raise InputError(f"`{name}` has tests, and a step automaton has none", str(file))
    _require_plain(term, name, file)
    return term


def _require_plain(term: Term, name: str, file: Path) -> None:
    if has_command(term):
        fix = "`cka explore` visits the states of a program with commands"
        raise InputError(f"`{name}` has a command, and this takes only plain actions; {fix}", str(file))
