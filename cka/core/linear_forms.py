"""The rows of a system as coefficients of its variables, and so as the edges of a graph."""

import json
from collections.abc import Sequence

from cka.core.systems import is_tabled, variable
from cka.core.terms import ONE, Op, Term, compose, node, operands
from cka.core.terms.recursion import Walk, recurse, values_of
from cka.kernel.terms.graphs import Graph, Row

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
