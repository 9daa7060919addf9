"""A normal form of programs, in which all tests with one meaning are written alike.

Tests that stand together in a sum or a sequence count as one, and each replacement comes with its derivation.
"""

from collections.abc import Sequence
from itertools import groupby

from cka.algebra.derive.boolean import UNITS_AND_ZEROS, BooleanAlgebra
from cka.algebra.derive.derivation import Binding, Derivation, chain, flip, inside, instance, same
from cka.algebra.derive.normalise import Normaliser
from cka.algebra.derive.rewrites import Rewrite, variable
from cka.core.terms import ONE, ZERO, Op, Term, join, rebuild, subterms
from cka.core.terms.recursion import Walk, recurse
from cka.kernel.axioms import Relation


class BooleanNormaliser(Normaliser):
    """Each test becomes the smallest one with its meaning among the given terms. Then 0 and 1 are dropped."""

    def __init__(self, algebra: BooleanAlgebra, terms: Sequence[Term]) -> None:
        super().__init__(UNITS_AND_ZEROS, "bool")
        self._algebra = algebra
        self._chosen: dict[int | None, Term] = {}
        tests = [part for sub in subterms(*terms) for part in self._parts(sub) if self._is_test(part)]
        for test in [ZERO, ONE, *sorted(tests, key=lambda test: test.size)]:
            self._representative(test)

    def _is_test(self, term: Term) -> bool:
        return self._algebra.atoms(term) is not None

    def _representative(self, test: Term) -> Term:
        return self._chosen.setdefault(self._algebra.atoms(test), self._algebra.reduce(test).right)

    def _parts(self, term: Term) -> list[Term]:
        """The operands of a list, with the tests that stand together as one. Any other term is its own part."""
        if not term.op & (Op.SUM | Op.SEQ):
            return [term]
        items = sorted(term.args, key=self._is_test) if term.op == Op.SUM else term.args
        parts: list[Term] = []
        for are_tests, run in groupby(items, self._is_test):
            together = list(run)
            parts += [join(term.op, together)] if are_tests else together
        return parts

    def _standard(self, term: Term) -> Derivation:
        if not self._is_test(term) or self._representative(term) is term:
            return same(term)
        return self._algebra.prove(Relation(term, self._representative(term), True))

    def _normalise(self, term: Term) -> Walk[Term, Derivation]:
        if self._is_test(term):
            return self._standard(term)
        if not term.op & (Op.SUM | Op.SEQ):
            return (yield from super()._normalise(term))
        self._fuel.burn(len(term.args))
        parts = []
        for part in self._parts(term):
            parts.append((yield part))
        proof = inside(term.op, parts)
        if proof.right is term:
            proof = self._at_root(term) or proof
        return proof if proof.right is term else chain(proof, (yield proof.right))

    def loosened(self, rule: Rewrite) -> list[Rewrite]:
        """A rule without variables, in which each test now matches any other with its meaning.

        It is also given in normal form, if that has another shape: a test that is 0 takes its sequence with it.
        """
        stated = rule.prove({}, ())
        normal = chain(flip(self(rule.left)), stated, self(rule.right))
        forms = [self._loose(each, rule) for each in (stated, normal) if each.left is not each.right]
        return list({(each.left, each.right): each for each in forms}.values())

    def _loose(self, proof: Derivation, rule: Rewrite) -> Rewrite:
        written: dict[Term, Term] = {}

        def pattern(term: Term) -> Walk[Term, Term]:
            if term in (ZERO, ONE):
                return term
            if self._is_test(term):
                name = variable(f"test{len(written)}")
                written[name] = term
                return name
            parts = []
            for part in self._parts(term) if term.op & (Op.SUM | Op.SEQ) else term.args:
                parts.append((yield part))
            return join(term.op, parts) if term.op & Op.LISTS else rebuild(term, parts)

        left, right = (recurse(side, pattern, {}) for side in (proof.left, proof.right))

        def fits(binding: Binding) -> bool:
            atoms = self._algebra.atoms
            return all(atoms(binding.get(name, test)) == atoms(test) for name, test in written.items())

        def prove(binding: Binding, _: Sequence[Derivation]) -> Derivation:
            before = self.equate(instance(left, binding), proof.left)
            return chain(before, proof, self.equate(proof.right, instance(right, binding)))

        return Rewrite(left, right, rule.exact, (), prove, rule.source, fits, lambda _: written)
