"""`cka`: whether each pomset of the left side is in the closure of the right side.

The left side becomes a regular expression for its pomsets written as words (see `threads`), and the
right side reads those words. Without `<*>` on the right there are finitely many states, so this ends.
With it, the answer is still exact if the search ends, as it must when the left side is finite.

Distinct threads over the same actions multiply the states, and the worst case takes exponential space. For a single
pomset on the left, one way to perform it is enough, so that search goes depth first. A long pomset is first tried
against a larger right side, whose threads have a star for each repeated block, which refutes most false claims quickly.
"""

from collections.abc import Callable, Container, Iterable

from cka.algebra.automata.simplify import chunked, factored
from cka.algebra.automata.words import WordAutomaton
from cka.algebra.decide.exchange.threads import Threads, thread
from cka.algebra.semantics.notation import meaningless
from cka.algebra.semantics.shapes import factors
from cka.core.fuel import Fuel
from cka.core.terms import Op, Term, compose, flat, internal_action, node, rebuild
from cka.core.terms.recursion import Walk, recurse, values_of
from cka.search.antichain import antichain_search
from cka.search.paths import word_of
from cka.search.reachability import depth_first


class _Encoder:
    """Letters for the events and marks at each depth. No user's action has a space in its name."""

    def __init__(self) -> None:
        self.meaning: dict[Term, tuple[Term | bool, int]] = {}  # an event, or whether the mark joins

    def _letter(self, what: Term | bool, depth: int) -> Term:
        letter = internal_action("mark", f"{what} {depth} {isinstance(what, bool)}")
        self.meaning[letter] = (what, depth)
        return letter

    def encode(self, term: Term) -> Term:
        return recurse((term, 0), self._encoding, {})

    def _encoding(self, place: tuple[Term, int]) -> Walk[tuple[Term, int], Term]:
        term, depth = place
        match term.op:
            case Op.ACTION:
                return self._letter(term, depth)
            case Op.ZERO | Op.ONE | Op.SUM | Op.SEQ | Op.STAR | Op.AUTOMATON:
                return rebuild(term, (yield from values_of([(arg, depth) for arg in term.args])))
            case Op.PAR | Op.PSTAR:
                return (yield from self._branches(term, depth + 1))
            case _:
                raise meaningless(term.op)

    def _branches(self, term: Term, inner: int) -> Walk[tuple[Term, int], Term]:
        words: list[Term] = yield from values_of([(arg, inner) for arg in term.args])
        end, close = self._letter(False, inner), self._letter(True, inner)
        branches = [node(Op.SEQ, (word, end)) for word in words]
        body = branches if term.op == Op.PAR else [node(Op.STAR, (branches[0],))]
        return node(Op.SEQ, (*body, close))

    def pomset(self, word: list[Term]) -> Term:
        levels: list[tuple[list[Term], list[Term]]] = [([], [])]  # finished branches, and the open one
        for what, depth in map(self.meaning.__getitem__, word):
            levels += [([], []) for _ in range(depth + 1 - len(levels))]
            branches, current = levels[depth]
            if isinstance(what, Term):
                current.append(what)
            elif what:
                levels.pop()
                levels[-1][1].append(compose(Op.PAR, branches))
            else:
                branches.append(compose(Op.SEQ, current))
                current.clear()
        return compose(Op.SEQ, levels[0][1])


def has_pomset(term: Term, pomset: Term, fuel: Fuel) -> bool:
    """Whether one pomset is in the term. One way to perform it is enough, so this search goes depth first.

    `missing` keeps every state that the threads can be in, and a long word leaves them exponentially many.
    Of threads that start alike, the longest is tried first, which keeps most threads for later.
    """
    encoder, threads = _Encoder(), Threads(fuel)
    word = [encoder.meaning[letter] for letter in factors(flat(encoder.encode(pomset)), Op.SEQ)]

    def successors(place: tuple[int, Term]) -> list[tuple[int, Term]]:
        at, state = place
        fuel.burn()
        if at == len(word):
            return []
        what, depth = word[at]
        if isinstance(what, Term):
            return [(at + 1, each) for each in threads.fire(state, what, depth)]
        return [(at + 1, threads.recolour(state, depth, what))]

    places = depth_first([(0, thread(0, chunked(factored(term))))], successors)
    return any(at == len(word) and state.nullable for at, state in places)


def missing(
    left: Term,
    right: Term,
    fuel: Fuel,
    hidden: Container[Term] = (),
    shrink: Callable[[Iterable[Term]], frozenset[Term]] = frozenset,
) -> Term | None:
    """A pomset of `left` that is not in `right` once its `hidden` actions are left out.

    If `shrink` gives up some of the right side's states, then the right side may have the pomset after all.
    """
    encoder, automaton, threads = _Encoder(), WordAutomaton(fuel), Threads(fuel)
    start = automaton.state(encoder.encode(left))

    def moves(state: int) -> list[tuple[Term, int, list[int]]]:
        options = automaton.moves(state).items()
        return [
            (letter, isinstance(encoder.meaning[letter][0], Term), targets) for letter, targets in options
        ]

    def after(states: frozenset[Term], letter: Term) -> frozenset[Term]:
        what, depth = encoder.meaning[letter]
        fuel.burn(len(states))
        if what in hidden:
            return states
        if isinstance(what, Term):
            return shrink([new for state in states for new in threads.fire(state, what, depth)])
        return shrink([threads.recolour(state, depth, what) for state in states])

    running = frozenset([thread(0, chunked(factored(right)))])
    for state, states, trail in antichain_search(start, running, moves, after, fuel):
        if state in automaton.finals and not any(other.nullable for other in states):
            return encoder.pomset(word_of(trail))
    return None
