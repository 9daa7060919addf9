"""A smaller term that is equal in every theory, by laws of `pomset` alone.

Afterwards 0 occurs only as the whole term, so every other subterm has a pomset, and every one but 1 has
a non-empty pomset. The decision procedures rely on both.
"""

from cka.algebra.automata.trimming import trimmed_leaf
from cka.algebra.semantics.notation import meaningless
from cka.core.terms import (
    ONE,
    PRODUCT_OF,
    ZERO,
    Op,
    Term,
    add,
    common_ends,
    compose,
    flat,
    fold,
    operands,
    postorder,
    rebuild,
    seq,
    star,
)
from cka.kernel.terms.ac import members
from cka.search.reachability import breadth_first

_CHUNK = 16  # factors that a derivative may have to copy
_LARGEST_FACTORED = 5000  # nodes, since factoring undoes sharing


def simplify(term: Term) -> Term:
    """Passes from the leaves up, until one changes nothing. Each subterm remembers what a pass made of it."""
    while not term.is_simple:
        if term.simpler is None:
            for sub in postorder((term,), _unvisited):
                simpler = _combine(sub, [arg.simpler or arg for arg in members(sub, _is_visited)])
                if simpler is sub:
                    sub.is_simple = True
                else:
                    sub.simpler = simpler
        term = term.simpler or term
    return term


def _is_visited(term: Term) -> bool:
    return term.is_simple or term.simpler is not None


def _unvisited(term: Term) -> list[Term]:
    return [arg for arg in members(term, _is_visited) if not arg.is_simple and arg.simpler is None]


def _combine(term: Term, args: list[Term]) -> Term:
    match term.op:
        case Op.SEQ | Op.PAR:
            return product(term.op, args)
        case Op.SUM:
            return choice(args)
        case Op.STAR | Op.PSTAR:
            return loop(args[0], term.op)
        case Op.AUTOMATON:
            return trimmed_leaf(term, args)
        case Op.ACTION | Op.ONE | Op.ZERO:
            return term
        case _:
            raise meaningless(term.op)


def choice(parts: list[Term]) -> Term:
    """The simplified sum of simplified parts."""
    if len(parts) == 1 and parts[0].op != Op.SUM:
        return flat(parts[0])
    summands: dict[Term, None] = {}
    tops = 0
    for part in parts:
        for summand in part.args if part.op == Op.SUM else (part,):
            summands[summand] = None
            tops |= summand.op
    summands.pop(ZERO, None)
    if tops & (Op.ONE | Op.STARS):
        nullable = any(summand.nullable for summand in summands)
        folded = dict.fromkeys(refolded(summand) if nullable else summand for summand in summands)
        bodies = {body for each in folded if each.op & Op.STARS for body in operands(each.args[0], Op.SUM)}
        if sum(summand.nullable for summand in folded) > 1:
            bodies.add(ONE)
        return add(*(summand for summand in folded if summand not in bodies))
    return add(*summands)


def refolded(summand: Term) -> Term:
    """Beside 1, `x.x*` and `x*.x` are `x*`."""
    if summand.op & (Op.SEQ | Op.PAR) and summand.ops & Op.STARS:
        op, star_op = PRODUCT_OF[summand.op]
        items = summand.args
        for at in (0, len(items) - 1) if op == Op.SEQ else range(len(items)):
            if items[at].op == star_op and operands(items[at].args[0], op) == items[:at] + items[at + 1 :]:
                return items[at]
    return summand


def product(op: int, parts: list[Term]) -> Term:
    """The simplified product of simplified parts."""
    if ZERO in parts:
        return ZERO
    term = compose(op, parts)
    if term.op != op or not term.ops & (star_op := PRODUCT_OF[op].star):
        return term
    items = term.args
    kept = [
        item for at, item in enumerate(items) if not (at and item.op == star_op and item is items[at - 1])
    ]
    return term if len(kept) == len(items) else compose(op, kept)


def loop(body: Term, star_op: int) -> Term:
    """The simplified star of a simplified body.

    Under a star, 1 adds nothing, an inner star is its body, and a product of nullable parts is their sum.
    """
    op = PRODUCT_OF[star_op].op

    def opened(part: Term) -> tuple[Term, ...]:
        return part.args if part.op in (Op.SUM, star_op) or (part.op == op and part.nullable) else ()

    summands = [
        part for part in breadth_first([body], opened) if part not in (ZERO, ONE) and not opened(part)
    ]
    return star(add(*summands), star_op) if summands else ONE


def factored(term: Term) -> Term:
    """An equal term that puts off its choices, so that it has fewer derivatives: `a.x + a.y` is `a.(x + y)`."""

    def combine(sub: Term, args: list[Term]) -> Term:
        if sub.is_simple and not sub.ops & Op.SUM:
            return sub
        return _by_prefix(args) if sub.op == Op.SUM else _combine(sub, args)

    return fold(term, combine) if term.ops & Op.SUM and term.size <= _LARGEST_FACTORED else term


def _by_prefix(summands: list[Term]) -> Term:
    if not any(summand.op == Op.SEQ for summand in summands):
        return choice(summands)
    groups: dict[Term, list[tuple[Term, ...]]] = {}
    for factors in dict.fromkeys(operands(summand, Op.SEQ) for summand in summands):
        groups.setdefault(factors[0], []).append(factors)
    parts = []
    for first, *others in groups.values():
        shared = min((common_ends(first, other)[0] for other in others), default=len(first))
        tails = [compose(Op.SEQ, factors[shared:]) for factors in (first, *others)]
        parts.append(product(Op.SEQ, [*first[:shared], _by_prefix(tails) if others else ONE]))
    return choice(parts)


def chunked(term: Term) -> Term:
    """An equal term with no long sequence, so that a derivative copies little: a tail t becomes `t + t`."""

    def combine(sub: Term, args: list[Term]) -> Term:
        while sub.op == Op.SEQ and len(args) > 2 * _CHUNK:
            tail = seq(*args[-_CHUNK:])
            args[-_CHUNK:] = [add(tail, tail)]
        return flat(rebuild(sub, args))

    return fold(term, combine) if term.size > 2 * _CHUNK else term
