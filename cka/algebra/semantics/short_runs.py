"""The short guarded strings of a term with tests, listed from the definition.

Each keeps only the literals that the term asks for, and stands for every way to give the other tests a value.
"""

from collections.abc import Set
from functools import reduce
from typing import NamedTuple

from cka.core.boolean import is_literal, name_of, opposite
from cka.core.fuel import Fuel
from cka.core.terms import Op, Term, fold, group


class _Run(NamedTuple):
    guards: tuple[frozenset[Term], ...]  # before, between and after the actions
    actions: tuple[Term, ...]


_SKIP = _Run((frozenset(),), ())


def short_runs(term: Term, most: int, fuel: Fuel) -> list[Term]:
    """Those of up to `most` actions, shortest first. The term has no `||` or `<*>`."""

    def then(firsts: Set[_Run], seconds: Set[_Run]) -> Set[_Run]:
        fuel.burn(len(firsts) * len(seconds))
        found = set()
        for first in firsts:
            for second in seconds:
                guard, actions = first.guards[-1] | second.guards[0], first.actions + second.actions
                if len(actions) <= most and not any(opposite(letter) in guard for letter in guard):
                    fuel.burn(len(actions))
                    found.add(_Run((*first.guards[:-1], guard, *second.guards[1:]), actions))
        return found

    def runs(sub: Term, parts: list[Set[_Run]]) -> Set[_Run]:
        if is_literal(sub):
            return {_Run((frozenset({sub}),), ())}
        if sub.op == Op.ACTION:
            return {_Run((frozenset(), frozenset()), (sub,))} if most else set()
        if sub.op == Op.SEQ:
            return reduce(then, parts)
        if sub.op == Op.STAR:
            rounds = {run for run in parts[0] if run.actions}
            found: Set[_Run] = {_SKIP}
            fresh = found
            while fresh := then(fresh, rounds) - found:
                found = found | fresh
            return found
        return {_SKIP} if sub.op == Op.ONE else {run for part in parts for run in part}

    strings = {_string(run): len(run.actions) for run in fold(term, runs)}
    return sorted(strings, key=lambda string: (strings[string], str(string)))


def _string(run: _Run) -> Term:
    letters = sorted(run.guards[0], key=name_of)
    for action, guard in zip(run.actions, run.guards[1:], strict=True):
        letters += [action, *sorted(guard, key=name_of)]
    return group(Op.SEQ, letters)
