"""The automaton of commutative derivatives: a term read as a set of multisets, one letter at a time."""

from collections.abc import Iterator

from cka.automata.simplify import product
from cka.model.fuel import Fuel
from cka.terms import ONE, Op, Term, alphabet


class BagAutomaton:
    """For terms whose only product is `||`. A letter is given as the set of actions that it can stand for."""

    def __init__(self, fuel: Fuel) -> None:
        self._fuel = fuel
        self._memo: dict[tuple[Term, frozenset[Term]], list[Term]] = {}

    def after(self, term: Term, letter: frozenset[Term]) -> list[Term]:
        if not term.args:
            return [ONE] if term in letter else []
        if (term, letter) not in self._memo:
            self._memo[term, letter] = rests = list(dict.fromkeys(self._derive(term, letter)))
            self._fuel.burn(1 + sum(1 + len(rest.args) // 16 for rest in rests))
        return self._memo[term, letter]

    def _derive(self, term: Term, letter: frozenset[Term]) -> Iterator[Term]:
        args = term.args
        if term.op == Op.SUM:
            for arg in args:
                yield from self.after(arg, letter)
        elif term.op == Op.PSTAR:
            yield from (product(Op.PAR, [rest, term]) for rest in self.after(args[0], letter))
        else:
            candidates = [arg for arg in dict.fromkeys(args) if not letter.isdisjoint(alphabet(arg))]
            # An operand that is just this action must be matched some time, and only by a letter that can
            # do at least what this one can. So it may as well be matched now.
            if len(letter) == 1 and letter <= set(candidates):
                candidates = list(letter)
            for arg in candidates:
                at = args.index(arg)
                yield from (
                    product(Op.PAR, [*args[:at], rest, *args[at + 1 :]]) for rest in self.after(arg, letter)
                )
