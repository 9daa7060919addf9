"""The automaton of partial derivatives of a term without `||`. Its states are numbers, made on demand."""

from cka.algebra.semantics.notation import meaningless
from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.core.terms import ONE, Op, Term
from cka.core.terms.leaves import leaf, place_of
from cka.core.terms.recursion import Walk, recurse

END = 0
_SHALLOW = 32  # nodes: so small a sequence is read on Python's stack, which is faster
_FEW = 32  # states whose moves are cheaper to look up one by one than to walk together


class WordAutomaton:
    """A state is a stack of terms that remain to be read, shared with the stacks below it."""

    def __init__(self, fuel: Fuel) -> None:
        self._fuel = fuel
        self.stacks: list[tuple[Term, int]] = [(ONE, END)]
        self._numbers: dict[tuple[Term, int], int] = {}
        self._moves: dict[int, dict[Term, list[int]]] = {END: {}}
        self._latest: tuple[frozenset[int], dict[Term, list[int]]] = (frozenset(), {})
        self.finals = {END}

    def state(self, term: Term, rest: int = END) -> int:
        """The state that reads `term`, and goes on as `rest`."""
        number = self._numbers.get((term, rest))
        if number is not None:
            return number
        if term.op == Op.SEQ:
            if term.size > _SHALLOW:
                return recurse((term, rest), self._sequence, self._numbers)
            number = rest
            for arg in reversed(term.args):
                number = self.state(arg, number)
            self._numbers[term, rest] = number
            return number
        if term is ONE:
            return rest
        number = self._numbers[term, rest] = len(self.stacks)
        self.stacks.append((term, rest))
        if term.nullable and rest in self.finals:
            self.finals.add(number)
        return number

    def _sequence(self, stack: tuple[Term, int]) -> Walk[tuple[Term, int], int]:
        term, number = stack
        for arg in reversed(term.args):
            number = (yield arg, number) if arg.op == Op.SEQ else self.state(arg, number)
        return number

    def moves(self, state: int) -> dict[Term, list[int]]:
        if state not in self._moves:
            self._moves[state] = self._joint_moves([state])
        return self._moves[state]

    def _joint_moves(self, pending: list[int]) -> dict[Term, list[int]]:
        """The loop is written out, since `reachable` costs over 10% more where closures are long."""
        moves: dict[Term, list[int]] = {}
        seen = {*pending, END}
        for current in pending:
            term, rest = self.stacks[current]
            if term.op == Op.ACTION:
                moves.setdefault(term, []).append(rest)
                continue
            for target in self.silent_moves(current):
                if target not in seen:
                    seen.add(target)
                    pending.append(target)
        self._fuel.burn(len(pending) // 8)
        return moves

    def silent_moves(self, state: int) -> list[int]:
        """The states that come of opening the term on top of the stack."""
        term, rest = self.stacks[state]
        match term.op:
            case Op.SUM:
                return [self.state(arg, rest) for arg in term.args]
            case Op.STAR:
                return [self.state(term.args[0], state), rest]
            case Op.AUTOMATON:
                return self._edges(term, rest)
            case Op.ZERO | Op.ONE | Op.ACTION:
                return []
            case Op.SEQ | Op.PAR | Op.PSTAR:
                raise InternalError("a sequence or a parallel is on top of a word automaton's stack")
            case _:
                raise meaningless(term.op)

    def _edges(self, term: Term, rest: int) -> list[int]:
        """The states that read one edge of a leaf and go on from its target, and `rest` if the leaf may end."""
        place, labels = place_of(term), term.args
        graph = place.graph
        found = [
            self.state(labels[label], self.state(leaf(graph, target, labels), rest))
            for label, target in graph.rows[place.state]
        ]
        return [*found, rest] if place.state in graph.finals else found

    def after(self, states: frozenset[int], letter: Term) -> frozenset[int]:
        if len(states) > _FEW:  # their silent moves may overlap, so walk those once
            if self._latest[0] is not states:
                self._latest = (states, self._joint_moves(list(states)))
            return frozenset(self._latest[1].get(letter, ()))
        targets: list[int] = []
        for state in states:
            targets += self.moves(state).get(letter, ())
        return frozenset(targets)
