"""Under exchange, threads of one action may as well run one after another, which spares telling them apart.

Call a term *uniform* over a set of actions if it is built from 1 and the sum of that set, as `a^3`, `(a.a)*` and
`(a + b)^2` are. Whether it has a word over the set depends only on the word's length. Lengths add under `||` as under
`.`, so for x and y uniform over one set, `x || y` has the words of `x.y`, and `x<*>` those of `x*`.

Inside the right side of a claim, only the words of such a subterm matter if the left side never has two events of the
set side by side. For the events that the subterm performs are then a chain, and the rest of the right side orders
itself against all of them alike. In `interleaving` every pomset is a chain, so both sides may be rewritten.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cache

from cka.algebra.automata.simplify import loop, product, simplify
from cka.algebra.decide.reductions import Inclusions
from cka.algebra.semantics.shapes import event_range, width
from cka.algebra.semantics.theories import has_exchange, has_only_words
from cka.core.terms import ONE, ZERO, Op, Term, alphabet, fold, operands, rebuild, substitute, subterms
from cka.kernel.axioms import Theory

_READ = Op.ZERO | Op.ONE | Op.ACTION | Op.SUM | Op.SEQ | Op.PAR | Op.STAR | Op.PSTAR
_MANY = 5  # threads of one action, from which telling them apart is dear
_Letters = frozenset[Term]
_Thread = tuple[Term, int]  # a `||` or `<*>`, and the number of an operand


def sequentialised(left: Term, right: Term, theory: Theory) -> tuple[Term, Term]:
    """A claim with the same counterexamples, and fewer threads if it can be. Both sides are simplified."""
    used = left.ops | right.ops
    if not has_exchange(theory) or used & ~_READ or not used & Op.PARALLEL:
        return left, right
    if has_only_words(theory):
        left = _sequenced(left, lambda _: True)

    threads = cache(lambda: _threads_by_action(left))

    @cache
    def is_chain(letters: _Letters) -> bool:
        return has_only_words(theory) or not _has_side_by_side(threads(), letters)

    # Actions that the left side lacks are of no use to the right, and a thread may be uniform without them.
    useful = simplify(substitute(right, dict.fromkeys(alphabet(right) - alphabet(left), ZERO)))
    fewer = _sequenced(useful, is_chain)
    return left, right if fewer is useful else fewer


def packed(left: Term, right: Term, theory: Theory) -> Iterator[Inclusions]:
    """Where the left side does have events of one action side by side: lists of claims that each imply this one.

    They put some threads of the right side in sequence, which under exchange only makes it smaller.
    """
    if not has_exchange(theory) or (left.ops | right.ops) & ~_READ or not left.ops & Op.PAR:
        return
    threads = sorted(operands(right, Op.PAR), key=_events)
    if len(threads) < _MANY or len(alphabet(right)) > 1:
        return
    if left.op == Op.PAR:  # the longest thread goes where most is still to do
        shares: list[list[Term]] = [[] for _ in left.args]
        to_do = [_events(thread) for thread in left.args]
        for thread in reversed(threads):
            at = to_do.index(max(to_do))
            shares[at].append(thread)
            to_do[at] -= _events(thread)
        yield [(thread, product(Op.SEQ, share)) for thread, share in zip(left.args, shares, strict=True)]
    if width(left) < len(threads):  # the shortest stay apart, to run beside the others
        apart = int(width(left)) - 1
        yield [(left, product(Op.PAR, [*threads[:apart], product(Op.SEQ, threads[apart:])]))]


def _events(term: Term) -> float:
    return event_range(term)[0]


def _threads_by_action(term: Term) -> dict[Term, list[_Thread]]:
    found: dict[Term, list[_Thread]] = {}
    for sub in subterms(term):
        for number, arg in enumerate(sub.args) if sub.op & Op.PARALLEL else ():
            for letter in alphabet(arg):
                found.setdefault(letter, []).append((sub, number))
    return found


def _has_side_by_side(threads: Mapping[Term, list[_Thread]], letters: _Letters) -> bool:
    """Whether two threads of one `||`, or the body of a `<*>`, have some of these actions."""
    having = {thread for letter in letters for thread in threads.get(letter, ())}
    parallels = {sub for sub, _ in having}
    return len(parallels) < len(having) or any(sub.op == Op.PSTAR for sub in parallels)


def _sequenced(term: Term, is_chain: Callable[[_Letters], bool]) -> Term:
    sets: dict[Term, _Letters | None] = {}

    def chain_of(thread: Term) -> _Letters | None:
        letters = fold(thread, _uniform_over, sets)
        return letters if letters and is_chain(letters) else None

    def combine(sub: Term, args: list[Term]) -> Term:
        if not sub.ops & Op.PARALLEL:
            return sub
        if sub.op == Op.PSTAR and chain_of(sub):
            return loop(simplify(args[0]), Op.STAR)
        if sub.op != Op.PAR:
            return rebuild(sub, args)
        alike: dict[_Letters | None, list[Term]] = {}
        for thread, rewritten in zip(sub.args, args, strict=True):
            alike.setdefault(chain_of(thread), []).append(rewritten)
        others = alike.pop(None, [])
        return product(Op.PAR, [*others, *(product(Op.SEQ, threads) for threads in alike.values())])

    return simplify(fold(term, combine))


def _uniform_over(term: Term, parts: list[_Letters | None]) -> _Letters | None:
    """The set of actions over which the term is seen to be uniform."""
    match term.op:
        case Op.ACTION:
            return frozenset([term])
        case Op.SUM:
            found = {
                part
                for part, arg in zip(parts, term.args, strict=True)
                if arg is not ONE and arg.op != Op.ACTION
            }
            if letters := frozenset(arg for arg in term.args if arg.op == Op.ACTION):
                found.add(letters)
        case Op.SEQ | Op.PAR | Op.STAR | Op.PSTAR:
            found = set(parts)
        case _:
            return None
    return found.pop() if len(found) == 1 else None
