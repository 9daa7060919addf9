"""The Python API. Claims run in worker processes, so a time or memory limit always holds."""

import os
from collections.abc import Iterable
from pathlib import Path

from cka.language.elaboration.modules import Module, as_theory
from cka.language.loader import Loader, read_claim, read_term
from cka.model.claims import Options
from cka.model.errors import InputError
from cka.model.limits import MAX_SUBTERMS
from cka.model.names import listed_names
from cka.model.results import Report, Result
from cka.semantics.pomset import Pomset
from cka.suite.checker import Checker, all_cores
from cka.suite.runner import check_paths
from cka.terms import Op, Term
from cka.terms.sizes import is_larger
from cka.terms.substitution import carried_out

__all__ = ["InputError", "Pomset", "Report", "Result", "Term", "check", "load", "parse", "prove"]


def _options(timeout: float, memory: float, certified: bool) -> Options:
    if not (timeout > 0 and memory > 0):
        raise InputError("timeout and memory must be above 0")
    return Options(timeout, memory, certified)


def parse(text: str) -> Term:
    """The term that the text spells. Raises `InputError`."""
    return read_term(text)


def prove(
    claim: str,
    theory: str = "cka",
    timeout: float = 60,
    *,
    memory: float = 4096,
    certified: bool = False,
    tests: str | Iterable[str] = (),
) -> Result:
    """Settle one claim: `timeout` is in seconds, `memory` in MB, and `tests` are names. Raises `InputError`."""
    return ProofFile(None).prove(claim, theory, timeout, memory=memory, certified=certified, tests=tests)


def check(
    *paths: str | os.PathLike[str],
    timeout: float = 60,
    memory: float = 4096,
    certified: bool = False,
    strict: bool = False,
) -> Report:
    """Check files, and folders recursively. Bad input is listed in the report's `errors`."""
    return check_paths(map(Path, paths), Checker(_options(timeout, memory, certified), all_cores()), strict)


class ProofFile:
    """What `load` returns."""

    def __init__(self, module: Module | None) -> None:
        self._module = module

    @property
    def definitions(self) -> dict[str, Term]:
        """The terms that the file and its imports name."""
        terms = self._module.scope.definitions() if self._module else {}
        return {name: _without_waiting_substitutions(name, term) for name, term in terms.items()}

    def prove(
        self,
        claim: str,
        theory: str = "cka",
        timeout: float = 60,
        *,
        memory: float = 4096,
        certified: bool = False,
        tests: str | Iterable[str] = (),
    ) -> Result:
        """As `cka.prove`, with the file's definitions and theorems in scope."""
        entry = read_claim(claim, as_theory(theory), self._module, listed_names(tests))
        return Checker(_options(timeout, memory, certified)).check([entry])[0]


def load(path: str | os.PathLike[str]) -> ProofFile:
    """Read a proof file, without checking its theorems. Raises `InputError`."""
    return ProofFile(Loader().load(Path(path)))


def _without_waiting_substitutions(name: str, term: Term) -> Term:
    if term.ops & Op.SYSTEM or not term.ops & Op.SUBST:
        return term
    if is_larger([term], MAX_SUBTERMS):
        raise InputError(f"`{name}` is over the limit of {MAX_SUBTERMS:,} distinct subterms")
    return carried_out(term)
