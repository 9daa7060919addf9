"""Under exchange, a pomset whose events `a` are a chain cannot tell which thread performs which of them.

Take threads of one parallel that can perform nothing of the pomset but `a`. Between them they perform a chain of
`a`s, some number each. They may as well take its events in turn: each still gets its number, and all that stands
around them is ordered against each of them alike. So the pomset is in the term exactly if it is in the term with
those threads in sequence, which leaves far fewer ways to deal its events.
"""

from cka.core.terms import Op, Term, alphabet, fold, group, rebuild, subterms


def with_threads_in_turn(term: Term, pomset: Term) -> Term:
    """A term that, under exchange, has this pomset exactly if the given one does."""
    letters, chains = alphabet(pomset), _chains(pomset)

    def combine(sub: Term, args: list[Term]) -> Term:
        if sub.op != Op.PAR or sub.ops & ~Op.CORE:
            return rebuild(sub, args)
        others: list[Term] = []
        alike: dict[frozenset[Term], list[Term]] = {}
        for thread in args:
            usable = alphabet(thread) & letters
            if len(usable) == 1 and usable <= chains:
                alike.setdefault(usable, []).append(thread)
            else:
                others.append(thread)
        return group(Op.PAR, [*others, *(group(Op.SEQ, threads) for threads in alike.values())])

    return fold(term, combine)


def _chains(pomset: Term) -> frozenset[Term]:
    """The actions of which no two events are side by side."""
    crowded: set[Term] = set()
    for part in subterms(pomset):
        if part.op == Op.PAR:
            seen: set[Term] = set()
            for branch in part.args:
                crowded |= seen & alphabet(branch)
                seen |= alphabet(branch)
    return alphabet(pomset) - crowded
