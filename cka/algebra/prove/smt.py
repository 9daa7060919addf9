"""Claims as problems for Z3. The axioms come from a fold of the kernel's own table.

Axioms about operators that do not occur are left out. The order laws and the small exchange laws are added, each derived
in the kernel first. Cited theorems are quantified like the axioms, while hypotheses and `have`s are ground, since they
speak of particular elements. Three instantiation strategies share the time, and only `unsat` proves.
"""

from collections.abc import Sequence
from functools import cache, partial

from cka.algebra.derive.derivation import (
    Derivation,
    Fact,
    assumed,
    axiom_fact,
    both,
    chain,
    flip,
    grow,
    inside,
    law,
    oracle,
    same,
)
from cka.algebra.derive.laws import absorb, join_below, skip_loop
from cka.algebra.derive.normalise import Normaliser
from cka.algebra.derive.replay import Replay
from cka.algebra.prove.job import Job
from cka.algebra.semantics.algebras import SYMBOLS
from cka.core.terms import ONE, ZERO, Op, Term, action, actions, add, fold, star
from cka.kernel.axioms import Relation, Theory, axioms_of, usable
from cka_encodings.algebra import Algebra, Problem

Implication = tuple[Sequence[Relation], Relation]


def _triggers(fact: Fact) -> list[list[Term]]:
    """Use a law where a side of it occurs, or else where both do."""
    sides = [side for side in fact.conclusion[:2] if side.args]
    groups = [[side] for side in sides if set(actions(side)).issuperset(fact.variables)]
    return groups or ([sides] if sides and set(actions(*sides)).issuperset(fact.variables) else [])


def _formula(implications: Sequence[Implication], triggers: list[list[Term]], algebra: Algebra) -> str:
    memo: dict[Term, str] = {}

    def combine(term: Term, parts: list[str]) -> str:
        if parts:
            return algebra.apply(SYMBOLS[term.op], parts)
        return (
            algebra.name(term) if term.op == Op.ACTION else algebra.constant({ZERO: False, ONE: True}[term])
        )

    def text(relation: Relation) -> str:
        return algebra.relation(
            fold(relation.left, combine, memo), fold(relation.right, combine, memo), relation.exact
        )

    parts = [algebra.implication(list(map(text, given)), text(goal)) for given, goal in implications]
    groups = [[fold(term, combine, memo) for term in group] for group in triggers]
    return algebra.triggered(algebra.conjunction(parts), groups)


@cache
def _lemmas() -> list[Fact]:
    """Z3 does far better with the order laws and small exchange laws. The kernel derives each first."""
    x, y, z, w = map(action, "xyzw")

    def below(left: Term, right: Term) -> Derivation:
        return law(assumed("", Relation(left, right, False)))

    proofs = [
        same(x),
        grow(ZERO, x),
        grow(x, add(x, y)),
        chain(below(x, y), below(y, z)),
        both(below(x, y), below(y, x)),
        join_below([below(x, z), below(y, z)], z),
        chain(grow(x, add(x, y)), below(add(x, y), z)),
    ]
    for op, star_op in ((Op.SEQ, Op.STAR), (Op.PAR, Op.PSTAR)):
        loop = star(x, star_op)
        proofs += [
            inside(op, [below(x, y), below(z, w)]),
            inside(star_op, [below(x, y)]),
            skip_loop(loop),
            absorb(loop),
        ]
    for units in ({y: ONE}, {z: ONE}, {y: ONE, z: ONE}):
        proof = law(axiom_fact("P5"), {name: name for name in (x, y, z, action("h"))} | units)
        proofs.append(chain(flip(Normaliser()(proof.left)), proof, Normaliser()(proof.right)))
    lemmas = []
    for proof in proofs:
        conclusion = Relation(proof.left, proof.right, proof.kind == "both")
        theorem = Replay().prove(proof, conclusion)
        given = (Relation(left.args[0], right, False) for left, right in theorem.hypotheses)
        premises = tuple(sorted(given, key=str))
        names = actions(*(side for each in (conclusion, *premises) for side in each[:2]))
        lemmas.append(Fact("order", conclusion, theorem, premises, tuple(names)))
    return lemmas


def problem(
    theory: Theory, facts: Sequence[Fact], goals: Sequence[Implication], finite: bool = False
) -> Problem:
    """To prove, laws about operators that occur nowhere are left out. A finite model needs them all."""
    relations = [each for given, goal in goals for each in (*given, goal)]
    relations += [each for fact in facts for each in (*fact.premises, fact.conclusion)]
    ops = Op.CORE if finite else Op.CORE & ~(Op.STARS | Op.PAR)
    for left, right, _ in relations:
        ops |= left.ops | right.ops
    ops |= Op.PAR if ops & Op.PSTAR else 0
    laws = [
        *(axiom_fact(axiom.name) for axiom in axioms_of(theory)),
        *(each for each in ([] if finite else _lemmas()) if usable(each.theorem.theory, theory)),
    ]
    found = Problem()
    for fact in (
        *(each for each in laws if not (each.conclusion.left.ops | each.conclusion.right.ops) & ~ops),
        *facts,
    ):
        found.assume(fact.variables, partial(_formula, [(fact.premises, fact.conclusion)], _triggers(fact)))
    found.claim(partial(_formula, goals, []))
    return found


def by_z3(job: Job, goal: Relation, facts: Sequence[Fact], seconds: float) -> Derivation | None:
    facts = [*facts, *job.facts.complements([goal, *(fact.conclusion for fact in facts)])]
    if not problem(job.theory, facts, [((), goal)]).follows(seconds):
        return None
    return oracle("smt", goal, list(map(job.facts.as_condition, facts)))
