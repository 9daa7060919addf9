"""A term as running threads, which remember just enough of causality to tell what may come next.

A pomset is read as a word: its parallel branches one after the other, with a mark after each branch
and at the join. It lies in the closure of a term exactly when the threads can perform that word so that no
event depends on one in a sibling branch. So each thread carries a colour: the depth of the innermost open
branch that holds a cause of its next event. The end of a branch freezes that colour; the join thaws it.

A state is a term in which a `MARK` node gives the colour of the thread below it. A started `x || y`
becomes a parallel of threads, and a `.` above that holds what follows their join. States are flat, so
equal threads are counted and not told apart.
"""

from collections.abc import Iterator

from cka.model.fuel import Fuel
from cka.terms import ONE, Op, Term, compose, group, join, node, operands

BLOCKED = -1


def colour(depth: int, frozen: bool = False) -> int:
    return 2 * depth + frozen


def thread(shade: int, term: Term) -> Term:
    if term.op == Op.PAR:
        return _beside([thread(shade, arg) for arg in term.args])
    return node(Op.MARK, (term,), str(shade))


_IDLE = thread(0, ONE)


def _beside(states: list[Term]) -> Term:
    """Threads that have ended matter only for their colours, and `x<*> || x<*>` is `x<*>`."""
    kept, once = [], {_IDLE}
    for state in (each for part in states for each in operands(part, Op.PAR)):
        if state not in once:
            kept.append(state)
            if state.op == Op.MARK and state.args[0].op & (Op.ONE | Op.PSTAR):
                once.add(state)
    return join(Op.PAR, kept) if kept else _IDLE


def _then(state: Term, later: tuple[Term, ...]) -> Term:
    if not later:
        return state
    if state.op == Op.MARK:
        return thread(int(state.label), compose(Op.SEQ, (state.args[0], *later)))
    return join(Op.SEQ, (state, *later))


class Threads:
    def __init__(self, fuel: Fuel) -> None:
        self._fuel = fuel
        self._fired: dict[tuple[Term, Term, int], list[Term]] = {}
        self._recoloured: dict[tuple[Term, int, bool], Term] = {}
        self._firsts: dict[Term, frozenset[Term]] = {}

    def fire(self, state: Term, letter: Term, depth: int) -> list[Term]:
        """The states after an event at this depth."""
        if letter not in self._first_letters(state):
            return []
        key = (state, letter, depth)
        if key not in self._fired:
            self._fired[key] = list(dict.fromkeys(self._fire(state, letter, depth)))
            self._fuel.burn(1 + len(self._fired[key]) * (1 + len(state.args) // 16))
        return self._fired[key]

    def _fire(self, state: Term, letter: Term, depth: int) -> Iterator[Term]:
        args = state.args
        if state.op == Op.PAR:
            for at, arg in enumerate(args):
                if at == 0 or arg is not args[at - 1]:
                    yield from (
                        _beside([*args[:at], new, *args[at + 1 :]]) for new in self.fire(arg, letter, depth)
                    )
        elif state.op == Op.SEQ:
            yield from (_then(new, args[1:]) for new in self.fire(args[0], letter, depth))
            if args[0].nullable and (shade := _joined_colour(args[0])) != BLOCKED:
                yield from self.fire(thread(shade, group(Op.SEQ, args[1:])), letter, depth)
        elif int(state.label) % 2 == 0:
            yield from self._start(int(state.label), args[0], letter, depth)

    def _start(self, shade: int, term: Term, letter: Term, depth: int) -> Iterator[Term]:
        if term is letter:
            yield thread(colour(depth), ONE)
        for at, arg in enumerate(term.args):
            for new in self.fire(thread(shade, arg), letter, depth):
                if term.op == Op.PSTAR:
                    yield _beside([new, thread(shade, term)])
                else:
                    yield _then(new, {Op.SEQ: term.args[at + 1 :], Op.STAR: (term,)}.get(term.op, ()))
            if term.op == Op.SEQ and not arg.nullable:
                break

    def _first_letters(self, state: Term) -> frozenset[Term]:
        if state not in self._firsts:
            letters = {state} if state.op == Op.ACTION else set()
            for arg in state.args:
                letters |= self._first_letters(arg)
                if state.op == Op.SEQ and not arg.nullable:
                    break
            self._firsts[state] = frozenset(letters)
        return self._firsts[state]

    def recolour(self, state: Term, depth: int, joining: bool) -> Term:
        """The state after a branch at this depth ends, or after all of them join."""
        key = (state, depth, joining)
        if key not in self._recoloured:
            if state.op == Op.PAR:
                new = _beside([self.recolour(arg, depth, joining) for arg in state.args])
            elif state.op == Op.SEQ:
                new = _then(self.recolour(state.args[0], depth, joining), state.args[1:])
            elif int(state.label) >= colour(depth):
                new = thread(colour(depth - 1) if joining else colour(depth, True), state.args[0])
            else:
                new = state
            self._fuel.burn(len(state.args) // 16)
            self._recoloured[key] = new
        return self._recoloured[key]


def _joined_colour(state: Term) -> int:
    """The colour of what follows these threads, which depends on all that they did."""
    if state.op == Op.MARK:
        return BLOCKED if int(state.label) % 2 else int(state.label)
    shades = [_joined_colour(arg) for arg in (state.args if state.op == Op.PAR else state.args[:1])]
    return BLOCKED if BLOCKED in shades else max(shades)
