"""A term as running threads, which remember just enough of causality to tell what may come next.

A pomset is read as a word: its parallel branches one after the other, with a mark after each branch
and at the join. It lies in the closure of a term exactly when the threads can perform that word so that no
event depends on one in a sibling branch. So each thread carries a colour: the depth of the innermost open
branch that holds a cause of its next event. The end of a branch freezes that colour; the join thaws it.

A state is a term in which a `THREAD` node gives the colour of the thread below it. A started `x || y`
becomes a parallel of threads, and a `.` above that holds what follows their join. States are flat, so
equal threads are counted and not told apart.
"""

from cka.algebra.semantics.notation import meaningless
from cka.core.fuel import Fuel
from cka.core.terms import ONE, Op, Term, compose, group, join, node, postorder
from cka.core.terms.leaves import first_edges
from cka.core.terms.recursion import Walk, recurse

BLOCKED = -1
_NEEDED_ONCE = Op.ONE | Op.PSTAR
_Event = tuple[Term, Term, int]  # the arguments of `fire`
_Boundary = tuple[Term, int, bool]  # the arguments of `recolour`


def colour(depth: int, frozen: bool = False) -> int:
    return 2 * depth + frozen


def thread(shade: int, term: Term) -> Term:
    if term.op == Op.PAR:
        return _beside([thread(shade, arg) for arg in term.args])
    return node(Op.THREAD, (term,), str(shade))


_IDLE = thread(0, ONE)


def _beside(states: list[Term]) -> Term:
    """Threads that have ended matter only for their colours, and `x<*> || x<*>` is `x<*>`."""
    kept, once = [], {_IDLE}
    for part in states:
        for state in part.args if part.op == Op.PAR else (part,):
            if state not in once:
                kept.append(state)
                if state.op == Op.THREAD and state.args[0].op & _NEEDED_ONCE:
                    once.add(state)
    return join(Op.PAR, kept) if kept else _IDLE


def _then(state: Term, later: tuple[Term, ...]) -> Term:
    if not later:
        return state
    if state.op == Op.THREAD:
        return thread(int(state.label), compose(Op.SEQ, (state.args[0], *later)))
    return join(Op.SEQ, (state, *later))


class Threads:
    def __init__(self, fuel: Fuel) -> None:
        self._fuel = fuel
        self._fired: dict[_Event, list[Term]] = {}
        self._recoloured: dict[_Boundary, Term] = {}
        self._firsts: dict[Term, frozenset[Term]] = {}

    def fire(self, state: Term, letter: Term, depth: int) -> list[Term]:
        """The states after an event at this depth."""
        if not self._may_fire(state, letter):
            return []
        event = (state, letter, depth)
        return self._fired.get(event) or recurse(event, self._fire, self._fired)

    def _may_fire(self, state: Term, letter: Term) -> bool:
        firsts = self._firsts.get(state)
        if firsts is None:
            firsts = recurse(state, _first_letters, self._firsts)
        return letter in firsts

    def _fire(self, event: _Event) -> Walk[_Event, list[Term]]:
        state, letter, depth = event
        args = state.args
        found: list[Term] = []
        if state.op == Op.PAR:
            for at, arg in enumerate(args):
                if (at == 0 or arg is not args[at - 1]) and self._may_fire(arg, letter):
                    for new in (yield arg, letter, depth):
                        found.append(_beside([*args[:at], new, *args[at + 1 :]]))
        elif state.op == Op.SEQ:
            if self._may_fire(args[0], letter):
                found = [_then(new, args[1:]) for new in (yield args[0], letter, depth)]
            if args[0].nullable and (shade := _joined_colour(args[0])) != BLOCKED:
                later = thread(shade, group(Op.SEQ, args[1:]))
                if self._may_fire(later, letter):
                    found += yield later, letter, depth
        elif int(state.label) % 2 == 0:
            found = yield from self._start(int(state.label), args[0], letter, depth)
        found = list(dict.fromkeys(found))
        self._fuel.burn(1 + len(found) * (1 + len(args) // 16))
        return found

    def _start(self, shade: int, term: Term, letter: Term, depth: int) -> Walk[_Event, list[Term]]:
        """The states after a thread of this shade performs the first event of its term."""
        found: list[Term] = []
        match term.op:
            case Op.ACTION:
                if term is letter:
                    found.append(thread(colour(depth), ONE))
            case Op.SEQ:
                for at, arg in enumerate(term.args):
                    if self._may_fire(arg, letter):
                        for new in (yield thread(shade, arg), letter, depth):
                            found.append(_then(new, term.args[at + 1 :]))
                    if not arg.nullable:
                        break
            case Op.SUM:
                for arg in term.args:
                    if self._may_fire(arg, letter):
                        found += yield thread(shade, arg), letter, depth
            case Op.STAR:
                for new in (yield thread(shade, term.args[0]), letter, depth):
                    found.append(_then(new, (term,)))
            case Op.PSTAR:
                for new in (yield thread(shade, term.args[0]), letter, depth):
                    found.append(_beside([new, thread(shade, term)]))
            case Op.AUTOMATON:
                for label, targets in first_edges(term):
                    if self._may_fire(label, letter):
                        for new in (yield thread(shade, label), letter, depth):
                            found += [_then(new, () if target is ONE else (target,)) for target in targets]
            case Op.ZERO | Op.ONE | Op.PAR:
                pass  # `thread` has made a parallel into threads of its own
            case _:
                raise meaningless(term.op)
        return found

    def recolour(self, state: Term, depth: int, joining: bool) -> Term:
        """The state after a branch at this depth ends, or after all of them join."""
        boundary = (state, depth, joining)
        return self._recoloured.get(boundary) or recurse(boundary, self._recolour, self._recoloured)

    def _recolour(self, boundary: _Boundary) -> Walk[_Boundary, Term]:
        state, depth, joining = boundary
        if state.op == Op.PAR:
            parts = []
            for arg in state.args:
                parts.append(self._recoloured.get((arg, depth, joining)) or (yield arg, depth, joining))
            new = _beside(parts)
        elif state.op == Op.SEQ:
            new = _then((yield state.args[0], depth, joining), state.args[1:])
        elif int(state.label) >= colour(depth):
            new = thread(colour(depth - 1) if joining else colour(depth, True), state.args[0])
        else:
            new = state
        self._fuel.burn(len(state.args) // 16)
        return new


def _first_letters(state: Term) -> Walk[Term, frozenset[Term]]:
    letters = {state} if state.op == Op.ACTION else set()
    for arg in state.args:
        letters |= {arg} if arg.op == Op.ACTION else (yield arg)
        if state.op == Op.SEQ and not arg.nullable:
            break
    return frozenset(letters)


def _started(state: Term) -> tuple[Term, ...]:
    return state.args if state.op == Op.PAR else state.args[:1] if state.op == Op.SEQ else ()


def _joined_colour(state: Term) -> int:
    """The colour of what follows these threads, which depends on all that they did."""
    shades = [int(each.label) for each in postorder((state,), _started) if each.op == Op.THREAD]
    return BLOCKED if any(shade % 2 for shade in shades) else max(shades)
