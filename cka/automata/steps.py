"""Derivatives by steps: the words of steps that a term has, in each theory.

A step has no order in it, so it falls within one operand of a `.`. The theories differ at `||`:

- `cka`: any of the threads move, and the others wait;
- `lockstep`: each thread moves or ends;
- `pomset`: one thread goes on alone while the others end at once, or all that move end with this step,
  since anything after it would have to follow every one of them.
"""

from collections import Counter
from collections.abc import Iterator

from cka.automata.simplify import product
from cka.kernel.axioms import Theory
from cka.model.fuel import Fuel
from cka.semantics.shapes import has_word_of_steps
from cka.terms import ONE, Op, Term, alphabet, compose, minus, operands

Step = tuple[Term, ...]  # its actions, in order
Move = tuple[Step, Term]


def step_term(step: Step) -> Term:
    return compose(Op.PAR, step)


class StepDerivatives:
    """For simplified terms. Without a `limit`, `x<*>` has endlessly many steps, and stands for them itself."""

    def __init__(self, theory: Theory, fuel: Fuel | None = None) -> None:
        self._theory = theory
        self._fuel = fuel or Fuel()
        self._memo: dict[tuple[Term, Step | None, bool], list[Move]] = {}
        self._shapes: dict[Term, tuple[bool, bool]] = {}

    def after_any(self, terms: frozenset[Term], step: Step) -> frozenset[Term]:
        """All that may remain of any of the terms after exactly this step."""
        return frozenset(rest for term in terms for _, rest in self.moves(term, step, True))

    def moves(self, term: Term, limit: Step | None = None, exact: bool = False) -> list[Move]:
        """The moves whose step is within `limit`, or is exactly it."""
        if not term.args:
            fits = term.op == Op.ACTION and (limit is None or (limit == (term,) if exact else term in limit))
            return [((term,), ONE)] if fits else []
        if (term, limit, exact) not in self._memo:
            self._memo[term, limit, exact] = list(dict.fromkeys(self._derive(term, limit, exact)))
        return self._memo[term, limit, exact]

    def _derive(self, term: Term, limit: Step | None, exact: bool) -> Iterator[Move]:
        self._fuel.burn(len(term.args))
        if term.op == Op.SUM:
            for arg in term.args:
                yield from self.moves(arg, limit, exact)
        elif term.op & (Op.SEQ | Op.STAR):
            for at, arg in enumerate(term.args):
                later = term.args[at + 1 :] if term.op == Op.SEQ else (term,)
                for step, rest in self.moves(arg, limit, exact):
                    yield step, product(Op.SEQ, [rest, *later])
                if not arg.nullable:
                    break
        else:
            if self._theory == "pomset":
                for at, arg in enumerate(term.args):
                    if all(other.nullable for other in (*term.args[:at], *term.args[at + 1 :])):
                        yield from self.moves(arg, limit, exact)
            together = self._threads(term, limit, exact) if term.op == Op.PAR else self._copies(term, limit)
            yield from (move for move in together if move[0] and (not exact or move[0] == limit))

    def _threads(self, term: Term, limit: Step | None, exact: bool) -> list[Move]:
        last_chance = (
            {letter: at for at, arg in enumerate(term.args) for letter in alphabet(arg)} if exact else {}
        )
        needed = Counter(limit if exact else ())
        if not needed.keys() <= last_chance.keys():
            return []
        partial: list[Move] = [((), ONE)]
        for at, arg in enumerate(term.args):
            due = [letter for letter in needed if last_chance[letter] == at]
            idle = [((), arg)] if self._theory == "cka" else [((), ONE)] if arg.nullable else []
            partial = self._extend(partial, [*self._own_moves(arg, limit), *idle], limit)
            partial = [move for move in partial if all(move[0].count(each) == needed[each] for each in due)]
        return partial

    def _copies(self, term: Term, limit: Step | None) -> list[Move]:
        own = self._own_moves(term.args[0], limit)
        if own and limit is None:
            return [((term,), ONE)]
        found: dict[Move, None] = {}
        latest: list[Move] = [((), term if self._theory == "cka" else ONE)]
        while latest := [move for move in self._extend(latest, own, limit) if move not in found]:
            found |= dict.fromkeys(latest)
        return list(found)

    def _own_moves(self, thread: Term, limit: Step | None) -> list[Move]:
        moves = self.moves(thread, limit)
        return [(step, ONE) for step, rest in moves if rest.nullable] if self._theory == "pomset" else moves

    def _extend(self, partial: list[Move], options: list[Move], limit: Step | None) -> list[Move]:
        self._fuel.burn(len(partial) * len(options))
        found: dict[Move, None] = {}
        for step, rest in partial:
            for more, other in options:
                joint = operands(compose(Op.PAR, step + more), Op.PAR) if step and more else step + more
                if limit is None or not more or not minus(joint, limit):
                    found[joint, product(Op.PAR, [rest, other])] = None
        return list(found)

    def has_word(self, term: Term) -> bool:
        """Whether the term has any word of steps."""
        return has_word_of_steps(term, self._theory, self._shapes)
