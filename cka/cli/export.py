"""`cka export`."""

import json
import unicodedata
from pathlib import Path
from typing import TYPE_CHECKING

import click

from cka.algebra.show.verification import read_certificate
from cka.cli.options import FILE, limit_options, output_option
from cka.core.claims import Entry, Options
from cka.core.errors import InputError
from cka.core.names import printable
from cka.kernel import certificate
from cka.kernel.rules import KernelError
from cka.report.progress import ProgressLine
from cka.report.terminal import echo

if TYPE_CHECKING:
    from cka.report.export import Selection


@click.command()
@click.argument("file", type=FILE)
@click.option("--to", type=click.Choice(["coq"]), required=True, expose_value=False, help="The language.")
@output_option("--output", "Write this file, such as out.v.  [default: standard output]", "-o")
@click.option("-k", "keyword", default="", metavar="TEXT", help="Only the theorems whose names contain this.")
@limit_options
def export(file: Path, output: Path | None, keyword: str, timeout: float, memory: float) -> int:
    """Write the theorems of a proof file or a certificate, for Coq to check.

    \b
    Exit codes: 0 written, 1 a theorem fails, 2 bad input, 3 an algebraic theorem is left out.
    Example:
      cka export proofs/std/order.cka --to coq -o out.v
      coqc out.v
    """
    from cka.algebra.show.coq.document import document
    from cka.core.output_files import write_file

    keyword = unicodedata.normalize("NFC", keyword)
    if output and output.exists() and file.exists() and output.samefile(file):
        raise InputError("this is the file to export; give the output a name of its own", str(output))
    if _is_json(file):
        try:
            selection = _of_certificate(file, keyword)
        except KernelError as error:
            echo(printable(f"rejected: {file}: {error}"), error=True)
            return 1
    else:
        selection = _of_proof_file(file, keyword, Options(timeout, memory, certificate=True))
    text = document(selection.theorems, selection.left_out)
    if output:
        write_file(output, text)
    else:
        click.echo(text.encode(), nl=False)
    for line in selection.left_out:
        echo(printable(f"left out: {line}"), error=not output)
    for line in selection.notes:
        echo(printable(f"note: {line}"), error=not output)
    if output:
        count = len(selection.theorems)
        echo(printable(f"wrote {count:,} theorem{'s' * (count != 1)} to {output}"))
        if output.suffix == ".v" and not output.stem.replace("'", "_").isidentifier():
            echo("note: coqc takes only a file whose name is an identifier, such as my_laws.v")
    return selection.exit_code


def _is_json(file: Path) -> bool:
    """No proof file starts with a brace. The loader reports a file that cannot be read."""
    if file.suffix.lower() == ".json":
        return True
    try:
        if not file.is_file():  # looking into a pipe would use it up
            return False
        with file.open("rb") as stream:
            start = stream.read(4096)
    except OSError:
        return False
    return start.decode(json.detect_encoding(start), "ignore").lstrip().startswith("{")


def _nothing(file: Path, keyword: str) -> InputError:
    problem = f"no claim's name contains `{keyword}`" if keyword else "this file holds no `theorem`"
    return InputError(f"nothing was exported: {problem}", str(file))


def _of_certificate(file: Path, keyword: str) -> "Selection":
    from cka.report.export import of_certificate

    claims = [each for each in certificate.replay(read_certificate(file)) if keyword in each.name]
    if not claims:
        raise _nothing(file, keyword)
    return of_certificate(claims)


def _of_proof_file(file: Path, keyword: str, options: Options) -> "Selection":
    from cka.report.export import of_entries
    from cka.run.checker import Checker, all_cores
    from cka.run.loader import Loader

    entries = [
        each for each in Loader().load(file).entries if isinstance(each, Entry) and keyword in each.name
    ]
    if not entries:
        raise _nothing(file, keyword)
    with ProgressLine() as progress:
        return of_entries(entries, Checker(options, all_cores(), progress=progress))
