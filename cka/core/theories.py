"""The theories that a claim can be in: those of the kernel, and `kat`."""

from typing import Final, Literal

from cka.kernel.axioms import THEORIES, Theory, usable

ClaimTheory = Theory | Literal["kat"]
CLAIM_THEORIES: Final[tuple[ClaimTheory, ...]] = (*THEORIES, "kat")


def base_of(theory: ClaimTheory) -> Theory:
    """To the kernel, `kat` is `pomset` under the hypotheses that each test has a complement."""
    return "pomset" if theory == "kat" else theory


def may_cite(source: ClaimTheory, theory: ClaimTheory) -> bool:
    """Whether a theorem of `source` may be cited in `theory`."""
    return theory == "kat" if source == "kat" else usable(source, base_of(theory))
