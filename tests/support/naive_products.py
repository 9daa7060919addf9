"""Products by brute force: every part is an explicit automaton, and every step of the threads is tried.

An event is a name and a tag. The tag is 0 for a plain action, and otherwise tells one edge of one occurrence of an
automaton from all others, so that making a part deterministic merges no choice of an automaton.
A hidden action's name begins with `~`, and an edge `1` has the empty name.
"""

from functools import reduce
from itertools import count, product
from typing import NamedTuple

from cka.core.terms import Op, actions

TAGS = count(1)


class Nfa(NamedTuple):
    """A step is a sorted tuple of events, and the empty one is silent."""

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


class Written(NamedTuple):
    """It starts at 0. A label is a string of one-letter actions."""

    edges: list
    finals: list

    @property
    def shown(self):
        return {name for _, label, _ in self.edges for name in label}

    def nfa(self):
        own, edges = next(TAGS), set()
        for at, label, to in self.edges:
            tag = next(TAGS)
            inner = reduce(beside, [single(name, tag) for name in label or [""]])
            edges |= {((own, at), (), inner.start), *inner.edges, (inner.end, (), (own, to))}
        edges |= {((own, final), (), (own, "end")) for final in self.finals}
        return Nfa((own, 0), (own, "end"), frozenset(edges))


def single(name, tag):
    start, end = object(), object()
    return Nfa(start, end, frozenset([(start, ((name, tag),), end)]))


def nfa_of(term, named=None):
    """The words of steps in `cka`. `named` has the automata that some of its names stand for."""
    if term.op == Op.ACTION:
        return named[term.label].nfa() if named and term.label in named else single(term.label, 0)
    start, end = object(), object()
    parts = [nfa_of(arg, named) for arg in term.args]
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
    elif term.op == Op.ONE:
        edges.add((start, (), end))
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
    """As plain actions."""
    return tuple((name, 0) for name, _ in step if name in names)


def names_in(term, named):
    return {
        name
        for each in actions(term)
        for name in (named[each.label].shown if each.label in named else [each.label])
    }


class Runs:
    """The automaton of all runs. A move is a step and the next state."""

    def __init__(self, threads, resources, named=None, shown=()):
        named = named or {}
        parts = [(nfa_of(term, named), names_in(term, named)) for term in (threads, *resources)]
        self.shown = set(shown) or set().union(*(names for _, names in parts))
        self.start = tuple(nfa.first() for nfa, _ in parts)
        self.moves, pending = {}, [self.start]
        while pending:
            if (state := pending.pop()) not in self.moves:
                self.moves[state] = list(self._moves(parts, state))
                pending += [after for _, after in self.moves[state]]
        self.complete = {
            state
            for state in self.moves
            if all(nfa.end in own for (nfa, _), own in zip(parts, state, strict=True))
        }
        self.live = set(self.complete)
        while (
            more := {at for at, row in self.moves.items() if any(to in self.live for _, to in row)}
            - self.live
        ):
            self.live |= more

    def _moves(self, parts, state):
        def answers(at, step):
            nfa, names = parts[at]
            return [nfa.after(state[at], own) for own in nfa.steps(state[at]) if only(own, names) == step]

        threads = parts[0][0]
        for step in threads.steps(state[0]):
            shares = [only(step, names) for _, names in parts]
            options = [answers(at, shares[at]) if shares[at] else [state[at]] for at in range(1, len(parts))]
            for after in product(*options):
                yield step, (threads.after(state[0], step), *after)
        for at in range(1, len(parts)):
            for after in answers(at, ()):
                yield (), (*state[:at], after, *state[at + 1 :])

    def nfa(self):
        """As a part of another product."""
        own, edges = next(TAGS), set()
        for state, row in self.moves.items():
            for step, after in row:
                tag = next(TAGS)
                names = [name if name in self.shown else f"~{name}" for name, _ in step if name] or [""]
                edges.add(((own, state), tuple(sorted((name, tag) for name in names)), (own, after)))
        edges |= {((own, state), (), (own, "end")) for state in self.complete}
        return Nfa((own, self.start), (own, "end"), frozenset(edges))

    def possible(self):
        return {name for row in self.moves.values() for step, _ in row for name, _ in step}

    def fewest_actions(self, shown, monitor, is_bad):
        """Of a run that ends in a bad pair: its own state, and the monitor's after the shown actions."""
        distance = {(self.start, monitor.first()): 0}
        pending = list(distance)
        for pair in pending:
            for step, after in self.moves[pair[0]]:
                following = (after, monitor.after(pair[1], only(step, shown)))
                further = distance[pair] + len([name for name, _ in step if name])
                if further < distance.get(following, further + 1):
                    distance[following] = further
                    pending.append(following)
        return min((far for pair, far in distance.items() if is_bad(*pair)), default=None)
