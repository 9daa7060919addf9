"""Derivatives by steps: the words of steps that a term has, in each theory.

A step has no order in it, so it falls within one operand of a `.`. The theories differ at `||`:

- `cka`: any of the threads move, and the others wait;
- `interleaving`: one thread moves, so a step is one action;
- `lockstep`: each thread moves or ends;
- `pomset`: one thread goes on alone while the others end at once, or all that move end with this step,
  since anything after it would have to follow every one of them.
"""

from collections import Counter

from cka.algebra.automata.simplify import product
from cka.algebra.semantics.notation import meaningless
from cka.algebra.semantics.shapes import has_word_of_steps
from cka.algebra.semantics.theories import has_exchange, has_only_words, keeps_threads_apart
from cka.core.fuel import Fuel
from cka.core.terms import ONE, Op, Term, alphabet, compose, minus, operands
from cka.core.terms.leaves import first_edges
from cka.core.terms.recursion import Walk, recurse
from cka.kernel.axioms import Theory

Step = tuple[Term, ...]  # its actions, in order
StepMove = tuple[Step, Term]
_Query = tuple[Term, Step | None, bool]  # the arguments of `moves`
_Moves = Walk[_Query, list[StepMove]]


def step_term(step: Step) -> Term:
    return compose(Op.PAR, step)


_PLAIN_LEAVES = Op.ZERO | Op.ONE | Op.ACTION  # too simple to be worth a memo


def _leaf_moves(term: Term, limit: Step | None, exact: bool) -> list[StepMove]:
    if term.op != Op.ACTION:
        return []
    fits = limit is None or (limit == (term,) if exact else term in limit)
    return [((term,), ONE)] if fits else []


class StepDerivatives:
    """For simplified terms. Without a `limit`, an `x<*>` with endlessly many steps stands for them itself."""

    def __init__(self, theory: Theory, fuel: Fuel | None = None) -> None:
        self._theory = theory
        self._may_wait = has_exchange(theory)
        self._in_turn = has_only_words(theory)
        self._apart = keeps_threads_apart(theory)
        self._fuel = fuel or Fuel()
        self._memo: dict[_Query, list[StepMove]] = {}
        self._shapes: dict[Term, tuple[bool, bool]] = {}

    def after_any(self, terms: frozenset[Term], step: Step) -> frozenset[Term]:
        """All that may remain of any of the terms after exactly this step."""
        return frozenset(rest for term in terms for _, rest in self.moves(term, step, True))

    def moves(self, term: Term, limit: Step | None = None, exact: bool = False) -> list[StepMove]:
        """The moves whose step is within `limit`, or is exactly it."""
        return recurse((term, limit, exact), self._derive, self._memo)

    def _derive(self, query: _Query) -> _Moves:
        term, limit, exact = query
        self._fuel.burn(len(term.args))
        found: list[StepMove] = []
        match term.op:
            case Op.SUM:
                for arg in term.args:
                    found += (
                        _leaf_moves(arg, limit, exact)
                        if arg.op & _PLAIN_LEAVES
                        else (yield arg, limit, exact)
                    )
            case Op.SEQ | Op.STAR:
                for at, arg in enumerate(term.args):
                    own = (
                        _leaf_moves(arg, limit, exact)
                        if arg.op & _PLAIN_LEAVES
                        else (yield arg, limit, exact)
                    )
                    for step, rest in own:
                        later = term.args[at + 1 :] if term.op == Op.SEQ else (term,)
                        found.append((step, product(Op.SEQ, [rest, *later])))
                    if not arg.nullable:
                        break
            case Op.PAR | Op.PSTAR:
                found = yield from (self._turns if self._in_turn else self._parallel)(term, limit, exact)
            case Op.AUTOMATON:
                for label, targets in first_edges(term):
                    self._fuel.burn(len(targets))
                    for step, rest in (yield label, limit, exact):
                        found += [(step, product(Op.SEQ, [rest, target])) for target in targets]
            case Op.ZERO | Op.ONE | Op.ACTION:
                return _leaf_moves(term, limit, exact)
            case _:
                raise meaningless(term.op)
        return list(dict.fromkeys(found))

    def _turns(self, term: Term, limit: Step | None, exact: bool) -> _Moves:
        found: list[StepMove] = []
        for thread in dict.fromkeys(term.args):
            for step, rest in (yield thread, limit, exact):
                waiting = minus(term.args, [thread]) if term.op == Op.PAR else [term]
                self._fuel.burn(len(waiting) // 8)
                found.append((step, product(Op.PAR, [rest, *waiting])))
        return found

    def _parallel(self, term: Term, limit: Step | None, exact: bool) -> _Moves:
        found: list[StepMove] = []
        if self._apart:  # one thread may go on alone, if the others can end
            busy = [arg for arg in term.args if not arg.nullable]
            if len(busy) <= 1:
                for arg in busy or term.args:
                    found += yield arg, limit, exact
        if term.op == Op.PAR:
            together = yield from self._threads(term, limit, exact)
        else:
            together = yield from self._copies(term, limit)
        return found + [(step, rest) for step, rest in together if step and (not exact or step == limit)]

    def _threads(self, term: Term, limit: Step | None, exact: bool) -> _Moves:
        if exact and limit and all(arg.op == Op.ACTION for arg in term.args):  # a wide step, taken at once
            waiting = minus(term.args, limit)
            fits = len(waiting) + len(limit) == len(term.args) and (self._may_wait or not waiting)
            return [(limit, product(Op.PAR, list(waiting)))] if fits else []
        last_chance = (
            {letter: at for at, arg in enumerate(term.args) for letter in alphabet(arg)} if exact else {}
        )
        needed = Counter(limit if exact else ())
        if not needed.keys() <= last_chance.keys():
            return []
        partial: list[StepMove] = [((), ONE)]
        for at, arg in enumerate(term.args):
            due = [letter for letter in needed if last_chance[letter] == at]
            idle = [((), arg)] if self._may_wait else [((), ONE)] if arg.nullable else []
            own = yield from self._own_moves(arg, limit)
            partial = self._extend(partial, [*own, *idle], limit)
            partial = [move for move in partial if all(move[0].count(each) == needed[each] for each in due)]
        return partial

    def _copies(self, term: Term, limit: Step | None) -> _Moves:
        own = yield from self._own_moves(term.args[0], limit)
        if own and limit is None:
            return [((term,), ONE)]
        found: dict[StepMove, None] = {}
        latest: list[StepMove] = [((), term if self._may_wait else ONE)]
        while latest := [move for move in self._extend(latest, own, limit) if move not in found]:
            found |= dict.fromkeys(latest)
        return list(found)

    def _own_moves(self, thread: Term, limit: Step | None) -> _Moves:
        moves = (
            _leaf_moves(thread, limit, False) if thread.op & _PLAIN_LEAVES else (yield thread, limit, False)
        )
        return [(step, ONE) for step, rest in moves if rest.nullable] if self._apart else moves

    def _extend(self, partial: list[StepMove], options: list[StepMove], limit: Step | None) -> list[StepMove]:
        self._fuel.burn(len(partial) * len(options))
        found: dict[StepMove, None] = {}
        for step, rest in partial:
            for more, other in options:
                joint = operands(compose(Op.PAR, step + more), Op.PAR) if step and more else step + more
                if limit is None or not more or not minus(joint, limit):
                    found[joint, product(Op.PAR, [rest, other])] = None
        return list(found)

    def has_word(self, term: Term) -> bool:
        """Whether the term has any word of steps."""
        return has_word_of_steps(term, self._theory, self._shapes)
