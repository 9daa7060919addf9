"""What is said of a claim before it is checked: its text, and the warnings and notes on how it is written."""

from collections.abc import Iterator
from dataclasses import replace

from cka.language import syntax
from cka.language.elaboration.machine_index import index_of
from cka.language.elaboration.products import idle_resources
from cka.language.elaboration.scope import NamedMachine, Scope
from cka.language.elaboration.state_notes import state_notes
from cka.language.elaboration.terms import TermReader
from cka.language.formats.draft import Draft
from cka.language.printing import claim_text
from cka.model.claims import Claim, Law
from cka.model.machines import Decides, EveryLength, MachineClaim, Matching, Recognizes
from cka.model.patterns import CharClass
from cka.model.theories import ClaimTheory
from cka.terms import ONE, ZERO, Op, Term, action

_LONGEST_SPLIT = 40  # characters of a name that may be two names run together


class Remarks:
    def __init__(
        self, written: syntax.WrittenClaim, claim: Claim, theory: ClaimTheory, scope: Scope, terms: TermReader
    ) -> None:
        """`terms` has read the claim and its proof."""
        self._written = written
        self._claim = claim
        self._theory = theory
        self._scope = scope
        self._terms = terms

    def claim_text(self) -> str:
        if isinstance(self._written, syntax.QueryClaim) and self._forgets_inputs():
            return claim_text(replace(self._written, inputs=syntax.String(0, 0, "")))
        return claim_text(self._written)

    def warnings(self) -> Iterator[str]:
        for name in self._terms.mentions:
            if (
                self._terms.mentions[name] is action(name)
                and not self._scope.terms.has(name)
                and (parts := self._parts_of(name))
            ):
                yield f"`{name}` is one action; for a sequence, write `{'.'.join(parts)}`"
        for draft in self._drafts():
            yield from draft.warnings

    def notes(self) -> Iterator[str]:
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
        yield from idle_resources(self._terms.mentions.values())
        if self._forgets_inputs():
            yield (
                "a claim without `on` is about the empty input alone; "
                'write `on ""` to say so, or give inputs such as `on length <= 8` or `on every input`'
            )
        if isinstance(self._claim, MachineClaim) and (lacking := _letters_lacking(self._claim)):
            yield (
                f"the pattern has {', '.join(f'`{each}`' for each in lacking)}, but the alphabet of "
                f"`{self._claim.machine.name}` does not, so no such word is checked; give the machine its `alphabet`"
            )
        for draft in self._drafts():
            yield from draft.notes
        for each in self._machines():
            if each.draft is None:
                yield from state_notes(each.machine)

    def _parts_of(self, name: str) -> list[str] | None:
        """`a` and `b` for `ab`, if the theorem has those too."""
        if not 1 < len(name) < _LONGEST_SPLIT:
            return None
        splits = (list(name), *([name[:cut], name[cut:]] for cut in range(1, len(name))))
        return next((parts for parts in splits if all(part in self._terms.mentions for part in parts)), None)

    def _machines(self) -> list[NamedMachine]:
        if not isinstance(self._written, syntax.QueryClaim):
            return []
        names = [self._written.subject.text]
        if isinstance(self._written.query, syntax.AgreementQuery):
            names.append(self._written.query.other.text)
        if isinstance(query := self._written.query, syntax.LanguageQuery) and isinstance(
            query.language, syntax.Name
        ):
            names.append(query.language.text)
        meanings = map(self._scope.terms.peek, dict.fromkeys(names))
        return [each for each in meanings if isinstance(each, NamedMachine)]

    def _drafts(self) -> list[Draft]:
        return [each.draft for each in self._machines() if each.draft]

    def _forgets_inputs(self) -> bool:
        bare = isinstance(self._written, syntax.QueryClaim) and self._written.inputs is None
        return bare and any(index_of(each.machine).reads_input for each in self._machines())


def _letters_lacking(claim: MachineClaim) -> list[str]:
    """The single symbols that a pattern for inputs names, and that no input can have."""
    inputs, query = claim.inputs.like if isinstance(claim.inputs, EveryLength) else claim.inputs, claim.query
    patterns = [inputs.pattern] if inputs.pattern else []
    if isinstance(query, Recognizes | Decides) and isinstance(query.language, Matching):
        patterns.append(query.language.pattern)
    classes = [
        part for each in patterns for part in each.parts if isinstance(part, CharClass) and not part.negated
    ]
    named = {first for each in classes for first, last in each.ranges if first == last}
    return sorted(named - set(index_of(claim.machine).alphabet))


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
