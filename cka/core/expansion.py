"""Expands the notation that reading leaves alone because it can be large: powers, substitutions and `Loop[Y]`."""

from collections.abc import Callable, Sequence
from typing import assert_never

from cka.core.claims import Statement
from cka.core.errors import InternalError
from cka.core.terms import Op, Term, flat, group, postorder, rebuild
from cka.core.terms.substitution import carried_out
from cka.kernel.axioms import Relation
from cka.kernel.terms.ac import Spend


def _with_notation(term: Term) -> list[Term]:
    """The operands that expanding changes. The rows of an automaton have none, and so are not walked."""
    return [arg for arg in term.args if arg.ops & ~(Op.CORE | Op.VARIABLE)]


class Expansion:
    """`propose` gives a value for each variable of a system. The judge obliges them to be its least solution.

    `build` gives an automaton for a `PRODUCT` node, and may expand its parts. Nothing confirms that automaton.
    """

    def __init__(
        self,
        propose: Callable[[Term], Sequence[Term]] | None,
        build: Callable[[Term, "Expansion"], Term],
        spend: Spend = lambda _: None,
    ) -> None:
        self._propose = propose
        self._build = build
        self.spend = spend
        self.trusts_a_product = False
        self._memo: dict[Term, Term] = {}
        self._substituted: dict[Term, Term] = {}
        self.proposed: dict[Term, tuple[Term, ...]] = {}  # the values for each system, by its expanded term

    def __call__(self, term: Term) -> Term:
        if not term.ops & ~Op.CORE:
            return term
        memo = self._memo
        for sub in postorder([term], _with_notation, memo):
            self.spend(1)
            memo[sub] = self._combine(sub, [memo.get(arg, arg) for arg in sub.args])
        return self._substitute(memo[term])

    def relation(self, statement: Statement) -> Relation:
        left, right, exact = statement.relation
        return Relation(self(left), self(right), exact)

    def _substitute(self, term: Term) -> Term:
        return carried_out(term, self._substituted, lambda: self.spend(1))

    def _value(self, system: Term, number: int) -> Term:
        return self.proposed[system][number]

    def _combine(self, term: Term, args: list[Term]) -> Term:
        match term.op:
            case Op.POWER | Op.PPOWER:
                return group(Op.SEQ if term.op == Op.POWER else Op.PAR, args * int(term.label))
            case Op.SOLUTION:
                return self._value(args[0], int(args[1].label))
            case Op.SYSTEM:
                system = self._substitute(rebuild(term, args))
                if self._propose and system not in self.proposed:
                    self.proposed[system] = tuple(flat(value, self.spend) for value in self._propose(system))
                return system
            case Op.PRODUCT:
                self.trusts_a_product = True
                return self(self._build(term, self))
            case Op.ZERO | Op.ONE | Op.ACTION | Op.SUM | Op.SEQ | Op.PAR | Op.STAR | Op.PSTAR | Op.AUTOMATON:
                return rebuild(term, args)
            case Op.SUBST | Op.VARIABLE:  # carried out afterwards, and filled in by a system's values
                return rebuild(term, args)
            case Op.MARK | Op.WILDCARD | Op.THREAD:
                raise InternalError("a claim has a term that only a search may make")
            case _:
                assert_never(term.op)
