"""The Python API. Claims run in worker processes, so a time or memory limit always holds."""

import json
import os
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from cka.algebra.semantics.pomset import Pomset
from cka.algebra.show.verification import Verification, parse_certificate, read_certificate, verification
from cka.api import arguments
from cka.api.claims import Given, Tests
from cka.api.proof_files import ProofFile, TextFiles
from cka.api.results import Report, Result, report_of
from cka.core.claims import Engine
from cka.core.errors import InputError
from cka.core.terms import ONE, ZERO, Term, action
from cka.kernel.terms.overloading import Claim
from cka.language.elaboration.modules import Module
from cka.language.elaboration.scope import Scope
from cka.language.snippets import read_term
from cka.language.source import Source
from cka.report import html
from cka.run.checker import Checker, all_cores
from cka.run.loader import Loader
from cka.run.runner import check_paths

__all__ = [
    "ONE", "ZERO", "Claim", "InputError", "Pomset", "Report", "Result", "Term", "actions", "check", "equal", "load",
    "loads", "parse", "prove", "verify",
]  # fmt: skip

# These two classes lie below the code that draws, so they get the methods that Jupyter looks for here.
Term._repr_html_ = html.of_automaton  # type: ignore[attr-defined]
Pomset._repr_html_ = html.of_pomset  # type: ignore[attr-defined]
Pomset._repr_svg_ = html.svg_of_pomset  # type: ignore[attr-defined]


def parse(text: str) -> Term:
    """The term that the text spells. Raises `InputError`."""
    return read_term(arguments.text(text, "text"))


def actions(names: str | Iterable[str]) -> tuple[Term, ...]:
    """An action for each name, as in `a, b, c = cka.actions("a b c")`. Raises `InputError`."""
    return tuple(map(action, arguments.names(names, "an action")))


def equal(left: Term | int, right: Term | int) -> Claim:
    """The claim that two terms are equal. `==` only asks whether they are written alike."""
    return Claim(ONE._term(left), "=", ONE._term(right))


def prove(
    claim: Claim | str,
    theory: str = "cka",
    timeout: float = 60,
    *,
    given: Given = (),
    memory: float = 4096,
    certified: bool = False,
    engine: Engine = "auto",
    tests: Tests = (),
    proof: bool = False,
) -> Result:
    """Settle one claim, under the hypotheses that are `given`. Raises `InputError`.

    `timeout` is in seconds and `memory` in MB. The names in `tests` are tests, so the theory is `kat`. With `proof`,
    a proved result has its `proof` and its `certificate`.
    """
    return ProofFile(Module(Scope(Source("")))).prove(
        claim, arguments.text(theory, "theory"), timeout, given=given, memory=memory, certified=certified,
        engine=engine, tests=tests, proof=proof,
    )  # fmt: skip


def check(
    *paths: str | os.PathLike[str],
    timeout: float = 60,
    memory: float = 4096,
    certified: bool = False,
    strict: bool = False,
) -> Report:
    """Check files, and folders recursively. Bad input is listed in the report's `errors`."""
    checker = Checker(arguments.options(timeout, memory, certified), all_cores())
    report = check_paths(list(map(arguments.path, paths)), checker, arguments.flag(strict, "strict"))
    return report_of(report, checker.checked)


def load(path: str | os.PathLike[str]) -> ProofFile:
    """Read a proof file, without checking its theorems. Raises `InputError`."""
    file = arguments.path(path)
    return ProofFile(Loader().load(file), file.resolve() if os.path.exists(file) else file)


def loads(text: str) -> ProofFile:
    """As `load`, from a file's text. The paths in it start at the working folder."""
    files = TextFiles(Source(arguments.text(text, "text"), "<text>", is_file=False))
    return ProofFile(Loader(files).load(files.path))


def verify(certificate: str | bytes | os.PathLike[str] | dict[str, Any]) -> Verification:
    """Replay a certificate in the kernel: its text, its parsed JSON, or the path of its file.

    The answer is true only if it is verified. What is no certificate at all raises `InputError`.
    """
    if isinstance(certificate, str):
        certificate = certificate.removeprefix("\ufeff")  # `read_text` keeps a file's byte order mark
    match certificate:
        case dict():
            return verification(partial(parse_certificate, json.dumps(certificate)))
        case bytes():
            return verification(partial(parse_certificate, certificate))
        case str() if not certificate or certificate.lstrip().startswith("{") or "\n" in certificate:
            return verification(partial(parse_certificate, certificate))
        case str() | os.PathLike():
            return verification(partial(read_certificate, Path(certificate)), Path(certificate))
    fix = "; a Result has a `certificate` if it was proved with proof=True"
    raise arguments.wrong_type("certificate", "text, bytes, a dict or a path", certificate, fix)
