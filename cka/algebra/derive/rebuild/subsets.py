"""Inclusion by the subset construction, as a derivation. For `.` this is complete for Kleene algebra.

The right side's states are its partial derivatives, and a set S of them stands for their sum. Reading a left
subterm e from S leads to some sets T. The proof covers e by a sum of *branches*, one for each T, with
`branch.T <= S`. Sums and products combine branches. A star needs the terms that lead from its first set to each of the
others, which state elimination gives. Only the minimal sets are kept, and where there is just one the branch is e itself.

The sets are found first, without proofs, since that is cheap and may fail.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

from cka.algebra.automata.elimination import Elimination
from cka.algebra.derive.derivation import Derivation, chain, flip, grow, inside, same
from cka.algebra.derive.laws import (
    distribute,
    induct_right,
    invariant,
    join_below,
    merge,
    skip,
    times,
)
from cka.algebra.derive.least import Linear
from cka.algebra.derive.rebuild.derivatives import Derivatives
from cka.core.fuel import Fuel
from cka.core.linear_forms import CONSTANT
from cka.core.terms import ONE, Op, Product, Term, add, compose, sort_key
from cka.core.terms.recursion import Asking, Walk, recurse, values_of

States = frozenset[Term]
Below = Callable[[Term, Term], Derivation | None]
Reading = tuple[Term, States]  # a subterm, and the set that it is read from
Targets = Walk[Reading, list[States]]


class PendingProof(NamedTuple):
    """The means to prove something, once the splits that it `needs` are made."""

    prove: Callable[[], Derivation]
    needs: Sequence[Reading] = ()


class Branch(NamedTuple):
    term: Term
    target: States
    proof: Derivation  # term.target <= the set that it starts from


class Split(NamedTuple):
    cover: Derivation  # the subterm <= the sum of the branches
    branches: list[Branch]


def ordered(states: Iterable[Term]) -> list[Term]:
    return sorted(states, key=sort_key)


class Subsets:
    def __init__(
        self, product: Product, below: Below, interleaved: bool = False, largest: float = float("inf")
    ) -> None:
        """`below` compares atoms. States above the `largest` size are dropped, which keeps their number finite."""
        self._product = product
        self._op = product.op
        self._below = below
        self._largest = largest
        self._derivatives = Derivatives(product, interleaved)
        self._rests: dict[tuple[Term, Term], dict[Term, PendingProof]] = {}
        self._targets: dict[Reading, list[States]] = {}
        self._splits: dict[Reading, Split] = {}

    def prove(self, left: Term, right: Term, fuel: Fuel) -> Derivation | None:
        start = frozenset([right])
        targets = recurse((left, start), partial(self._read, fuel), self._targets)
        if not all(any(state.nullable for state in target) for target in targets):
            return None
        cover, branches = self._split(left, start)
        ends = [
            chain(times([branch.term, skip(add(*branch.target))], self._op), branch.proof)
            for branch in branches
        ]
        return chain(cover, join_below(ends, right))

    def quotient(self, term: Term, right: Term, fuel: Fuel) -> tuple[Term, Callable[[], Derivation]]:
        """A sum z, as large as is found, and the means to prove `term.z <= right`."""
        targets = recurse((term, frozenset([right])), partial(self._read, fuel), self._targets)
        common = frozenset.intersection(*targets)
        return add(*common), lambda: self._whole(term, common, right)

    def _whole(self, term: Term, target: States, state: Term) -> Derivation:
        return self._gathered(*self._split(term, frozenset([state])), [target]).branches[0].proof

    def _includes(self, larger: States, smaller: States) -> bool:
        """Whether the sum of the second set is seen to be below that of the first."""
        return smaller <= larger

    def _inclusion(self, larger: States, smaller: States) -> Derivation:
        return grow(add(*smaller), add(*larger))

    def _maximal(self, states: Iterable[Term]) -> States:
        """The set without the states that add nothing."""
        return frozenset(states)

    def _minimal(self, sets: Iterable[States]) -> list[States]:
        kept: list[States] = []
        for each in sorted(dict.fromkeys(sets), key=len):
            if not any(map(each.issuperset, kept)):
                kept.append(each)
        return kept

    def _joint_targets(self, readings: Iterable[Reading]) -> Targets:
        parts: list[list[States]] = yield from values_of(readings)
        return self._minimal(target for part in parts for target in part)

    def _read(self, fuel: Fuel, reading: Reading) -> Targets:
        term, states = reading
        fuel.burn(1 + len(states))
        if term is ONE or not states:
            return [states]
        if term.op == Op.SUM:
            return (yield from self._joint_targets((arg, states) for arg in term.args))
        if term.op == self._op:
            found = [states]
            for arg in self._factors(term):
                found = yield from self._joint_targets([(arg, each) for each in found])
            return found
        if term.op == self._product.star:
            return (yield from self._around(term.args[0], states, fuel))
        rests: list[Term] = []
        for state in ordered(states):
            rests += yield from self._after(term, state, fuel)
        return [self._maximal(rests)]

    def _factors(self, term: Term) -> Sequence[Term]:
        """Threads may be read in any order. Loops come back soonest before the others have moved the states."""
        return (
            term.args
            if self._op == Op.SEQ
            else sorted(term.args, key=lambda arg: (not arg.ops & Op.PSTAR, -arg.size))
        )

    def _around(self, body: Term, start: States, fuel: Fuel) -> Targets:
        """The sets at a loop's head, the first of them within `start`."""
        reached, includes = [start], self._includes
        for each in reached:
            fuel.burn(len(reached) // 4)
            if not any(other is not each and includes(each, other) for other in reached):
                for new in (yield body, each):
                    if not any(includes(new, other) for other in reached):
                        reached.append(new)
        minimal = self._minimal(reached)
        needed = [next(each for each in minimal if includes(start, each))]
        for each in needed:
            for new in (yield body, each):
                if not any(includes(new, other) for other in needed):
                    needed.append(next(other for other in minimal if includes(new, other)))
        return needed

    def _after(
        self, atom: Term, state: Term, fuel: Fuel
    ) -> Asking[Reading, list[States], dict[Term, PendingProof]]:
        """Each rest with `atom.rest <= state`, and the means to prove that."""
        yield from ()  # only a subclass needs other readings for an atom
        if (atom, state) not in self._rests:
            found: dict[Term, PendingProof] = {}
            moves = self._derivatives.moves(state)
            for other in moves if atom.args else moves.keys() & {atom}:
                fuel.burn(len(moves[other]) * (1 + state.size // 8))
                if atom is other:
                    below: Derivation | None = same(atom)
                else:
                    below = self._below(atom, other) if other.args else None
                for rest, proof in moves[other].items():
                    if below and rest.size <= self._largest:
                        found.setdefault(rest, PendingProof(partial(_lifted, below, rest, proof, self._op)))
            self._rests[atom, state] = found
        return self._rests[atom, state]

    def _split(self, term: Term, states: States) -> Split:
        return recurse((term, states), self._make_split, self._splits)

    def _make_split(self, reading: Reading) -> Walk[Reading, Split]:
        term, states = reading
        wanted = self._targets[reading]
        if term is ONE:
            return Split(same(term), [Branch(term, states, same(add(*states)))])
        if term.op == Op.SUM:
            parts: list[Split] = yield from values_of((arg, states) for arg in term.args)
            cover = inside(Op.SUM, [part.cover for part in parts])
            return self._gathered(cover, [branch for part in parts for branch in part.branches], wanted)
        if term.op == self._op:
            first, *others = self._factors(term)
            split = yield first, states
            for arg in others:
                split = yield from self._followed(split, arg)
            return split
        if term.op == self._product.star:
            return (yield from self._looped(term, states, wanted))
        return Split(same(term), [(yield from self._atom(term, states, wanted[0]))])

    def _atom(self, atom: Term, states: States, target: States) -> Asking[Reading, Split, Branch]:
        top, rests = add(*states), ordered(target)
        sources = {rest: state for state in ordered(states) for rest in self._rests[atom, state]}
        by_source: dict[Term, list[Derivation]] = {}
        for rest in rests:
            way = self._rests[atom, sources[rest]][rest]
            yield from values_of(way.needs)
            by_source.setdefault(sources[rest], []).append(way.prove())
        each = inside(Op.SUM, [join_below(proofs, state) for state, proofs in by_source.items()])
        return Branch(
            atom, target, chain(distribute(atom, rests, True, self._op), each, grow(each.right, top))
        )

    def _then(self, first: Branch, second: Branch) -> Branch:
        term = compose(self._op, (first.term, second.term))
        return Branch(term, second.target, chain(times([first.term, second.proof], self._op), first.proof))

    def _either(self, branches: Sequence[Branch]) -> Branch:
        terms, target = [branch.term for branch in branches], branches[0].target
        joined = join_below([branch.proof for branch in branches], branches[0].proof.right)
        return Branch(add(*terms), target, chain(distribute(add(*target), terms, False, self._op), joined))

    def _gathered(self, cover: Derivation, branches: Sequence[Branch], wanted: Sequence[States]) -> Split:
        """One branch for each wanted set that is used. A branch to a larger set serves for a smaller one."""
        groups: dict[States, list[Branch]] = {}
        for term, target, proof in branches:
            smaller = next(each for each in wanted if self._includes(target, each))
            narrowed = chain(times([term, self._inclusion(target, smaller)], self._op), proof)
            groups.setdefault(smaller, []).append(Branch(term, smaller, narrowed))
        joined = list(map(self._either, groups.values()))
        if len(joined) > 1:
            return Split(cover, joined)
        ((_, target, proof),) = joined
        return Split(
            same(cover.left),
            [Branch(cover.left, target, chain(times([cover, add(*target)], self._op), proof))],
        )

    def _spread(self, terms: Sequence[Term], splits: Sequence[Split]) -> Derivation:
        """`(t_1 + ... + t_n).e` is below the sum of each t times each branch of its own split of e."""
        op = self._op
        parts = [
            chain(times([term, cover], op), distribute(term, [branch.term for branch in branches], True, op))
            for term, (cover, branches) in zip(terms, splits, strict=True)
        ]
        return chain(distribute(splits[0].cover.left, terms, False, op), inside(Op.SUM, parts))

    def _followed(self, split: Split, item: Term) -> Walk[Reading, Split]:
        nexts: list[Split] = yield from values_of((item, branch.target) for branch in split.branches)
        cover = chain(
            times([split.cover, item], self._op),
            self._spread([branch.term for branch in split.branches], nexts),
        )
        branches = [
            self._then(branch, later)
            for branch, each in zip(split.branches, nexts, strict=True)
            for later in each.branches
        ]
        return self._gathered(cover, branches, self._minimal(branch.target for branch in branches))

    def _repeated(self, loop: Term, body: Branch) -> Branch:
        unit = flip(merge(self._op, [loop, body.proof.right]))
        return Branch(loop, body.target, chain(unit, invariant(loop, body.proof)))

    def _looped(self, loop: Term, start: States, heads: list[States]) -> Walk[Reading, Split]:
        entry = Branch(ONE, heads[0], self._inclusion(start, heads[0]))
        bodies: list[Split] = yield from values_of((loop.args[0], head) for head in heads)
        rounds = [self._gathered(*body, [head, *heads]) for body, head in zip(bodies, heads, strict=True)]
        if len(heads) == 1:
            return Split(same(loop), [self._then(entry, self._repeated(loop, rounds[0].branches[0]))])
        into: list[dict[int, Branch]] = [{} for _ in heads]
        into[0][CONSTANT] = entry
        for source, (_, branches) in enumerate(rounds):
            for branch in branches:
                into[heads.index(branch.target)][source] = branch
        rows = [[(branch.term, source) for source, branch in row.items()] for row in into]
        elimination = Elimination(rows, True, self._product)
        paths = self._paths(elimination, into)
        again = inside(Op.SUM, [ONE, self._spread([branch.term for branch in paths], rounds)])
        closed = chain(again, inside(Op.SUM, Linear(elimination).fixed()))
        return Split(chain(flip(merge(self._op, [ONE, loop])), induct_right(ONE, loop, closed)), paths)

    def _paths(self, elimination: Elimination, into: list[dict[int, Branch]]) -> list[Branch]:
        """The elimination again, on branches."""
        loops: dict[int, Branch] = {}
        for number, loop, _, users, looped in elimination.pivots:
            if loop is not None:
                loops[number] = self._repeated(looped, into[number].pop(number))
            for user in users:
                lead = into[user].pop(number)
                lead = self._then(loops[number], lead) if loop is not None else lead
                for source, branch in into[number].items():
                    path, old = self._then(branch, lead), into[user].get(source)
                    into[user][source] = self._either([old, path]) if old else path
        paths: dict[int, Branch] = {}
        for number, *_ in reversed(elimination.pivots):
            ways = [
                branch if source == CONSTANT else self._then(paths[source], branch)
                for source, branch in into[number].items()
            ]
            paths[number] = (
                self._then(self._either(ways), loops[number]) if number in loops else self._either(ways)
            )
        return [paths[number] for number in range(len(into))]


def _lifted(below: Derivation, rest: Term, move: Derivation, op: int) -> Derivation:
    return chain(times([below, rest], op), move)
