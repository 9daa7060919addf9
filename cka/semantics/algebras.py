"""Finite algebras as tables. Elements are numbers; 0 and 1 are the constants."""

from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import product
from typing import Any

from cka.kernel.axioms import Relation, Theory, axioms_of
from cka.terms import Op, Term, actions, fold

SYMBOLS = {Op.SUM: "+", Op.SEQ: ".", Op.PAR: "||", Op.STAR: "*", Op.PSTAR: "<*>"}
Tables = Mapping[str, Any]
BOOLEAN: Tables = {
    "+": [[0, 1], [1, 1]], ".": [[0, 0], [0, 1]], "||": [[0, 0], [0, 1]], "*": [1, 1], "<*>": [1, 1],
}  # fmt: skip


def evaluate(term: Term, tables: Tables, values: Mapping[Term, int]) -> int:
    def combine(sub: Term, parts: list[int]) -> int:
        if not parts:
            return values[sub] if sub.op == Op.ACTION else int(sub.op == Op.ONE)
        table = tables[SYMBOLS[sub.op]]
        return int(table[parts[0]] if sub.op & Op.STARS else reduce(lambda x, y: table[x][y], parts))

    return fold(term, combine)


def satisfies(relation: Relation, tables: Tables, values: Mapping[Term, int]) -> bool:
    left, right = relation.equation
    return evaluate(left, tables, values) == evaluate(right, tables, values)


def is_counterexample(
    premises: Sequence[Relation], conclusion: Relation, tables: Tables, values: Mapping[Term, int]
) -> bool:
    return all(satisfies(each, tables, values) for each in premises) and not satisfies(
        conclusion, tables, values
    )


def broken_axiom(tables: Tables, theory: Theory) -> str | None:
    """The name of an axiom that fails for some values, if there is one."""
    for axiom in axioms_of(theory):
        names = actions(*axiom.conclusion[:2])
        for values in product(range(len(tables["*"])), repeat=len(names)):
            if is_counterexample(
                axiom.premises, axiom.conclusion, tables, dict(zip(names, values, strict=True))
            ):
                return axiom.name
    return None
