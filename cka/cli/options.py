"""Options that several commands share."""

import json
from collections.abc import Callable
from os.path import realpath
from pathlib import Path
from typing import Any, TypeVar

import click

from cka.core.errors import InputError
from cka.core.theories import CLAIM_THEORIES
from cka.kernel.axioms import KernelTheory, Theory

F = TypeVar("F", bound=Callable[..., Any])


def theory_option(default: str | None = "cka", text: str = "The theory.") -> Callable[[F], F]:
    choices = click.Choice(CLAIM_THEORIES)
    return click.option("--theory", type=choices, default=default, show_default=True, help=text)


def require_pomsets(theory: KernelTheory) -> Theory:
    if theory == "shared":
        raise InputError(
            "`shared` is about commands, and this takes plain actions; use --theory interleaving"
        )
    return theory


def tests_option(command: F) -> F:
    text = "These names are tests, so the theory is kat."
    return click.option("--tests", multiple=True, metavar="P,Q", help=text)(command)


def json_option(command: F) -> F:
    return click.option("--json", "as_json", is_flag=True, help="Print JSON, and nothing else.")(command)


FILE = click.Path(path_type=Path, readable=False)


def output_option(name: str, text: str, *aliases: str) -> Callable[[F], F]:
    def no_proof_file(_context: click.Context, _parameter: click.Parameter, path: Path | None) -> Path | None:
        """In `--junit *.cka`, the shell puts the first proof file where the report's name was forgotten."""
        if path is not None and any(str(each).lower().endswith(".cka") for each in (path, realpath(path))):
            raise click.BadParameter(f"`{path}` names a proof file; give the output a name of its own")
        return path

    return click.option(name, *aliases, type=FILE, metavar="FILE", callback=no_proof_file, help=text)


def draw_option(what: str) -> Callable[[F], F]:
    def known_ending(_context: click.Context, _parameter: click.Parameter, path: Path | None) -> Path | None:
        if path is not None and path.suffix.lower() not in (".svg", ".dot"):
            raise click.BadParameter("the file's name must end in .svg or .dot")
        return path

    return click.option(
        "--draw", type=FILE, metavar="FILE", callback=known_ending, help=f"Draw {what}, as .svg or .dot."
    )


def _positive(_context: click.Context, _parameter: click.Parameter, value: float | None) -> float | None:
    if value is not None and not value > 0:
        raise click.BadParameter("it must be above 0")
    return value


def timeout_option(default: float | None, text: str) -> Callable[[F], F]:
    return click.option(
        "--timeout",
        type=float,
        default=default,
        show_default=True,
        metavar="SECONDS",
        callback=_positive,
        help=text,
    )


def memory_option(text: str) -> Callable[[F], F]:
    return click.option(
        "--memory", type=float, default=4096, show_default=True, metavar="MB", callback=_positive, help=text
    )


def limit_options(command: F) -> F:
    return timeout_option(60, "Time for each claim.")(memory_option("Memory for each claim.")(command))


def engine_option(command: F) -> F:
    engines = click.Choice(["auto", "z3", "native", "diagrams", "compiled"])
    return click.option("--engine", type=engines, default="auto", help="Use one engine, not all in turn.")(
        command
    )


def claim_options(command: F) -> F:
    for option in (
        engine_option,
        click.option("--certified", is_flag=True, help="Accept an algebraic claim only on kernel evidence."),
        limit_options,
        click.option("--strict", is_flag=True, help="Fail a claim that has a warning."),
    ):
        command = option(command)
    return json_option(command)


def echo_json(data: object) -> None:
    click.echo(json.dumps(data))
