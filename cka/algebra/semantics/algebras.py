"""Finite algebras as tables. Elements are numbers; 0 and 1 are the constants."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from operator import eq
from typing import Any

from cka.algebra.semantics.notation import meaningless
from cka.core.errors import InternalError
from cka.core.terms import Op, Term, actions, fold
from cka.kernel.axioms import Relation, Theory, axioms_of

SYMBOLS = {Op.SUM: "+", Op.SEQ: ".", Op.PAR: "||", Op.STAR: "*", Op.PSTAR: "<*>"}
Tables = Mapping[str, Any]
BOOLEAN: Tables = {
    "+": [[0, 1], [1, 1]], ".": [[0, 0], [0, 1]], "||": [[0, 0], [0, 1]], "*": [1, 1], "<*>": [1, 1],
}  # fmt: skip
Columns = Mapping[Term, Sequence[int]]  # for each name, its value in each of several cases


def _evaluate(term: Term, tables: Tables, columns: Columns, cases: int) -> Sequence[int]:
    """The value in every case at once, which is far faster than one walk of the term for each."""

    def combine(sub: Term, parts: list[Sequence[int]]) -> Sequence[int]:
        match sub.op:
            case Op.ACTION:
                return columns[sub]
            case Op.SUM | Op.SEQ | Op.PAR:
                table, found = tables[SYMBOLS[sub.op]], parts[0]
                for part in parts[1:]:
                    found = [table[x][y] for x, y in zip(found, part, strict=True)]
                return found
            case Op.STAR | Op.PSTAR:
                table = tables[SYMBOLS[sub.op]]
                return [table[x] for x in parts[0]]
            case Op.ZERO:
                return [0] * cases
            case Op.ONE:
                return [1] * cases
            case Op.AUTOMATON:
                raise InternalError("an algebra is given an automaton whose states were not eliminated")
            case _:
                raise meaningless(sub.op)

    return fold(term, combine)


def _fails_in_a_case(
    premises: Sequence[Relation], conclusion: Relation, tables: Tables, columns: Columns, cases: int
) -> bool:
    def truths(relation: Relation) -> Iterator[bool]:
        left, right = (_evaluate(side, tables, columns, cases) for side in relation.equation)
        return map(eq, left, right)

    rows = zip(truths(conclusion), *map(truths, premises), strict=True)
    return any(not row[0] and all(row[1:]) for row in rows)


def satisfies(relation: Relation, tables: Tables, values: Mapping[Term, int]) -> bool:
    return not is_counterexample((), relation, tables, values)


def is_counterexample(
    premises: Sequence[Relation], conclusion: Relation, tables: Tables, values: Mapping[Term, int]
) -> bool:
    return _fails_in_a_case(premises, conclusion, tables, {name: [x] for name, x in values.items()}, 1)


def broken_axiom(tables: Tables, theory: Theory) -> str | None:
    """The name of an axiom that fails for some values, if there is one."""
    for axiom in axioms_of(theory):
        names = actions(*axiom.conclusion[:2])
        cases = list(product(range(len(tables["*"])), repeat=len(names)))
        columns = {name: [case[at] for case in cases] for at, name in enumerate(names)}
        if _fails_in_a_case(axiom.premises, axiom.conclusion, tables, columns, len(cases)):
            return axiom.name
    return None
