"""Expands the notation that reading leaves alone because it can be large: powers, substitutions and `Loop[Y]`."""

from collections.abc import Callable, Sequence
from typing import assert_never

from cka.core.claims import Statement
from cka.core.errors import InternalError
from cka.core.products import Product, product_of
from cka.core.systems import System, graph_of, is_tabled, system_of
from cka.core.terms import Op, Term, flat, group, postorder, rebuild
from cka.core.terms.leaves import leaf
from cka.core.terms.substitution import carried_out
from cka.kernel.axioms import Relation
from cka.kernel.terms.graphs import Graph

# Proposes a value for each variable. The judge has the kernel confirm that they are the least solution.
Solver = Callable[[System], Sequence[Term]]
# Gives an automaton for the language of a product. Nothing confirms that, so it is trusted.
Builder = Callable[[Product], Term]


def _with_notation(term: Term) -> list[Term]:
    """The operands that expanding changes. The rows of an automaton have none, and so are not walked."""
    return [arg for arg in term.args if arg.ops & ~(Op.CORE | Op.VARIABLE)]


class Expander:
    """With a solver, `Loop[Y]` becomes a term that the kernel takes. Without one, it becomes a leaf."""

    def __init__(self, build: Builder | None = None, solve: Solver | None = None) -> None:
        self._build = build
        self.trusts_a_product = False
        self._solve = solve
        self._graphs: dict[Term, tuple[Graph, tuple[Term, ...]]] = {}
        self._memo: dict[Term, Term] = {}
        self._substituted: dict[Term, Term] = {}
        self.proposed: dict[
            Term, tuple[Term, ...]
        ] = {}  # the values taken for each system, by its expanded term

    def __call__(self, term: Term) -> Term:
        if not term.ops & ~Op.CORE:
            return term
        memo = self._memo
        for sub in postorder([term], _with_notation, memo):
            memo[sub] = self._combine(sub, [memo.get(arg, arg) for arg in sub.args])
        return carried_out(memo[term], self._substituted)

    def relation(self, statement: Statement) -> Relation:
        left, right, exact = statement.relation
        return Relation(self(left), self(right), exact)

    def _value(self, system: Term, number: int) -> Term:
        if self._solve:
            return self.proposed[system][number]
        if not is_tabled(system) and not system.args[number].ops & Op.VARIABLE:
            return system.args[number]
        if system not in self._graphs:
            self._graphs[system] = graph_of(system)
        graph, labels = self._graphs[system]
        return leaf(graph, number, labels)

    def _combine(self, term: Term, args: list[Term]) -> Term:
        match term.op:
            case Op.POWER | Op.PPOWER:
                return group(Op.SEQ if term.op == Op.POWER else Op.PAR, args * int(term.label))
            case Op.SOLUTION:
                return self._value(args[0], int(args[1].label))
            case Op.SYSTEM:
                system = carried_out(rebuild(term, args), self._substituted)
                if self._solve and system not in self.proposed:
                    self.proposed[system] = tuple(map(flat, self._solve(system_of(system))))
                return system
            case Op.PRODUCT:
                if self._build is None:
                    raise InternalError("a term has threads under resources, where none was expected")
                self.trusts_a_product = True
                return self(self._build(product_of(term, self)))
            case Op.ZERO | Op.ONE | Op.ACTION | Op.SUM | Op.SEQ | Op.PAR | Op.STAR | Op.PSTAR | Op.AUTOMATON:
                return rebuild(term, args)
            case Op.SUBST | Op.VARIABLE:  # carried out afterwards, and filled in by a system's values
                return rebuild(term, args)
            case Op.MARK | Op.WILDCARD | Op.THREAD:
                raise InternalError("a claim has a term that only a search may make")
            case _:
                assert_never(term.op)
