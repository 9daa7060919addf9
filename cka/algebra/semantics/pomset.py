"""The public `Pomset`, and the passage between pomsets and labelled partial orders.

The pomsets that `.` and `||` build are those with no N-shape: no four events of which only p < q, r < s and p < s hold.
Each factors uniquely into a sequence or a parallel of smaller ones.
"""

import unicodedata
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

from cka.algebra.semantics import shapes
from cka.algebra.semantics.membership import is_member
from cka.core.errors import InputError
from cka.core.names import is_name
from cka.core.terms import ONE, Op, Term, action, compose, fold, group, show, substitute


class NShape(InputError):
    """An order is not series-parallel: of `events` (p, q, r, s), only p < q, r < s and p < s hold."""

    def __init__(self, events: tuple[Any, Any, Any, Any]) -> None:
        p, q, r, s = map(repr, events)
        super().__init__(f"the order is not series-parallel: {p} < {q}, {r} < {s} and {p} < {s} form an N")
        self.events = events


def _as_pomset(term: Term, args: list[Term]) -> Term:
    if term.op & (Op.ONE | Op.ACTION):
        return term
    if term.op & (Op.SEQ | Op.PAR):
        return compose(term.op, args)
    if term.op & (Op.POWER | Op.PPOWER):
        return compose(Op.SEQ if term.op == Op.POWER else Op.PAR, args * int(term.label))
    raise InputError(f"`{show(term, 60)}` is not one pomset: use only 1, actions, `.`, `||` and powers")


@dataclass(frozen=True, slots=True)
class Pomset:
    """A series-parallel pomset, such as `Pomset(cka.parse("a.(b || c)"))`. `Pomset()` is the empty one."""

    term: Term = ONE

    def __post_init__(self) -> None:
        if not isinstance(self.term, Term):
            raise TypeError('Pomset takes a Term: write Pomset(cka.parse("a || b"))')
        object.__setattr__(self, "term", fold(self.term, _as_pomset))

    @classmethod
    def from_order(
        cls, labels: Mapping[Any, str] | Sequence[str], order: Iterable[tuple[Hashable, Hashable]]
    ) -> "Pomset":
        """The pomset of labelled events under the order that the (earlier, later) pairs generate.

        If that has an N-shape, the `InputError` that is raised has its four `events`.
        """
        named = dict(labels) if isinstance(labels, Mapping) else dict(enumerate(labels))
        named = {event: _action_name(label) for event, label in named.items()}
        return cls(_decompose(named, _earlier_events(named, order)))

    def to_order(self) -> tuple[list[str], list[tuple[int, int]]]:
        """The labels of the events, and the edges of the Hasse diagram between their numbers."""
        labels: list[str] = []
        edges: list[tuple[int, int]] = []
        ends: list[tuple[list[int], list[int]]] = []
        stack = [(self.term, False)] if self.term is not ONE else []
        while stack:
            term, visited = stack.pop()
            if term.op == Op.ACTION:
                ends.append(([len(labels)], [len(labels)]))
                labels.append(term.label)
            elif not visited:
                stack += [(term, True), *((arg, False) for arg in reversed(term.args))]
            else:
                parts = ends[-len(term.args) :]
                del ends[-len(term.args) :]
                if term.op == Op.SEQ:
                    edges += [(p, q) for one, other in pairwise(parts) for p in one[1] for q in other[0]]
                    ends.append((parts[0][0], parts[-1][1]))
                else:
                    ends.append(
                        ([p for part in parts for p in part[0]], [p for part in parts for p in part[1]])
                    )
        return labels, edges

    def then(self, other: "Pomset") -> "Pomset":
        return Pomset(group(Op.SEQ, (self.term, _term_of(other))))

    def beside(self, other: "Pomset") -> "Pomset":
        return Pomset(group(Op.PAR, (self.term, _term_of(other))))

    def substitute(self, values: Mapping[str, "Pomset"]) -> "Pomset":
        if not isinstance(values, Mapping) or not all(isinstance(name, str) for name in values):
            raise TypeError("substitute takes a dict from the names of actions to Pomsets")
        return Pomset(
            substitute(self.term, {action(name): _term_of(value) for name, value in values.items()})
        )

    def subsumes(self, other: "Pomset") -> bool:
        """Whether `other` has the same events and at least this order."""
        return is_member(_term_of(other), self.term, "cka")

    @property
    def sequential_factors(self) -> list["Pomset"]:
        return [Pomset(factor) for factor in shapes.factors(self.term, Op.SEQ)]

    @property
    def parallel_factors(self) -> list["Pomset"]:
        return [Pomset(factor) for factor in shapes.factors(self.term, Op.PAR)]

    @property
    def width(self) -> int:
        return int(shapes.width(self.term))

    @property
    def depth(self) -> int:
        return shapes.depth(self.term)

    def __len__(self) -> int:
        return shapes.events(self.term)

    def __str__(self) -> str:
        return show(self.term)


def _term_of(pomset: object) -> Term:
    if not isinstance(pomset, Pomset):
        raise TypeError(f"expected a Pomset, not {type(pomset).__name__}")
    return pomset.term


def _action_name(label: object) -> str:
    name = unicodedata.normalize("NFC", label) if isinstance(label, str) else ""
    if not is_name(name):
        fix = "a name is a letter or `_`, then letters, digits, `_` or `'`, and is no reserved word"
        raise InputError(f"the label {label!r} is not the name of an action; {fix}")
    return name


def _earlier_events(
    labels: Mapping[Any, str], order: Iterable[tuple[Hashable, Hashable]]
) -> dict[Any, set[Any]]:
    earlier: dict[Any, set[Any]] = {event: set() for event in labels}
    for pair in order:
        for event in pair:
            if event not in labels:
                raise InputError(f"the order mentions {event!r}, which has no label")
        if pair[0] != pair[1]:
            earlier[pair[1]].add(pair[0])
    try:
        for event in list(TopologicalSorter(earlier).static_order()):
            earlier[event] = earlier[event].union(*(earlier[other] for other in earlier[event]))
    except CycleError as error:
        raise InputError(f"the order has a cycle: {' < '.join(map(repr, error.args[1]))}") from None
    return earlier


def _decompose(labels: Mapping[Any, str], earlier: dict[Any, set[Any]]) -> Term:
    """An order is parallel if comparability is disconnected, and sequential if incomparability is."""

    def comparable(one: Any, other: Any) -> bool:
        return one in earlier[other] or other in earlier[one]

    def components(members: tuple[Any, ...], linked: bool) -> list[tuple[Any, ...]]:
        found, rest = [], list(members)
        while rest:
            component = [rest.pop()]
            for event in component:
                component += [other for other in rest if comparable(event, other) == linked]
                rest = [other for other in rest if comparable(event, other) != linked]
            found.append(tuple(component))
        return sorted(found, key=lambda part: len(earlier[part[0]]))

    blocks = [tuple(labels)]
    plan = []
    for block in blocks:
        op, parts = Op.PAR, components(block, True) if len(block) != 1 else []
        if len(parts) == 1:
            op, parts = Op.SEQ, components(block, False)
        if len(parts) == 1:
            raise NShape(
                next(
                    (p, q, r, s)
                    for s in block
                    for p in block
                    if p in earlier[s]
                    for q in block
                    if p in earlier[q] and q != s and not comparable(q, s)
                    for r in block
                    if r in earlier[s] and r != p and not comparable(r, p) and not comparable(r, q)
                )
            )
        plan.append((block, op, parts))
        blocks += parts
    built: dict[tuple[Any, ...], Term] = {}
    for block, op, parts in reversed(plan):
        built[block] = action(labels[block[0]]) if len(block) == 1 else compose(op, map(built.pop, parts))
    return built[blocks[0]]
