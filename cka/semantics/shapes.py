"""Series-parallel pomsets as terms, and the ways to take one apart.

By unique factorisation, a pomset is exactly one flat term of actions, `.` and `||` with no 1 inside it.
The empty pomset is the term 1.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import groupby, zip_longest

from cka.kernel.axioms import Theory
from cka.model.fuel import Fuel
from cka.terms import ONE, Op, Term, alphabet, compose, fold, operands

Split = tuple[Term, Term]


def factors(pomset: Term, op: int) -> tuple[Term, ...]:
    return () if pomset is ONE else operands(pomset, op)


@lru_cache(maxsize=1 << 16)
def events(pomset: Term) -> int:
    return fold(pomset, lambda sub, counts: sum(counts) + (sub.op == Op.ACTION))


def event_range(term: Term, memo: dict[Term, tuple[float, float]] | None = None) -> tuple[float, float]:
    """Bounds on the fewest and the most events in a pomset of the term."""

    def combine(sub: Term, ranges: list[tuple[float, float]]) -> tuple[float, float]:
        if sub.op & Op.STARS:
            return 0, math.inf if ranges[0][1] else 0
        if not ranges:
            return (math.inf, 0) if sub.op == Op.ZERO else (1, 1) if sub.op == Op.ACTION else (0, 0)
        fewest, most = zip(*ranges, strict=True)
        if sub.op == Op.SUM:
            return min(fewest), max(most)
        return (math.inf, 0) if math.inf in fewest else (sum(fewest), sum(most))

    return fold(term, combine, memo)


def depth(pomset: Term) -> int:
    return fold(pomset, lambda _, depths: 1 + max(depths, default=-1))


@lru_cache(maxsize=1 << 16)
def width(term: Term) -> float:
    """The largest antichain of a pomset; for any other term, a bound on that of its pomsets."""

    def combine(sub: Term, widths: list[float]) -> float:
        if sub.op == Op.PAR:
            return sum(widths)
        if sub.op == Op.PSTAR:
            return math.inf
        return max(widths, default=int(sub.op == Op.ACTION))

    return fold(term, combine)


def in_step(left: Term, right: Term) -> Term:
    """Two words of steps, joined step by step."""
    pairs = zip_longest(factors(left, Op.SEQ), factors(right, Op.SEQ), fillvalue=ONE)
    return compose(Op.SEQ, [compose(Op.PAR, pair) for pair in pairs])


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
    if pomset.op == Op.ACTION or (whole and pomset.op == Op.SEQ):
        letters = alphabet(pomset)
        options = [(pomset, ONE)] if letters <= first and width(pomset) <= widest else []
        return [*options, (ONE, pomset)] if letters <= second else options
    op = pomset.op
    runs = Counter(pomset.args).items() if op == Op.PAR else [(arg, 1) for arg in pomset.args]
    deals = (
        list(_deal(op, splits(factor, whole, first, second, widest, fuel), n, widest)) for factor, n in runs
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


def _deal(op: int, ways: list[Split], copies: int, widest: float) -> Iterator[Split]:
    """Split each of several equal factors in one of the ways, without telling the factors apart."""
    if copies == 1:
        yield from ways
    elif not copies:
        yield ONE, ONE
    elif ways:
        (a, b), others = ways[0], ways[1:]
        for count in range(0 if others else copies, copies + 1):
            if count * width(a) > widest:
                break
            for c, d in _deal(op, others, copies - count, widest):
                yield compose(op, [a] * count + [c]), compose(op, [b] * count + [d])


def cuts(pomset: Term) -> list[Split]:
    """The ways to deal the events into an earlier and a later pomset, against none of the order."""
    if not pomset.args:
        return [(ONE, pomset), (pomset, ONE)]
    args = pomset.args
    if pomset.op == Op.SEQ:
        return [
            (compose(Op.SEQ, (*args[:index], early)), compose(Op.SEQ, (late, *args[index + 1 :])))
            for index, arg in enumerate(args)
            for early, late in cuts(arg)
        ]
    found = [(ONE, ONE)]
    for arg in args:
        found = _each_after_each(Op.PAR, found, cuts(arg))
    return found


def has_word_of_steps(term: Term, theory: Theory, memo: dict[Term, tuple[bool, bool]] | None = None) -> bool:
    """Outside `pomset`, any term with a pomset has one. There, threads that overlap must each be one step."""

    def combine(sub: Term, parts: list[tuple[bool, bool]]) -> tuple[bool, bool]:
        """Whether it has a word, and whether it has one of at most one step."""
        if sub.nullable or not parts:
            return (sub.op != Op.ZERO,) * 2
        if sub.op == Op.SUM:
            return any(word for word, _ in parts), any(short for _, short in parts)
        busy = [part for part, arg in zip(parts, sub.args, strict=True) if not arg.nullable]
        if len(busy) == 1:
            return busy[0]
        if sub.op == Op.SEQ or theory != "pomset":
            return all(word for word, _ in busy), False
        return (all(short for _, short in busy),) * 2

    return fold(term, combine, memo)[0]
