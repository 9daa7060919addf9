"""Membership in a system's least solution, from the system itself: a path that spells the pomset."""

from cka.algebra.semantics.membership import Language
from cka.algebra.semantics.shapes import factors
from cka.core.linear_forms import CONSTANT, summands
from cka.core.systems import System
from cka.core.terms import Op, Term
from cka.kernel.axioms import Theory


def in_least_solution(pomset: Term, system: System, number: int, theory: Theory) -> bool:
    word = factors(pomset, Op.SEQ)
    edges = [[(Language(term, theory), target) for term, target in summands(row)] for row in system.rows]
    reached = {(number, 0)}
    pending = list(reached)
    for source, start in pending:
        for language, target in edges[source] if source != CONSTANT else ():
            for length in language.prefixes(word[start:]):
                if (target, start + length) not in reached:
                    reached.add((target, start + length))
                    pending.append((target, start + length))
    return (CONSTANT, len(word)) in reached
