"""Finite algebras as tables. Elements are numbers; 0 and 1 are the constants."""

from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import product
from typing import Any

from cka.kernel.axioms import Relation, Theory, axioms_of
from cka.semantics.notation import meaningless
from cka.terms import Op, Term, actions, fold

SYMBOLS = {Op.SUM: "+", Op.SEQ: ".", Op.PAR: "||", Op.STAR: "*", Op.PSTAR: "<*>"}
Tables = Mapping[str, Any]
BOOLEAN: Tables = {
    "+": [[0, 1], [1, 1]], ".": [[0, 0], [0, 1]], "||": [[0, 0], [0, 1]], "*": [1, 1], "<*>": [1, 1],
}  # fmt: skip


def evaluate(term: Term, tables: Tables, values: Mapping[Term, int]) -> int:
    def combine(sub: Term, parts: list[int]) -> int:
        match sub.op:
            case Op.ACTION:
                return values[sub]
            case Op.SUM | Op.SEQ | Op.PAR:
                table = tables[SYMBOLS[sub.op]]
                return int(reduce(lambda x, y: table[x][y], parts))
            case Op.STAR | Op.PSTAR:
                return int(tables[SYMBOLS[sub.op]][parts[0]])
            case Op.ZERO:
                return 0
            case Op.ONE:
                return 1
            case _:
                raise meaningless(sub.op)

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
