"""The warnings and notes on how a claim's terms are written."""

from collections.abc import Iterator
from functools import cached_property

from cka.language.elaboration.scope import Scope
from cka.language.elaboration.terms import TermReader
from cka.core.claims import Claim, Law
from cka.core.theories import ClaimTheory
from cka.core.terms import ONE, ZERO, Op, Term, action, actions

_LONGEST_SPLIT = 40  # characters of a name that may be two names run together


class Remarks:
    def __init__(self, claim: Claim, theory: ClaimTheory, scope: Scope, terms: TermReader) -> None:
        """`terms` has read the claim and its proof."""
        self._claim = claim
        self._theory = theory
        self._scope = scope
        self._terms = terms

    def warnings(self) -> Iterator[str]:
        yield from (remark.text for remark in self._scope.remarks.current if remark.is_warning)
        for name, meaning in self._terms.mentions.items():
            if meaning is not action(name) or self._scope.terms.has(name):
                continue
            if parts := self._parts_of(name):
                yield f"`{name}` is one action; for a sequence, write `{'.'.join(parts)}`"
            if (family := self._scope.family_like(name)) and meaning not in self._actions_in_definitions:
                written = family.written.name
                defined = family.scope.source.text[written.start : written.end]
                yield (
                    f"`{name}` is an action, since it has another number of indices than the definition `{defined}`; "
                    "correct its indices, or rename it"
                )

    @cached_property
    def _actions_in_definitions(self) -> frozenset[Term]:
        """`let job_{i} = job.run_{i}` shows that `job` is meant as an action."""
        mentions = self._terms.mentions
        return frozenset(actions(*(term for name, term in mentions.items() if term is not action(name))))

    def notes(self) -> Iterator[str]:
        yield from (remark.text for remark in self._scope.remarks.current if not remark.is_warning)
        if isinstance(self._claim, Law) and any(
            map(_looks_binary, [*self._claim.terms, *self._terms.without_actions])
        ):
            yield (
                "`0` and `1` are the constants for no behaviour and skip, not binary digits; "
                "for digits, use actions such as `zero` and `one`"
            )
        if self._theory == "cka" and isinstance(self._claim, Law) and (pair := _complements(self._claim)):
            yield (
                f"these hypotheses make `{pair[0]}` a test with the complement `{pair[1]}`, and under the exchange "
                "law every action then preserves it; declare it with `tests` to reason in `kat` instead"
            )

    def _parts_of(self, name: str) -> list[str] | None:
        """`a` and `b` for `ab`, if the theorem has those too."""
        if not 1 < len(name) < _LONGEST_SPLIT:
            return None
        splits = (list(name), *([name[:cut], name[cut:]] for cut in range(1, len(name))))
        return next((parts for parts in splits if all(part in self._terms.mentions for part in parts)), None)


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
