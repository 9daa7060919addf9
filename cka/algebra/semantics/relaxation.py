"""Two quick ways to see that a pomset is not in a parallel of many threads.

Threads that repeat a block different numbers of times are all different, so a long word can be divided among them in
exponentially many ways. With a star for each repetition they become alike, and the term only grows: what it then
lacks, it lacked before. The stars forget how often each action occurs, so that is counted separately.
"""

from collections.abc import Sequence
from math import inf

from cka.core.terms import Op, Term, flat, fold, group, node, rebuild, subterms

_MANY_THREADS = 4
_LONGEST_BLOCK = 16  # factors


def has_many_threads(term: Term) -> bool:
    return any(sub.op == Op.PAR and len(sub.args) >= _MANY_THREADS for sub in subterms(term))


def has_too_many(pomset: Term, term: Term) -> bool:
    """Whether some action occurs more often in the pomset than in any pomset of the term."""
    most = fold(flat(term), _most_occurrences)
    return any(count > most.get(letter, 0) for letter, count in fold(pomset, _most_occurrences).items())


def _most_occurrences(term: Term, parts: list[dict[Term, float]]) -> dict[Term, float]:
    if term.op == Op.ACTION:
        return {term: 1}
    most: dict[Term, float] = {}
    for part in parts:
        for letter, count in part.items():
            before = most.get(letter, 0)
            if term.op == Op.SUM:
                most[letter] = max(before, count)
            else:
                most[letter] = before + count if term.op & (Op.SEQ | Op.PAR) else inf
    return most


def with_repetitions_starred(term: Term) -> Term:
    """A term above this one, in which each block that a thread repeats may be repeated any number of times."""

    def combine(sub: Term, args: list[Term]) -> Term:
        if sub.op == Op.PAR:
            args = [group(Op.SEQ, _starred(arg.args)) if arg.op == Op.SEQ else arg for arg in args]
        return rebuild(sub, args)

    return flat(fold(flat(term), combine))


def _starred(factors: Sequence[Term]) -> list[Term]:
    found = []
    at = 0
    while at < len(factors):
        repeated = {size: _repeated_length(factors, at, size) for size in range(1, _LONGEST_BLOCK + 1)}
        size = max(repeated, key=repeated.__getitem__)
        block = group(Op.SEQ, factors[at : at + size])
        found.append(node(Op.STAR, (block,)) if repeated[size] else block)
        at += repeated[size] or 1
    return found


def _repeated_length(factors: Sequence[Term], start: int, size: int) -> int:
    """How many factors the copies of the block of this size cover, or 0 if there is only one copy."""
    block, end = factors[start : start + size], start + size
    while factors[end : end + size] == block:
        end += size
    return end - start if end > start + size else 0
