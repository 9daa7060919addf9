"""Ways to split `left <= right` into smaller claims. Both sides are simplified.

An equivalent claim can prove or refute: if y is a star, `x* <= y` becomes `x <= y`. So can independent threads: under
exchange, threads of y over disjoint actions are each compared with x restricted to their actions. A stronger claim,
such as comparing sums, sequences or parallels piece by piece, can only prove.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from cka.algebra.automata.simplify import choice, product, simplify
from cka.algebra.semantics.theories import has_exchange
from cka.core.terms import (
    ONE,
    PARALLEL,
    PRODUCT_OF,
    SEQUENTIAL,
    ZERO,
    Op,
    Term,
    alphabet,
    common_ends,
    minus,
    node,
    operands,
    par,
    postorder,
    substitute,
    subterms,
)
from cka.core.terms.contexts import peel
from cka.kernel.axioms import Theory
from cka.search.components import overlapping_groups
from cka.search.reachability import breadth_first

Inclusions = Iterable[tuple[Term, Term]]
_MOST_PAIRED = 200  # threads, since pairing them by their actions is quadratic
_WIDE = 16  # threads, from which each step of a procedure costs more than trying without the shared ones
_LIKELIEST_SUMMANDS = 4  # tried alone, since each costs a whole attempt


def merge_equivalent_actions(left: Term, right: Term) -> tuple[Term, Term]:
    """Actions that only ever stand together in sums cannot be told apart, so the first does for them all.

    The claim stays as true as it was, and a pomset without the others is in a side exactly if it was before.
    """
    parents: dict[Term, list[Term]] = {}
    for sub in subterms(node(Op.SEQ, (left, right))):
        for arg in sub.args:
            if arg.op == Op.ACTION:
                parents.setdefault(arg, []).append(sub)
    first: dict[tuple[Term, ...], Term] = {}
    duplicates = {
        letter: ZERO
        for letter, places in parents.items()
        if all(place.op == Op.SUM for place in places)
        and first.setdefault(tuple(places), letter) is not letter
    }
    return simplify(substitute(left, duplicates)), simplify(substitute(right, duplicates))


def trimmed(left: Term, right: Term, theory: Theory) -> Term:
    """A smaller left side that is below `right` exactly when `left` is, and has only pomsets of `left`."""
    while (smaller := _trimmed_once(left, right, theory)) is not left:
        left = smaller
    return left


def _trimmed_once(left: Term, right: Term, theory: Theory) -> Term:
    covered = _covered(right)

    def is_below(summand: Term) -> bool:
        return (
            summand in covered
            or (has_exchange(theory) and summand.op == Op.SEQ and par(*summand.args) in covered)
            or (right.nullable and _generated(summand, right, theory))
        )

    def body(summand: Term) -> Sequence[Term]:
        """Of a star that is below the right side if its body is."""
        opens = summand.op & Op.STARS and closed_under(right, summand.op, theory) and not is_below(summand)
        return operands(summand.args[0], Op.SUM) if opens else ()

    summands = breadth_first(operands(left, Op.SUM), body)
    return choice([each for each in summands if not is_below(each) and not body(each)])


@lru_cache(maxsize=256)
def _covered(term: Term) -> frozenset[Term]:
    """Subterms that are below the term, since all that stands around them may be skipped."""

    def skippable(sub: Term) -> tuple[Term, ...]:
        return sub.args if sub.op == Op.SUM or (sub.nullable and sub.op != Op.AUTOMATON) else ()

    below = postorder([term], skippable)
    return frozenset([*below, ONE] if term.nullable else below)


def _generated(term: Term, right: Term, theory: Theory) -> bool:
    """Whether `right` holds each action of the term, and is closed under each product that joins them."""
    used = [op for op, star_op in (SEQUENTIAL, PARALLEL) if term.ops & (op | star_op)]
    return (
        bool(used)
        and all(closed_under(right, op, theory) for op in used)
        and alphabet(term) <= _covered(right)
    )


def closed_under(right: Term, op: int, theory: Theory) -> bool:
    """Whether `right` is seen to hold 1, and with any of its pomsets their product under `op`.

    Threads that are each closed are closed together: under `||` by commutativity, and under `.` by exchange.
    """
    stars = PRODUCT_OF[op].star | (Op.PSTAR if has_exchange(theory) else 0)
    threads = operands(right, Op.PAR) if stars & Op.PSTAR else (right,)
    return all(thread.op & stars for thread in threads)


def without_shared_threads(left: Term, right: Term) -> tuple[Term, Term] | None:
    """The claim without the threads that every summand of both sides has, if those are many.

    It implies this one, since `||` is monotone and distributes over `+`.
    """
    if not left.ops & right.ops & Op.PAR:
        return None
    sides = [operands(left, Op.SUM), operands(right, Op.SUM)]
    shared: Sequence[Term] = operands(sides[0][0], Op.PAR)
    for summand in (*sides[0], *sides[1]):
        shared = minus(shared, minus(shared, operands(summand, Op.PAR)))
        if len(shared) < _WIDE:
            return None
    one, other = (
        choice([product(Op.PAR, minus(operands(summand, Op.PAR), shared)) for summand in side])
        for side in sides
    )
    return one, other


def sufficient(left: Term, right: Term, theory: Theory) -> Iterator[Inclusions]:
    """Lists of claims that each imply this one. Their failure says nothing: `a*.a <= a*.1` is true."""
    if len(layers := list(peel(left, right))) > 2:
        yield [(simplify(layers[-1].left), simplify(layers[-1].right))]
    if left.op == Op.SUM:
        yield [(summand, right) for summand in left.args]
        return
    if left.op & (Op.SEQ | Op.PAR) and closed_under(right, left.op, theory):
        yield [(arg, right) for arg in dict.fromkeys(left.args)]
    if right.op & Op.STARS:
        yield [(left, right.args[0])]
    if right.op == Op.SUM:
        yield from ([(left, summand)] for summand in _likeliest(left, right.args)[:_LIKELIEST_SUMMANDS])
    if right.op == Op.SEQ:
        yield from _sequences(operands(left, Op.SEQ), right.args)
    if right.op == Op.PAR:
        yield from _parallels(operands(left, Op.PAR), right.args)
        if has_exchange(theory):
            yield from _projections(left, right)
            yield from _exchanges(operands(left, Op.SEQ), right.args)


def _likeliest(term: Term, candidates: Sequence[Term]) -> list[Term]:
    return sorted(candidates, key=lambda other: len(alphabet(term) ^ alphabet(other)))


def _sequences(left: tuple[Term, ...], right: tuple[Term, ...]) -> Iterator[Inclusions]:
    if len(left) == len(right):
        yield [pair for pair in dict.fromkeys(zip(left, right, strict=True)) if pair[0] is not pair[1]]
    start, end = common_ends(left, right)
    if start or end:
        cuts = [(start, end)]
        if starred := [at for at, factor in enumerate(right) if factor.op == Op.PSTAR]:
            # Under exchange a `<*>` may be needed for more than its like on the left.
            cuts.append((min(start, starred[0]), min(end, len(right) - 1 - starred[-1])))
        for first, last in filter(any, dict.fromkeys(cuts)):
            one, other = (product(Op.SEQ, list(side[first : len(side) - last])) for side in (left, right))
            yield [(one, other)]
    elif len(left) != len(right) and len(left) > 1:
        for cut in (1, -1):
            yield [
                (product(Op.SEQ, list(left[part])), product(Op.SEQ, list(right[part])))
                for part in (slice(cut), slice(cut, None))
            ]


def _parallels(left: tuple[Term, ...], right: tuple[Term, ...]) -> Iterator[Inclusions]:
    mine, theirs = minus(left, right), minus(right, left)
    if len(mine) == len(theirs) and 1 < len(mine) <= _MOST_PAIRED:
        yield list(dict.fromkeys(zip(_paired(mine, theirs), theirs, strict=True)))
    elif 1 < len(mine) < len(theirs) <= _MOST_PAIRED:
        partners = _paired(theirs, mine)
        yield [(ONE, product(Op.PAR, minus(theirs, partners))), *zip(mine, partners, strict=True)]
    if len(mine) < len(left):
        yield [(product(Op.PAR, mine), product(Op.PAR, theirs))]
    if len(groups := _by_alphabet(left, right)) > 1:
        yield [(one, other) for one, other in groups]


def _paired(threads: Sequence[Term], partners: Sequence[Term]) -> list[Term]:
    """The threads, reordered so that each faces a partner with much the same actions."""
    left, found = list(threads), []
    for partner in partners:
        found.append(_likeliest(partner, left)[0])
        left.remove(found[-1])
    return found


def _exchanges(phases: tuple[Term, ...], right: tuple[Term, ...]) -> Iterator[Inclusions]:
    """The exchange law itself: each phase gives one thread to each thread of the right side."""
    if (
        len(right) <= _MOST_PAIRED
        and 1 < len(phases) <= _MOST_PAIRED
        and all(len(operands(phase, Op.PAR)) == len(right) for phase in phases)
    ):
        shares = zip(*(_paired(phase.args, right) for phase in phases), strict=True)
        yield [(product(Op.SEQ, list(share)), thread) for share, thread in zip(shares, right, strict=True)]


def _by_alphabet(*sides: Sequence[Term]) -> list[list[Term]]:
    """The threads in groups that share no action. A group has the parallel of its threads from each side."""
    threads = [(at, thread) for at, side in enumerate(sides) for thread in side]
    found = []
    for group in overlapping_groups([alphabet(thread) or [thread] for _, thread in threads]):
        members = [threads[place] for place in group]
        found.append(
            [product(Op.PAR, [each for at, each in members if at == side]) for side in range(len(sides))]
        )
    return found


def independent(right: Term) -> list[Term]:
    """The threads of a term, as parallels that share no action."""
    return [part for (part,) in _by_alphabet(operands(right, Op.PAR))]


def _projections(left: Term, right: Term) -> Iterator[Inclusions]:
    """Under exchange, a pomset is below the parallel of its restrictions to disjoint alphabets."""
    if alphabet(left) <= alphabet(right) and len(parts := independent(right)) > 1:
        yield (
            (simplify(substitute(left, dict.fromkeys(alphabet(left) - alphabet(part), ONE))), part)
            for part in parts
        )
