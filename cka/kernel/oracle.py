"""The one rule that asserts without proof. Its tag stays on everything that is derived from it."""

from collections.abc import Iterable

from cka.kernel.axioms import Equation, KernelTheory
from cka.kernel.rules import Theorem, _conclude


def oracle(
    tag: str, theory: KernelTheory, equation: Equation, hypotheses: Iterable[Equation] = ()
) -> Theorem:
    """`tag` says who vouches: `decision`, `solver`, `sorry`, or a theorem that is checked on its own."""
    return _conclude("oracle", tag, (), *equation, hypotheses, theory, frozenset([tag]))
