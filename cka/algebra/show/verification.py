"""Reads a certificate and says what it proves. It uses no parser, search or solver: only the kernel."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cka.core.errors import InputError
from cka.core.names import printable
from cka.core.terms.abbreviations import abbreviate
from cka.kernel import certificate
from cka.kernel.axioms import Relation
from cka.kernel.rules import KernelError

_LARGEST = 1 << 30
_SHORT = 500  # nodes of a statement that is shown without `let`s


@dataclass(frozen=True, slots=True)
class Verification:
    """What `cka verify` finds. True only if every step follows from the axioms."""

    exit_code: int  # 0 verified, 1 rejected, 3 it leans on an oracle
    message: str
    theorems: list[str] = field(default_factory=list)  # each with its theory, as a proof file states it

    def __bool__(self) -> bool:
        return self.exit_code == 0

    def __str__(self) -> str:
        return "\n".join([*self.theorems, self.message])

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))


def verification(read: Callable[[], dict[str, Any]], file: Path | None = None) -> Verification:
    """Of the certificate that `read` gives. A damaged one is rejected, whether reading or replaying shows it."""
    try:
        claims = certificate.replay(data := read())
    except KernelError as error:
        return Verification(1, printable(f"rejected: {file}: {error}" if file else f"rejected: {error}"))
    theorems = list(map(_stated, claims))
    if oracles := sorted({tag for claim in claims for tag in claim.theorem.oracles}):
        message = f"not verified: its steps hold, but it leans on an oracle: {', '.join(oracles)}"
        return Verification(3, printable(message), theorems)
    return Verification(0, f"verified: {len(data['steps']):,} steps from the axioms", theorems)


def _stated(claim: certificate.Certified) -> str:
    relations = [*claim.hypotheses, claim.conclusion]
    lets, sides = list[str](), [side for each in relations for side in each[:2]]
    if sum(side.size for side in sides) > _SHORT:
        lets, sides = abbreviate(sides, 12)
    *given, shown = map(str, map(Relation, sides[::2], sides[1::2], [each.exact for each in relations]))
    statement = f"{', '.join(given)} => {shown}" if given else shown
    return "\n".join([f"theory {claim.theory}", *lets, f"theorem {claim.name}: {statement}"])


def read_certificate(file: Path) -> dict[str, Any]:
    try:
        with file.open("rb") as stream:
            raw = stream.read(_LARGEST + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read this file: {getattr(error, 'strerror', error)}", str(file)) from None
    if len(raw) > _LARGEST:
        raise InputError("the file is over the limit of 1 GB", str(file))
    return parse_certificate(raw, str(file))


def parse_certificate(raw: str | bytes, file: str | None = None) -> dict[str, Any]:
    try:
        data = json.loads(raw)
    except json.JSONDecodeError as error:
        if certificate.FORMAT in error.doc[:200]:
            raise KernelError(
                f"{_row_at(error)}: the JSON is cut off or damaged on line {error.lineno}"
            ) from None
        data = None
    except (ValueError, RecursionError):
        data = None
    if not isinstance(data, dict) or data.get("format") != certificate.FORMAT:
        raise InputError("this is not a certificate; `cka prove CLAIM --certificate FILE` writes one", file)
    if type(version := data.get("version")) is not int or version != certificate.VERSION:
        found = f"this certificate has version {json.dumps(version)[:20]}, and this cka reads {certificate.VERSION}"
        fix = "update cka" if type(version) is int else "a version is a whole number"
        raise InputError(f"{found}; {fix}", file)
    return data


def _row_at(error: json.JSONDecodeError) -> str:
    """We write a row on each line."""
    before = error.doc[: error.pos]
    sections = list(re.finditer(r'"(theorem|term|step)s": \[', before))
    if not sections:
        return "the header"
    return f"{sections[-1][1]} {max(before.count(chr(10), sections[-1].end()) - 1, 0)}"
