"""The automaton of partial derivatives of a term without `||`. Its states are numbers, made on demand."""

from cka.terms import ONE, ZERO, Op, Term

END = 0


class WordAutomaton:
    """A state is a stack of terms that remain to be read, shared with the stacks below it."""

    def __init__(self) -> None:
        self._stacks: list[tuple[Term, int]] = [(ONE, END)]
        self._numbers: dict[tuple[Term, int], int] = {}
        self._moves: dict[int, dict[Term, list[int]]] = {END: {}}
        self.finals = {END}

    def state(self, term: Term, rest: int = END) -> int:
        """The state that reads `term`, and goes on as `rest`."""
        number = self._numbers.get((term, rest))
        if number is not None:
            return number
        if term.op == Op.SEQ:
            number = rest
            for arg in reversed(term.args):
                number = self.state(arg, number)
        elif term is ONE:
            return rest
        else:
            number = len(self._stacks)
            self._stacks.append((term, rest))
            if term.nullable and rest in self.finals:
                self.finals.add(number)
        self._numbers[term, rest] = number
        return number

    def moves(self, state: int) -> dict[Term, list[int]]:
        moves = self._moves.get(state)
        if moves is None:
            moves = self._moves[state] = {}
            seen, pending = {state, END}, [state]
            for current in pending:
                term, rest = self._stacks[current]
                if term.op == Op.SUM:
                    silent = [self.state(arg, rest) for arg in term.args]
                elif term.op == Op.STAR:
                    silent = [self.state(term.args[0], current), rest]
                else:
                    if term is not ZERO:
                        moves.setdefault(term, []).append(rest)
                    continue
                for target in silent:
                    if target not in seen:
                        seen.add(target)
                        pending.append(target)
        return moves

    def after(self, states: frozenset[int], letter: Term) -> frozenset[int]:
        known = self._moves
        targets: list[int] = []
        for state in states:
            targets += (known.get(state) or self.moves(state)).get(letter, ())
        return frozenset(targets)
