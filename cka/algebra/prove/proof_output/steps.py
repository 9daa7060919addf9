"""Turns a derivation into the steps of a written proof. Each step is put to the checker before it is kept."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cka.algebra.derive.derivation import Binding, Derivation, Fact, assumed, flat_relation, flip, inside
from cka.algebra.model.claims import Law
from cka.algebra.prove.job import Job, Offer
from cka.algebra.prove.proof_output.layout import Line, WrittenHave, WrittenTheorem, proof_text
from cka.algebra.prove.proof_output.outline import Outline, Resolve, is_routine, leaves, one_at_a_time
from cka.algebra.prove.written.reasons import Reasons, forget_searches
from cka.core.boolean import is_literal, is_positive, name_of
from cka.core.claims import (
    METHODS,
    ByAxiom,
    ByHave,
    ByHypotheses,
    ByMethod,
    ByTheorem,
    Pins,
    Reason,
    Statement,
)
from cka.core.errors import InternalError
from cka.core.terms import action, postorder
from cka.kernel.axioms import AXIOMS, Relation

_SIMP = Reason("simp", ByMethod("simp"))
_BOOL = Reason("bool", ByMethod("bool"))
_SEARCHED = 200  # nodes of the largest step that is tried without pins, or as one with its neighbour
_EFFORT = 1000  # the checker's budget grows with the nodes of a step; beyond so many, ours does not
_MOST_MERGES = 3000
_UNPINNED_EFFORT, _MERGING_EFFORT = (
    0.1,
    0.05,
)  # shares of the checker's budget, for what only shortens a proof


def _statement(relation: Relation) -> Statement:
    return Statement(relation.left, "=" if relation.exact else "<=", relation.right)


def _pins(binding: Binding) -> Pins:
    """A test is pinned by its name, for both its literals."""
    return tuple(
        (action(name_of(name)) if is_literal(name) else name, value)
        for name, value in binding.items()
        if not is_literal(name) or is_positive(name)
    )


def _has_oracle(reasons: Sequence[Reason]) -> bool:
    return any(isinstance(reason.source, ByMethod) and reason not in (_SIMP, _BOOL) for reason in reasons)


class _Writer:
    """Proofs of one theorem's lemmas, by number, and of the theorem itself."""

    def __init__(self, job: Job, offer: Offer, resolve: Resolve) -> None:
        self._job = job
        self._hypotheses = offer.hypotheses
        self._obligation = offer.obligation
        self._outline = Outline(offer.proof, resolve)
        self._numbers: dict[Relation, int] = {}
        self._lemmas: list[Derivation] = []
        self._facts: dict[int, Fact] = {}
        self._merges = _MOST_MERGES
        # A lemma's number is fixed before any that rests on it, so that none can come to cite itself.
        for lemma in list(self._outline.chains):
            self._have(lemma)
        self._main = self._lines(self._outline.main)

    def _have(self, lemma: Derivation) -> Reason:
        if lemma.relation not in self._numbers:
            number = self._numbers[lemma.relation] = len(self._lemmas)
            self._lemmas.append(lemma)
            self._facts[number] = assumed("have", lemma.relation)
        number = self._numbers[lemma.relation]
        return Reason(f"have {number}", ByHave(number))

    def theorem(self) -> WrittenTheorem:
        """With only the lemmas that it needs, each after those that it cites."""
        haves: dict[int, WrittenHave] = {}

        def needs(number: int | None) -> list[int]:
            if number is not None:
                lemma = self._lemmas[number]
                haves[number] = WrittenHave(number, lemma.relation, self._lines(self._outline.chains[lemma]))
            lines = self._main if number is None else haves[number].lines
            sources = [reason.source for line in lines for reason in line.reasons]
            return [source.chain for source in sources if isinstance(source, ByHave)]

        order = [number for number in postorder([None], needs) if number is not None]
        return WrittenTheorem(self._obligation, [haves[number] for number in order], self._main)

    def _reasons(self, step: Derivation, pinned: bool) -> Iterator[Reason]:
        for leaf in leaves(step):
            if leaf.kind == "method":
                yield self._have(leaf.parts[0])
                continue
            if leaf.kind == "oracle":
                yield Reason(leaf.name, ByMethod(METHODS[leaf.name]))
            elif leaf.fact is not None:
                yield self._reason(leaf.fact)._replace(pins=_pins(leaf.binding or {}) if pinned else ())
            for part in leaf.parts:
                yield from self._reasons(part, pinned)

    def _reason(self, fact: Fact) -> Reason:
        if fact in self._hypotheses:
            return Reason("hyp", ByHypotheses())
        if fact.name in AXIOMS:
            return Reason("exchange" if fact.name == "P5" else fact.name, ByAxiom(fact.name))
        source = self._job.facts.sources.get(fact)
        if source is None and fact.name == "bool":
            return _BOOL
        names = [citation.name for citation in self._job.task.citations]
        return Reason(fact.name, source or ByTheorem(names.index(fact.name)))

    def _facts_of(self, reasons: Sequence[Reason]) -> Reasons:
        return Reasons(self._job, reasons, self._facts, self._hypotheses)

    def _line(
        self, relation: Relation, reasons: Sequence[Reason], routine: bool, effort: float = 1
    ) -> Line | None:
        """The step with those of the reasons that it needs, if the checker accepts it."""
        reasons = tuple(dict.fromkeys(reasons))
        if _has_oracle(reasons):
            return Line(relation, reasons, False)
        facts, goal = self._facts_of(reasons), flat_relation(relation)
        effort *= min(1, _EFFORT / min(relation.left.size + relation.right.size, 500_000))
        if not (proof := facts.quick(goal, effort) and facts.quick(goal)):
            return None
        unneeded = facts.unneeded(proof, _statement(relation))
        needed = [reason for reason in reasons if reason not in unneeded]
        shorter = self._line(relation, needed, routine) if len(needed) < len(reasons) else None
        return shorter or Line(relation, reasons, routine)

    def _plain_lines(self, step: Derivation) -> list[Line]:
        for pinned in (False, True) if step.left.size + step.right.size <= _SEARCHED else (True,):
            if line := self._line(
                step.relation,
                list(self._reasons(step, pinned)),
                is_routine(step),
                1 if pinned else _UNPINNED_EFFORT,
            ):
                return [line]
        if len(singles := one_at_a_time(step)) > 1:
            return [line for single in singles for line in self._plain_lines(single)]
        if (
            step.kind == "inside"
            and (core := next(part for part in step.parts if part.kind != "same")).kind != "method"
        ):
            cited = self._outline.cite(replace(core), [core])
            return self._plain_lines(
                inside(step.op, [cited if part is core else part for part in step.parts])
            )
        if step.kind == "flip" and step.parts[0].kind != "method":
            return self._plain_lines(flip(self._outline.cite(replace(step.parts[0]), [step.parts[0]])))
        reasons = tuple(dict.fromkeys(self._reasons(step, True)))
        if self._facts_of(reasons).thorough(step.relation):
            return [Line(step.relation, reasons, False)]
        raise InternalError(f"the checker does not accept the step {str(step.relation)[:300]}")

    def _merged(self, first: Line, second: Line) -> Line | None:
        relation = Relation(
            first.relation.left, second.relation.right, first.relation.exact and second.relation.exact
        )
        reasons = tuple(dict.fromkeys(first.reasons + second.reasons))
        routine = first.routine and second.routine
        small = self._merges > 0 and relation.left.size + relation.right.size <= _SEARCHED
        plain = not _has_oracle(reasons)
        if not (
            small and plain and (routine or len(reasons) <= max(len(first.reasons), len(second.reasons)))
        ):
            return None
        self._merges -= 1
        named = len(reasons) <= 2 and _SIMP not in reasons
        if not routine or (named and (line := self._line(relation, reasons, True, _MERGING_EFFORT))):
            return line if routine else self._line(relation, reasons, False, _MERGING_EFFORT)
        return self._line(relation, [_SIMP], True, _MERGING_EFFORT)

    def _lines(self, steps: Sequence[Derivation]) -> list[Line]:
        lines: list[Line] = []
        for step in steps:
            for line in self._plain_lines(step) if step.left is not step.right else ():
                while lines and (merged := self._merged(lines[-1], line)):
                    line = merged
                    lines.pop()
                if line.relation.left is not line.relation.right:
                    lines.append(line)
        return lines


def written(job: Job, offers: Sequence[Offer], claim: Law | None, resolve: Resolve) -> str:
    """A theorem for each offer. `claim` is the only one as the user wrote it, if it is to be kept so."""
    forget_searches()
    return proof_text(job.task, [_Writer(job, offer, resolve).theorem() for offer in offers], claim)
