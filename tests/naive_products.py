"""Products by brute force: every part is an explicit automaton, and every step of the threads is tried."""

from functools import reduce
from itertools import product
from typing import NamedTuple

from cka.terms import Op, actions


class Nfa(NamedTuple):
    """Every state can reach a final one. A step is a sorted tuple of names, and the empty one is silent."""

    start: object
    end: object
    edges: frozenset

    def closure(self, states):
        states = set(states)
        while more := {to for at, step, to in self.edges if at in states and not step} - states:
            states |= more
        return frozenset(states)

    def first(self):
        return self.closure([self.start])

    def after(self, states, step):
        return (
            self.closure(to for at, own, to in self.edges if at in states and own == step) if step else states
        )

    def steps(self, states):
        return sorted({step for at, step, _ in self.edges if at in states and step})


def nfa_of(term):
    """The words of steps in `cka` of a term without 0."""
    start, end = object(), object()
    parts = [nfa_of(arg) for arg in term.args]
    edges = {edge for part in parts for edge in part.edges}
    if term.op == Op.PAR:
        return reduce(beside, parts)
    if term.op == Op.SEQ:
        ends = [start, *(state for part in parts for state in (part.start, part.end)), end]
        edges |= {(at, (), to) for at, to in zip(ends[::2], ends[1::2], strict=True)}
    elif term.op == Op.SUM:
        edges |= {edge for part in parts for edge in ((start, (), part.start), (part.end, (), end))}
    elif term.op == Op.STAR:
        edges |= {(start, (), parts[0].start), (parts[0].end, (), start), (start, (), end)}
    else:
        edges.add((start, (term.label,) if term.op == Op.ACTION else (), end))
    return Nfa(start, end, frozenset(edges))


def beside(one, other):
    def options(nfa, state):
        return [((), state)] + [
            (step, nfa.closure([to])) for at, step, to in nfa.edges if at in state and step
        ]

    start, end, edges = (one.first(), other.first()), object(), set()
    states = [start]
    for mine, theirs in states:
        if one.end in mine and other.end in theirs:
            edges.add(((mine, theirs), (), end))
        for (a, x), (b, y) in product(options(one, mine), options(other, theirs)):
            if a or b:
                edges.add(((mine, theirs), tuple(sorted(a + b)), (x, y)))
                if (x, y) not in states:
                    states.append((x, y))
    tag = object()
    return Nfa((tag, start), (tag, end), frozenset(((tag, at), step, (tag, to)) for at, step, to in edges))


def only(step, names):
    return tuple(name for name in step if name in names)


class Runs:
    """The deterministic automaton of all runs."""

    def __init__(self, threads, resources):
        parts = [(nfa_of(term), {each.label for each in actions(term)}) for term in (threads, *resources)]
        self.start = tuple(nfa.first() for nfa, _ in parts)
        self.moves, pending = {}, [self.start]
        while pending:
            if (state := pending.pop()) in self.moves:
                continue
            self.moves[state] = {}
            for step in parts[0][0].steps(state[0]):
                after = tuple(
                    nfa.after(own, only(step, names)) for (nfa, names), own in zip(parts, state, strict=True)
                )
                if all(after):
                    self.moves[state][step] = after
                    pending.append(after)
        self.complete = {
            state
            for state in self.moves
            if all(nfa.end in own for (nfa, _), own in zip(parts, state, strict=True))
        }
        self.live = set(self.complete)
        while more := {at for at, row in self.moves.items() if self.live & set(row.values())} - self.live:
            self.live |= more

    def fewest_actions(self, shown, watcher, is_bad):
        """Of a run that ends in a bad pair: its own state, and the watcher's after the shown actions."""
        distance = {(self.start, watcher.first()): 0}
        pending = list(distance)
        for pair in pending:
            for step, after in self.moves[pair[0]].items():
                following, further = (
                    (after, watcher.after(pair[1], only(step, shown))),
                    distance[pair] + len(step),
                )
                if further < distance.get(following, further + 1):
                    distance[following] = further
                    pending.append(following)
        return min((far for pair, far in distance.items() if is_bad(*pair)), default=None)
