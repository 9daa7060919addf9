"""Ways to split `left <= right` into smaller claims. Both sides are simplified."""

from collections.abc import Iterator, Sequence

from cka.automata.simplify import choice, product, simplify
from cka.kernel.axioms import Theory
from cka.terms import ONE, PRODUCT_OF, Op, Term, actions, common_ends, minus, operands, par, substitute

Claims = list[tuple[Term, Term]]
_MOST_PAIRED = 200


def trimmed(left: Term, right: Term, theory: Theory) -> Term:
    """A smaller left side that is below `right` exactly when `left` is, and has only pomsets of `left`."""
    covered = {*operands(right, Op.SUM), *[ONE] * right.nullable}
    if right.op & Op.STARS:
        covered |= set(operands(right.args[0], Op.SUM))
    kept = []
    pending = list(operands(left, Op.SUM))
    for summand in pending:
        if summand in covered or (theory == "cka" and summand.op == Op.SEQ and par(*summand.args) in covered):
            continue
        covered.add(summand)
        if summand.op & Op.STARS and closed_under(right, summand.op, theory):
            pending += operands(summand.args[0], Op.SUM)
        else:
            kept.append(summand)
    smaller = choice(kept)
    return left if smaller is left else trimmed(smaller, right, theory)


def closed_under(right: Term, op: int, theory: Theory) -> bool:
    """Whether `right` is a star that holds 1, and with any of its pomsets their product under `op`."""
    return right.op == PRODUCT_OF[op].star or (theory == "cka" and right.op == Op.PSTAR)


def sufficient(left: Term, right: Term, theory: Theory) -> Iterator[Claims]:
    """Lists of claims that each imply this one. Their failure says nothing: `a*.a <= a*.1` is true."""
    if left.op == Op.SUM:
        yield [(summand, right) for summand in left.args]
        return
    if left.op & (Op.SEQ | Op.PAR) and closed_under(right, left.op, theory):
        yield [(arg, right) for arg in dict.fromkeys(left.args)]
    if right.op & Op.STARS:
        yield [(left, right.args[0])]
    if right.op == Op.SUM:
        yield from ([(left, summand)] for summand in _likeliest(left, right.args)[:4])
    if right.op == Op.SEQ:
        yield from _sequences(operands(left, Op.SEQ), right.args)
    if right.op == Op.PAR:
        yield from _parallels(operands(left, Op.PAR), right.args)
        if theory == "cka":
            yield from _projections(left, right.args)
            yield from _exchanges(operands(left, Op.SEQ), right.args)


def _likeliest(term: Term, candidates: Sequence[Term]) -> list[Term]:
    letters = set(actions(term))
    return sorted(candidates, key=lambda other: len(letters.symmetric_difference(actions(other))))


def _sequences(left: tuple[Term, ...], right: tuple[Term, ...]) -> Iterator[Claims]:
    if len(left) == len(right):
        yield [pair for pair in dict.fromkeys(zip(left, right, strict=True)) if pair[0] is not pair[1]]
    start, end = common_ends(left, right)
    if start or end:
        one, other = (product(Op.SEQ, list(side[start : len(side) - end])) for side in (left, right))
        yield [(one, other)]
    elif len(left) != len(right) and len(left) > 1:
        for cut in (1, -1):
            yield [
                (product(Op.SEQ, list(left[part])), product(Op.SEQ, list(right[part])))
                for part in (slice(cut), slice(cut, None))
            ]


def _parallels(left: tuple[Term, ...], right: tuple[Term, ...]) -> Iterator[Claims]:
    mine, theirs = minus(left, right), minus(right, left)
    if len(mine) == len(theirs) and 1 < len(mine) <= _MOST_PAIRED:
        yield list(dict.fromkeys(zip(_paired(mine, theirs), theirs, strict=True)))
    if len(mine) < len(left):
        yield [(product(Op.PAR, mine), product(Op.PAR, theirs))]
    groups = _by_alphabet([*left, *right])
    if len(groups) > 1:
        yield [
            (
                product(Op.PAR, [t for t in left if t in group]),
                product(Op.PAR, [t for t in right if t in group]),
            )
            for group in groups
        ]


def _paired(threads: Sequence[Term], partners: Sequence[Term]) -> list[Term]:
    """The threads, reordered so that each faces a partner with much the same actions."""
    left, found = list(threads), []
    for partner in partners:
        found.append(_likeliest(partner, left)[0])
        left.remove(found[-1])
    return found


def _exchanges(phases: tuple[Term, ...], right: tuple[Term, ...]) -> Iterator[Claims]:
    """The exchange law itself: each phase gives one thread to each thread of the right side."""
    if (
        len(right) <= _MOST_PAIRED
        and 1 < len(phases) <= _MOST_PAIRED
        and all(len(operands(phase, Op.PAR)) == len(right) for phase in phases)
    ):
        shares = zip(*(_paired(phase.args, right) for phase in phases), strict=True)
        yield [(product(Op.SEQ, list(share)), thread) for share, thread in zip(shares, right, strict=True)]


def _by_alphabet(threads: list[Term]) -> list[dict[Term, None]]:
    """The threads and their actions, in groups that share no action."""
    group_of: dict[Term, dict[Term, None]] = {}
    for thread in threads:
        members = [thread, *actions(thread)]
        touched = list({id(group): group for m in members if (group := group_of.get(m))}.values())
        merged = max(touched, key=len, default={})
        for member in [*members, *(m for group in touched if group is not merged for m in group)]:
            merged[member] = None
            group_of[member] = merged
    return list({id(group): group for group in group_of.values()}.values())


def _projections(left: Term, right: tuple[Term, ...]) -> Iterator[Claims]:
    """Under exchange, a pomset is below the parallel of its restrictions to disjoint alphabets."""
    groups = _by_alphabet(list(right))
    letters = actions(left)
    if len(groups) > 1 and {member for group in groups for member in group}.issuperset(letters):
        yield [
            (
                simplify(substitute(left, {letter: ONE for letter in letters if letter not in group})),
                product(Op.PAR, [thread for thread in right if thread in group]),
            )
            for group in groups
        ]
