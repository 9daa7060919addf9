"""Expands the notation that the parser leaves alone because it can be large."""

from cka.derive.least import LeastSolution
from cka.kernel.axioms import Relation
from cka.model.claims import Statement
from cka.model.systems import system_of
from cka.terms import Op, Term, action, fold, group, rebuild, substitute


class Expander:
    def __init__(self) -> None:
        self._memo: dict[Term, Term] = {}
        self.solved: dict[Term, LeastSolution] = {}

    def __call__(self, term: Term) -> Term:
        return fold(term, self._combine, self._memo) if term.ops & ~Op.CORE else term

    def relation(self, statement: Statement) -> Relation:
        left, right, exact = statement.relation
        return Relation(self(left), self(right), exact)

    def solution(self, system: Term) -> LeastSolution:
        return self.solved[self(system)]

    def _combine(self, term: Term, args: list[Term]) -> Term:
        match term.op:
            case Op.POWER | Op.PPOWER:
                return group(Op.SEQ if term.op == Op.POWER else Op.PAR, args * int(term.label))
            case Op.SOLUTION:
                return self.solved[args[0]].values[int(args[1].label)]
            case Op.SUBST:
                return substitute(args[0], dict(zip(map(action, term.label.split()), args[1:], strict=True)))
        expanded = rebuild(term, args)
        if term.op == Op.SYSTEM:
            self.solved[expanded] = LeastSolution(system_of(expanded))
        return expanded
