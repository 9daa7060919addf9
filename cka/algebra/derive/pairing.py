"""Guesses which operand became which, when a step rewrites many operands of a sum or parallel.

A rewrite keeps most of an operand. So each is paired with one that shares its rarest subterm.
"""

from collections.abc import Iterator, Sequence

from cka.core.terms import Term, subterms


def likely_pairs(before: Sequence[Term], after: Sequence[Term]) -> Iterator[tuple[Term, Term]]:
    """Each term of two equally long lists is in one pair."""
    parts = [list(subterms(term)) for term in after]
    holders: dict[Term, dict[int, None]] = {}  # for each subterm, the unpaired places of `after` that have it
    for place, subs in enumerate(parts):
        for sub in subs:
            holders.setdefault(sub, {})[place] = None
    unpaired = dict.fromkeys(range(len(after)))
    for term in reversed(before):
        sharing = [holders[sub] for sub in subterms(term) if holders.get(sub)]
        place, _ = min(sharing, key=len, default=unpaired).popitem()
        unpaired.pop(place, None)
        for sub in parts[place]:
            holders[sub].pop(place, None)
        yield term, after[place]
