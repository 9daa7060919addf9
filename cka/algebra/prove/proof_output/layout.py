"""Lays out written proofs as a file that `cka check` reads."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from cka.algebra.judge.obligations import Obligation
from cka.algebra.model.claims import Law, needs_its_file
from cka.core.boolean import is_literal, name_of
from cka.core.claims import ByHave, Reason, Task
from cka.core.commands import is_command
from cka.core.terms import Op, Term, action, subterms
from cka.core.terms.abbreviations import abbreviate
from cka.kernel.axioms import Relation

_SHORT = 60  # nodes of the largest term in a proof without `let`s
_NAMED = 12  # nodes of the largest repeated subterm that gets no `let`
_LONG = 2000  # nodes of the largest side of a claim that is repeated as it was written
_COLUMN = 60


class Line(NamedTuple):
    relation: Relation
    reasons: tuple[Reason, ...]
    routine: bool


class WrittenHave(NamedTuple):
    number: int
    goal: Relation
    lines: list[Line]


class WrittenTheorem(NamedTuple):
    obligation: Obligation
    haves: list[WrittenHave]
    lines: list[Line]


def proof_text(task: Task, theorems: Sequence[WrittenTheorem], claim: Law | None) -> str:
    terms = [term for theorem in theorems for term in _terms(theorem)]
    letters = _names([*(claim.terms if claim else ()), *terms])
    lets, short = (
        abbreviate(terms, _NAMED, map(str, map(action, letters)))
        if max(term.size for term in terms) > _SHORT
        else ([], terms)
    )
    if claim and not claim.mentions_system and max(term.size for term in claim.terms) > _LONG:
        claim = None
    out = [f"theory {task.theory}"]
    tests = dict.fromkeys(name_of(action(each)) for each in letters if is_literal(action(each)))
    plain = [each for each in letters if not is_literal(action(each))]
    if tests:
        out.append(f"tests {', '.join(tests)}")
    if plain and needs_its_file(task):  # declared, an action cannot be taken for a definition of that file
        out.append(f"actions {', '.join(plain)}")
    out += lets
    shortened, taken = dict(zip(terms, short, strict=True)), {each.name for each in task.citations}
    for theorem in theorems:
        fresh = (name for number in count(1) if (name := f"h{number}") not in taken)
        names = dict(zip((have.number for have in theorem.haves), fresh, strict=False))
        out += ["", *_Layout(shortened, names).theorem(theorem, claim)]
    return "\n".join(out) + "\n"


def _terms(theorem: WrittenTheorem) -> Iterator[Term]:
    """Every term that the text shows."""
    _, goal, hypotheses = theorem.obligation
    for relation in (goal, *hypotheses.relations, *(have.goal for have in theorem.haves)):
        yield from (relation.left, relation.right)
    for lines in (theorem.lines, *(have.lines for have in theorem.haves)):
        if lines:
            yield lines[0].relation.left
        for line in lines:
            yield line.relation.right
            yield from (value for reason in line.reasons for _, value in reason.pins)


def _names(terms: Sequence[Term]) -> list[str]:
    """The plain actions that the terms have, or that they substitute for."""
    labels = (
        sub.label for sub in subterms(*terms) if sub.op & (Op.ACTION | Op.SUBST) and not is_command(sub)
    )
    return list(dict.fromkeys(name for label in labels for name in label.split()))


class _Layout:
    def __init__(self, short: dict[Term, Term], haves: dict[int, str]) -> None:
        self._short = short
        self._haves = haves

    def theorem(self, theorem: WrittenTheorem, claim: Law | None) -> list[str]:
        name, goal, hypotheses = theorem.obligation
        statement = str(claim) if claim else self._relation(goal)
        if hypotheses.relations and not claim:
            statement = f"{', '.join(map(self._relation, hypotheses.relations))} => {statement}"
        haves = []
        for number, lemma, lines in theorem.haves:
            haves += self._proof(f"have {self._haves[number]}: {self._relation(lemma)}", lemma, lines)
        return self._proof(f"theorem {name}: {statement}", goal, theorem.lines, haves)

    def _relation(self, relation: Relation) -> str:
        return str(Relation(self._short[relation.left], self._short[relation.right], relation.exact))

    def _reason(self, reason: Reason) -> str:
        if isinstance(reason.source, ByHave):
            return self._haves[reason.source.chain]
        pins = ", ".join(f"{name} := {self._short[value]}" for name, value in reason.pins)
        return f"{reason.name}[{pins}]" if pins else reason.name

    def _by(self, reasons: Sequence[Reason]) -> str:
        return f"by {', '.join(map(self._reason, reasons))}" if reasons else ""

    def _proof(
        self, head: str, goal: Relation, lines: Sequence[Line], haves: Sequence[str] = ()
    ) -> list[str]:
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
