"""Uses a derivation at the places where a term has one of its sides, modulo associativity and commutativity."""

from collections import Counter
from collections.abc import Iterator, Sequence

from cka.algebra.derive.derivation import Derivation, axiom, chain, flip, inside, same
from cka.algebra.derive.laws import UNFOLD_LEFT, UNFOLD_RIGHT, spread
from cka.core.terms import Op, Term, fold, join, minus
from cka.core.terms.recursion import Nested, flattened

_Context = tuple[Term, int, "_Context"] | None  # a parent, the place in it, and the parent's context


def _occurrences(term: Term, part: Term) -> Iterator[tuple[Sequence[Term], Sequence[Term]]]:
    """Where `part` stands among the operands of `term`: the operands before it, and after."""
    if term.op == part.op == Op.SEQ:
        width = len(part.args)
        for at in range(len(term.args) - width + 1):
            if term.args[at : at + width] == part.args:
                yield term.args[:at], term.args[at + width :]
    elif term.op == part.op and term.op & Op.LISTS and not minus(part.args, term.args):
        yield minus(term.args, part.args), ()


def each_place(term: Term, part: Term, proof: Derivation) -> Iterator[Derivation]:
    """The proof, of which `part` is one side, at each place where the term has that."""

    def places(sub: Term, context: _Context) -> Nested[Derivation]:
        if sub is part:
            yield _in_context(proof, context)
        elif sub.size > part.size:
            for head, tail in _occurrences(sub, part):
                yield _in_context(inside(sub.op, [*head, proof, *tail]), context)
            for at, arg in enumerate(sub.args):
                yield places(arg, (sub, at, context))

    return flattened(places(term, None))


def _in_context(proof: Derivation, context: _Context) -> Derivation:
    while context is not None:
        parent, at, context = context
        proof = inside(parent.op, [*parent.args[:at], proof, *parent.args[at + 1 :]])
    return proof


def everywhere(term: Term, proofs: dict[Term, Derivation]) -> Derivation:
    """The proofs at as many disjoint places as the term has their keys."""

    def combine(sub: Term, parts: list[Derivation]) -> Derivation:
        if sub in proofs or not parts:
            return proofs.get(sub) or same(sub)
        done = dict(zip(sub.args, parts, strict=True))
        items: list[Derivation] = []
        rest: Sequence[Term] = sub.args
        for part, proof in proofs.items():
            if part.op == sub.op and sub.op & Op.LISTS:
                heads, rest = _split_at(part, rest)
                for head in heads:
                    items += [*map(done.__getitem__, head), proof]
        return inside(sub.op, [*items, *map(done.__getitem__, rest)])

    return fold(term, combine)


def _split_at(part: Term, args: Sequence[Term]) -> tuple[list[Sequence[Term]], Sequence[Term]]:
    """The operands before each disjoint copy of `part`, and those after the last. If they commute, copies go first."""
    if part.op != Op.SEQ:
        present = Counter(args)
        copies = min(present[arg] // count for arg, count in Counter(part.args).items())
        return [()] * copies, minus(args, part.args * copies)
    heads, start, width = [], 0, len(part.args)
    for at in range(len(args)):
        if at >= start and tuple(args[at : at + width]) == part.args:
            heads.append(args[start:at])
            start = at + width
    return heads, args[start:]


def unfoldings(term: Term, loop: Term) -> Iterator[Derivation]:
    """For each place of the star that is under products alone, `C[x*] = C[1] + C[x.x*]`, and its mirror image."""
    pending: list[tuple[Term, _Context]] = [(term, None)]
    while pending:
        sub, context = pending.pop()
        if sub is loop:
            for name in (UNFOLD_LEFT[loop.op], UNFOLD_RIGHT[loop.op]):
                yield _distributed(flip(axiom(name, x=loop.args[0])), context)
        elif sub.op & (Op.SEQ | Op.PAR) and sub.size > loop.size:
            pending += [(arg, (sub, at, context)) for at, arg in enumerate(sub.args)]


def _distributed(cases: Derivation, context: _Context) -> Derivation:
    """From `x = y + z`, `C[x] = C[y] + C[z]`."""
    while context is not None:
        parent, at, context = context
        op, head, tail = parent.op, parent.args[:at], parent.args[at + 1 :]
        if tail:
            cases = chain(inside(op, [cases, *tail]), spread(op, join(op, tail), cases.right.args, False))
        if head:
            cases = chain(inside(op, [*head, cases]), spread(op, join(op, head), cases.right.args, True))
    return cases
