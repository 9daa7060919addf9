"""Expands the notation that reading leaves alone because it can be large: powers, substitutions and `Loop[Y]`."""

from collections.abc import Callable, Sequence
from typing import assert_never

from cka.kernel.axioms import Relation
from cka.model.claims import Statement
from cka.model.errors import InternalError
from cka.model.systems import System, system_of
from cka.terms import Op, Term, flat, fold, group, rebuild
from cka.terms.substitution import carried_out

# Proposes a value for each variable. The judge has the kernel confirm that they are the least solution.
Solver = Callable[[System], Sequence[Term]]


class Expander:
    def __init__(self, solve: Solver) -> None:
        self._solve = solve
        self._memo: dict[Term, Term] = {}
        self._substituted: dict[Term, Term] = {}
        self.proposed: dict[
            Term, tuple[Term, ...]
        ] = {}  # the values taken for each system, by its expanded term

    def __call__(self, term: Term) -> Term:
        if not term.ops & ~Op.CORE:
            return term
        return carried_out(fold(term, self._combine, self._memo), self._substituted)

    def relation(self, statement: Statement) -> Relation:
        left, right, exact = statement.relation
        return Relation(self(left), self(right), exact)

    def _combine(self, term: Term, args: list[Term]) -> Term:
        match term.op:
            case Op.POWER | Op.PPOWER:
                return group(Op.SEQ if term.op == Op.POWER else Op.PAR, args * int(term.label))
            case Op.SOLUTION:
                return self.proposed[args[0]][int(args[1].label)]
            case Op.SYSTEM:
                system = carried_out(rebuild(term, args), self._substituted)
                if system not in self.proposed:
                    self.proposed[system] = tuple(map(flat, self._solve(system_of(system))))
                return system
            case Op.ZERO | Op.ONE | Op.ACTION | Op.SUM | Op.SEQ | Op.PAR | Op.STAR | Op.PSTAR:
                return rebuild(term, args)
            case Op.SUBST | Op.VARIABLE:  # carried out afterwards, and filled in by a system's values
                return rebuild(term, args)
            case Op.MARK | Op.WILDCARD | Op.THREAD:
                raise InternalError("a claim has a term that only a search may make")
            case _:
                assert_never(term.op)
