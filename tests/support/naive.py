"""The semantics by brute force, on explicit orders. It shares no algorithm with the product.

A pomset is a nested tuple: a name, or ("." or "||", its factors). The empty one is (".", ()).
"""

from functools import cache
from itertools import combinations, permutations, zip_longest

from cka.core.terms import Op

EMPTY = (".", ())


def parts(pomset, kind):
    return (
        () if pomset == EMPTY else pomset[1] if isinstance(pomset, tuple) and pomset[0] == kind else (pomset,)
    )


def make(kind, pomsets):
    items = [item for pomset in pomsets for item in parts(pomset, kind)]
    items = items if kind == "." else sorted(items, key=repr)
    return EMPTY if not items else items[0] if len(items) == 1 else (kind, tuple(items))


@cache
def order(pomset):
    """The labels of the events, and all pairs of them that are ordered."""
    if isinstance(pomset, str):
        return (pomset,), frozenset()
    labels, pairs = (), set()
    for factor in pomset[1]:
        more, inner = order(factor)
        shift = len(labels)
        pairs |= {(p + shift, q + shift) for p, q in inner}
        if pomset[0] == ".":
            pairs |= {(p, q + shift) for p in range(shift) for q in range(len(more))}
        labels += more
    return labels, frozenset(pairs)


def size(pomset):
    return len(order(pomset)[0])


@cache
def over(labels):
    """Every series-parallel pomset with these sorted labels."""
    if len(labels) < 2:
        return {labels[0] if labels else EMPTY}
    found = set()
    for count in range(1, len(labels)):
        for chosen in combinations(range(len(labels)), count):
            one = tuple(labels[at] for at in chosen)
            other = tuple(label for at, label in enumerate(labels) if at not in chosen)
            found |= {make(kind, (u, v)) for u in over(one) for v in over(other) for kind in (".", "||")}
    return found


def orders_more(finer, coarser):
    (labels, pairs), (other_labels, other_pairs) = order(finer), order(coarser)
    return sorted(labels) == sorted(other_labels) and any(
        all(labels[to] == other_labels[at] for at, to in enumerate(mapping))
        and all((mapping[p], mapping[q]) in pairs for p, q in other_pairs)
        for mapping in permutations(range(len(labels)))
    )


@cache
def closure(pomset):
    return {each for each in over(tuple(sorted(order(pomset)[0]))) if orders_more(each, pomset)}


def _shuffles(one, other):
    if not one or not other:
        return {one + other}
    return {u[:1] + rest for u, v in ((one, other), (other, one)) for rest in _shuffles(u[1:], v)}


def _combine(op, one, other, theory):
    if op == Op.SEQ or theory == "pomset":
        return {make("." if op == Op.SEQ else "||", (one, other))}
    if theory == "interleaving":
        return {make(".", word) for word in _shuffles(parts(one, "."), parts(other, "."))}
    steps = zip_longest(parts(one, "."), parts(other, "."), fillvalue=EMPTY)
    return {make(".", [make("||", step) for step in steps])}


def product(op, left, right, theory, bound):
    within = [[v for v in right if size(v) <= most] for most in range(bound + 1)]
    pairs = [(u, v) for u in left if size(u) <= bound for v in within[bound - size(u)]]
    return {each for u, v in pairs for each in _combine(op, u, v, theory)}


@cache
def language(term, theory, bound=4):
    """The term's pomsets of up to `bound` events."""
    if theory == "cka":
        return frozenset(each for pomset in language(term, "pomset", bound) for each in closure(pomset))
    if not term.args:
        return frozenset({Op.ZERO: [], Op.ONE: [EMPTY]}.get(term.op, [term.label]))
    operands = [language(arg, theory, bound) for arg in term.args]
    if term.op == Op.SUM:
        return frozenset().union(*operands)
    if term.op & Op.STARS:
        operands = [operands[0] | {EMPTY}] * bound
    found = {EMPTY}
    for operand in operands:
        found = product(Op.SEQ if term.op & (Op.SEQ | Op.STAR) else Op.PAR, found, operand, theory, bound)
    return frozenset(found)


def of_term(pomset):
    (found,) = language(pomset, "pomset", pomset.size)
    return found


def holds(relation, theory, bound=4):
    left, right = language(relation.left, theory, bound), language(relation.right, theory, bound)
    return left == right if relation.exact else left <= right
