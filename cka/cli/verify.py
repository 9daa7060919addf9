"""`cka verify`. It uses no parser, search or solver: only the kernel."""

import json
import re
from pathlib import Path
from typing import Any

import click

from cka.cli.options import FILE
from cka.kernel import certificate
from cka.kernel.axioms import Relation
from cka.kernel.rules import KernelError
from cka.model.errors import InputError
from cka.report.terminal import echo, printable
from cka.terms import abbreviate

_LARGEST = 1 << 30
_SHORT = 500  # nodes of a statement that is shown without `let`s


@click.command()
@click.argument("file", type=FILE)
def verify(file: Path) -> int:
    """Replay a certificate in the kernel, and print what it proves.

    \b
    Exit codes: 0 verified, 1 rejected, 2 not a certificate, 3 it leans on an oracle.
    Example:
      cka prove "a.b <= a || b" --certificate proof.json
      cka verify proof.json
    """
    try:
        claims = certificate.replay(data := read_certificate(file))
    except KernelError as error:
        echo(printable(f"rejected: {file}: {error}"))
        return 1
    oracles = sorted({tag for claim in claims for tag in claim.theorem.oracles})
    for name, theory, hypotheses, conclusion, _ in claims:
        relations = [*hypotheses, conclusion]
        lets, sides = list[str](), [side for each in relations for side in each[:2]]
        if sum(side.size for side in sides) > _SHORT:
            lets, sides = abbreviate(sides, 12)
        *given, shown = map(str, map(Relation, sides[::2], sides[1::2], [each.exact for each in relations]))
        statement = f"{', '.join(given)} => {shown}" if given else shown
        echo("\n".join([f"theory {theory}", *lets, f"theorem {name}: {statement}"]))
    if oracles:
        echo(printable(f"not verified: its steps hold, but it leans on an oracle: {', '.join(oracles)}"))
        return 3
    echo(f"verified: {len(data['steps']):,} steps from the axioms")
    return 0


def read_certificate(file: Path) -> dict[str, Any]:
    try:
        with file.open("rb") as stream:
            raw = stream.read(_LARGEST + 1)
        if len(raw) > _LARGEST:
            raise InputError("the file is over the limit of 1 GB", str(file))
        data = json.loads(raw)
    except OSError as error:
        raise InputError(f"cannot read this file: {error.strerror}", str(file)) from None
    except json.JSONDecodeError as error:
        if certificate.FORMAT in error.doc[:200]:
            raise KernelError(
                f"{_row_at(error)}: the JSON is cut off or damaged on line {error.lineno}"
            ) from None
        data = None
    except (ValueError, RecursionError):
        data = None
    if not isinstance(data, dict) or data.get("format") != certificate.FORMAT:
        raise InputError(
            "this is not a certificate; `cka prove CLAIM --certificate FILE` writes one", str(file)
        )
    if type(version := data.get("version")) is not int or version != certificate.VERSION:
        found = f"this certificate has version {json.dumps(version)[:20]}, and this cka reads {certificate.VERSION}"
        mend = "update cka" if type(version) is int else "a version is a whole number"
        raise InputError(f"{found}; {mend}", str(file))
    return data


def _row_at(error: json.JSONDecodeError) -> str:
    """We write a row on each line."""
    before = error.doc[: error.pos]
    sections = list(re.finditer(r'"(theorem|term|step)s": \[', before))
    if not sections:
        return "the header"
    return f"{sections[-1][1]} {max(before.count(chr(10), sections[-1].end()) - 1, 0)}"
