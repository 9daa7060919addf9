"""The subset construction for Kleene algebra with tests, which splits on one test at a time.

Literals are read like actions. Reading l fixes the value of l in the tests that the states begin with, and adds the state
`!l.u`, where u is the star of all actions. That is sound since `l.!l = 0`, and it remembers l until the next action:
reading `!l` then leads to u, from which everything can be read. An action that some state allows only behind an
unsettled test p is read as `p.a + !p.a`. So only the tests that matter at a place are ever split on.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from cka.algebra.derive.boolean import BooleanAlgebra, below_one, contradiction, either, split_before
from cka.algebra.derive.derivation import Derivation, axiom, chain, flip, grow, method, same
from cka.algebra.derive.laws import distribute, join_below, skip, times
from cka.algebra.derive.rebuild.subsets import Branch, Split, States, Subsets
from cka.core.boolean import is_literal, opposite
from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.core.terms import ONE, SEQUENTIAL, ZERO, Op, Term, add, compose, operands, sort_key
from cka.core.terms.recursion import Walk, recurse
from cka.kernel.axioms import Relation

_Reading = tuple[Term, States]
_Cube = frozenset[Term]  # of literals, which all hold


class _Head(NamedTuple):
    """A way for a state to begin: literals, and then 1, u, or an action and its rest."""

    cube: _Cube
    tail: Term
    proof: Derivation  # cube.tail <= the state


def _product(*factors: Term) -> Term:
    return compose(Op.SEQ, factors)


def _written(cube: _Cube) -> Term:
    return _product(*sorted(cube, key=sort_key))


class GuardedSubsets(Subsets):
    def __init__(self, anything: Term, algebra: BooleanAlgebra) -> None:
        """`anything` is u, or 1 if there are no actions."""
        super().__init__(SEQUENTIAL, lambda _one, _other: None)
        self._anything = anything
        self._algebra = algebra
        self._heads: dict[Term, list[_Head]] = {}
        self._steps: dict[_Reading, dict[Term, Derivation]] = {}
        self._endings: dict[States, Derivation] = {}

    def prove(self, left: Term, right: Term, fuel: Fuel) -> Derivation:
        """For reduced sides, of which the left is below the right and is not 0."""
        start = frozenset(operands(right, Op.SUM)) or frozenset([ZERO])
        recurse((left, start), partial(self._read, fuel), self._targets)
        cover, branches = self._split(left, start)
        return chain(
            cover,
            join_below([self._ended(branch, self._ending(branch.target)) for branch in branches], right),
        )

    def _ending(self, states: States) -> Derivation:
        return recurse(states, self._make_ending, self._endings)

    def _ended(self, branch: Branch, ending: Derivation) -> Derivation:
        return chain(times([branch.term, ending]), branch.proof)

    def _make_ending(self, states: States) -> Walk[States, Derivation]:
        """`1 <= states`."""
        top = add(*states)
        if top.nullable:
            return skip(top)
        test = self._unsettled(ONE, states)
        if test is None:
            raise InternalError("a search took a false claim about programs for decided")
        cases = []
        for letter in (test, opposite(test)):
            branch = self._branch(letter, states)
            cases.append(self._ended(branch, (yield branch.target)))
        return chain(flip(either(test)), join_below(cases, top))

    def _read(self, fuel: Fuel, reading: _Reading) -> Walk[_Reading, list[States]]:
        term, states = reading
        if term.op != Op.ACTION:
            return (yield from super()._read(fuel, reading))
        fuel.burn(1 + len(states))
        if cases := self._cases(term, states):
            return (yield cases.right, states)
        return [frozenset(self._step(term, states))]

    def _make_split(self, reading: _Reading) -> Walk[_Reading, Split]:
        term, states = reading
        if term.op != Op.ACTION:
            return (yield from super()._make_split(reading))
        if cases := self._cases(term, states):
            cover, branches = yield cases.right, states
            return self._gathered(chain(cases, cover), branches, self._targets[reading])
        return Split(same(term), [self._branch(term, states)])

    def _cases(self, letter: Term, states: States) -> Derivation | None:
        """`a = p.a + !p.a`, if p bears on where the action a leads."""
        test = None if is_literal(letter) else self._unsettled(letter, states)
        return None if test is None else split_before(test, letter)

    def _unsettled(self, first: Term, states: States) -> Term | None:
        """A literal that stands before `first`, an action or the 1 at the end, or that may yet lead to u."""
        heads = [head for state in states for head in self._heads_of(state)]
        false = {
            each for cube, tail, _ in heads if tail is self._anything and len(cube) == 1 for each in cube
        }
        pending = [each for each in false if opposite(each) in false]
        for cube, tail, _ in heads:
            if tail is self._anything:
                pending += cube if len(cube) > 1 and not cube & false else ()
            elif (tail.args[0] if tail.op == Op.SEQ else tail) is first and not cube & false:
                pending += cube
        return min(pending, key=sort_key, default=None)

    def _branch(self, letter: Term, states: States) -> Branch:
        proofs, top = self._step(letter, states), add(*states)
        bounds = [chain(proof, grow(proof.right, top)) for proof in proofs.values()]
        return Branch(
            letter, frozenset(proofs), chain(distribute(letter, list(proofs), True), join_below(bounds, top))
        )

    def _step(self, letter: Term, states: States) -> dict[Term, Derivation]:
        """Each rest, with a proof that `letter.rest` is below 0 or one of the states."""
        if (letter, states) not in self._steps:
            found: dict[Term, Derivation] = {}
            for state in sorted(states, key=sort_key):
                found |= self._rests_of(letter, state)
            if self._anything in found:
                found = {self._anything: found[self._anything]}
            elif is_literal(letter):
                never = times([contradiction(letter), self._anything])
                found[_product(opposite(letter), self._anything)] = (
                    never if never.right is ZERO else chain(never, axiom("A8", x=self._anything))
                )
            self._steps[letter, states] = found or {ZERO: axiom("A9", x=letter)}
        return self._steps[letter, states]

    def _rests_of(self, letter: Term, state: Term) -> dict[Term, Derivation]:
        if state is ZERO:
            return {}
        if not is_literal(letter):
            return self._derivatives.moves(state).get(letter, {})
        heads = self._heads_of(state)
        if not any(letter in head.cube or opposite(letter) in head.cube for head in heads):
            return {state: times([below_one(letter), state])}
        found = {}
        for cube, tail, proof in heads:
            if opposite(letter) not in cube:
                others = _written(cube - {letter})
                settled = self._implied(_product(letter, others), _written(cube))
                found[_product(others, tail)] = chain(times([settled, tail]), proof)
        return found

    def _implied(self, stronger: Term, weaker: Term) -> Derivation:
        if stronger is weaker:
            return same(weaker)
        return method("bool", self._algebra.prove(Relation(stronger, weaker, False)))

    def _heads_of(self, state: Term) -> Sequence[_Head]:
        if state not in self._heads:
            self._heads[state] = [] if state is ZERO else self._find_heads(state)
        return self._heads[state]

    def _find_heads(self, state: Term) -> list[_Head]:
        """Follows the state's moves by literals, as far as they agree with each other."""
        heads: list[_Head] = []
        reached = [(_Cube(), state, same(state))]
        cubes = {state: [_Cube()]}
        for cube, term, proof in reached:
            if term is self._anything:
                heads.append(_Head(cube, term, proof))
                continue
            guard = _written(cube)
            if term.nullable:
                heads.append(_Head(cube, ONE, chain(times([guard, skip(term)]), proof)))
            for letter, rests in self._derivatives.moves(term).items():
                for rest, move in rests.items():
                    moved, more = chain(times([guard, move]), proof), cube | {letter}
                    if not is_literal(letter):
                        heads.append(_Head(cube, _product(letter, rest), moved))
                    elif opposite(letter) not in cube and not any(map(more.issuperset, cubes.get(rest, ()))):
                        cubes.setdefault(rest, []).append(more)
                        ordered = self._implied(_written(more), _product(guard, letter))
                        reached.append((more, rest, chain(times([ordered, rest]), moved)))
        return heads
