"""Expands the notation that the parser leaves alone because it can be large."""

from cka.derive.least import LeastSolution
from cka.kernel.axioms import Relation
from cka.model.claims import Statement
from cka.model.systems import system_of
from cka.terms import Op, Term, fold, group, rebuild
from cka.terms.substitution import carried_out


class Expander:
    def __init__(self) -> None:
        self._memo: dict[Term, Term] = {}
        self._substituted: dict[Term, Term] = {}
        self.solved: dict[Term, LeastSolution] = {}

    def __call__(self, term: Term) -> Term:
        if not term.ops & ~Op.CORE:
            return term
        return carried_out(fold(term, self._combine, self._memo), self._substituted)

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
            case Op.SYSTEM:
                system = carried_out(rebuild(term, args), self._substituted)
                self.solved[system] = LeastSolution(system_of(system))
                return system
        return rebuild(term, args)
