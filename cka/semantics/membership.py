"""Whether a pomset belongs to a term, straight from the definition of each theory.

The pomset is read one sequential factor at a time, keeping the terms that may remain. A factor has no
sequential cut, so it lies within one operand of a `.` and one round of a `*`. At `||` its events are
dealt between the two sides, and the theories differ only in which deals they allow.
"""

from collections.abc import Iterable, Iterator, Sequence
from math import inf

from cka.kernel.axioms import Theory
from cka.model.fuel import Fuel
from cka.semantics.shapes import event_range, events, factors, has_word_of_steps, splits, width
from cka.terms import ONE, Op, Term, actions, alphabet, flat, fold, group, node, operands, rebuild, sort_key


def is_member(pomset: Term, term: Term, theory: Theory) -> bool:
    """`cka` has all that a term spells out, and those pomsets are much the cheaper to find."""
    if theory != "lockstep" and (pomset is flat(term) or Language(term, "pomset").has(pomset)):
        return True
    return theory != "pomset" and Language(term, theory).has(pomset)


class Language:
    def __init__(self, term: Term, theory: Theory, fuel: Fuel | None = None) -> None:
        self._term = fold(flat(term), _nest_right)
        self._theory = theory
        self._fuel = fuel or Fuel()
        self._memo: dict[tuple[Term, Term], list[Term]] = {}
        self._ranges: dict[Term, tuple[float, float]] = {}

    def has(self, pomset: Term) -> bool:
        return self._ends(pomset, self._term)

    def begins_word(self, word: Term) -> bool:
        """Whether some word of steps in the term begins with this one."""
        return any(has_word_of_steps(rest, self._theory) for rest in self._after(word, self._term))

    def prefixes(self, word: Sequence[Term]) -> Iterator[int]:
        """The lengths of the prefixes of a word of sequential factors that belong to the term."""
        rests: Iterable[Term] = [self._term]
        for length in range(len(word) + 1):
            if any(rest.nullable for rest in rests):
                yield length
            if length == len(word) or not (rests := self._advance(rests, word[length])):
                return

    def _advance(self, rests: Iterable[Term], factor: Term) -> Iterable[Term]:
        if self._theory == "lockstep" and factor.ops & Op.SEQ:
            return ()
        return dict.fromkeys(new for rest in rests for new in self._read(factor, rest))

    def _ends(self, pomset: Term, term: Term) -> bool:
        fewest, most = event_range(term, self._ranges)
        if not (fewest <= events(pomset) <= most and alphabet(pomset) <= alphabet(term)):
            return False
        if term.op == Op.PAR and self._theory == "cka":
            first, second = _sides(term)
            # With no action in common there is one deal, and each side is judged alone.
            if alphabet(first).isdisjoint(alphabet(second)):
                deals = splits(pomset, False, alphabet(first), alphabet(second), inf, self._fuel)
                return any(self._ends(mine, first) and self._ends(theirs, second) for mine, theirs in deals)
        return any(rest.nullable for rest in self._after(pomset, term))

    def _after(self, pomset: Term, term: Term) -> Iterable[Term]:
        rests: Iterable[Term] = [term]
        for factor in factors(pomset, Op.SEQ):
            rests = self._advance(rests, factor)
        return rests

    def _read(self, factor: Term, term: Term) -> list[Term]:
        if not term.args:
            return [ONE] if term is factor else []
        self._fuel.burn()
        if (factor, term) not in self._memo:
            self._memo[factor, term] = list(dict.fromkeys(self._residuals(factor, term)))
        return self._memo[factor, term]

    def _residuals(self, factor: Term, term: Term) -> Iterator[Term]:
        first = term.args[0]
        if term.op == Op.SUM:
            for arg in term.args:
                yield from self._read(factor, arg)
        elif term.op == Op.STAR:
            yield from (_then(rest, term) for rest in self._read(factor, first))
        elif term.op == Op.SEQ:
            yield from (_then(rest, term.args[1]) for rest in self._read(factor, first))
            if first.nullable:
                yield from self._read(factor, term.args[1])
        elif width(factor) <= width(term):
            yield from self._share(factor, term)

    def _share(self, factor: Term, term: Term) -> Iterator[Term]:
        first, second = _sides(term)
        # Some copy under `<*>` performs the first action, and we may take that copy first.
        pivot = actions(factor)[0] if term.op == Op.PSTAR else None
        whole = self._theory == "pomset"
        spare = max(0, events(factor) - event_range(first, self._ranges)[0]) if whole else inf
        for mine, theirs in splits(
            factor, whole, alphabet(first), alphabet(second), width(first), self._fuel, spare
        ):
            self._fuel.burn()
            if pivot is not None and pivot not in alphabet(mine):
                continue
            if self._theory != "cka" and ONE in (mine, theirs):
                # Only exchange lets a side wait. Otherwise a side with no share must end here.
                busy, idle = (second, first) if mine is ONE else (first, second)
                if idle.nullable:
                    yield from self._read(factor, busy)
            elif whole:
                if self._ends(mine, first) and self._ends(theirs, second):
                    yield ONE
            else:
                for one in self._after(mine, first):
                    yield from (_beside(one, other) for other in self._after(theirs, second))


def _sides(term: Term) -> tuple[Term, Term]:
    """A parallel as its halves, if they share no action. Otherwise as one thread or copy, and the rest."""
    if term.op == Op.PSTAR:
        return term.args[0], term
    half = len(term.args) // 2
    first, second = group(Op.PAR, term.args[:half]), group(Op.PAR, term.args[half:])
    if alphabet(first).isdisjoint(alphabet(second)):
        return first, second
    return term.args[0], group(Op.PAR, term.args[1:])


def _nest_right(term: Term, args: list[Term]) -> Term:
    """Sequences become pairs, so that what remains of one is shared, not copied."""
    if term.op != Op.SEQ:
        return rebuild(term, args)
    rest = args[-1]
    for arg in reversed(args[:-1]):
        rest = node(Op.SEQ, (arg, rest))
    return rest


def _then(first: Term, second: Term) -> Term:
    return second if first is ONE else node(Op.SEQ, (first, second))


def _beside(first: Term, second: Term) -> Term:
    threads = [thread for side in (first, second) for thread in operands(side, Op.PAR) if thread is not ONE]
    return group(Op.PAR, sorted(threads, key=sort_key))
