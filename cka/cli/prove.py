"""`cka prove`."""

import textwrap
from pathlib import Path
from typing import Any

import click

from cka.cli.options import (
    FILE,
    claim_options,
    draw_option,
    echo_json,
    output_option,
    tests_option,
    theory_option,
)
from cka.core.claims import Options, Request
from cka.core.errors import InputError
from cka.core.names import listed_names, printable
from cka.core.results import Report
from cka.core.theories import ClaimTheory
from cka.report import terminal
from cka.report.progress import ProgressLine
from cka.run.pool import warm_up


@click.command()
@click.argument("claim")
@theory_option(None, "The theory.  [default: the last one of --load, or cka]")
@tests_option
@click.option(
    "--load",
    type=FILE,
    metavar="FILE",
    help="Use this file's definitions, theorems and theory, or std:NAME's.",
)
@click.option(
    "--show-proof", is_flag=True, help="Print a proof from the axioms, as a file that `check` reads."
)
@output_option("--certificate", "Write the proof as data for `cka verify`.")
@output_option(
    "--smt2", "Write the claim as SMT-LIB; unsat means true, up to any bound that its first comment gives."
)
@draw_option("the counterexample")
@claim_options
def prove(
    claim: str,
    theory: ClaimTheory | None,
    tests: tuple[str, ...],
    load: Path | None,
    show_proof: bool,
    certificate: Path | None,
    smt2: Path | None,
    draw: Path | None,
    as_json: bool,
    strict: bool,
    **limits: Any,
) -> int:
    """Prove or refute one claim.

    \b
    Example:
      cka prove "(a || b).(c || d) <= a.c || b.d"
      cka prove "x* <= x<*>" --show-proof
      cka prove --tests p "{1} while p do a od {!p}"
    """
    warm_up()
    from cka.algebra.show.proofs import proof_file
    from cka.core.output_files import write_file
    from cka.domains import domain_of, witness_drawing
    from cka.run.checker import Checker, document
    from cka.run.loader import Loader, read_claim

    report, proof, unfinished = Report([], [], strict), "", False
    try:
        options = Options(**limits, proof=show_proof, certificate=certificate is not None)
        module = Loader(timeout=options.timeout).load(load) if load else None
        entry = read_claim(
            claim,
            theory or (module.theory if module else "cka"),
            module,
            listed_names(tests),
            options.timeout,
        )
        domain = domain_of(entry.task.claim)
        if (show_proof or certificate) and not domain.has_derivations:
            raise InputError(
                "this claim is checked by exploring runs, so it has no derivation; leave out --show-proof and --certificate"
            )
        if smt2:
            if why := domain.why_no_script(entry.task.claim):
                raise InputError(why)
            write_file(smt2, document(Request(entry.task, options, "smt2")))
        with ProgressLine() as progress:
            checker = Checker(options, progress=progress)
            report.results.append(checker.result(entry))
        proof = proof_file(checker.proof(entry), entry.task, load)
        if certificate and (data := checker.certificate(entry)):
            write_file(certificate, data)
        for asked, made, what in (
            (show_proof, proof, "proof was shown"),
            (certificate, certificate and data, "certificate was written"),
        ):
            if asked and not made:
                unfinished = bool(report.results[0])
                why = "it needs more --timeout or --memory" if unfinished else "the claim is not proved"
                terminal.echo(f"no {what}: {why}", error=True)
        if draw:
            from cka.core.drawings import write_drawing

            if drawing := witness_drawing(entry.task, report.results[0].witness):
                write_drawing(draw, drawing)
            else:
                terminal.echo("nothing was drawn: the result has no pomset or run", error=True)
    except InputError as error:
        report.errors.append(error)
    if as_json:
        echo_json(report.to_json() | ({"proof": proof or None} if show_proof else {}))
    elif proof:
        terminal.echo(textwrap.indent(terminal.single(report.results[0], strict), "# "))
        click.echo(proof.encode(), nl=False)
    elif report.results:
        terminal.echo(terminal.single(report.results[0], strict))
    for each in () if as_json else report.errors:
        terminal.echo(printable(str(each)), error=True)
    return report.exit_code or (3 if unfinished else 0)
