"""Series-parallel pomsets as terms, and the ways to take one apart.

By unique factorisation, a pomset is exactly one flat term of actions, `.` and `||` with no 1 inside it.
The empty pomset is the term 1.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import combinations, groupby, zip_longest

from cka.algebra.semantics.notation import meaningless
from cka.algebra.semantics.theories import keeps_threads_apart
from cka.core.fuel import Fuel
from cka.core.terms import ONE, REMEMBERED, Op, Term, alphabet, compose, fold, operands
from cka.core.terms.leaves import lone_labels, place_of
from cka.core.terms.recursion import Nested, Walk, flattened, recurse
from cka.kernel.axioms import Theory

Split = tuple[Term, Term]


def factors(pomset: Term, op: int) -> tuple[Term, ...]:
    return () if pomset is ONE else operands(pomset, op)


@lru_cache(maxsize=REMEMBERED)
def events(pomset: Term) -> int:
    return fold(pomset, lambda sub, counts: sum(counts) + (sub.op == Op.ACTION))


def event_range(term: Term, memo: dict[Term, tuple[float, float]] | None = None) -> tuple[float, float]:
    """Bounds on the fewest and the most events in a pomset of the term."""
    if memo is not None and term in memo:
        return memo[term]

    def combine(sub: Term, ranges: list[tuple[float, float]]) -> tuple[float, float]:
        match sub.op:
            case Op.ACTION:
                return 1, 1
            case Op.SEQ | Op.PAR:
                fewest, most = zip(*ranges, strict=True)
                return (math.inf, 0) if math.inf in fewest else (sum(fewest), sum(most))
            case Op.SUM:
                fewest, most = zip(*ranges, strict=True)
                return min(fewest), max(most)
            case Op.STAR | Op.PSTAR:
                return 0, math.inf if ranges[0][1] else 0
            case Op.AUTOMATON:
                return 0 if sub.nullable else 1, math.inf
            case Op.ONE:
                return 0, 0
            case Op.ZERO:
                return math.inf, 0
            case _:
                raise meaningless(sub.op)

    return fold(term, combine, memo)


def depth(pomset: Term) -> int:
    return fold(pomset, lambda _, depths: 1 + max(depths, default=-1))


@lru_cache(maxsize=REMEMBERED)
def width(term: Term) -> float:
    """The largest antichain of a pomset; for any other term, a bound on that of its pomsets."""

    def combine(sub: Term, widths: list[float]) -> float:
        match sub.op:
            case Op.ACTION:
                return 1
            case Op.PAR:
                return sum(widths)
            case Op.PSTAR:
                return math.inf
            case Op.ZERO | Op.ONE | Op.SUM | Op.SEQ | Op.STAR | Op.AUTOMATON:
                return max(widths, default=0)
            case _:
                raise meaningless(sub.op)

    return fold(term, combine)


def in_step(left: Term, right: Term) -> Term:
    """Two words of steps, joined step by step."""
    pairs = zip_longest(factors(left, Op.SEQ), factors(right, Op.SEQ), fillvalue=ONE)
    return compose(Op.SEQ, [compose(Op.PAR, pair) for pair in pairs])


def shuffles(left: Term, right: Term) -> Iterator[Term]:
    """Two words, merged in every way that keeps the order of each. A word may come more than once."""
    mine, theirs = factors(left, Op.SEQ), factors(right, Op.SEQ)
    for places in combinations(range(len(mine) + len(theirs)), len(mine)):
        word = list(theirs)
        for place, letter in zip(places, mine, strict=True):
            word.insert(place, letter)
        yield compose(Op.SEQ, word)


def splits(
    pomset: Term,
    whole: bool,
    first: frozenset[Term],
    second: frozenset[Term],
    widest: float,
    fuel: Fuel,
    spare: float = math.inf,
) -> list[Split]:
    """The ways to deal the events into two pomsets over the given alphabets, the first at most `widest`.

    With `whole`, each parallel factor goes to one side in one piece. The second gets at most `spare` events, or all.
    """

    def rule(part: Term) -> Walk[Term, list[Split]]:
        op = part.op
        if op == Op.ACTION or (whole and op == Op.SEQ):
            letters = alphabet(part)
            options = [(part, ONE)] if letters <= first and width(part) <= widest else []
            return [*options, (ONE, part)] if letters <= second else options
        deals = []
        for factor, copies in Counter(part.args).items() if op == Op.PAR else [(arg, 1) for arg in part.args]:
            ways = yield factor
            deals.append(
                ways if copies == 1 else list(flattened(_distribute(ways, 0, copies, widest, (ONE, ONE))))
            )
        found = [(ONE, ONE)]
        for ways in _with_forced_joined(op, deals):
            fuel.burn(len(found) * len(ways) // 4)
            found = [
                (mine, theirs)
                for mine, theirs in _each_after_each(op, found, ways)
                if width(mine) <= widest and (mine is ONE or spare == math.inf or events(theirs) <= spare)
            ]
        return found

    return recurse(pomset, rule)


def _each_after_each(op: int, earlier: list[Split], later: list[Split]) -> list[Split]:
    return list(
        dict.fromkeys((compose(op, (a, c)), compose(op, (b, d))) for a, b in earlier for c, d in later)
    )


def _with_forced_joined(op: int, options: Iterable[list[Split]]) -> Iterator[list[Split]]:
    """Neighbours that can each be split in just one way are taken together, which keeps long pomsets linear."""
    for forced, neighbours in groupby(options, lambda ways: len(ways) == 1):
        if forced:
            mine, theirs = zip(*(ways[0] for ways in neighbours), strict=True)
            yield [(compose(op, mine), compose(op, theirs))]
        else:
            yield from neighbours


def _distribute(ways: list[Split], at: int, copies: int, widest: float, so_far: Split) -> Nested[Split]:
    """Split each of several equal threads in one of the ways from `at` on, without telling the threads apart."""
    if not copies:
        yield so_far
    elif copies == 1:
        yield from _each_after_each(Op.PAR, [so_far], ways[at:])
    elif at < len(ways):
        a, b = ways[at]
        for count in range(0 if at + 1 < len(ways) else copies, copies + 1):
            if count * width(a) > widest:
                break
            more = compose(Op.PAR, [a] * count + [so_far[0]]), compose(Op.PAR, [b] * count + [so_far[1]])
            yield _distribute(ways, at + 1, copies - count, widest, more)


def cuts(pomset: Term) -> list[Split]:
    """The ways to deal the events into an earlier and a later pomset, against none of the order."""

    def combine(part: Term, inner: list[list[Split]]) -> list[Split]:
        args = part.args
        if not args:
            return [(ONE, part), (part, ONE)]
        if part.op == Op.SEQ:
            return [
                (compose(Op.SEQ, (*args[:index], early)), compose(Op.SEQ, (late, *args[index + 1 :])))
                for index, ways in enumerate(inner)
                for early, late in ways
            ]
        found = [(ONE, ONE)]
        for ways in inner:
            found = _each_after_each(Op.PAR, found, ways)
        return found

    return fold(pomset, combine)


def has_word_of_steps(term: Term, theory: Theory, memo: dict[Term, tuple[bool, bool]] | None = None) -> bool:
    """Outside `pomset`, any term with a pomset has one. There, threads that overlap must each be one step."""

    def combine(sub: Term, parts: list[tuple[bool, bool]]) -> tuple[bool, bool]:
        """Whether it has a word, and whether it has one of at most one step."""
        match sub.op:
            case Op.ZERO:
                return False, False
            case Op.ONE | Op.ACTION | Op.STAR | Op.PSTAR:
                return True, True
            case Op.SUM:
                return any(word for word, _ in parts), any(short for _, short in parts)
            case Op.SEQ | Op.PAR:
                busy = [part for part, arg in zip(parts, sub.args, strict=True) if not arg.nullable]
                if len(busy) <= 1:
                    return busy[0] if busy else (True, True)
                if sub.op == Op.PAR and keeps_threads_apart(theory):
                    one_step = all(short for _, short in busy)
                    return one_step, one_step
                return all(word for word, _ in busy), False
            case Op.AUTOMATON:
                place = place_of(sub)
                ending = place.graph.ending(tuple(word for word, _ in parts))
                return place.state in ending, sub.nullable or any(parts[at][1] for at in lone_labels(sub))
            case _:
                raise meaningless(sub.op)

    return fold(term, combine, memo)[0]
