"""The automaton of commutative derivatives: a term read as a set of multisets, one letter at a time."""

from cka.algebra.automata.simplify import product
from cka.algebra.semantics.notation import meaningless
from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.core.terms import ONE, Op, Term, alphabet
from cka.core.terms.recursion import Walk, recurse

_Query = tuple[Term, frozenset[Term]]
_PLAIN_LEAVES = Op.ZERO | Op.ONE | Op.ACTION  # too simple to be worth a memo


class MultisetAutomaton:
    """For terms whose only product is `||`. A letter is given as the set of actions that it can stand for."""

    def __init__(self, fuel: Fuel) -> None:
        self._fuel = fuel
        self._memo: dict[_Query, list[Term]] = {}

    def after(self, term: Term, letter: frozenset[Term]) -> list[Term]:
        if term.op & _PLAIN_LEAVES:
            return [ONE] if term in letter else []
        return recurse((term, letter), self._derive, self._memo)

    def _derive(self, query: _Query) -> Walk[_Query, list[Term]]:
        term, letter = query
        found: list[Term] = []
        match term.op:
            case Op.SUM:
                for arg in term.args:
                    found += self.after(arg, letter) if arg.op & _PLAIN_LEAVES else (yield arg, letter)
            case Op.PAR:
                for arg in _movers(term, letter):
                    at = term.args.index(arg)
                    for rest in self.after(arg, letter) if arg.op & _PLAIN_LEAVES else (yield arg, letter):
                        found.append(product(Op.PAR, [*term.args[:at], rest, *term.args[at + 1 :]]))
            case Op.PSTAR:
                body = term.args[0]
                for rest in self.after(body, letter) if body.op & _PLAIN_LEAVES else (yield body, letter):
                    found.append(product(Op.PAR, [rest, term]))
            case Op.ZERO | Op.ONE | Op.ACTION:
                return self.after(term, letter)
            case Op.SEQ | Op.STAR | Op.AUTOMATON:
                raise InternalError("a term with `.` or `*` is no set of multisets")
            case _:
                raise meaningless(term.op)
        rests = list(dict.fromkeys(found))
        self._fuel.burn(1 + sum(1 + len(rest.args) // 16 for rest in rests))
        return rests


def _movers(parallel: Term, letter: frozenset[Term]) -> list[Term]:
    """The operands that may take the letter."""
    candidates = [arg for arg in dict.fromkeys(parallel.args) if not letter.isdisjoint(alphabet(arg))]
    # An operand that is just this action must be matched some time, and only by a letter that can
    # do at least what this one can. So it may as well be matched now.
    return list(letter) if len(letter) == 1 and letter <= set(candidates) else candidates
