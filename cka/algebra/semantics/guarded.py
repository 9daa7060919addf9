"""Checks a guarded string against a claim with tests, in a model of relations that is built from the string.

The model's points are the places of the atoms. A test holds where its atom says so, and each action joins the
place before it to the place after. Relations on any set are a Kleene algebra with tests. So the claim is refuted if
every hypothesis holds here, and one side joins the first place to the last while the other does not.

Sets of places are the bits of a number.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from operator import and_, or_

from cka.core.boolean import is_literal, is_positive, name_of, opposite, tests_in
from cka.core.terms import ONE, Op, Term, flat, fold, subterms
from cka.kernel.axioms import Relation

_SEQUENTIAL = Op.CORE & ~Op.PARALLEL


def read(string: Term) -> tuple[list[list[Term]], list[Term]]:
    """The literals before, between and after the actions, and the actions."""
    atoms: list[list[Term]] = [[]]
    actions = []
    string = flat(string)
    for letter in () if string is ONE else string.args if string.op == Op.SEQ else (string,):
        if is_literal(letter):
            atoms[-1].append(letter)
        else:
            actions.append(letter)
            atoms.append([])
    return atoms, actions


def parts(string: Term, inside: Term, outside: Term, given: Sequence[Relation]) -> bool:
    """Whether the string is a run of `inside` and not of `outside`, in a model of the given hypotheses."""
    terms = [inside, outside, *(side for each in given for side in (each.left, each.right))]
    atoms, actions = read(string)
    if any(term.ops & ~_SEQUENTIAL for term in terms) or any(each.op != Op.ACTION for each in actions):
        return False
    names = sorted(map(name_of, tests_in(string, *terms)))
    if any(sorted(map(name_of, atom)) != names for atom in atoms):
        return False
    model = _Model(atoms, actions)
    model.let_actions_idle(given)
    return all(map(model.satisfies, given)) and model.spans(inside) and not model.spans(outside)


class _Model:
    def __init__(self, atoms: list[list[Term]], actions: list[Term]) -> None:
        self._actions = actions
        self._everywhere = (1 << len(atoms)) - 1
        self._loops: dict[Term, int] = defaultdict(
            int
        )  # where a literal or an action joins a place to itself
        for place, atom in enumerate(atoms):
            for letter in filter(is_positive, atom):
                self._loops[letter] |= 1 << place
        for test in tests_in(*atoms[0]):
            self._loops[opposite(test)] = self._everywhere & ~self._loops[test]
        self._staying: dict[Term, int] = {}

    def let_actions_idle(self, given: Sequence[Relation]) -> None:
        """For `p.a = p` to hold, a must join the places of p to themselves. This only chooses the model."""
        wanted = []
        for left, right, exact in given:
            if exact:
                wanted.append((left, self._stays(right) & ~self._stays(left)))
                wanted.append((right, self._stays(left) & ~self._stays(right)))
        for term, places in wanted:
            for sub in subterms(term):
                if sub.op == Op.ACTION and not is_literal(sub):
                    self._loops[sub] |= places
        self._staying.clear()

    def satisfies(self, relation: Relation) -> bool:
        left, right = (self._origins(side, self._everywhere) for side in (relation.left, relation.right))
        if relation.exact:
            return left == right
        return not any(ours & ~theirs for ours, theirs in zip(left, right, strict=True))

    def spans(self, term: Term) -> bool:
        """Whether it joins the first place to the last."""
        return self._origins(term, 1)[-1] != 0

    def _stays(self, term: Term) -> int:
        """The places that the term joins to themselves. Nothing leads back, so such a path never leaves."""

        def combine(sub: Term, places: list[int]) -> int:
            if sub.op == Op.ACTION:
                return self._loops[sub]
            if sub.op & Op.LISTS:
                return reduce(or_ if sub.op == Op.SUM else and_, places)
            return 0 if sub.op == Op.ZERO else self._everywhere

        return fold(term, combine, self._staying)

    def _origins(self, term: Term, starts: int) -> list[int]:
        """For each place, those of the starts that the term joins to it."""
        graph = _Graph(term)
        origins = []
        arriving: list[tuple[int, int]] = []
        for place, action in enumerate([*self._actions, None]):
            pending, arriving = [(graph.start, starts & (1 << place)), *arriving], []
            reached: dict[int, int] = defaultdict(int)
            while pending:
                vertex, sources = pending.pop()
                if sources & ~reached[vertex]:
                    reached[vertex] |= sources
                    for letter, target in graph.edges(vertex):
                        if letter is action:
                            arriving.append((target, sources))
                        if letter is ONE or self._loops[letter] >> place & 1:
                            pending.append((target, sources))
            origins.append(reached[graph.END])
        return origins


class _Graph:
    """A term as a graph whose edges are letters or 1. A vertex is a subterm to run, and the vertex to go on from."""

    END = 0

    def __init__(self, term: Term) -> None:
        self._vertices: list[tuple[Term, int]] = [(ONE, -1)]
        self._numbers: dict[tuple[Term, int], int] = {}
        self._edges: dict[int, list[tuple[Term, int]]] = {self.END: []}
        self.start = self._vertex(term, self.END)

    def _vertex(self, term: Term, then: int) -> int:
        if (term, then) not in self._numbers:
            self._numbers[term, then] = len(self._vertices)
            self._vertices.append((term, then))
        return self._numbers[term, then]

    def edges(self, vertex: int) -> list[tuple[Term, int]]:
        if vertex not in self._edges:
            term, then = self._vertices[vertex]
            if term.op == Op.SUM:
                edges = [(ONE, self._vertex(arg, then)) for arg in term.args]
            elif term.op == Op.SEQ:
                for arg in reversed(term.args):
                    then = self._vertex(arg, then)
                edges = [(ONE, then)]
            elif term.op == Op.STAR:
                edges = [(ONE, then), (ONE, self._vertex(term.args[0], vertex))]
            else:
                edges = [] if term.op == Op.ZERO else [(term, then)]
            self._edges[vertex] = edges
        return self._edges[vertex]
