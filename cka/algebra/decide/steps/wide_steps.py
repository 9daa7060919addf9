"""`lockstep` with many threads: inclusion of step automata whose moves are labelled by sets of steps.

All steps that lead to one derivative are one move, so n threads that each choose an action cost n and not 2^n.
Threads that choose what remains of them still multiply the states. Against that stand a test that ends the search
below a star, an over-approximated left side, and two laws that move a star across `||`.
"""

from collections.abc import Iterator
from typing import NamedTuple

from cka.algebra.automata.simplify import choice, chunked, factored, loop, product
from cka.algebra.automata.step_derivatives import Step, step_term
from cka.algebra.decide.steps.step_sets import IDLE, NONE, Steps, StepSets
from cka.algebra.semantics.shapes import width
from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.core.terms import ONE, Op, Term, actions, compose, fold, subterms
from cka.core.terms.recursion import Walk, recurse
from cka.search.antichain import antichain_search
from cka.search.paths import word_of

_READ = Op.ZERO | Op.ONE | Op.ACTION | Op.SUM | Op.SEQ | Op.PAR | Op.STAR
_WIDE = 5  # threads, from which sets of steps are cheaper than lists
_Moves = dict[Term, Steps]  # the steps that lead to each derivative
_Query = tuple[Term, Steps | None]  # a term, and the steps that matter, if not all do


class _Letter(NamedTuple):
    """One of the steps that take the right side to exactly these states."""

    step: Step
    states: frozenset[Term]


def suits(left: Term, right: Term) -> bool:
    """Whether the claim has only the operators that are read here, and is wide enough to gain."""
    return not (left.ops | right.ops) & ~_READ and max(width(left), width(right)) >= _WIDE


def missing(left: Term, right: Term, fuel: Fuel) -> Term | None:
    """A word of steps that `left` has and `right` lacks."""
    return _search(left, right, fuel, approximate=False)


def holds_by_approximation(left: Term, right: Term, fuel: Fuel) -> bool:
    """Whether `right` has every word of `left`, even if each thread of `left` forgets which step it took.

    That only adds words, so it proves the claim; and a parallel then has one derivative.
    """
    return _search(left, right, fuel, approximate=True) is None


def _search(left: Term, right: Term, fuel: Fuel, approximate: bool) -> Term | None:
    # The actions of one thread stay neighbours in the diagrams, which keeps those small.
    parallels = sorted(
        (sub for sub in subterms(left, right) if sub.op == Op.PAR), key=lambda sub: -len(sub.args)
    )
    sets = StepSets(actions(*parallels, left, right), fuel)
    mine, theirs = _Derivatives(sets, fuel, approximate), _Derivatives(sets, fuel, approximate=False)
    bounds = _Bounds(sets)
    states = frozenset([chunked(factored(right))])

    def moves(state: Term) -> Iterator[tuple[_Letter, int, tuple[Term]]]:
        """The moves of the pair that the search has just yielded, whose set is `states`."""
        others = sorted(states, key=lambda other: other.key)
        if state in states or any(bounds.is_below_star(state, other) for other in others):
            return
        for rest, steps in mine.moves(state).items():
            for alike, targets in theirs.classes(others, steps):
                step = sets.smallest(alike)
                yield _Letter(step, targets), len(step), (rest,)

    pairs = antichain_search(chunked(left), states, moves, lambda _, letter: letter.states, fuel)
    for state, states, trail in pairs:
        if state.nullable and not any(other.nullable for other in states):
            return compose(Op.SEQ, [step_term(letter.step) for letter in word_of(trail)])
    return None


def _unread(term: Term) -> InternalError:
    return InternalError(f"sets of steps were asked to read the operator {term.op}")


class _Derivatives:
    def __init__(self, sets: StepSets, fuel: Fuel, approximate: bool) -> None:
        self._sets = sets
        self._fuel = fuel
        self._approximate = approximate
        self._memo: dict[_Query, _Moves] = {}

    def moves(self, term: Term, wanted: Steps | None = None) -> _Moves:
        """Exact on the wanted steps. Others may be left out."""
        return recurse((term, wanted), self._derive, self._memo)

    def classes(self, terms: list[Term], steps: Steps) -> list[tuple[Steps, frozenset[Term]]]:
        """The steps, parted by what may remain of the terms after them."""
        classes: list[tuple[Steps, frozenset[Term]]] = [(steps, frozenset())]
        for term in terms:
            for rest, leading in self.moves(term, steps).items():
                self._fuel.burn(len(classes))
                finer = []
                for alike, rests in classes:
                    finer.append((self._sets.both(alike, leading), rests | {rest}))
                    finer.append((self._sets.without(alike, leading), rests))
                classes = [(alike, rests) for alike, rests in finer if alike != NONE]
        return classes

    def _add(self, moves: _Moves, rest: Term, steps: Steps) -> None:
        if steps != NONE:
            moves[rest] = self._sets.either(moves.get(rest, NONE), steps)

    def _derive(self, query: _Query) -> Walk[_Query, _Moves]:
        term, wanted = query
        self._fuel.burn(len(term.args))
        found: _Moves = {}
        match term.op:
            case Op.ZERO | Op.ONE:
                pass
            case Op.ACTION:
                found[ONE] = self._sets.only(term)
            case Op.SUM:
                for arg in reversed(term.args):
                    for rest, steps in (yield arg, wanted).items():
                        self._add(found, rest, steps)
            case Op.SEQ | Op.STAR:
                for at, arg in enumerate(term.args):
                    later = term.args[at + 1 :] if term.op == Op.SEQ else (term,)
                    for rest, steps in (yield arg, wanted).items():
                        self._add(found, product(Op.SEQ, [rest, *later]), steps)
                    if not arg.nullable:
                        break
            case Op.PAR:
                threads = []
                for arg in term.args:  # each thread moves or ends
                    threads.append(dict((yield arg, None)))
                    self._add(threads[-1], ONE, IDLE if arg.nullable else NONE)
                for rest, steps in self._in_step(threads, wanted).items():
                    self._add(found, rest, self._sets.without(steps, IDLE))
            case _:
                raise _unread(term)
        return found

    def _in_step(self, threads: list[_Moves], wanted: Steps | None) -> _Moves:
        """One move of each thread. A choice is dropped once no moves of the other threads make a wanted step of it."""
        sets = self._sets
        possible = [sets.union(moves.values()) for moves in threads]
        if self._approximate or all(len(moves) == 1 for moves in threads):
            return {product(Op.PAR, [choice(list(moves)) for moves in threads]): sets.together(possible)}
        partial: _Moves = {ONE: IDLE}
        for at in reversed(range(len(threads))):
            self._fuel.burn(len(partial) * len(threads[at]))
            longer: _Moves = {}
            for rest, steps in partial.items():
                for own_rest, own_steps in threads[at].items():
                    self._add(longer, product(Op.PAR, [own_rest, rest]), sets.beside(own_steps, steps))
            partial = longer
            if wanted is not None and len(partial) > 1:
                others = sets.together(possible[:at])
                partial = {
                    rest: steps
                    for rest, steps in partial.items()
                    if sets.both(wanted, sets.beside(others, steps)) != NONE
                }
        return partial


class _Bounds:
    def __init__(self, sets: StepSets) -> None:
        self._sets = sets
        self._occurring: dict[Term, Steps] = {}
        self._whole: dict[Term, Steps] = {}

    def is_below_star(self, term: Term, other: Term) -> bool:
        """Whether `other` is a star with each step that may occur in the term, and so with every word of those."""
        if other.op != Op.STAR:
            return False
        occurring = fold(term, self._may_occur, self._occurring)
        return self._sets.without(occurring, fold(other, self._short_words, self._whole)) == NONE

    def _may_occur(self, term: Term, parts: list[Steps]) -> Steps:
        """At least the steps in the term's words, and the idle step, for a thread that has ended."""
        match term.op:
            case Op.ACTION:
                return self._sets.either(IDLE, self._sets.only(term))
            case Op.ZERO | Op.ONE | Op.SUM | Op.SEQ | Op.STAR:
                return self._sets.union([IDLE, *parts])
            case Op.PAR:
                return self._sets.together(parts)
            case _:
                raise _unread(term)

    def _short_words(self, term: Term, parts: list[Steps]) -> Steps:
        """The term's words of at most one step."""
        match term.op:
            case Op.ACTION:
                return self._sets.only(term)
            case Op.ZERO | Op.SUM:
                return self._sets.union(parts)
            case Op.ONE | Op.STAR:
                return self._sets.union([IDLE, *parts])
            case Op.SEQ:
                busy = [part for part, arg in zip(parts, term.args, strict=True) if not arg.nullable]
                return self._sets.union(busy or parts) if len(busy) <= 1 else NONE
            case Op.PAR:
                return self._sets.together(parts)
            case _:
                raise _unread(term)


def stars_by_thread(left: Term, right: Term) -> Iterator[tuple[Term, Term]]:
    """Claims that each imply this one, with `x1* || ... || xn*` for a side `(x1 || ... || xn)*`.

    If all the threads' words that are not empty have one length, then their rounds keep in step. So the first term
    is above the second if no thread may skip a round, and below it if each may, as one that has ended must.
    """
    if (threads := _even_threads(left)) and not any(thread.nullable for thread in threads):
        yield product(Op.PAR, [loop(thread, Op.STAR) for thread in threads]), right
    if (threads := _even_threads(right)) and all(thread.nullable for thread in threads):
        yield left, product(Op.PAR, [loop(thread, Op.STAR) for thread in threads])


def _even_threads(term: Term) -> tuple[Term, ...]:
    """The threads of a starred parallel, if their words that are not empty are seen to have one length."""
    if term.op != Op.STAR or term.args[0].op != Op.PAR:
        return ()
    threads = term.args[0].args
    lengths = {fold(thread, _length) for thread in threads}
    return threads if len(lengths) == 1 and None not in lengths else ()


def _length(term: Term, lengths: list[int | None]) -> int | None:
    """The number of steps in each word that is not empty, if it is seen to be the same in all."""
    known = [length for length in lengths if length is not None]
    if len(known) < len(lengths):
        return None
    match term.op:
        case Op.ONE:
            return 0
        case Op.ACTION:
            return 1
        case Op.SUM | Op.PAR:
            return max(known) if len(set(known) - {0}) <= 1 else None
        case Op.SEQ:
            return None if any(arg.nullable for arg in term.args) else sum(known)
        case _:
            return None
