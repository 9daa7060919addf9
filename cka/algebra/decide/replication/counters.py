"""`interleaving`: inclusion of derivatives, with counters for the threads that a `<*>` on the left piles up.

A *bag* is a placeholder for N groups of copies of one thread, where N is the value of the bag's counter. A pair of a left
state and a set of right states stands for all its instances, in which both sides have the same values. So one pair can
say that `(a.b)<*> || b^<N + 2>` is below `((a.b)<*> || b^<N + 1>).b`, for every N.

Only threads outside the bags move. That loses runs of the right side, and none of the left, where each bag always
has a copy of its thread beside it. Two rules keep it so, and keep the pairs finite:

- with too few copies beside a bag, N is 0 or else a group comes out of each of its bags;
- with too many, a group goes into each of its bags. A right state that has no group to put in gives up its bag, and is
  dropped unless those threads could end. For a new counter, a right state may put any group into a bag, or none.

Once the counters are used up, the surplus copies of a thread t become `t<*>`, which only adds words.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import count
from typing import NamedTuple

from cka.algebra.automata.simplify import choice, chunked, factored, loop, product
from cka.algebra.automata.step_derivatives import StepDerivatives
from cka.algebra.decide.replication.shrinking import Shrinker, replicates
from cka.core.fuel import Fuel
from cka.core.terms import ONE, ZERO, Op, Term, alphabet, compose, fold, internal_action, minus
from cka.search.antichain import antichain_search
from cka.search.paths import word_of

_States = frozenset[Term]
_Pair = tuple[Term, _States]
_Counter = tuple[Term, int]  # the left side's thread, and a number to tell its counters apart


class _Bag(NamedTuple):
    counter: _Counter
    thread: Term
    letter: Term  # an action that no word has
    term: Term  # the letter, with 1 beside it if the thread can end


class _Place(NamedTuple):
    """A `||` whose threads are running, with the operands that lead to it from the whole state."""

    threads: tuple[Term, ...]
    path: tuple[tuple[Term, int], ...]

    def state_with(self, threads: Sequence[Term]) -> Term:
        state = product(Op.PAR, list(threads))
        for parent, at in reversed(self.path):
            state = product(parent.op, [*parent.args[:at], state, *parent.args[at + 1 :]])
        return state


def _places(state: Term) -> list[_Place]:
    """Those with a `<*>` among their threads, which stays there until they join."""
    found = []
    running: list[tuple[Term, tuple[tuple[Term, int], ...]]] = [(state, ())]
    for sub, path in running:
        if sub.ops & Op.PSTAR and sub.op & (Op.SEQ | Op.PAR):
            args = sub.args if sub.op == Op.PAR else sub.args[:1]
            running += [(arg, (*path, (sub, at))) for at, arg in enumerate(args)]
            if sub.op == Op.PAR and any(map(replicates, args)):
                found.append(_Place(args, path))
    return found


def guess(left: Term, right: Term, bound: int, group: int, fuel: Fuel) -> Term | None:
    """None if the claim is proved with `bound` copies beside each bag, and groups of this size. Otherwise a word."""
    derivatives, counters = StepDerivatives("interleaving", fuel), _Counters(bound, group, fuel)
    shrinker = cache(lambda most: Shrinker(most, fuel))
    states = frozenset([chunked(factored(right))])

    def moves(state: Term) -> Iterator[tuple[tuple[Term, _States], int, tuple[Term]]]:
        """The moves of the pair that the search has just yielded, whose set is `states`."""
        if state in states:
            return
        for (letter,), rest in derivatives.moves(state):
            if letter not in counters.bags:
                fuel.burn(len(states))
                for target, others in counters.normalised(rest, derivatives.after_any(states, (letter,))):
                    # The right side may need a thread for each of the left side's.
                    piled = sum(len(place.threads) - 1 for place in _places(target))
                    yield (letter, shrinker(bound + piled).shrunk(others)), 1, (target,)

    pairs = antichain_search(chunked(left), states, moves, lambda _, move: move[1], fuel)
    for state, states, trail in pairs:
        if state.nullable and not any(other.nullable for other in states):
            return compose(Op.SEQ, [letter for letter, _ in word_of(trail)])
    return None


class _Counters:
    def __init__(self, bound: int, group: int, fuel: Fuel) -> None:
        self._bound = bound
        self._group = group
        self._fuel = fuel
        self.bags: dict[Term, _Bag] = {}  # by letter
        self._made: dict[tuple[_Counter, Term], _Bag] = {}

    def normalised(self, left: Term, rights: _States) -> Iterator[_Pair]:
        """Pairs that imply this one, with neither too few nor too many copies of a thread on the left."""
        pending = [(left, self._without_ended(left, rights))]
        while pending:
            pair = pending.pop()
            if changed := self._with_group_out(*pair) or self._with_group_in(*pair):
                self._fuel.burn(1 + 4 * len(pair[1]))
                pending += changed
            else:
                yield pair

    def _bag(self, counter: _Counter, thread: Term) -> _Bag:
        if (counter, thread) not in self._made:
            letter = internal_action("bag", len(self._made))
            term = choice([ONE, letter]) if thread.nullable else letter
            self._made[counter, thread] = self.bags[letter] = _Bag(counter, thread, letter, term)
        return self._made[counter, thread]

    def _bags_in(self, state: Term) -> list[_Bag]:
        letters = alphabet(state) & self.bags.keys() if self.bags else ()
        return [self.bags[letter] for letter in sorted(letters, key=lambda each: each.label)]

    def _bag_of(self, counter: _Counter, state: Term) -> _Bag | None:
        """A state has at most one bag of a counter."""
        return next((bag for bag in self._bags_in(state) if bag.counter == counter), None)

    def _without_ended(self, left: Term, rights: _States) -> _States:
        """The right states give up the bags whose counters have left the left side, so that those can be used again."""
        live = {bag.counter for bag in self._bags_in(left)}
        found = set()
        for state in rights:
            kept = state
            for bag in self._bags_in(state):
                kept = kept if bag.counter in live else _given_up(bag, kept)
            found.add(kept)
        return frozenset(found - {ZERO})

    def _with_group_out(self, left: Term, rights: _States) -> list[_Pair]:
        for mine in self._bags_in(left):
            place = _place_of(mine, left)
            if not place or place.threads.count(mine.thread) < self._bound:
                cases = (partial(self._opened, mine.counter, empty) for empty in (False, True))
                return [(opened(left), frozenset(map(opened, rights))) for opened in cases]
        return []

    def _opened(self, counter: _Counter, empty: bool, state: Term) -> Term:
        """The state where the counter is 0, or else where it is one more than it is afterwards."""
        if not (bag := self._bag_of(counter, state)):
            return state
        return _replaced(
            bag, ONE if empty else product(Op.PAR, [bag.term, *[bag.thread] * self._group]), state
        )

    def _with_group_in(self, left: Term, rights: _States) -> list[_Pair]:
        for place in _places(left):
            for thread, copies in Counter(place.threads).items():
                if copies >= self._bound + self._group:
                    return [self._folded(left, rights, place, thread)]
        return []

    def _folded(self, left: Term, rights: _States, place: _Place, thread: Term) -> _Pair:
        others, bags = minus(place.threads, [thread] * self._group), self._bags_in(left)
        for bag in bags:
            if bag.thread is thread and bag.term in others:
                filled = frozenset(self._filled(bag.counter, each) for each in rights)
                return place.state_with(others), filled - {ZERO}
        if len(bags) > self._bound or loop(thread, Op.PSTAR) in others:
            return place.state_with([*others, loop(thread, Op.PSTAR)]), rights
        used = {bag.counter for bag in bags}
        counter = next((thread, number) for number in count() if (thread, number) not in used)
        in_order = sorted(rights, key=lambda each: each.key)  # since bags are numbered as they are made
        started = [new for each in in_order for new in self._with_new_bag(counter, each)]
        return place.state_with([*others, self._bag(counter, thread).term]), rights.union(started)

    def _filled(self, counter: _Counter, state: Term) -> Term:
        """A state that is below this one once the counter has grown by one."""
        if not (bag := self._bag_of(counter, state)):
            return state
        place = _place_of(bag, state)
        if place and place.threads.count(bag.thread) >= self._group:
            return place.state_with(minus(place.threads, [bag.thread] * self._group))
        return _given_up(bag, state)

    def _with_new_bag(self, counter: _Counter, state: Term) -> Iterator[Term]:
        """States that are this one when the counter is 1."""
        for place in _places(state):
            for thread, copies in Counter(place.threads).items():
                if copies >= self._group and not replicates(thread) and not self._bags_in(thread):
                    others = minus(place.threads, [thread] * self._group)
                    yield place.state_with([*others, self._bag(counter, thread).term])


def _place_of(bag: _Bag, state: Term) -> _Place | None:
    return next((place for place in _places(state) if bag.term in place.threads), None)


def _replaced(bag: _Bag, new: Term, state: Term) -> Term:
    """Only the products around the bag change, so that the threads beside it stay copies of its thread."""

    def combine(sub: Term, args: list[Term]) -> Term:
        if sub is bag.term:
            return new
        return sub if tuple(args) == sub.args else product(sub.op, args)

    return fold(state, combine)


def _given_up(bag: _Bag, state: Term) -> Term:
    """What the state accepts whatever the bag's counter is."""
    return _replaced(bag, ONE if bag.thread.nullable else ZERO, state)
