"""Writes a derivation as a proof in the file language. Each step is put to the checker before it is kept."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from cka.derive.derivation import Derivation, Fact, assumed, flip, inside
from cka.kernel.axioms import AXIOMS, Relation
from cka.model.claims import Law, Reason, Statement
from cka.model.errors import InternalError
from cka.prover.job import Job, Obligation
from cka.prover.outline import Outline, Resolve, is_routine, leaves, one_at_a_time
from cka.prover.step_checking import StepChecker
from cka.terms import Op, Term, abbreviate, postorder, subterms

_SIMP = Reason("simp", "method")
_SEARCHED = 200  # nodes of the largest step that is tried without pins, or as one with its neighbour
_EFFORT = 1000  # the checker's budget grows with the nodes of a step; beyond so many, ours does not
_MOST_MERGES = 3000
_SHORT = 60  # nodes of the largest term in a proof without `let`s
_LONG = 2000  # nodes of the largest side of a claim that is repeated as it was written
_COLUMN = 60


class Line(NamedTuple):
    relation: Relation
    reasons: tuple[Reason, ...]
    routine: bool


def _statement(relation: Relation) -> Statement:
    return Statement(relation.left, "=" if relation.exact else "<=", relation.right)


class _Writer:
    """Proofs of one theorem's lemmas, by number, and of the theorem itself."""

    def __init__(self, job: Job, obligation: Obligation, resolve: Resolve) -> None:
        self._job = job
        self._hypotheses = list(obligation.hypotheses)
        self._outline = Outline(obligation.proof, resolve)
        self._numbers: dict[Relation, int] = {}
        self._lemmas: list[Derivation] = []
        self._facts: dict[int, Fact] = {}
        self._merges = _MOST_MERGES
        self.lemmas: dict[int, tuple[Relation, list[Line]]] = {}
        # A lemma's number is fixed before any that rests on it, so that none can come to cite itself.
        for lemma in list(self._outline.chains):
            self._have(lemma)
        self.main = self._lines(self._outline.main)

    def _have(self, lemma: Derivation) -> Reason:
        if lemma.relation not in self._numbers:
            number = self._numbers[lemma.relation] = len(self._lemmas)
            self._lemmas.append(lemma)
            self._facts[number] = assumed("have", lemma.relation)
        number = self._numbers[lemma.relation]
        return Reason(f"have {number}", "have", str(number))

    def needs(self, number: int | None) -> list[int]:
        if number is not None and number not in self.lemmas:
            lemma = self._lemmas[number]
            self.lemmas[number] = (lemma.relation, self._lines(self._outline.chains[lemma]))
        lines = self.main if number is None else self.lemmas[number][1]
        return [int(reason.target) for line in lines for reason in line.reasons if reason.kind == "have"]

    def _reasons(self, step: Derivation, pinned: bool) -> Iterator[Reason]:
        for leaf in leaves(step):
            if leaf.kind == "method":
                yield self._have(leaf.parts[0])
                continue
            if leaf.kind == "oracle":
                yield Reason(leaf.name, "method")
            elif leaf.fact is not None:
                yield self._reason(leaf.fact)._replace(pins=tuple((leaf.binding or {}).items()) * pinned)
            for part in leaf.parts:
                yield from self._reasons(part, pinned)

    def _reason(self, fact: Fact) -> Reason:
        if fact in self._hypotheses:
            return Reason("hyp", "hyp")
        if fact.name in AXIOMS:
            return Reason("exchange" if fact.name == "P5" else fact.name, "axiom", fact.name)
        names = [citation.name for citation in self._job.task.citations]
        return Reason(fact.name, "cited", str(names.index(fact.name)))

    def _checker(self, relation: Relation, reasons: Sequence[Reason]) -> StepChecker:
        return StepChecker(self._job, self._facts, 0, _statement(relation), reasons, self._hypotheses)

    def _line(
        self, relation: Relation, reasons: Sequence[Reason], routine: bool, effort: float = 1
    ) -> Line | None:
        """The step with those of the reasons that it needs, if the checker accepts it."""
        reasons = tuple(dict.fromkeys(reasons))
        if any(reason.kind == "method" and reason != _SIMP for reason in reasons):
            return Line(relation, reasons, False)
        checker = self._checker(relation, reasons)
        effort *= min(1, _EFFORT / min(relation.left.size + relation.right.size, 500_000))
        if not (proof := checker.quick(effort) and checker.quick()):
            return None
        needed = [reason for reason in reasons if reason not in checker.unused(proof)]
        shorter = self._line(relation, needed, routine) if len(needed) < len(reasons) else None
        return shorter or Line(relation, reasons, routine)

    def _plain_lines(self, step: Derivation) -> list[Line]:
        for pinned in (False, True) if step.left.size + step.right.size <= _SEARCHED else (True,):
            if line := self._line(
                step.relation, list(self._reasons(step, pinned)), is_routine(step), 1 if pinned else 0.1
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
        if self._checker(step.relation, reasons).thorough():
            return [Line(step.relation, reasons, False)]
        raise InternalError(f"the checker does not accept the step {str(step.relation)[:300]}")

    def _merged(self, first: Line, second: Line) -> Line | None:
        relation = Relation(
            first.relation.left, second.relation.right, first.relation.exact and second.relation.exact
        )
        reasons = tuple(dict.fromkeys(first.reasons + second.reasons))
        routine = first.routine and second.routine
        small = self._merges > 0 and relation.left.size + relation.right.size <= _SEARCHED
        plain = all(reason.kind != "method" or reason == _SIMP for reason in reasons)
        if not (
            small and plain and (routine or len(reasons) <= max(len(first.reasons), len(second.reasons)))
        ):
            return None
        self._merges -= 1
        named = len(reasons) <= 2 and _SIMP not in reasons
        if not routine or (named and (line := self._line(relation, reasons, True, 0.05))):
            return line if routine else self._line(relation, reasons, False, 0.05)
        return self._line(relation, [_SIMP], True, 0.05)

    def _lines(self, steps: Sequence[Derivation]) -> list[Line]:
        lines: list[Line] = []
        for step in steps:
            for line in self._plain_lines(step) if step.left is not step.right else ():
                while lines and (merged := self._merged(lines[-1], line)):
                    line = merged
                    lines.pop()
                lines += [line] * (line.relation.left is not line.relation.right)
        return lines


def _fresh_names(stem: str, taken: set[str]) -> Iterator[str]:
    return (name for n in count(1) if (name := f"{stem}{n}") not in taken)


def _names(terms: Sequence[Term]) -> list[str]:
    """The actions that the terms have, or that they substitute for."""
    labels = (sub.label for sub in subterms(*terms) if sub.op & (Op.ACTION | Op.SUBST))
    return list(dict.fromkeys(name for label in labels for name in label.split()))


def written(job: Job, obligations: Sequence[Obligation], claim: Law | None, resolve: Resolve) -> str:
    """A theorem for each obligation. `claim` is the only one as the user wrote it, if it is to be kept so."""
    writers = [_Writer(job, obligation, resolve) for obligation in obligations]
    orders = [[n for n in postorder([None], writer.needs) if n is not None] for writer in writers]
    chains = [
        lines for writer in writers for lines in (writer.main, *(each for _, each in writer.lemmas.values()))
    ]
    terms = [
        side
        for each in obligations
        for r in (each.goal, *(f.conclusion for f in each.hypotheses))
        for side in r[:2]
    ]
    terms += [side for writer in writers for relation, _ in writer.lemmas.values() for side in relation[:2]]
    for line in (line for lines in chains for line in lines):
        terms += [line.relation.right, *(value for reason in line.reasons for _, value in reason.pins)]
    terms += [lines[0].relation.left for lines in chains if lines]
    letters = _names([*(claim.terms if claim else ()), *terms])
    lets, short = abbreviate(terms, 12, letters) if max(term.size for term in terms) > _SHORT else ([], terms)
    if claim and not claim.mentions_system and max(term.size for term in claim.terms) > _LONG:
        claim = None
    text = _Text(dict(zip(terms, short, strict=True)))
    # Declared, an action cannot be taken for a definition of the imported file.
    declared = [f"actions {', '.join(letters)}"] if letters and job.task.needs_its_file else []
    out = [f"theory {job.theory}", *declared, *lets]
    for (_, goal, hypotheses, name), writer, order in zip(obligations, writers, orders, strict=True):
        text.names = dict(
            zip(map(str, order), _fresh_names("h", {each.name for each in job.task.citations}), strict=False)
        )
        given = ", ".join(text.relation(fact.conclusion) for fact in hypotheses)
        statement = str(claim) if claim else f"{given}{' => ' * bool(given)}{text.relation(goal)}"
        haves = [
            row
            for number in order
            for row in text.proof(
                f"have {text.names[str(number)]}: {text.relation(writer.lemmas[number][0])}",
                *writer.lemmas[number],
            )
        ]
        out += ["", *text.proof(f"theorem {name}: {statement}", goal, writer.main, haves)]
    return "\n".join(out) + "\n"


class _Text:
    def __init__(self, short: dict[Term, Term]) -> None:
        self._short = short
        self.names: dict[str, str] = {}

    def relation(self, relation: Relation) -> str:
        return str(Relation(self._short[relation.left], self._short[relation.right], relation.exact))

    def _by(self, reasons: Sequence[Reason]) -> str:
        def spelt(reason: Reason) -> str:
            pins = ", ".join(f"{name} := {self._short[value]}" for name, value in reason.pins)
            return (
                self.names[reason.target] if reason.kind == "have" else reason.name + f"[{pins}]" * bool(pins)
            )

        return f"by {', '.join(map(spelt, reasons))}" * bool(reasons)

    def proof(self, head: str, goal: Relation, lines: Sequence[Line], haves: Sequence[str] = ()) -> list[str]:
        if len(lines) == 1 and lines[0].reasons and lines[0].relation.exact == goal.exact and not haves:
            return [f"{head}    {self._by(lines[0].reasons)}"]
        lines = lines or [Line(goal._replace(exact=True), (), True)]
        rows = [
            f"  {' =' if line.relation.exact else '<='} {self._short[line.relation.right]}" for line in lines
        ]
        width = min(max(map(len, rows)), _COLUMN)
        steps = [
            f"{row.ljust(width)}    {self._by(line.reasons)}".rstrip()
            for row, line in zip(rows, lines, strict=True)
        ]
        start = f"     {self._short[lines[0].relation.left]}"
        return [head, "proof", *(f"  {row}" for row in haves), start, *steps, "qed"]
