"""Where a term occurs in a pomset: the contexts C for which the pomset is C[u], for a non-empty u of the term.

A context is a series-parallel pomset in which one event is the hole. Without exchange, u is a factor, a run of
sequential factors or some parallel factors, at any depth.

With exchange the pomset may also have more order than C[u], as `a.c.b` has more than `a.b || c`. Then u can stand for
any of its events. We mark those, and merge the marks into one hole, keeping as much order as possible. There can be
several ways, since the result must be series-parallel. Every context that fits has at most the order of one of them.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, product
from math import inf

from cka.algebra.semantics.membership import Language
from cka.algebra.semantics.shapes import event_range, events, splits
from cka.algebra.semantics.theories import has_exchange
from cka.core.fuel import Fuel
from cka.core.terms import ONE, Op, Term, alphabet, compose, fold, internal_action, minus
from cka.core.terms.recursion import Walk, recurse
from cka.kernel.axioms import Theory

HOLE = internal_action("hole", "of a context")
_Place = tuple[Term, Term]  # a pomset with holes for some events, and the pomset of those events


def filled(context: Term, pomset: Term) -> Term:
    """With the pomset in each hole."""
    return fold(context, lambda sub, args: compose(sub.op, args) if args else sub, {HOLE: pomset})


class Occurrences:
    def __init__(self, term: Term, theory: Theory, fuel: Fuel) -> None:
        self._language = Language(term, theory, fuel)
        self._letters = alphabet(term)
        self._most_events = event_range(term)[1]
        self._exchange = has_exchange(theory)
        self._fuel = fuel
        self._places: dict[Term, list[_Place]] = {}
        self._merged: dict[Term, list[Term]] = {}
        self._members: dict[Term, bool] = {ONE: False}

    def contexts(self, pomset: Term) -> list[Term]:
        found: list[Term] = []
        for marked, part in fold(pomset, self._markings if self._exchange else self._factors, self._places):
            if part not in self._members:
                self._members[part] = self._language.has(part)
            if self._members[part]:
                found += recurse(marked, self._merge, self._merged) if self._exchange else [marked]
        return list(dict.fromkeys(found))

    def _may_fit(self, part: Term) -> bool:
        self._fuel.burn(1 + part.size // 8)
        return alphabet(part) <= self._letters and events(part) <= self._most_events

    def _factors(self, pomset: Term, inner: list[list[_Place]]) -> list[_Place]:
        op, args = pomset.op, pomset.args
        found = [(HOLE, pomset)] if self._may_fit(pomset) else []
        for at, places in enumerate(inner):
            self._fuel.burn(len(places) * (1 + len(args) // 8))
            found += [(compose(op, (*args[:at], hole, *args[at + 1 :])), part) for hole, part in places]
        for before, taken, after in _groups(pomset, self._letters):
            if self._may_fit(part := compose(op, taken)):
                found.append((compose(op, (*before, HOLE, *after)), part))
        return list(dict.fromkeys(found))

    def _markings(self, pomset: Term, inner: list[list[_Place]]) -> list[_Place]:
        if not inner:
            return [(pomset, ONE), (HOLE, pomset)] if pomset in self._letters else [(pomset, ONE)]
        found = [(ONE, ONE)]
        for places in inner:
            longer = [
                (compose(pomset.op, (marked, more_marked)), whole)
                for (marked, part), (more_marked, more) in product(found, places)
                if self._may_fit(whole := compose(pomset.op, (part, more)))
            ]
            found = list(dict.fromkeys(longer))
        return found

    def _merge(self, marked: Term) -> Walk[Term, list[Term]]:
        """The contexts that have one hole for all the marks."""
        if marked is HOLE:
            return [HOLE]
        self._fuel.burn(1 + marked.size // 8)
        op, args = marked.op, marked.args
        held = [at for at, arg in enumerate(args) if HOLE in alphabet(arg)]
        if len(held) == 1 or _has_unmarked_end(marked):
            start, end = held[0], held[-1] + 1
            inner = yield compose(op, args[start:end])
            return [compose(op, (*args[:start], context, *args[end:])) for context in inner]
        # No cut has all the marks on one side, so the context is some events beside the hole or beside a sequence.
        found = [compose(Op.PAR, (HOLE, filled(marked, ONE)))]
        if _has_event_beyond_marks(marked, 0) or _has_event_beyond_marks(marked, -1):
            letters = alphabet(marked)
            for beside, rest in splits(marked, False, letters - {HOLE}, letters, inf, self._fuel):
                if _has_unmarked_end(rest):
                    inner = yield rest
                    self._fuel.burn(len(inner))
                    found += [compose(Op.PAR, (beside, context)) for context in inner]
        return list(dict.fromkeys(found))


def _groups(pomset: Term, letters: frozenset[Term]) -> Iterator[tuple[tuple[Term, ...], ...]]:
    """Two or more factors that can be bracketed together, between the others. Threads must be over the letters."""
    args = pomset.args
    if pomset.op == Op.SEQ:
        for first, last in combinations(range(len(args)), 2):
            yield args[:first], args[first : last + 1], args[last + 1 :]
    elif pomset.op == Op.PAR:
        copies = Counter(arg for arg in args if alphabet(arg) <= letters)
        for counts in product(*(range(count + 1) for count in copies.values())):
            taken = tuple(arg for arg, count in zip(copies, counts, strict=True) for _ in range(count))
            if len(taken) > 1:
                yield tuple(minus(args, taken)), taken, ()


def _has_unmarked_end(marked: Term) -> bool:
    return marked.op == Op.SEQ and any(HOLE not in alphabet(marked.args[end]) for end in (0, -1))


def _has_event_beyond_marks(marked: Term, end: int) -> bool:
    """Whether some event is before every mark (at end 0), or after every mark (at end -1)."""
    while marked is not HOLE:
        held = [arg for arg in marked.args if HOLE in alphabet(arg)]
        if not held:
            return True
        if marked.op == Op.PAR and len(held) > 1:
            return False
        marked = marked.args[end] if marked.op == Op.SEQ else held[0]
    return False
