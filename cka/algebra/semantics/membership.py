"""Whether a pomset belongs to a term, straight from the definition of each theory.

The pomset is read one sequential factor at a time, keeping the terms that may remain. A factor has no
sequential cut, so it lies within one operand of a `.`, one round of a `*` and one edge of an automaton. At `||`
its events are divided between the two sides, and the theories differ only in which divisions they allow. The shuffles of
`interleaving` are the words among the pomsets of `cka`.
"""

from collections.abc import Iterable, Iterator, Sequence
from math import inf
from typing import TypeVar, assert_never

from cka.algebra.semantics.chains import with_threads_in_turn
from cka.algebra.semantics.notation import meaningless
from cka.algebra.semantics.relaxation import has_many_threads, has_too_many, with_repetitions_starred
from cka.algebra.semantics.shapes import event_range, events, factors, has_word_of_steps, splits, width
from cka.algebra.semantics.theories import has_exchange, has_only_words, joins_in_step, keeps_threads_apart
from cka.core.fuel import Fuel
from cka.core.terms import (
    ONE,
    Op,
    Term,
    actions,
    alphabet,
    flat,
    fold,
    group,
    node,
    operands,
    rebuild,
    sort_key,
)
from cka.core.terms.leaves import first_targets, leaf, place_of
from cka.core.terms.recursion import Asking, Walk, answer
from cka.kernel.axioms import Theory
from cka.kernel.terms.graphs import Graph

_Reading = tuple[Term, Term]  # a factor, and the term that reads it
_Rests = Walk[_Reading, list[Term]]
T = TypeVar("T")
_PLAIN_LEAVES = Op.ZERO | Op.ONE | Op.ACTION  # too simple to be worth a memo
_MANY_EVENTS = 12  # fewer are shared among threads in less time than it takes to rewrite the term


def is_member(pomset: Term, term: Term, theory: Theory) -> bool:
    """`cka` has all that a term spells out, and those pomsets are much the cheaper to find."""
    match theory:
        case "pomset":
            return (pomset is flat(term) and not term.ops & ~Op.CORE) or Language(term, theory).has(pomset)
        case "cka":
            return is_member(pomset, term, "pomset") or Language(term, theory).has(pomset)
        case "interleaving":
            return not pomset.ops & Op.PAR and is_member(pomset, term, "cka")
        case "lockstep":
            return Language(term, theory).has(pomset)
        case _:
            assert_never(theory)


class Language:
    def __init__(self, term: Term, theory: Theory, fuel: Fuel | None = None) -> None:
        self._term = fold(flat(term), _associate_right)
        self._theory = theory
        self._exchange = has_exchange(theory)
        self._in_step = joins_in_step(theory)
        self._only_words = has_only_words(theory)
        self._apart = keeps_threads_apart(theory)
        self._fuel = fuel or Fuel()
        self._memo: dict[_Reading, list[Term]] = {}
        self._ranges: dict[Term, tuple[float, float]] = {}

    def has(self, pomset: Term) -> bool:
        if self._only_words and pomset.ops & Op.PAR:
            return False
        term = self._term
        if self._exchange and term.ops & Op.PAR and events(pomset) >= _MANY_EVENTS:
            in_turn = with_threads_in_turn(term, pomset)
            term = term if in_turn is term else fold(flat(in_turn), _associate_right)
            if self._plainly_lacks(term, pomset):
                return False
        return self._run(self._ends(pomset, term))

    def plainly_lacks(self, pomset: Term) -> bool:
        """A quick test under exchange, which may miss that the pomset is lacking."""
        return self._plainly_lacks(self._term, pomset)

    def _plainly_lacks(self, term: Term, pomset: Term) -> bool:
        if not has_many_threads(term):
            return False
        fewest, most = event_range(term, self._ranges)
        if not fewest <= events(pomset) <= most or has_too_many(pomset, term):
            return True
        larger = fold(with_repetitions_starred(term), _associate_right)
        return larger is not term and not self._run(self._ends(pomset, larger))

    def rests_after(self, word: Term) -> list[Term]:
        """Terms for all that may follow the word."""
        return self._run(self._after(word, self._term))

    def begins_word(self, word: Term) -> bool:
        """Whether some word of steps in the term begins with this one."""
        return any(has_word_of_steps(rest, self._theory) for rest in self.rests_after(word))

    def prefixes(self, word: Sequence[Term]) -> Iterator[int]:
        """The lengths of the prefixes of a word of sequential factors that belong to the term."""
        rests = [self._term]
        for length in range(len(word) + 1):
            if any(rest.nullable for rest in rests):
                yield length
            if length == len(word) or not (rests := self._run(self._advance(rests, word[length]))):
                return

    def _run(self, asking: Asking[_Reading, list[Term], T]) -> T:
        return answer(asking, self._residuals, self._memo)

    def _advance(self, rests: Iterable[Term], factor: Term) -> _Rests:
        if (self._in_step and factor.ops & Op.SEQ) or (self._only_words and factor.ops & Op.PAR):
            return []
        found: list[Term] = []
        automata: dict[tuple[Graph, tuple[Term, ...]], list[int]] = {}
        for rest in rests:
            if rest.op == Op.AUTOMATON:  # the states of one automaton share their silent paths
                place = place_of(rest)
                automata.setdefault((place.graph, rest.args), []).append(place.state)
            else:
                found += yield from self._read(factor, rest)
        for (graph, labels), states in automata.items():
            found += yield from self._along_edges(factor, graph, states, labels)
        return list(dict.fromkeys(found))

    def _along_edges(self, factor: Term, graph: Graph, states: list[int], labels: tuple[Term, ...]) -> _Rests:
        """The factor lies within the label of one edge."""
        found: list[Term] = []
        for label, targets in first_targets(graph, states, labels).items():
            self._fuel.burn(1 + len(targets) // 4)
            for rest in (yield from self._read(factor, labels[label])):
                found += [_then(rest, leaf(graph, target, labels)) for target in dict.fromkeys(targets)]
        return found

    def _ends(self, pomset: Term, term: Term) -> Asking[_Reading, list[Term], bool]:
        fewest, most = event_range(term, self._ranges)
        if not (fewest <= events(pomset) <= most and alphabet(pomset) <= alphabet(term)):
            return False
        if term.op == Op.PAR and self._exchange:
            first, second = _sides(term)
            # With no action in common there is one deal, and each side is judged alone.
            if alphabet(first).isdisjoint(alphabet(second)):
                deals = splits(pomset, False, alphabet(first), alphabet(second), inf, self._fuel)
                for mine, theirs in deals:
                    if (yield from self._ends(mine, first)) and (yield from self._ends(theirs, second)):
                        return True
                return False
        rests = yield from self._after(pomset, term)
        return any(rest.nullable for rest in rests)

    def _after(self, pomset: Term, term: Term) -> _Rests:
        rests = [term]
        for factor in factors(pomset, Op.SEQ):
            rests = yield from self._advance(rests, factor)
        return rests

    def _read(self, factor: Term, term: Term) -> _Rests:
        if term.op & _PLAIN_LEAVES:
            return [ONE] if term is factor else []
        self._fuel.burn()
        return (yield factor, term)

    def _residuals(self, reading: _Reading) -> _Rests:
        factor, term = reading
        found: list[Term] = []
        match term.op:
            case Op.SUM:
                for arg in term.args:
                    if arg is factor or not arg.op & _PLAIN_LEAVES:
                        found += yield from self._read(factor, arg)
            case Op.STAR:
                found = [_then(rest, term) for rest in (yield from self._read(factor, term.args[0]))]
            case Op.SEQ:
                first, second = term.args
                found = [_then(rest, second) for rest in (yield from self._read(factor, first))]
                if first.nullable:
                    found += yield from self._read(factor, second)
            case Op.PAR | Op.PSTAR:
                if width(factor) <= width(term):
                    found = yield from self._share(factor, term)
            case Op.AUTOMATON:
                place = place_of(term)
                found = yield from self._along_edges(factor, place.graph, [place.state], term.args)
            case Op.ZERO | Op.ONE | Op.ACTION:
                return (yield from self._read(factor, term))
            case _:
                raise meaningless(term.op)
        return list(dict.fromkeys(found))

    def _share(self, factor: Term, term: Term) -> _Rests:
        found: list[Term] = []
        first, second = _sides(term)
        # Some copy under `<*>` performs the first action, and we may take that copy first.
        pivot = actions(factor)[0] if term.op == Op.PSTAR else None
        whole = self._apart
        spare = max(0, events(factor) - event_range(first, self._ranges)[0]) if whole else inf
        for mine, theirs in splits(
            factor, whole, alphabet(first), alphabet(second), width(first), self._fuel, spare
        ):
            self._fuel.burn()
            if pivot is not None and pivot not in alphabet(mine):
                continue
            if not self._exchange and ONE in (mine, theirs):
                # Only exchange lets a side wait. Otherwise a side with no share must end here.
                busy, idle = (second, first) if mine is ONE else (first, second)
                if idle.nullable:
                    found += yield from self._read(factor, busy)
            elif whole:
                if (yield from self._ends(mine, first)) and (yield from self._ends(theirs, second)):
                    found.append(ONE)
            else:
                for one in (yield from self._after(mine, first)):
                    found += [_beside(one, other) for other in (yield from self._after(theirs, second))]
        return found


def _sides(term: Term) -> tuple[Term, Term]:
    """A parallel as its halves, if they share no action. Otherwise as one thread or copy, and the rest."""
    if term.op == Op.PSTAR:
        return term.args[0], term
    half = len(term.args) // 2
    first, second = group(Op.PAR, term.args[:half]), group(Op.PAR, term.args[half:])
    if alphabet(first).isdisjoint(alphabet(second)):
        return first, second
    return term.args[0], group(Op.PAR, term.args[1:])


def _associate_right(term: Term, args: list[Term]) -> Term:
    """Sequences become pairs, so that what remains of one is shared, not copied."""
    match term.op:
        case Op.SEQ:
            rest = args[-1]
            for arg in reversed(args[:-1]):
                rest = node(Op.SEQ, (arg, rest))
            return rest
        case Op.ZERO | Op.ONE | Op.ACTION | Op.SUM | Op.PAR | Op.STAR | Op.PSTAR | Op.AUTOMATON:
            return rebuild(term, args)
        case _:
            raise meaningless(term.op)


def _then(first: Term, second: Term) -> Term:
    return second if first is ONE else node(Op.SEQ, (first, second))


def _beside(first: Term, second: Term) -> Term:
    threads = [thread for side in (first, second) for thread in operands(side, Op.PAR) if thread is not ONE]
    return group(Op.PAR, sorted(threads, key=sort_key))
