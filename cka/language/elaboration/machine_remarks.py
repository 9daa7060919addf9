"""The warnings and notes on the machines of a claim."""

from collections.abc import Iterator
from dataclasses import replace

from cka.language import syntax
from cka.language.elaboration.machine_index import index_of
from cka.language.elaboration.scope import NamedMachine, Scope
from cka.language.elaboration.state_notes import state_notes
from cka.language.formats.draft import Draft
from cka.language.printing import claim_text
from cka.model.claims import Claim
from cka.model.machines import Decides, EveryLength, MachineClaim, Matching, Recognizes
from cka.model.patterns import CharClass


class MachineRemarks:
    def __init__(self, written: syntax.WrittenClaim, claim: Claim, scope: Scope) -> None:
        self._written = written
        self._claim = claim
        self._scope = scope

    def claim_text(self) -> str:
        if isinstance(self._written, syntax.QueryClaim) and self._forgets_inputs():
            return claim_text(replace(self._written, inputs=syntax.String(0, 0, "")))
        return claim_text(self._written)

    def warnings(self) -> Iterator[str]:
        for draft in self._drafts():
            yield from draft.warnings

    def notes(self) -> Iterator[str]:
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
