"""A claim about a program as SMT-LIB, for `--smt2`."""

from collections.abc import Callable

from cka.core.errors import InputError
from cka.core.terms import Term
from cka.kernel.axioms import Theory
from cka.programs.explore.checking import lowered
from cka.programs.explore.engines import Unsupported
from cka.programs.explore.protocols import NeedsWords, lowered_protocol
from cka.programs.explore.symbolic import smt_script
from cka.programs.model.claims import AutomatonClaim, ProgramClaim


def script_of(claim: AutomatonClaim | ProgramClaim, theory: Theory, expand: Callable[[Term], Term]) -> str:
    """Raises `InputError`."""
    try:
        if isinstance(claim, ProgramClaim):
            return smt_script(*lowered(claim, theory, expand), theory)
        return smt_script(*lowered_protocol(claim, theory, expand), theory)
    except (Unsupported, NeedsWords) as why:
        raise InputError(f"Z3 cannot take this claim: {why}; leave out --smt2") from None
