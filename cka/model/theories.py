"""The theories that a claim can be in: those of the kernel, and `kat`."""

from typing import Final, Literal

from cka.kernel.axioms import THEORIES, Theory

ClaimTheory = Theory | Literal["kat"]
CLAIM_THEORIES: Final[tuple[ClaimTheory, ...]] = (*THEORIES, "kat")


def base_of(theory: ClaimTheory) -> Theory:
    """To the kernel, `kat` is `pomset` under the hypotheses that each test has a complement."""
    return "pomset" if theory == "kat" else theory
