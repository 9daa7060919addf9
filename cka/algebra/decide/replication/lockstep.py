"""`lockstep` with `<*>` on the left: a finite automaton above the left side, and one below the right.

An edge is labelled by a set of steps, written as a term of actions, `+`, `||` and `<*>`. With `||` only inside steps,
`lockstep` is `pomset`, whose procedure compares the two automata.

No thread waits, so all the copies of a `z<*>` start in one step. Say that n of them take a step of s and go on as r.
For n below the bound k, both automata do just that. For the other n they have one edge. The one above reads k or more
steps of s and goes on with k or more copies of r, having forgotten how many. The one below goes on with k copies. It
reads more than k steps only if r can end, for then the other copies may end at once.
Where z has many moves, the automaton above also forgets which step leads to which rest.

This needs no exchange: only that 1 is the unit of `||`, and that each operator is monotone as a function of sets of words.
"""

from collections.abc import Iterable
from itertools import groupby

from cka.algebra.automata.simplify import choice, loop, product, simplify
from cka.algebra.decide.pomsets import factors as pomset
from cka.algebra.semantics.notation import meaningless
from cka.core.fuel import Fuel
from cka.core.terms import ONE, Op, Term, operands
from cka.core.terms.leaves import first_edges, leaf
from cka.core.terms.recursion import Walk, recurse
from cka.kernel.terms.graphs import Graph
from cka.search.reachability import Numbering, explore

Move = tuple[Term, Term]  # a set of steps, and what remains after one of them
_IDLE = (ONE, ONE)  # of a thread that ends


def guess(left: Term, right: Term, bound: int, fuel: Fuel) -> Term | None:
    """None if the claim is proved with this bound. Otherwise a word of steps."""
    return pomset.missing(automaton(left, bound, True, fuel), automaton(right, bound, False, fuel), fuel)


def automaton(term: Term, bound: int, above: bool, fuel: Fuel) -> Term:
    """A leaf with at least the term's words of steps if `above`, and otherwise with at most those."""
    states, edges = explore(term, Derivatives(bound, above, fuel).moves)
    labels = Numbering[Term]()
    rows = [[(labels.number(steps), target) for steps, target in row] for row in edges]
    finals = [at for at, state in enumerate(states) if state.nullable]
    return simplify(leaf(Graph(rows, finals), 0, tuple(labels.states)))


class Derivatives:
    def __init__(self, bound: int, above: bool, fuel: Fuel) -> None:
        self._bound = bound
        self._above = above
        self._fuel = fuel
        self._memo: dict[Term, list[Move]] = {}

    def moves(self, term: Term) -> list[Move]:
        return recurse(term, self._derive, self._memo)

    def _derive(self, term: Term) -> Walk[Term, list[Move]]:
        self._fuel.burn(len(term.args))
        found: list[Move] = []
        match term.op:
            case Op.ZERO | Op.ONE:
                pass
            case Op.ACTION:
                found = [(term, ONE)]
            case Op.SUM:
                for arg in term.args:
                    found += yield arg
            case Op.SEQ | Op.STAR:
                for at, arg in enumerate(term.args):
                    later = term.args[at + 1 :] if term.op == Op.SEQ else (term,)
                    found += [(steps, product(Op.SEQ, [rest, *later])) for steps, rest in (yield arg)]
                    if not arg.nullable:
                        break
            case Op.AUTOMATON:
                for label, targets in first_edges(term):
                    for steps, rest in (yield label):
                        found += [(steps, product(Op.SEQ, [rest, target])) for target in targets]
            case Op.PAR:
                threads = []
                for arg in term.args:
                    threads.append((yield arg) + ([_IDLE] if arg.nullable else []))
                found = self._in_step(threads)
            case Op.PSTAR:
                moves = yield term.args[0]
                if self._above and len(moves) > 2 * self._bound + 1:  # each subset of them would be an edge
                    moves = [(choice([steps for steps, _ in moves]), choice([rest for _, rest in moves]))]
                found = self._in_step(self._copies(*move) for move in moves)
            case _:
                raise meaningless(term.op)
        return _by_rest(found)

    def _copies(self, steps: Term, rest: Term) -> list[Move]:
        """What any number of copies can do by this move."""
        bound = 1 if rest is ONE or rest.op == Op.PSTAR else self._bound  # these are their own copies
        *few, (last_steps, last_rest) = (
            (product(Op.PAR, [steps] * copies), product(Op.PAR, [rest] * copies))
            for copies in range(bound + 1)
        )
        if self._above or rest.nullable:
            last_steps = product(Op.PAR, [last_steps, loop(steps, Op.PSTAR)])
        if self._above:
            last_rest = product(Op.PAR, [last_rest, loop(rest, Op.PSTAR)])
        return [*few, (last_steps, last_rest)]

    def _in_step(self, threads: Iterable[list[Move]]) -> list[Move]:
        """One move of each thread, unless all are idle."""
        partial = [_IDLE]
        for moves in threads:
            self._fuel.burn(4 * len(partial) * len(moves))
            longer = [
                (product(Op.PAR, [steps, own_steps]), self._beside(rest, own_rest))
                for steps, rest in partial
                for own_steps, own_rest in moves
            ]
            partial = _by_rest(move for move in longer if move != _IDLE) + (
                [_IDLE] if _IDLE in longer else []
            )
        return [move for move in partial if move != _IDLE]

    def _beside(self, one: Term, other: Term) -> Term:
        """Copies of a thread t can pile up beside a loop. Above, those past the bound become `t<*>`."""
        both = product(Op.PAR, [one, other])
        if not self._above or not both.ops & Op.STAR:
            return both
        kept = []
        for thread, alike in groupby(operands(both, Op.PAR)):
            copies = list(alike)
            kept += copies[: self._bound] + ([loop(thread, Op.PSTAR)] if len(copies) > self._bound else [])
        return product(Op.PAR, kept)


def _by_rest(moves: Iterable[Move]) -> list[Move]:
    """The moves that leave the same term, as one."""
    leading: dict[Term, list[Term]] = {}
    for steps, rest in moves:
        leading.setdefault(rest, []).append(steps)
    return [(choice(sets), rest) for rest, sets in leading.items()]
