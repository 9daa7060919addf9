"""Which theorems of a certificate or a proof file go to Coq, and why the others do not."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cka.algebra.model.claims import Law, SolutionClaim
from cka.algebra.show.coq.document import Conjunction, Exported
from cka.algebra.show.coq.statements import depth_of
from cka.core.claims import Entry, citation_tag
from cka.core.results import Result, status
from cka.core.terms import postorder
from cka.domains import domain_of
from cka.kernel import certificate
from cka.kernel.certificate import Certified
from cka.kernel.rules import Theorem
from cka.run.checker import Checker

_LARGEST_TERM = 2_000_000  # nodes, written out; Coq compares terms as trees
_DEEPEST_STATEMENT = 5_000  # Coq 8.16 overflows the usual stack of 8 MB between 6,000 and 9,000


@dataclass
class Selection:
    theorems: list[Exported | Conjunction] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    incomplete: bool = False  # whether an algebraic theorem is left out
    failed: bool = False

    @property
    def exit_code(self) -> int:
        return 1 if self.failed else 3 if self.incomplete else 0

    @property
    def notes(self) -> list[str]:
        notes = [f"{each.name}: {each.proviso}" for each in self.theorems if each.proviso]
        claims = [each.claim for each in self.theorems if isinstance(each, Exported)]
        if any(depth_of(claim) > _DEEPEST_STATEMENT for claim in claims):
            notes.append(
                "a statement is so long that coqc may overflow its stack; `ulimit -s unlimited` lifts that"
            )
        return notes


class _Unfit(Exception):
    """Why a theorem cannot be exported."""


def of_certificate(claims: Sequence[Certified]) -> Selection:
    selection = Selection()
    for claim in claims:
        try:
            selection.theorems.append(Exported(claim.name, claim, _citations(claim, {})))
        except _Unfit as why:
            selection.left_out.append(f"{claim.name}: {why}")
            selection.incomplete = True
    return selection


def of_entries(entries: Sequence[Entry], checker: Checker) -> Selection:
    """The entries, and the theorems that their proofs use. The checker must be one that keeps certificates."""
    selection, wanted = Selection(), set(entries)
    results = dict(zip(entries, checker.check(entries), strict=True))
    parts: dict[Entry, list[Exported]] = {}

    def used(entry: Entry) -> list[Entry]:
        outcome = checker.documented(entry)
        is_derived = outcome and checker.checked[entry].evidence == "kernel"
        return [entry.cites[at] for at in outcome.uses] if outcome and is_derived else []

    for entry in postorder(entries, used):
        result = results[entry] if entry in wanted else checker.check([entry])[0]
        selection.failed |= status(result, strict=False) == "failed"
        try:
            _require_kernel(entry, result)
            if missing := [each.name for each in used(entry) if each not in parts]:
                raise _Unfit(f"it cites `{missing[0]}`, which is left out")
            if not (outcome := checker.documented(entry)) or not outcome.certificate:
                raise _Unfit("its certificate needs more --timeout or --memory")
            parts[entry] = _parts(entry, certificate.replay(json.loads(outcome.certificate)), parts)
        except _Unfit as why:
            selection.left_out.append(f"{entry.name}: {why}")
            selection.incomplete |= entry.expected == "proved" and domain_of(entry.task.claim).has_derivations
            continue
        found: list[Exported | Conjunction] = [*parts[entry]]
        whole = found[0]
        if isinstance(claim := entry.task.claim, SolutionClaim):
            obliged = len(claim.values) * (
                2 if claim.least else 1
            )  # these come first, and the rest serve citing
            found.append(whole := Conjunction(entry.name, parts[entry][:obliged]))
        whole.proviso = outcome.message and f"this is the claim only {outcome.message}"
        for each in found:
            each.imported = entry not in wanted or each.name != entry.name
        selection.theorems += found
    return selection


def _require_kernel(entry: Entry, result: Result) -> None:
    detail = f": {result.message.splitlines()[0]}" if result.message else ""
    if status(result, strict=False) == "failed":
        raise _Unfit(f"it fails, as it is {result.verdict}{detail}")
    if entry.expected == "refuted":
        raise _Unfit("it is a `refute`")
    if not domain_of(entry.task.claim).has_derivations:
        raise _Unfit("it is checked by exploring runs, so it has no derivation")
    if not result:
        raise _Unfit(f"it is unknown ({result.reason}){detail}")
    if result.evidence != "kernel":
        raise _Unfit(f"it has `{result.evidence}` evidence, not `kernel`{detail}")


def _parts(entry: Entry, claims: list[Certified], done: Mapping[Entry, list[Exported]]) -> list[Exported]:
    """A law is the first theorem of its certificate. Any others are about systems."""
    offered = {citation_tag(number): done.get(each, []) for number, each in enumerate(entry.cites)}
    names = [f"{entry.name}_{claim.name}" for claim in claims]
    if isinstance(law := entry.task.claim, Law):
        names[0] = entry.name
        claims[0] = claims[0]._replace(hypotheses=claims[0].hypotheses[: len(law.hypotheses)])
    return [Exported(name, each, _citations(each, offered)) for name, each in zip(names, claims, strict=True)]


def _citations(claim: Certified, offered: Mapping[str, Sequence[Exported]]) -> dict[Theorem, Exported]:
    """The theorem that stands for each oracle step."""
    found = {}
    for step in postorder([claim.theorem], lambda each: each.premises):
        if max(step.left.size, step.right.size) > _LARGEST_TERM:
            raise _Unfit(f"its proof has a term of over {_LARGEST_TERM:,} nodes")
        if step.rule == "oracle":
            fitting = [
                each
                for each in offered.get(step.data, ())
                if each.claim.conclusion.equation == (step.left, step.right)
                and all(given.equation in step.hypotheses for given in each.claim.hypotheses)
            ]
            if not fitting:
                raise _Unfit(f"it leans on an oracle: {step.data}")
            found[step] = fitting[0]
    return found
