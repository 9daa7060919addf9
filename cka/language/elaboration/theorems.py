"""A theorem as written becomes an entry: the task for a worker, and where it stands in its file."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from cka.core.claims import Entry
from cka.core.theories import ClaimTheory
from cka.language import syntax
from cka.language.elaboration.lints.action_names import NameWarnings
from cka.language.elaboration.readers import Assumed, Reader, Theorem, command_reader_of
from cka.language.elaboration.scope import Scope
from cka.language.elaboration.terms import TermReader
from cka.language.printing import claim_text


def read_theorem(
    written: syntax.TheoremDeclaration,
    scope: Scope,
    theory: ClaimTheory,
    readers: Sequence[Reader],
    assumed: Sequence[Assumed] = (),
) -> Entry:
    scope.command_reader = command_reader_of(readers)
    theorem = Theorem(written, scope, TermReader(scope), theory, assumed)
    read = next(filter(None, (reader.read_claim(theorem) for reader in readers)))
    lints = scope.lints.current
    return Entry(
        name=written.name.text,
        file=scope.source.name,
        line=scope.source.line(written.start),
        text=claim_text(with_assumed(written.claim, assumed)),
        expected=written.expected,
        task=read.task,
        cites=read.cites,
        lines=list(map(scope.source.line, read.step_offsets)),
        offset=int(written.start),
        step_offsets=read.step_offsets,
        warnings=[
            *(each.text for each in lints if each.is_warning),
            *NameWarnings(scope, theorem.terms).warnings(),
            *read.warnings,
        ],
        notes=[*(each.text for each in lints if not each.is_warning), *read.notes],
        assumed=len(assumed),
        files=read.files,
        error_here=partial(scope.source.error, written.claim.start),
    )


def with_assumed(claim: syntax.WrittenClaim, assumed: Sequence[Assumed]) -> syntax.WrittenClaim:
    if not isinstance(claim, syntax.Law):
        return claim
    return replace(claim, hypotheses=[*(each.written for each in assumed), *claim.hypotheses])
