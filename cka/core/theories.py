"""The theories that a claim can be in: those of the kernel, and `kat`."""

from typing import Final, Literal

from cka.kernel.axioms import KERNEL_THEORIES, KernelTheory, Theory, usable

ClaimTheory = KernelTheory | Literal["kat"]
CLAIM_THEORIES: Final[tuple[ClaimTheory, ...]] = (*KERNEL_THEORIES, "kat")


def kernel_theory(theory: ClaimTheory) -> KernelTheory:
    """To the kernel, `kat` is `pomset` under the hypotheses that each test has a complement."""
    return "pomset" if theory == "kat" else theory


def base_of(theory: ClaimTheory) -> Theory:
    """The theory of pomsets whose laws a search may use. Those of `kat` and `shared` can prove, but not refute."""
    in_kernel = kernel_theory(theory)
    return "cka" if in_kernel == "shared" else in_kernel


def may_cite(source: ClaimTheory, theory: ClaimTheory) -> bool:
    """Whether a theorem of `source` may be cited in `theory`."""
    return theory == "kat" if source == "kat" else usable(source, kernel_theory(theory))
