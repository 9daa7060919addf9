"""A term as the state of running threads, and the laws of exchange that move it on. Terms are reduced.

A *loop* is a thread `x<*>`. It equals two copies of itself, so it can be in several places at once.
"""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from functools import lru_cache
from itertools import product

from cka.algebra.derive.derivation import Derivation, chain, grow, inside, same
from cka.algebra.derive.laws import (
    REMEMBERED_LAWS,
    exchange,
    induct,
    interleave,
    join_below,
    once,
    skip,
    times,
)
from cka.algebra.derive.rebuild.parallel_laws import beside, doubled, idempotent
from cka.core.terms import ONE, Op, Term, add, alphabet, compose, fold, minus, operands, postorder, star
from cka.core.terms.recursion import Walk, recurse, values_of


def threads_of(state: Term) -> tuple[Term, ...]:
    return () if state is ONE else operands(state, Op.PAR)


def together(*states: Term) -> Term:
    return compose(Op.PAR, states)


def loops_of(state: Term) -> list[Term]:
    return [thread for thread in threads_of(state) if thread.op == Op.PSTAR]


def widening(smaller: Term, larger: Term) -> Derivation:
    """That a state is below one with more threads, which can all end."""
    return beside(smaller, skip(together(*minus(threads_of(larger), threads_of(smaller)))))


def without(state: Term, dropped: Container[Term]) -> Term:
    return together(*(thread for thread in threads_of(state) if thread not in dropped))


def with_few_copies(state: Term, most: int) -> Term:
    """With one copy of each loop, and at most so many of each other thread that can end."""
    if state.op != Op.PAR:
        return state
    kept: list[Term] = []
    for thread, count in Counter(state.args).items():
        if thread.op == Op.PSTAR:
            kept.append(thread)
        elif thread.nullable:
            kept += [thread] * min(count, most)
        else:
            kept += [thread] * count
    return state if len(kept) == len(state.args) else together(*kept)


def partitions(threads: Sequence[Term]) -> Iterator[tuple[list[Term], list[Term]]]:
    """Each way to take some of the threads, with those that are left. The first way takes none."""
    counts = Counter(threads)
    for taken in product(*(range(count + 1) for count in counts.values())):
        mine = [thread for thread, count in zip(counts, taken, strict=True) for _ in range(count)]
        yield mine, minus(threads, mine)


def shares(state: Term) -> Iterator[tuple[Term, Term]]:
    """Each way to divide the threads in two. Both shares get every loop."""
    loops = loops_of(state)
    for mine, theirs in partitions(minus(threads_of(state), loops)):
        yield together(*loops, *mine), together(*loops, *theirs)


def shares_for(users: tuple[Term, Term], state: Term) -> Iterator[tuple[Term, Term]]:
    """The `shares` in which a thread goes to the user that has some of its actions, unless both have."""
    first, second = map(alphabet, users)
    fixed = [thread for thread in threads_of(state) if thread.op != Op.PSTAR]
    theirs = [thread for thread in fixed if first.isdisjoint(alphabet(thread))]
    mine = [thread for thread in minus(fixed, theirs) if second.isdisjoint(alphabet(thread))]
    for one, other in shares(together(*minus(threads_of(state), mine + theirs))):
        yield together(one, *mine), together(other, *theirs)


def sharing(state: Term) -> Derivation:
    """That the parallel of any two `shares` is below the state."""
    loops = loops_of(state)
    return beside(*map(doubled, loops), *minus(threads_of(state), loops))


def unfinished(state: Term) -> int:
    """How many of the threads that have started cannot end yet."""
    count, waiting = 0, [state]
    while waiting:
        thread = waiting.pop()
        if thread.op == Op.PAR:
            waiting += thread.args
        elif thread.op == Op.SEQ and thread.args[0].op == Op.PAR and not thread.args[0].nullable:
            waiting.append(thread.args[0])
        elif not thread.nullable:
            count += 1
    return count


def width(term: Term) -> int:
    """The most threads that run at once, if each loop runs one round at a time."""

    def combine(sub: Term, parts: list[int]) -> int:
        return sum(parts) if sub.op == Op.PAR else max(parts, default=1)

    return fold(term, combine)


def ready_loops(state: Term) -> Term:
    """The parallel of the loops that can start a round now."""

    def running(sub: Term) -> tuple[Term, ...]:
        return sub.args if sub.op == Op.PAR else sub.args[:1] if sub.op == Op.SEQ else ()

    return together(*(sub for sub in postorder((state,), running) if sub.op == Op.PSTAR))


@lru_cache(maxsize=REMEMBERED_LAWS)
def absorption(state: Term) -> Derivation:
    """`l.s <= s`, where `l` is the ready loops of the state."""
    loops, proof = recurse(state, _absorption, {})
    return chain(times([widening(ready_loops(state), loops), state]), proof)


def _absorption(state: Term) -> Walk[Term, tuple[Term, Derivation]]:
    if state.op == Op.PSTAR:
        return state, chain(interleave(state, state), doubled(state))
    if state.op == Op.SEQ:
        loops, proof = yield state.args[0]
        return loops, times([proof, *state.args[1:]])
    loops, proof = ONE, same(ONE if state.op == Op.PAR else state)
    for thread in state.args if state.op == Op.PAR else ():
        more, other = yield thread
        proof = chain(exchange((loops, more), (proof.right, thread)), beside(proof, other))
        loops = together(loops, more)
    return loops, proof


def below_loops(term: Term, parts: Sequence[Derivation]) -> Derivation:
    """That a parallel or a star is below a parallel of loops, given that each operand is."""
    loops = parts[0].right
    if term.op == Op.PAR:
        proof, *others = parts
        for other in others:
            proof = chain(beside(proof, other), idempotent(loops))
        return proof
    step = chain(beside(parts[0], loops), idempotent(loops))
    if term.op == Op.STAR:
        step = chain(interleave(term.args[0], loops), step)
    return induct(term, join_below([skip(loops), step], loops))


def with_plain_loops(term: Term) -> Derivation:
    """That a term with fewer states is below this one, which it equals under exchange.

    In a `<*>`, a star is its body, and a product of parts that can be skipped is their sum. A `*` of loops is the loops.
    """
    return recurse(term, _with_plain_loops, {})


def _with_plain_loops(term: Term) -> Walk[Term, Derivation]:
    if not term.ops & Op.PSTAR:
        return same(term)
    proof = inside(term.op, (yield from values_of(term.args)))
    loop = proof.left
    if loop.op == Op.STAR and all(thread.op == Op.PSTAR for thread in threads_of(loop.args[0])):
        return chain(once(loop), proof)
    if loop.op == Op.PSTAR and (rounds := _rounds(loop)):
        plain = star(add(*(each.left for each in rounds)), Op.PSTAR)
        if plain is not loop:
            return chain(below_loops(plain, [join_below(rounds, loop)]), proof)
    return proof


def _rounds(loop: Term) -> list[Derivation]:
    """For each of the smallest terms that generate the loop, that it is below the loop."""
    found, seen = [once(loop)], {ONE, loop.args[0]}
    for proof in found:
        for part in _generators(proof.left):
            if part.left not in seen:
                seen.add(part.left)
                found.append(chain(part, proof))
    return [proof for proof in found if not proof.left.nullable and proof.left.op != Op.SUM]


def _generators(term: Term) -> list[Derivation]:
    items = term.args
    if term.op == Op.SUM:
        return [grow(item, term) for item in items]
    if term.op & Op.STARS:
        return [once(term)]
    return [
        times([*map(skip, items[:at]), item, *map(skip, items[at + 1 :])], term.op)
        for at, item in enumerate(items if term.nullable else ())
    ]
