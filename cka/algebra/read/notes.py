"""Notes on a law that may not say what was meant."""

from collections.abc import Iterator, Sequence

from cka.algebra.model.claims import Law
from cka.core.terms import ONE, ZERO, Op, Term
from cka.core.theories import ClaimTheory


def law_notes(law: Law, theory: ClaimTheory, without_actions: Sequence[Term]) -> Iterator[str]:
    """`without_actions` are the parts of the law that were written with no action in them."""
    if any(map(_looks_binary, [*law.terms, *without_actions])):
        yield (
            "`0` and `1` are the constants for no behaviour and skip, not binary digits; "
            "for digits, use actions such as `zero` and `one`"
        )
    if theory == "cka" and (pair := _complements(law)):
        yield (
            f"these hypotheses make `{pair[0]}` a test with the complement `{pair[1]}`, and under the exchange "
            "law every action then preserves it; declare it with `tests` to reason in `kat` instead"
        )


def _looks_binary(term: Term) -> bool:
    """A sequence or star of nothing but 0 and 1, which nobody who means the constants has reason to write."""
    if term.ops & (Op.ACTION | Op.SYSTEM | Op.PARALLEL):
        return False
    has_both = term.ops & Op.ZERO and term.ops & Op.ONE
    in_sequence, repeated = term.ops & (Op.SEQ | Op.POWER), term.ops & Op.STAR
    return bool((has_both and (in_sequence or repeated)) or (in_sequence and repeated))


def _complements(law: Law) -> tuple[Term, Term] | None:
    """Two terms whose sum the hypotheses make 1, and a sequence of which they make 0."""
    below = set()
    for left, right, exact in (each.relation for each in law.hypotheses):
        below |= {(left, right), (right, left)} if exact else {(left, right)}
    vanishing = {frozenset(low.args) for low, high in below if high is ZERO and low.op == Op.SEQ}
    sums = sorted(
        (high for low, high in below if low is ONE and high.op == Op.SUM), key=lambda term: term.key
    )
    return next(
        (
            (each.args[0], each.args[1])
            for each in sums
            if len(each.args) == 2 and frozenset(each.args) in vanishing
        ),
        None,
    )
