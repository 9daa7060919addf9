"""Right-linear systems. An automaton is the system with one variable for each state.

A system travels inside the terms that mention it, as a `SYSTEM` node whose operands are its rows. So
`Loop[Y]` is a closed term, and needs no environment in a worker or a cache key.

A written automaton can have very many edges, and most claims never need a term for each. So its node has only the
labels for operands, and its text ends with a table of the edges. `system_of` gives the rows of either kind of node.
"""

import json
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from cka.core.terms import ONE, Op, Term, compose, group, node, operands, postorder
from cka.core.terms.recursion import Walk, recurse, values_of
from cka.kernel.terms.graphs import Graph, Row


class System(NamedTuple):
    """Each variable is at least its row, or exactly it. Rows mention variables as `variable(number)`."""

    name: str
    variables: tuple[str, ...]
    exact: tuple[bool, ...]
    rows: tuple[Term, ...]

    @property
    def term(self) -> Term:
        return node(Op.SYSTEM, self.rows, json.dumps(self[:3]))


def variable(number: int) -> Term:
    return node(Op.VARIABLE, (), str(number))


def solution_at(system: Term, number: int, text: str) -> Term:
    """The least solution at one variable, as a term that prints as `text`."""
    return node(Op.SOLUTION, (system, variable(number)), text)


def tabled_system(
    name: str, states: Sequence[str], edges: list[Row], finals: set[int], labels: Sequence[Term]
) -> Term:
    """The `SYSTEM` node of an automaton, whose edges name these labels by number."""
    table = {"edges": edges, "finals": sorted(finals)}
    text = json.dumps(
        [name, states, [False] * len(states), table], separators=(",", ":"), check_circular=False
    )
    return node(Op.SYSTEM, tuple(labels) or (ONE,), text)  # without operands, it would pass for an atom


def is_tabled(system: Term) -> bool:
    return system.label.endswith("}]")


@lru_cache(maxsize=64)
def system_of(term: Term) -> System:
    name, variables, exact, *table = json.loads(term.label)
    return System(name, tuple(variables), tuple(exact), _rows(term.args, **table[0]) if table else term.args)


def _rows(labels: Sequence[Term], edges: list[Row], finals: list[int]) -> tuple[Term, ...]:
    after = list(map(variable, range(len(edges))))
    rows = [
        [after[to] if labels[at] is ONE else node(Op.SEQ, (labels[at], after[to])) for at, to in row]
        for row in edges
    ]
    for final in finals:
        rows[final].append(ONE)
    return tuple(group(Op.SUM, row) for row in rows)


@lru_cache(maxsize=64)
def numbering(system: Term) -> dict[str, int]:
    """The number of each variable, by its name."""
    return {name: number for number, name in enumerate(json.loads(system.label)[1])}


def outside_solutions(term: Term) -> tuple[Term, ...]:
    """The operands of a term, for a walk that stays out of the systems that it mentions."""
    return () if term.op == Op.SOLUTION else term.args


def mentions_variable(row: Term) -> bool:
    """Whether it has a variable of its own system."""
    parts = postorder([row], outside_solutions) if row.ops & Op.VARIABLE else ()
    return any(sub.op == Op.VARIABLE for sub in parts)


CONSTANT = -1  # the column of the summands that have no variable


def summands(row: Term) -> list[tuple[Term, int]]:
    """A row without notation, with `.` distributed: each coefficient, and its variable's number."""
    return recurse(row, _summands)


def _summands(row: Term) -> Walk[Term, list[tuple[Term, int]]]:
    if not row.ops & Op.VARIABLE:
        return [(compose(Op.SEQ, [row]), CONSTANT)]
    if row.op == Op.VARIABLE:
        return [(ONE, int(row.label))]
    if row.op == Op.SUM:
        parts: list[list[tuple[Term, int]]] = yield from values_of(row.args)
        return [summand for part in parts for summand in part]
    prefix = compose(Op.SEQ, [node(Op.SEQ, row.args[:-1]) if len(row.args) > 2 else row.args[0]])
    return [(compose(Op.SEQ, (prefix, factor)), column) for factor, column in (yield row.args[-1])]


def graph_of(system: Term) -> tuple[Graph, tuple[Term, ...]]:
    """A system without notation as a graph with a state for each variable, and its labels."""
    if not is_tabled(system):
        return _graph_of_rows(system.args)
    table = json.loads(system.label)[-1]
    return Graph([list(map(tuple, row)) for row in table["edges"]], table["finals"]), system.args


def _graph_of_rows(rows: Sequence[Term]) -> tuple[Graph, tuple[Term, ...]]:
    """Constants lead to one more state."""
    end = len(rows)
    states = {variable(number): number for number in range(end)}
    labels: dict[Term, int] = {}
    edges: list[Row] = []
    finals = set()
    for source, row in enumerate(rows):
        edges.append(own := [])
        for part in operands(row, Op.SUM):
            if (
                part.op == Op.SEQ and len(part.args) == 2 and part.args[1] in states
            ):  # an edge as it is written
                own.append((labels.setdefault(part.args[0], len(labels)), states[part.args[1]]))
                continue
            for label, column in summands(part):
                if label is ONE and column == CONSTANT:
                    finals.add(source)
                    continue
                own.append((labels.setdefault(label, len(labels)), end if column == CONSTANT else column))
                if column == CONSTANT:
                    finals.add(end)
    return Graph([*edges, []] if end in finals else edges, finals), tuple(labels)
