"""The tests of a cited `kat` theorem, which stand for any tests.

Such a theorem has a variable for each literal, and the complement laws among its premises. So it holds of any two
values that are tests and complements of each other, and those premises are then Boolean algebra.
"""

from collections.abc import Iterable, Sequence

from cka.algebra.derive.boolean import BooleanAlgebra
from cka.algebra.derive.derivation import Binding, Derivation, Fact, instance, law, method
from cka.core.boolean import complement, is_literal, is_test, laws_of_tests, opposite
from cka.core.terms import Term, flat
from cka.kernel.axioms import Relation

ROUTINE = "complement"  # the method that proves those premises; a written step need not cite it


def stated_premises(fact: Fact) -> list[Relation]:
    """Those that a step has to give reasons for."""
    laws = set(laws_of_tests(fact.premises))
    return [premise for premise in fact.premises if premise not in laws]


def literals_of(names: Iterable[Term]) -> list[Term]:
    return list(filter(is_literal, names))


def are_complements(values: Binding) -> bool:
    """Whether each literal's value is a test, and the complement of its opposite's value if that has one."""
    for letter in literals_of(values):
        if not is_test(values[letter]):
            return False
    for letter in literals_of(values):
        if opposite(letter) in values:
            wanted, found = flat(complement(values[letter])), values[opposite(letter)]
            if wanted is not found and not BooleanAlgebra([wanted]).holds(Relation(wanted, found, True)):
                return False
    return True


def with_opposites(values: Binding) -> dict[Term, Term]:
    """A literal that has no value gets the complement of its opposite's."""
    opposites = {opposite(letter): flat(complement(values[letter])) for letter in literals_of(values)}
    return opposites | dict(values)


def cited(fact: Fact, values: Binding, stated: Sequence[Derivation]) -> Derivation:
    """An instance of the fact, from proofs of its stated premises."""
    if len(stated) == len(fact.premises):
        return law(fact, values, stated)
    proofs = dict(zip(stated_premises(fact), stated, strict=True))
    algebra = BooleanAlgebra([values[letter] for letter in literals_of(values)])
    for premise in fact.premises:
        if premise not in proofs:
            goal = Relation(instance(premise.left, values), premise.right, True)
            proofs[premise] = method(ROUTINE, algebra.prove(goal))
    return law(fact, values, [proofs[premise] for premise in fact.premises])
