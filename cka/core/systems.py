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

from cka.core.terms import ONE, Op, Term, group, node, postorder
from cka.kernel.terms.graphs import Row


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


def name_of_system(system: Term) -> str:
    return str(json.loads(system.label)[0])


def outside_solutions(term: Term) -> tuple[Term, ...]:
    """The operands of a term, for a walk that stays out of the systems that it mentions."""
    return () if term.op == Op.SOLUTION else term.args


def mentions_variable(row: Term) -> bool:
    """Whether it has a variable of its own system."""
    parts = postorder([row], outside_solutions) if row.ops & Op.VARIABLE else ()
    return any(sub.op == Op.VARIABLE for sub in parts)
