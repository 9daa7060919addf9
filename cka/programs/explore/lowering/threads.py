"""A program as a tree of threads, while it is being lowered."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from cka.core.terms import Term
from cka.programs.model.claims import Definition

Letter = tuple[
    Hashable, Term | None
]  # edges with one letter are one edge of a thread that is read as its words


@dataclass(eq=False)
class Table:
    """One occurrence of a resource. It starts in state 0."""

    name: str
    actions: frozenset[Term]
    edges: list[dict[tuple[str, ...], tuple[int, ...]]]  # the empty step is a silent edge
    finals: frozenset[int]


class Scope(NamedTuple):
    """A composed automaton, as the actions of its threads meet it."""

    outer: "Scope | None"
    shown: Mapping[Term, Term]  # each with the action that it is outside
    tables: dict[Term, list[Table]]  # the resources that mention each action


class Source(NamedTuple):
    """Where a subterm stands."""

    definition: Definition | None  # the innermost
    owner: Hashable = None  # the edge of a written automaton, if it is in its label


@dataclass(eq=False)
class Node:
    """It can do all that its `links` can."""

    links: "list[Node]" = field(default_factory=list)
    edge: "Edge | None" = None
    fork: "Fork | None" = None


@dataclass(eq=False)
class Variables:
    nodes: list[Node]


class Edge(NamedTuple):
    action: Term | None  # it may be a command. None is a silent move
    letter: Letter
    definition: Definition | None
    target: Node


@dataclass(eq=False)
class Fork:
    branches: "list[Thread]"
    tables: list[Table]
    after: Node
    is_composed: bool = False  # whether it is a composed automaton
    is_step: bool = (
        False  # whether it is an edge `<a,b>`, whose last action leads straight to the edge's target
    )


@dataclass(eq=False)
class Point:
    """All that a thread can do next, while none of its forks is running."""

    may_end: bool = False
    edges: "list[tuple[Edge, Point]]" = field(default_factory=list)
    forks: list[Fork] = field(default_factory=list)
    only_fork: Fork | None = None  # if there is no choice but to start it


@dataclass(eq=False)
class Thread:
    term: Term
    title: str | None  # its text, if it is a part of a composed automaton
    source: Source
    scope: Scope | None
    entry: Node = field(default_factory=Node)
    end: Node = field(default_factory=Node)
    automaton: str | None = None  # its name, if the whole thread is a written automaton
    states: dict[str, Node] = field(default_factory=dict)  # of that automaton
    has_command: bool = False
    # The rest is filled in by `find_points`.
    start: Point = field(default_factory=Point)
    stops: list[Point] = field(
        default_factory=list
    )  # where it can stand: its start, its states, and after a move
    state_points: dict[str, Point] = field(default_factory=dict)
    joins: dict[Fork, Point] = field(default_factory=dict)  # each of its forks, with what follows
