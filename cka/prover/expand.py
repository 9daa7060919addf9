"""Expands the notation that the parser leaves alone because it can be large."""

from cka.kernel.axioms import Relation
from cka.model.claims import Statement
from cka.terms import Op, Term, fold, group, rebuild


class Expander:
    def __init__(self) -> None:
        self._memo: dict[Term, Term] = {}

    def __call__(self, term: Term) -> Term:
        return fold(term, self._combine, self._memo) if term.ops & ~Op.CORE else term

    def relation(self, statement: Statement) -> Relation:
        left, right, exact = statement.relation
        return Relation(self(left), self(right), exact)

    def _combine(self, term: Term, args: list[Term]) -> Term:
        if term.op & (Op.POWER | Op.PPOWER):
            return group(Op.SEQ if term.op == Op.POWER else Op.PAR, args * int(term.label))
        return rebuild(term, args)
